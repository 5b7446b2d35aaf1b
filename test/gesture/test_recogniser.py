"""On the simulated hand, which proves the plumbing. test_real_recordings.py has the accuracy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.gesture.attention import AttentionGate
from kinaware.gesture.context import PAPER_COMMANDS
from kinaware.gesture.model import GestureModel
from kinaware.gesture.recogniser import GestureRecogniser, GestureSettings
from kinaware.gesture.spotting.spotter import Spotter, WindowSearch
from kinaware.recordings.reader import read_recording
from kinaware.signal.samples import ACCELERATION, ROTATION, Samples
from kinaware.sim.bodies.hand import perform
from support import chunks, shared
from support.lessons import gestures, labels, only

COMMANDS = list(PAPER_COMMANDS)
SCRIPT = [(action, 1.2) for action in ("come", "walk", "away", "fetch", "scratch", "sit", "stand")]
MODEL = GestureModel.demo()
PERFORMED = perform(SCRIPT, seed=50)
SAMPLES = PERFORMED.samples


def test_each_gesture_gives_one_event_with_its_bounds_and_nothing_else_does():
    events = gestures(MODEL, SAMPLES)
    assert [event.label for event in events] == COMMANDS
    for event, span in zip(events, PERFORMED.spans, strict=True):
        assert (event.start, event.end) == pytest.approx((span.start, span.end), abs=0.3)
        assert 0 < event.emitted - span.end < 0.5
        assert event.emitted in SAMPLES.t
        assert 0.5 < event.confidence <= 1


def test_the_papers_method_tells_gestures_apart_but_cannot_refuse():
    paper = GestureModel.demo("paper")
    assert labels(paper, perform([(each, 2.0) for each in COMMANDS], seed=50).samples) == COMMANDS
    assert labels(paper, perform([("scratch", 2.0)]).samples)


@pytest.mark.parametrize(("rate_hz", "pace"), [(20, 1), (500, 1), (100, 0.7), (100, 1.4)])
def test_any_rate_and_pace(rate_hz, pace):
    assert labels(MODEL, perform(SCRIPT, seed=51, pace=pace, rate_hz=rate_hz).samples) == COMMANDS


@pytest.mark.parametrize("pause_s", [None, 0.0])
def test_gestures_are_found_while_the_arm_swings_and_with_no_pause(pause_s):
    t, values = SAMPLES.t, SAMPLES.matrix(ACCELERATION + ROTATION)
    stride = 2 * np.pi * 0.9 * t[:, None]
    swing = np.sin(stride * [2, 1, 2, 1, 1, 1] + np.arange(6)) * [2.5, 1.5, 1, 0.3, 0.3, 0.8]
    for span in PERFORMED.spans if pause_s is not None else []:
        swing *= np.clip(np.maximum(span.start - t, t - span.end) / 0.2, 0, 1)[:, None]
    events = gestures(MODEL, Samples.from_matrix(t, ACCELERATION + ROTATION, values + swing))
    assert [event.label for event in events] == COMMANDS


def only_just_sure(samples):
    """The demo's model, made to ask for all but one log odds of what the gesture gets."""

    def asking(more):
        needed = MODEL.classifiers[0].needed + np.array([more, 0])
        return replace(MODEL, classifiers=(replace(MODEL.classifiers[0], needed=needed),))

    for more in np.arange(15, 0, -0.5):
        if gestures(asking(more), samples):
            return asking(more - 1)
    raise AssertionError("the gesture is not recognised at all")


@pytest.mark.parametrize(("before", "found"), [("drift", ["sit"]), ("chore", [])])
def test_a_doubtful_gesture_counts_after_a_drift_but_not_in_a_lull_of_a_chore(before, found):
    samples = perform([("sit", 1.0)], seed=50, rate_hz=50, lead_s=4.0).samples
    ago_s = np.maximum(3.4 - samples.t, 0)
    lean = ago_s if before == "drift" else 9 * np.sin(np.pi * ago_s / 1.4) ** 2 * (ago_s < 1.4)
    moved = Samples(samples.t, {**samples.channels, "ax": samples.channels["ax"] + lean})
    assert labels(only_just_sure(samples), moved) == found


def test_a_still_hand_is_never_scored(monkeypatch):
    scored, logits = [], Spotter.logits
    monkeypatch.setattr(Spotter, "logits", lambda *given: scored.append(1) or logits(*given))
    assert (gestures(MODEL, perform([], lead_s=20).samples), scored) == ([], [])
    assert gestures(MODEL, SAMPLES)
    assert scored


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("pause_s", [1.2, 0.0])
def test_each_event_comes_with_the_very_sample_that_settles_it(method, pause_s):
    script = [(name, pause_s) for name in ("come", "sit", "walk", "stand")] + [("away", 1.0)]
    samples, model = perform(script, seed=50, rate_hz=70).samples, GestureModel.demo(method)
    recogniser = GestureRecogniser(model)
    told = [(event, block.t[0]) for block in samples.blocks(1) for event in recogniser.push(block)]
    assert told
    assert told == [(event, event.emitted) for event in gestures(model, samples)]


def test_small_blocks_of_a_still_hand_are_searched_together(monkeypatch):
    searches, advance = [], WindowSearch.advance
    monkeypatch.setattr(WindowSearch, "advance", lambda *x: searches.append(1) or advance(*x))
    blocks = perform([], lead_s=10, rate_hz=100).samples.blocks(2)
    assert list(recognise(GestureRecogniser(), blocks)) == []
    assert 20 < len(searches) < 30


def test_a_driver_may_use_its_buffer_again():
    def blocks(buffer):
        for block in SAMPLES[: len(SAMPLES) // 4 * 4].blocks(4):
            buffer[:] = np.column_stack([block.t, block.matrix(ACCELERATION + ROTATION)])
            yield Samples.from_matrix(buffer[:, 0], ACCELERATION + ROTATION, buffer[:, 1:])

    events = recognise(GestureRecogniser(), blocks(np.empty((4, 7))))
    assert [event.label for event in events] == COMMANDS


def test_strictness_is_tuned_in_the_midst_of_a_gesture():
    demanding = replace(MODEL.classifiers[0], needed=MODEL.classifiers[0].needed + 4)
    model, settings = replace(MODEL, classifiers=(demanding,)), GestureSettings(strictness=3.0)
    assert list(recognise(GestureRecogniser(model, settings), [SAMPLES])) == []
    recogniser, early = GestureRecogniser(model, settings), SAMPLES.t < PERFORMED.spans[1].end - 0.3
    events = recogniser.push(SAMPLES[early])
    settings.tune({"strictness": 0.3})
    assert [event.label for event in events + recogniser.push(SAMPLES[~early])][:1] == ["away"]


def test_the_context_can_be_read_as_it_was_some_gestures_ago():
    recogniser = GestureRecogniser()
    recogniser.push(SAMPLES)
    assert recogniser.corrected_sequence(2, ago=1) == COMMANDS[2:4]


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_model_of_the_first_release_gives_its_gestures_and_survives_saving(method, tmp_path):
    model = GestureModel.load(shared(f"released/0.1/gesture_{method}.model"))
    samples = read_recording(shared("released/0.1/gesture.csv.gz"))
    walk = ["away"] if method == "paper" else []  # which that method cannot refuse
    assert labels(model, samples) == ["come", *walk, "fetch", "sit"]
    model.save(tmp_path / "copy")
    assert gestures(GestureModel.load(tmp_path / "copy"), samples) == gestures(model, samples)


def test_without_a_gyro_and_without_gravity():
    assert labels(MODEL, only(SAMPLES, *ACCELERATION)) == COMMANDS
    linear = {f"l{name}": SAMPLES.channels[name] for name in ACCELERATION}
    assert labels(MODEL, Samples(SAMPLES.t, linear | only(SAMPLES, *ROTATION).channels)) == COMMANDS


def test_a_stream_with_none_of_its_channels_is_refused():
    with pytest.raises(KinawareError, match="needs ax,ay,az or gx,gy,gz, but got az"):
        labels(MODEL, only(SAMPLES, "az"))


@settings(max_examples=12)
@given(st.lists(st.integers(1, 700), min_size=1, max_size=6), st.sampled_from(["default", "paper"]))
def test_any_block_size_gives_the_same_events(sizes, method):
    model = GestureModel.demo(method)
    samples = SAMPLES[np.flatnonzero(np.abs(SAMPLES.t - 12.5) > 0.4)]
    assert list(recognise(GestureRecogniser(model), chunks(samples, sizes))) == gestures(
        model, samples
    )


@settings(max_examples=15)
@given(st.integers(1, len(SAMPLES)))
def test_cutting_a_recording_short_changes_nothing_before_the_cut(count):
    last_t = SAMPLES.t[count - 1]
    whole, part = (gestures(MODEL, each) for each in (SAMPLES, SAMPLES[:count]))
    assert [e for e in part if not e.cut_short] == [e for e in whole if e.emitted <= last_t]
    assert all(event.emitted == last_t for event in part if event.cut_short)


def test_a_gesture_at_the_very_edge_of_a_recording_is_found():
    samples = perform([("sit", 0.0)], lead_s=0).samples
    (event,) = gestures(MODEL, samples)
    assert (event.label, event.emitted, event.cut_short) == ("sit", samples.t[-1], True)


def test_time_that_jumps_back_starts_afresh():
    assert gestures(MODEL, Samples.join([SAMPLES] * 3)) == gestures(MODEL, SAMPLES) * 3


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e300])
def test_invalid_values_and_repeated_samples_are_passed_over(bad):
    samples = SAMPLES[np.repeat(np.arange(len(SAMPLES)), 2)]
    samples.channels["gx"][::37] = bad
    samples.t[5::101] = np.nan
    assert labels(MODEL, samples) == COMMANDS


def test_the_gate_admits_what_overlaps_its_window():
    gate = AttentionGate(5.0)
    assert not gate.admits(0, 1)
    gate.call(10)
    spans = [(8, 9), (9.5, 10.5), (14.5, 16), (15.5, 17)]
    assert [gate.admits(*span) for span in spans] == [False, True, True, False]

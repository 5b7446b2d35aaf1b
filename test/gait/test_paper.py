from dataclasses import replace

import pytest

from kinaware.events import recognise
from kinaware.gait import GaitModel, GaitRecogniser
from kinaware.gait.evaluation import evaluate
from kinaware.signal.labelled import Labelled, Span
from kinaware.sim.bodies.shoes import Walk, shoes
from support.feet import events_of, real, strides


def own_phase_f1(recordings, model):
    return evaluate(recordings, GaitRecogniser(model))[1].rows[1][2]


def test_each_walk_is_fitted_alone_and_told_when_it_is_over():
    events = events_of(shoes([Walk(20, 1.0), Walk(20, 1.9, length_m=0.8)])[0], method="paper")
    quick, slow, _ = (each for each in events if each.type == "gait_summary")
    times_s = [each.figures["left_stride_s"] for each in (quick, slow)]
    assert times_s == pytest.approx([1.0, 1.9], rel=0.03)
    assert quick.emitted < slow.tally.start + 10
    assert len(strides(events)) > 70


def test_symbols_fitted_to_each_real_walk_beat_fixed_ones():
    chosen = real("truong", lambda entry: entry.subject < "s015")
    recordings = [Labelled(e.name, f[0], spans=e.spans(), other_side=f[1]) for e, f in chosen]
    fitted = GaitModel.choose(method="paper")
    fixed = replace(fitted, fits_each_walk=False)
    assert own_phase_f1(recordings, fitted) > max(0.7, own_phase_f1(recordings, fixed) + 0.05)


def test_labels_at_another_phase_cost_only_the_common_score():
    (left, right), truth = shoes([Walk()])
    recordings = [
        Labelled("", left, spans=[Span(a + lag, b + lag, s) for a, b, s in truth], other_side=right)
        for lag in (0, 0, 0.45)
    ]
    common, own = evaluate(recordings, GaitRecogniser())[1].rows
    assert (common[2], own[2]) == pytest.approx((2 / 3, 1), abs=0.02)


def test_a_model_of_release_0_1_keeps_its_fixed_symbols_and_tells_strides_as_they_come(tmp_path):
    GaitModel("paper", GaitModel.choose().centres).save(tmp_path / "old.model")
    recogniser = GaitRecogniser(GaitModel.load(tmp_path / "old.model"))
    found = strides(recognise(recogniser, shoes([Walk()])[0][:1]))
    assert len(found) > 10
    assert max(each.emitted - each.end for each in found) < 5

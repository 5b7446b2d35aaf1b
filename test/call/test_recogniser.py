"""Synthetic speech shows that the parts work. The last tests use real voices."""

import json

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import resample_poly

from kinaware.call import CallModel, CallRecogniser
from kinaware.call.sound import read_wav
from kinaware.call.training import find_examples, train
from support import chunks, shared
from support.calls import RATE_HZ, lesson, scene, spoken

OTHER = [
    "what is for dinner",
    "the robin is in the garden",
    "come here",
    "rubber boot",
    "remote control",
]


@pytest.mark.parametrize("snr_db", [20, 5])
@pytest.mark.parametrize("name", ["kinaware", "hey robot"])
def test_the_name_is_heard_in_noise_and_other_speech_is_not(kinaware, tmp_path, name, snr_db):
    model, wav = tmp_path / "m", tmp_path / "s.wav"
    assert (
        "from 4 examples"
        in kinaware("call", "teach", lesson(tmp_path / "l.wav", name), "--out", model)[2]
    )
    calls = [
        spoken(name, *each) for each in ((130, 40), (185, 65), (155, 35), (165, 50), (145, 62))
    ]
    ends_s = scene(
        wav, [x for pair in zip(map(spoken, OTHER), calls, strict=True) for x in pair], snr_db, 1
    )
    lines = kinaware("call", "find", wav, "--model", model, "--json")[1].splitlines()
    assert [json.loads(line)["t"] for line in lines] == pytest.approx(ends_s[1::2], abs=0.4)


def test_close_cut_files_of_any_format_teach_it_and_blocks_make_no_difference(tmp_path):
    forms = [
        (8000, lambda s: (s * 127 + 128).astype("u1")),
        (48000, lambda s: np.c_[s, s].astype("f4")),
    ]
    examples = []
    for pace, (rate_hz, form) in zip((150, 170), forms, strict=True):
        wavfile.write(
            tmp_path / "e.wav",
            rate_hz,
            form(resample_poly(spoken("hey robot", pace), rate_hz, RATE_HZ)),
        )
        examples += find_examples(*read_wav(tmp_path / "e.wav"))
    scene(tmp_path / "s.wav", [spoken("well, hey robot, come here")], 15)
    sound, model = np.concatenate(list(read_wav(tmp_path / "s.wav")[1])), train(examples)
    heard = []
    for sizes in ([10**7], [1, 777, 90]):
        recogniser = CallRecogniser(model, RATE_HZ)
        heard.append([call for block in chunks(sound, sizes) for call in recogniser.push(block)])
    assert (len(heard[0]), heard[0]) == (1, heard[1])


def test_bad_lessons_are_refused_by_name(kinaware, tmp_path):
    def refusal(path):
        status, _, error = kinaware("call", "teach", path, "--out", tmp_path / "m")
        assert (status, error.count("\n"), (tmp_path / "m").exists()) == (1, 1, False)
        return error

    scene(tmp_path / "mixed.wav", [spoken(text) for text in ("kitchen", "hello robot", "moon")], 30)
    wavfile.write(tmp_path / "silent.wav", 16000, np.zeros(30000, "i2"))
    (tmp_path / "text.wav").write_text("RIFF")
    assert "do not sound alike" in refusal(tmp_path / "mixed.wav")
    assert "0 examples" in refusal(tmp_path / "silent.wav")
    assert "text.wav: not a WAV file" in refusal(tmp_path / "text.wav")


def calls_in(model, sound, rate_hz=RATE_HZ):
    recogniser = CallRecogniser(model, rate_hz)
    return recogniser.push(sound) + recogniser.finish()


def test_a_phrase_that_shares_a_word_with_the_call_is_not_taken(tmp_path):
    model = train(find_examples(*read_wav(lesson(tmp_path / "l.wav", "hello robot"))))
    phrases = ["hello Susan", "hello", "hello robot", "robot", "my new robot", "hello kitchen"]
    ends_s = scene(tmp_path / "s.wav", [spoken(text) for text in phrases], 25)
    calls = calls_in(model, np.concatenate(list(read_wav(tmp_path / "s.wav")[1])))
    assert [call.t for call in calls] == pytest.approx([ends_s[2]], abs=0.4)


def test_half_of_a_call_is_not_kept_as_an_example(tmp_path):
    whole = find_examples(*read_wav(lesson(tmp_path / "l.wav", "hello robot")))
    assert len(train([*whole, whole[0][: len(whole[0]) // 2]]).examples) == len(whole)


def test_a_model_of_release_0_1_hears_what_it_heard(tmp_path):
    CallModel.load(shared("released/0.1/call.model")).save(tmp_path / "again")
    rate_hz, blocks = read_wav(shared("released/0.1/call.wav"))
    (call,) = calls_in(CallModel.load(tmp_path / "again"), np.concatenate(list(blocks)), rate_hz)
    assert (call.t, call.distance) == pytest.approx((1.73, 0.0058), abs=2e-4)


def test_a_real_voice_is_heard_and_its_half_calls_seldom_are():
    def said(*phrases):
        takes = [
            [wavfile.read(shared(f"data/call/fsdd/lucas_{word}_{n}.wav"))[1] for word in words]
            for *words, n in phrases
        ]
        sound = np.concatenate([np.pad(np.concatenate(each), 4000) for each in takes]) / 2**15
        return sound + np.random.default_rng(0).normal(0, 0.03 * sound.std(), len(sound))

    model = train(find_examples(8000, [said(*(("zero", "seven", n) for n in range(1, 6)))]))
    others = ["one", "two", "three", "four", "five", "six", "eight", "nine"]
    halves = [half for word in others for half in (("zero", word, 9), (word, "seven", 9))]
    assert len(calls_in(model, said(*(("zero", "seven", n) for n in range(6, 14))), 8000)) == 8
    # Matching the call as a whole takes about half of these. Two near ones still pass.
    assert len(calls_in(model, said(*halves), 8000)) <= 2

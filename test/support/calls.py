"""Speech from espeak-ng, and a stand-in model for tests that need none."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import lfilter

from kinaware.call import CallModel
from kinaware.call.features import FEATURES

RATE_HZ = 22050


def call_model(folder):
    CallModel((np.eye(FEATURES),), 0.2, np.zeros(FEATURES)).save(folder / "call.model")
    return folder / "call.model"


def spoken(text, pace=160, pitch=50, voice="en"):
    if not shutil.which("espeak-ng") and not os.environ.get("CI"):
        pytest.skip("espeak-ng is not installed")
    words = ["espeak-ng", "--stdout", "-s", str(pace), "-p", str(pitch), "-v", voice, text]
    sound = np.frombuffer(subprocess.run(words, capture_output=True, check=True).stdout[44:], "<i2")
    return np.trim_zeros(sound) / 2**15


def scene(path, parts, snr_db, seed=0):
    """The parts a second apart, in noise that falls with frequency. Gives when each ends."""
    pause = np.zeros(RATE_HZ)
    sound = np.concatenate([pause, *(each for part in parts for each in (part, pause))])
    noise = lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(size=len(sound)))
    noise *= np.concatenate(parts).std() / noise.std() / 10 ** (snr_db / 20)
    wavfile.write(path, RATE_HZ, (0.5 * (sound + noise) * 2**15).astype("<i2"))
    return np.cumsum([len(part) + RATE_HZ for part in parts]) / RATE_HZ


def lesson(path, name):
    takes = [spoken(name, *each) for each in ((150, 45), (170, 55), (160, 60), (140, 50))]
    scene(path, takes, 30)
    return path

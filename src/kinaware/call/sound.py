"""Sound from a WAV file or a microphone, as blocks of mono samples from -1 to 1."""

import struct
import warnings
from collections.abc import Generator, Iterator
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.signal.samples import Floats

MICROPHONE_HZ = 16_000
BLOCK_S = 0.1
_RATES_HZ = (8000, 192_000)
_MOST_BYTES = 500 * 2**20


def read_wav(path: Path) -> tuple[int, Iterator[Floats]]:
    """The rate, and the blocks."""
    with blaming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about chunks that it skips, and lengths left open
        if path.stat().st_size > _MOST_BYTES:
            raise KinawareError(f"larger than the limit of {_MOST_BYTES >> 20} MiB")
        try:
            rate_hz, data = wavfile.read(path)
        except (ValueError, EOFError, struct.error, ArithmeticError, UnboundLocalError) as error:
            raise KinawareError(
                f"not a WAV file of plain samples ({one_line(error)[:80]})"
            ) from None
        if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
            raise KinawareError(f"its rate is {rate_hz} Hz; it must be 8 to 192 kHz")
    full = 1 if data.dtype.kind == "f" else 2 ** (8 * data.dtype.itemsize - 1)
    middle, size = full * (data.dtype.kind == "u"), round(BLOCK_S * rate_hz)
    parts = (data[first : first + size].astype(float) for first in range(0, len(data), size))
    return rate_hz, (
        np.nan_to_num((p.reshape(len(p), -1).mean(axis=1) - middle) / full, posinf=0, neginf=0)
        for p in parts
    )


def microphone(device: str = "") -> Generator[Floats, None, None]:
    """At `MICROPHONE_HZ`. `device` is a number or part of a name; empty is the usual one."""
    try:
        import sounddevice
    except (ImportError, OSError):
        raise KinawareError(
            "the microphone needs `pip install sounddevice` and `apt install libportaudio2`"
        ) from None
    chosen = int(device) if device.isdigit() else device or None
    try:
        with sounddevice.InputStream(MICROPHONE_HZ, device=chosen, channels=1) as stream:
            while True:
                yield stream.read(round(BLOCK_S * MICROPHONE_HZ))[0][:, 0].astype(float)
    except (sounddevice.PortAudioError, ValueError) as error:
        raise KinawareError(
            f"microphone {device or '(the usual one)'}: {one_line(error)}"
        ) from None

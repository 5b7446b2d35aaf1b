"""A block of samples with named channels."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]

GRAVITY_M_S2 = 9.80665

ACCELERATION = ("ax", "ay", "az")
LINEAR_ACCELERATION = ("lax", "lay", "laz")
ROTATION = ("gx", "gy", "gz")
FORCE = ("fz", "copx", "copy")
POSITION = ("lat", "lon", "speed", "hacc")
CHANNELS = ACCELERATION + LINEAR_ACCELERATION + ROTATION + FORCE + POSITION

#: The values of `Samples.side` for a pair of legs or feet.
SIDES = ("left", "right")


@dataclass(frozen=True)
class Samples:
    """Times in seconds, and one array of the same length for each channel. NaN is "no value"."""

    t: Floats
    channels: Mapping[str, Floats]
    #: Which of several sensors these come from: "left", "right", a tile, or "" for a single one.
    side: str = field(default="", kw_only=True)
    #: What a reader took off the file's own clock, so that two files can be lined up again.
    origin_t: float = field(default=0.0, kw_only=True)

    @classmethod
    def from_matrix(cls, t: Floats, names: Sequence[str], values: Floats) -> "Samples":
        return cls(t, {name: values[:, column] for column, name in enumerate(names)})

    @classmethod
    def join(cls, blocks: Iterable["Samples"]) -> "Samples":
        """One block from many. A channel that some of them lack is NaN there."""
        parts = list(blocks)
        if not parts:
            return cls(np.empty(0), {})
        names = dict.fromkeys(name for part in parts for name in part.channels)
        channels = {
            name: np.concatenate([p.channels.get(name, np.full(len(p), np.nan)) for p in parts])
            for name in names
        }
        return cls(np.concatenate([part.t for part in parts]), channels, side=parts[0].side)

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, rows: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Samples":
        channels = {name: values[rows] for name, values in self.channels.items()}
        return Samples(self.t[rows], channels, side=self.side)

    @property
    def duration_s(self) -> float:
        return float(self.t[-1] - self.t[0]) if len(self) else 0.0

    @property
    def rate_hz(self) -> float:
        """Samples a second, leaving out gaps and steps back; 0 for fewer than two samples."""
        steps = np.diff(self.t)
        steps = steps[steps >= 0]
        if not steps.any():
            return 0.0
        return float(1 / steps[steps <= 20 * np.percentile(steps[steps > 0], 90)].mean())

    def measured(self) -> list[str]:
        """The channels that hold at least one value."""
        return [name for name, values in self.channels.items() if np.isfinite(values).any()]

    def matrix(self, names: Sequence[str]) -> Floats:
        """The named channels side by side, as a new array."""
        return np.column_stack([self.channels[name] for name in names]).astype(float)

    def acceleration(self) -> Floats:
        """The three axes, NaN where a sensor is dead (all zero) or stuck (all at one limit)."""
        values = self.matrix(ACCELERATION)
        sizes = np.minimum(np.abs(values), 1e9)
        least, most = sizes.min(axis=1), sizes.max(axis=1)
        values[(most == 0) | ((least > 1.5 * GRAVITY_M_S2) & (most - least < 0.002 * most))] = (
            np.nan
        )
        return values

    def blocks(self, size: int) -> Iterator["Samples"]:
        return (self[start : start + size] for start in range(0, len(self), size))

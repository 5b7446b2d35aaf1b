"""A block of samples with named channels."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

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

_GAP_STEPS = 20  # a step this many times longer than usual is a gap, and says nothing of the rate
_LOWEST_LIMIT_M_S2 = 1.5 * GRAVITY_M_S2  # under the smallest range of an accelerometer, 2 g
_SAME_LIMIT_SHARE = 0.002  # the positive and the negative limit differ by a count
_HUGE_M_S2 = 1e9  # stands in for infinity, which cannot be subtracted from itself


def is_dead_or_saturated(least_m_s2: Any, most_m_s2: Any) -> Any:
    """From the smallest and the largest size of a sample's axes, as numbers or as arrays."""
    alike = most_m_s2 - least_m_s2 < _SAME_LIMIT_SHARE * most_m_s2
    return (most_m_s2 == 0) | ((least_m_s2 > _LOWEST_LIMIT_M_S2) & alike)


@dataclass(frozen=True)
class Samples:
    """A block of samples from one sensor. Indexing it by a slice or a mask gives those rows.

    Parameters
    ----------
    t
        The time of each sample in seconds, evenly spaced or not.
    channels
        An array as long as `t` for each channel that the sensor has. NaN means "no value".

        - `ax`, `ay`, `az`: acceleration in m/s², gravity included.
        - `lax`, `lay`, `laz`: acceleration in m/s², gravity removed.
        - `gx`, `gy`, `gz`: rotation in rad/s.
        - `fz`: vertical force in newtons, up positive. `copx`, `copy`: its centre in metres.
        - `lat`, `lon` in degrees, `speed` in m/s and `hacc` (accuracy) in metres: a GPS fix.
    side
        Which of several sensors this is: "left", "right", a floor's tile, or "" for a single one.
    origin_t
        The seconds that a reader took off the file's own clock, so that two files can be lined
        up again.
    """

    t: Floats
    channels: Mapping[str, Floats]
    side: str = field(default="", kw_only=True)
    origin_t: float = field(default=0.0, kw_only=True)

    @classmethod
    def from_matrix(cls, t: Floats, names: Sequence[str], values: Floats) -> "Samples":
        """From an array with a row for each time, and a column for each of `names`."""
        return cls(t, {name: values[:, column] for column, name in enumerate(names)})

    @classmethod
    def join(cls, blocks: Iterable["Samples"]) -> "Samples":
        """One block from many. A channel that some of them lack is NaN there."""
        parts = list(blocks)
        if not parts:
            return cls(np.empty(0), {})
        names = dict.fromkeys(name for part in parts for name in part.channels)

        def column(part: "Samples", name: str) -> Floats:
            return part.channels[name] if name in part.channels else np.full(len(part), np.nan)

        channels = {name: np.concatenate([column(p, name) for p in parts]) for name in names}
        return cls(np.concatenate([part.t for part in parts]), channels, side=parts[0].side)

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, rows: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Samples":
        channels = {name: values[rows] for name, values in self.channels.items()}
        return Samples(self.t[rows], channels, side=self.side)

    @property
    def duration_s(self) -> float:
        """The seconds from the first sample to the last."""
        return float(self.t[-1] - self.t[0]) if len(self) else 0.0

    @property
    def rate_hz(self) -> float:
        """Samples a second, leaving out gaps and steps back; 0 for fewer than two samples."""
        steps = np.diff(self.t)
        steps = steps[steps >= 0]
        if not steps.any():
            return 0.0
        # A high percentile, since a sensor that sends in bursts has mostly tiny steps.
        long_step_s = np.percentile(steps[steps > 0], 90)
        return float(1 / steps[steps <= _GAP_STEPS * long_step_s].mean())

    def measured(self) -> list[str]:
        """The channels that hold at least one value."""
        return [name for name, values in self.channels.items() if np.isfinite(values).any()]

    def matrix(self, names: Sequence[str]) -> Floats:
        """The named channels side by side, as a new array."""
        return np.column_stack([self.channels[name] for name in names]).astype(float)

    def acceleration(self) -> Floats:
        """The three axes, NaN where a sensor is dead (all zero) or stuck (all at one limit)."""
        values = self.matrix(ACCELERATION)
        sizes = np.minimum(np.abs(values), _HUGE_M_S2)
        # Column by column, which is many times quicker than along rows of three.
        x, y, z = sizes.T
        least, most = np.minimum(np.minimum(x, y), z), np.maximum(np.maximum(x, y), z)
        values[is_dead_or_saturated(least, most)] = np.nan
        return values

    def blocks(self, size: int) -> Iterator["Samples"]:
        """Consecutive blocks of `size` samples. The last may be shorter."""
        return (self[start : start + size] for start in range(0, len(self), size))

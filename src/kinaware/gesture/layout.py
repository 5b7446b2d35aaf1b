"""Which motion channels a model uses."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, ROTATION

#: Every stream is averaged into frames at this rate.
FRAME_RATE_HZ = 50.0
#: A longer step in time ends a stream.
MAX_GAP_S = 0.5
#: A slower sensor misses the strokes of a gesture.
LOWEST_RATE_HZ = 15.0
MOTION_CHANNELS = ACCELERATION + LINEAR_ACCELERATION + ROTATION


def frames_in(seconds: float) -> int:
    return round(seconds * FRAME_RATE_HZ)


@dataclass(frozen=True)
class Layout:
    """Column order of a frame: the accelerometer's axes, then the gyro's."""

    names: tuple[str, ...]

    @classmethod
    def of(cls, available: Collection[str]) -> "Layout":
        """The richest layout that these channels allow. Gravity shows posture, so it is kept."""
        with_gravity = any(name in available for name in ACCELERATION)
        wanted = (ACCELERATION if with_gravity else LINEAR_ACCELERATION) + ROTATION
        return cls(tuple(name for name in wanted if name in available))

    @cached_property
    def accel(self) -> slice:
        return slice(0, sum(name not in ROTATION for name in self.names))

    @cached_property
    def gyro(self) -> slice:
        return slice(self.accel.stop, len(self.names))

    @property
    def has_gravity(self) -> bool:
        return self.names[0] in ACCELERATION

    @cached_property
    def sensors(self) -> list[slice]:
        return [part for part in (self.accel, self.gyro) if part.stop > part.start]

    def axes(self, sensor: slice) -> list[int]:
        """0, 1 or 2 (x, y, z) for each column of one sensor."""
        return ["xyz".index(name[-1]) for name in self.names[sensor]]

    def with_fallbacks(self) -> list["Layout"]:
        """This layout, then each sensor alone: for a stream without gyro, or without gravity."""
        alone = [Layout(self.names[sensor]) for sensor in self.sensors]
        return [self, *alone] if len(alone) > 1 else [self]

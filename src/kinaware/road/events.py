"""What the road recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class RoadAnomaly(Event):
    """A pothole or a bump. The two are not told apart.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed, in seconds.
    t
        When the car met it, in seconds.
    severity
        The size of the jolt, in m/s².
    lat, lon
        Its place in degrees, or None without a good fix.
    """

    type: ClassVar[str] = "road_anomaly"
    t: float
    severity: float
    lat: float | None
    lon: float | None


@dataclass(frozen=True)
class RoadSurface(Event):
    """How rough three seconds of road were.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed, in seconds.
    t
        The middle of the stretch, in seconds.
    roughness
        The vertical RMS that this road would give at 50 km/h, in m/s².
    lat, lon
        The middle's place in degrees, or None without a good fix.
    speed
        The car's speed in m/s, or None if it is not known.
    """

    type: ClassVar[str] = "road_surface"
    t: float
    roughness: float
    lat: float | None
    lon: float | None
    speed: float | None

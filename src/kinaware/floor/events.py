"""What the floor reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from kinaware.events import Event
from kinaware.signal.samples import Samples

#: Beyond what every movement has. Each is None until it is known, or where it cannot be.
MEASURES = {
    "crouch": ("depth_m",),
    "jump": (
        *("height_impulse_m", "height_flight_m", "thrust_s", "take_off_s", "flight_s"),
        *("depth_m", "reactive_strength_m_s", "distance_m", "direction_rad", "jump_kind"),
    ),
    "step": (
        *("heel_contact_s", "mid_stance_s", "push_off_s", "distance_m", "direction_rad", "foot"),
    ),
    "rise": ("repetition", "five_times_s"),
    "sit": ("repetition", "five_times_s"),
    "static": ("sway_area_m2", "sway_speed_m_s", "sway_rms_m"),
}
ALL_MEASURES = tuple(dict.fromkeys(name for names in MEASURES.values() for name in names))
TEXT_MEASURES = ("jump_kind", "foot")

Measures = Mapping[str, Any]


@dataclass(frozen=True)
class Movement(Event):
    """One movement on one tile.

    It is sent again, with the same `id` and a higher `revision`, when more is known of it.

    Parameters
    ----------
    id
        The label, the start in milliseconds and the tile, so a replay gives the same id.
    label
        static, crouch, jump, drop_land, step, sit, rise, or a kind that the model was taught.
    start, end
        In seconds, on the samples' clock. A jump ends at take-off.
    tile
        The `side` of the samples.
    x_m, y_m
        The mean centre of pressure in metres, or None if the sensor gives none.
    peak_force_n
        The highest force above the plate's zero, in newtons.
    weight_n
        The person's weight in newtons, or None while it is unknown.
    clipped
        The sensor ran into its limit, so the peak is too low.
    revision
        0 when it is first sent.
    chain, previous, next
        The id of the first of the related movements, and of this one's neighbours among them.
    measures
        Those of `MEASURES` that are known, by name. Each name ends in its unit.
    trace
        Force and centre of pressure (the stabilogram) from `start` to `end`.
    """

    type: ClassVar[str] = "movement"
    id: str
    label: str
    start: float
    end: float
    tile: str = ""
    x_m: float | None = None
    y_m: float | None = None
    peak_force_n: float = 0.0
    weight_n: float | None = None
    clipped: bool = False
    revision: int = 0
    chain: str = ""
    previous: str = ""
    next: str = ""
    measures: Measures = field(default_factory=dict)
    trace: Samples | None = field(default=None, compare=False, repr=False)

    def as_dict(self) -> dict[str, Any]:
        own = {k: v for k, v in super().as_dict().items() if k not in ("measures", "trace")}
        known = {name: self.measures.get(name) for name in MEASURES.get(self.label, ())}
        return {**own, "duration_s": self.end - self.start, **known}


@dataclass(frozen=True)
class Occupancy(Event):
    """Someone has come to stand on a tile, or has left it.

    Parameters
    ----------
    t
        When, in seconds.
    tile
        The `side` of the samples.
    occupied
        False when they have left.
    weight_n
        Their weight in newtons, or None when they have left.
    """

    type: ClassVar[str] = "occupancy"
    t: float
    tile: str
    occupied: bool
    weight_n: float | None

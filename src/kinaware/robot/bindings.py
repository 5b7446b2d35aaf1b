"""Which gesture starts which behaviour, from YAML."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kinaware.errors import KinawareError, blaming
from kinaware.files import read_versioned_yaml
from kinaware.settings import refuse_unknown
from kinaware.signal.planar import Point

LIGHTS = ("off", "green", "amber", "red")


@dataclass(frozen=True)
class Cue:
    """How the robot acknowledges: a light, and MIDI notes."""

    light: str
    song: tuple[int, ...]


@dataclass(frozen=True)
class Binding:
    behaviour: str
    #: See `_DEFAULTS` for what it is to each behaviour.
    spot_m: Point
    cue: Cue
    #: That of the spot; empty for the odometry frame.
    frame: str = ""


# The spot is where the robot goes, or for stand what it faces. Come and stand use it only when no
# pose of the person is published.
_DEFAULTS = {
    "come": Binding("come", (1.0, 0.0), Cue("green", (72, 76, 79))),
    "away": Binding("away", (0.0, 0.0), Cue("amber", (79, 76, 72))),
    "fetch": Binding("fetch", (1.0, 1.0), Cue("green", (72, 84, 72, 84))),
    "sit": Binding("sit", (0.0, 0.0), Cue("amber", (67, 60))),
    "stand": Binding("stand", (1.0, 0.0), Cue("green", (60, 67))),
}
BEHAVIOURS = tuple(_DEFAULTS)


def read_bindings(path: Path) -> dict[str, Binding]:
    """Bindings by gesture label. A bad one is refused by name."""
    content = read_versioned_yaml(path)
    bindings = {}
    with blaming(path):
        refuse_unknown(content, ["gestures"], "key")
        gestures = content.get("gestures")
        if not isinstance(gestures, dict) or not gestures:
            raise KinawareError("expected `gestures:`, then lines such as `wave: come`")
        for label, entry in gestures.items():
            with blaming(f"gesture {label!r}"):
                bindings[label] = _binding(entry if isinstance(entry, dict) else {"do": entry})
    return bindings


def _binding(entry: dict[str, Any]) -> Binding:
    refuse_unknown(entry, ["do", "spot_m", "frame", "light", "song"], "key")
    if entry.get("do") is None:
        raise KinawareError(f"`do` must name one of {', '.join(BEHAVIOURS)}")
    refuse_unknown([entry["do"]], BEHAVIOURS, "behaviour")
    default = _DEFAULTS[entry["do"]]
    light = entry.get("light", default.cue.light)
    light = "off" if light is False else light  # which is what YAML makes of a bare `off`
    refuse_unknown([light], LIGHTS, "light")
    spot, song = entry.get("spot_m", default.spot_m), entry.get("song", default.cue.song)
    if not _is_list_of(spot, (int, float), -1000, 1000) or len(spot) != 2:
        raise KinawareError(f"spot_m must be [x, y] in metres, within 1000, not {spot!r}")
    if not _is_list_of(song, (int,), 31, 127) or len(song) > 16:
        raise KinawareError(f"song must be up to 16 MIDI notes from 31 to 127, not {song!r}")
    if not isinstance(frame := entry.get("frame", ""), str):
        raise KinawareError(f"frame must be a name such as map, not {frame!r}")
    spot_m = (float(spot[0]), float(spot[1]))
    return Binding(default.behaviour, spot_m, Cue(light, tuple(song)), frame)


def _is_list_of(value: Any, kinds: tuple[type, ...], low: float, high: float) -> bool:
    listed = isinstance(value, list | tuple)
    return listed and all(type(each) in kinds and low <= each <= high for each in value)

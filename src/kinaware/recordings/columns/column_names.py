"""What a column holds, going by its name."""

import re
import unicodedata
from dataclasses import dataclass

from kinaware.recordings.columns import units
from kinaware.recordings.columns.languages import in_english, spaced_in_english
from kinaware.signal.samples import CHANNELS

ACCELERATION, LINEAR, GRAVITY, ROTATION = (
    "acceleration",
    "linear acceleration",
    "gravity",
    "rotation",
)
FORCE, CENTRE, TIME, COUNTER, SENSOR, OTHER = (
    "force",
    "centre",
    "time",
    "counter",
    "sensor",
    "other",
)
#: Says which of several devices a row is from.
DEVICE = "device"
#: An axis and no more: the file's name or its values must tell the rest.
BARE = "bare"
VECTORS = (ACCELERATION, LINEAR, GRAVITY, ROTATION)

_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_GLUED = re.compile(
    r"(l?a|acc?|acc?el\w*|accl|beschl\w*|rot|giro|lin\w*|g|gf|gyr\w*|grav\w*|w|f|force|grf|c|cop|cp|p|v|m|b|h|mag\w*)"
    r"(?<!it)(?<!tr)([xyz])"  # the y of "gravity" is no axis
    r"|([xyz])(acc\w*|gyr\w*|mag\w*|force|axis|cp)"
)
_OTHER = re.compile(
    r"mag\w*|compass|orient\w*|quat\w*|euler|angles?|attitude|bias|drift|cov\w*|moments?|torque|jerk"
    r"|std|inc|dv|dq|pos|position|absolute|norm|parallel|impulse|com|light|pressure|temp\w*|emg"
    r"|trajector\w*|markers?|corner|coord\w*|displacement|offset|gaze|variance|accuracy"
)
#: In any case, and glued to whatever follows: `CoPX`, `COP_ML`, `xCoP`.
_COP = re.compile(
    r"(?i:(?<![a-wz])cop(?=[xyz]?(?![a-z])|ml|ap))|C(?:of?|d) ?P(?![a-w])|CoP|(?<![A-Z])COP(?!Y\w)"
)
#: By custom, x is from side to side (medio-lateral) and y from back to front.
_BODY_AXES = {
    "x": r"\b(m ?l|medi(o|al) ?lateral|lateral)\b",
    "y": r"\b(a ?p|anter(o|ior) ?posterior|anterior)\b",
}
#: In brackets, these belong to the name, as in `Acceleration (X-axis)` and `CoP (ML)`.
_DIRECTION = re.compile(r"(axis )?[xyz]( axis)?|m ?l|a ?p")
#: Units that may be a name's last word, as in `speedKmh`. Shorter ones could be anything.
_LAST_UNIT = re.compile(r"(?:(?<=[a-zXYZ])(Kmh|Kph|Mph|Kg|KN|Lbs?|[Cc]m|[Mm]m)|_(km_h))$")
#: Without brackets these are no units, since `Force Dan` more likely names a person.
_UNITS_ONLY_IN_BRACKETS = ("", "v", "counts", "in", "dan")
#: A figure that is worked out from a force, and is not one to add to it.
_OF_A_FORCE = re.compile(r"peak|max\w*|min|minimum|development|rfd|target|threshold")
_FORCE_RATIO = re.compile(r"%\s*bw|\bn ?/ ?s\b|^f.*\bn ?/ ?kg\b", re.IGNORECASE)
_CORNER = re.compile(
    r"\b(?:(top|bottom|front|back|rear|upper|lower) ?(left|right)"
    r"|(left|right) ?(top|bottom|front|back|rear)|[tbf][lr])\b"
)
_ACCELERATION = re.compile(r"a|acc?|accl|\w*accel\w*|gf|gforce|gsensor")
_LINEAR = re.compile(r"la|lin|linear\w*|linacc\w*|user\w*|free\w*|without|no|excluding")
_ROTATION = re.compile(r"g|w|gyr\w*|angular|rotation|rot|omega")
_TIME = re.compile(r"t|ts|\w*time\w*|\w*stamp|\w*elapsed\w*|epoch?|date|clock|utc|unix|yyyy")
_COUNTER = re.compile(r"\w*frames?|packet\w*|samples?|index|counter|count|seq")
_OTHER_UNITS = {
    *("deg", "rad", "ut", "gauss", "nm", "nmm", "mm/s", "rad/s2", "deg/s2"),
    *units.LENGTH_UNITS,
    *units.SPEED_UNITS,
}
_FILLER = {"axis", "value", "values", "data", "field", "cal", "calibrated", "rate", "velocity"}


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    #: One of the constants here, or `lat`, `lon`, `speed` or `hacc`.
    kind: str
    axis: str = ""
    unit: str = ""
    #: The name without its axis and unit, which the columns of one sensor share.
    group: str = ""
    #: What the row above the names has over it.
    above: str = ""

    @property
    def title(self) -> str:
        return f"{self.above} {self.name}".strip()


def is_ours(name: str) -> bool:
    return name in ("t", *CHANNELS)


def is_corner(column: Column) -> bool:
    """Of a balance board."""
    return bool(_CORNER.search(column.group))


def is_weight(column: Column) -> bool:
    return bool(re.search("weight|mass", column.group))


def words_of(name: str) -> list[str]:
    """In English and in lower case."""
    name = _COP.sub(" cop ", spaced_in_english(name))
    name = re.sub(r"(?i)(?<![a-z])gy_?(?=[xyz](?![a-z]))", "gyr ", name)  # `GyX` has one axis
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+", spaced.lower()):
        glued = _GLUED.fullmatch(word)
        for part in [each for each in glued.groups() if each] if glued else [word]:
            words += in_english(part)
    return words


def with_axes(names: list[str]) -> list[str]:
    """Three names in a row that count from 0 or 1, as `acc[0]` does, get x, y and z instead."""
    names = list(names)
    for at in range(len(names) - 2):
        if found := re.fullmatch(r"(.*?)\[?([01])\]?( ?[(\[].*)?", names[at]):
            own = [re.sub(r"[][]", "", name) for name in names[at : at + 3]]
            stem, unit = found[1], found[3] or ""
            counted = [re.sub(r"[][]", "", f"{stem}{int(found[2]) + n}{unit}") for n in range(3)]
            if own == counted and sensor_named(words_of(stem)) in VECTORS:
                names[at : at + 3] = [f"{stem} {axis}{unit}" for axis in "xyz"]
    return names


def _has(words: list[str], pattern: re.Pattern[str] | str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def sensor_named(words: list[str]) -> str:
    """The kind of three-axis sensor that these words are about, `OTHER`, or nothing."""
    if _has(words, _OTHER) or {"rotation", "vector"} <= set(words):
        return OTHER
    if "angular" in words and _has(words, _ACCELERATION):
        return OTHER
    if _has(words, _ACCELERATION) or words[:2] in (["g", "f"], ["g", "force"]) or "la" in words:
        if _has(words, "gravity") and not _has(words, r"with|without|no|includ\w*|exclud\w*"):
            return GRAVITY
        return LINEAR if _has(words, _LINEAR) else ACCELERATION
    if _has(words, r"grav\w*"):
        return GRAVITY
    if _has(words, _ROTATION) or {"ang", "vel"} <= set(words):
        return ROTATION
    if _has(words, "vel|velocity|speed"):
        return OTHER
    return LINEAR if _has(words, "lin|linear") else ""


def read_name(index: int, name: str) -> Column:
    text = unicodedata.normalize("NFKC", name.replace("º", "°"))  # for full-width brackets
    bracketed = _BRACKETS.findall(text)
    unit = next(filter(None, map(units.unit_named, reversed(bracketed))), "")
    bare = _BRACKETS.sub(lambda found: f" {found[1]} " * _is_direction(found[1]), text)
    if not unit and _FORCE_RATIO.search(text):
        return Column(index, name, OTHER)
    if not unit and (last := _LAST_UNIT.search(bare)):
        unit, bare = units.unit_named(last[0].strip("_").replace("_", "/")), bare[: last.start()]
    if not unit and (tail := re.fullmatch(r"(.*?\w)[\s_,/]+(?:in )?([^\s_]+(?:_s2?)?)\s*", bare)):
        for text in (tail[2].replace("_", "/"), bare.rpartition(" ")[2]):
            if (found := units.unit_named(text)) not in _UNITS_ONLY_IN_BRACKETS:
                unit, bare = (
                    found,
                    bare.removesuffix(text) if text != tail[2] and " " in bare else tail[1],
                )
                break
    words = words_of(bare)
    if _has(words, "cop") or {"of", "pressure"} <= set(words):
        words = _with_body_axes(words)
    axes = [word for word in words if word in ("x", "y", "z")]
    rest = [word for word in words if word not in axes]
    kind = _with_axis(rest, unit) if len(axes) == 1 else _without_axis(words, unit)
    if kind == FORCE and _has(words, _OF_A_FORCE):
        kind = OTHER
    if kind == ROTATION and unit in units.ACCELERATION_UNITS:
        unit = ""  # some programs give every column the first one's unit
    if kind == TIME and unit and unit not in units.TIME_UNITS:
        kind = OTHER  # T for temperature
    if kind == TIME and bracketed == ["h"]:
        unit = "hours"
    if kind == "speed":  # WitMotion leaves out the hour, and knots are not kilonewtons
        unit = {"km": "km/h", "kn": "kt"}.get(unit, unit)
    if kind == TIME and not unit:
        unit = next((u for u in map(units.unit_named, words) if u in units.TIME_UNITS), "")
    if kind == ACCELERATION and not unit and rest[0] in ("g", "gf", "gforce"):
        unit = "g"
    group = " ".join(word for word in rest if word not in _FILLER)
    return Column(index, name, kind, axes[0] if len(axes) == 1 else "", unit, group)


def _is_direction(text: str) -> bool:
    return bool(_DIRECTION.fullmatch(" ".join(words_of(text))))


def _with_body_axes(words: list[str]) -> list[str]:
    if _has(words, "[xyz]"):
        return words
    text = " ".join(words)
    for axis, pattern in _BODY_AXES.items():
        text = re.sub(pattern, axis, text)
    return text.split()


def _with_axis(words: list[str], unit: str) -> str:
    if _has(words, "cop|cp|c|cent(re|er)") or (_has(words, "p") and _has(words, "force")):
        return CENTRE
    if words == ["a"] and unit in units.LENGTH_UNITS:  # Kistler's point of application
        return CENTRE
    if not words and unit in units.TIME_UNITS:  # the x of a plot
        return TIME
    named = sensor_named(words)
    if unit in units.ROTATION_UNITS and not _has(words, _OTHER):
        return ROTATION
    if named == OTHER or unit in _OTHER_UNITS:
        return OTHER
    if named == ROTATION and _has(words, r"gyr\w*"):
        return ROTATION
    if unit in units.ACCELERATION_UNITS:
        return named if named in (LINEAR, GRAVITY) else ACCELERATION if named else BARE
    if unit in units.FORCE_UNITS or (not named and _has(words, r"f|forces?|grf")):
        return FORCE
    if _has(words, "m|b|h|v|p|location|translation") and not named:
        return OTHER
    return named or BARE


def _without_axis(words: list[str], unit: str) -> str:
    if _has(words, "lat|latitude") and not _has(words, "force|acc\\w*|cop"):
        return "lat"
    if _has(words, "lon|lng|long|longitude") and not _has(words, "force|acc\\w*|cop"):
        return "lon"
    if _has(words, "hacc|accuracy"):
        others = set(words) - {"accuracy", "location", "gps", "loc"}
        return "hacc" if others <= {"hacc", "horizontal"} else OTHER
    if _has(words, "speed|velocity") and not _has(words, "angular|vertical|cop|wind|wheel"):
        return "speed"
    if _has(words, _TIME) and not _has(words, "zone|timezone|delta|diff|dt|interval|coarse|step"):
        return TIME
    if words and all(units.unit_named(word) in units.TIME_UNITS for word in words):
        return TIME
    if _has(words, _COUNTER):
        return COUNTER
    if unit in units.FORCE_UNITS or (
        _has(words, "force|grf|vgrf|fv|fvert|weight") and "g" not in words
    ):
        aside = r"parallel|horizontal|shear|ft|resultant|lateral|ap|ml|anterior|tare|offset"
        return OTHER if _has(words, aside) else FORCE
    if re.fullmatch(r"(fp|plate|platform) \d+", " ".join(words)):
        return FORCE
    if re.fullmatch(
        "(device|node|imu|mac)( ?(name|id|address|mac))?|address|sensor id", " ".join(words)
    ):
        return DEVICE
    return (
        SENSOR if words in (["sensor"], ["sensor", "type"], ["sensor", "name"], ["type"]) else OTHER
    )

"""What a column holds, going by its name."""

import re
from dataclasses import dataclass

from kinaware.recordings.tables import units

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
    r"(l?a|acc?|accel\w*|lin\w*|g|gf|gyr\w*|grav\w*|w|f|force|grf|c|cop|p|v|m|b|h|mag\w*)"
    r"(?<!it)(?<!tr)([xyz])"  # the y of "gravity" is no axis
    r"|([xyz])(acc\w*|gyr\w*|mag\w*)"
)
_OTHER = re.compile(
    r"mag\w*|compass|orient\w*|quat\w*|euler|angles?|attitude|bias|drift|cov\w*|moments?|torque|jerk"
    r"|std|inc|dv|dq|pos|position|absolute|norm|parallel|impulse|com|light|pressure|temp\w*|emg"
)
_ACCELERATION = re.compile(r"a|acc?|accl|\w*accel\w*|beschleunigung|acelera\w*|gf|gforce|gsensor")
_LINEAR = re.compile(r"la|lin|linear\w*|linacc\w*|user\w*|free\w*|without|no|ohne|excluding")
_ROTATION = re.compile(r"g|w|gyr\w*|angular|rotation|rot|omega|girosc\w*")
_TIME = re.compile(
    r"t|ts|zeit|temps|tiempo|tijd|\w*time\w*|\w*stamp|elapsed|epoch?|date|clock|utc|unix|yyyy"
)
_COUNTER = re.compile(r"\w*frames?|packet\w*|samples?|index|counter|count|seq")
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


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+", spaced.lower()):
        glued = _GLUED.fullmatch(word)
        words += [each for each in glued.groups() if each] if glued else [word]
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
    if _has(words, _ACCELERATION) or words[:2] in (["g", "f"], ["g", "force"]) or "la" in words:
        if _has(words, "gravity") and not _has(words, r"with|without|no|includ\w*|exclud\w*"):
            return GRAVITY
        return LINEAR if _has(words, _LINEAR) else ACCELERATION
    if _has(words, r"grav\w*"):
        return GRAVITY
    return LINEAR if _has(words, "lin|linear") else ROTATION if _has(words, _ROTATION) else ""


def read_name(index: int, name: str) -> Column:
    unit = next(filter(None, map(units.unit_named, reversed(_BRACKETS.findall(name)))), "")
    bare = _BRACKETS.sub(
        lambda found: f" {found[1]} " * (found[1].lower() in ("x", "y", "z")), name
    )
    if not unit and (tail := re.fullmatch(r"(.*?\w)[\s_,/]+(?:in )?([^\s_]+(?:_s2?)?)\s*", bare)):
        for text in (tail[2].replace("_", "/"), bare.rpartition(" ")[2]):
            if (found := units.unit_named(text)) not in ("", "v", "counts", "in"):
                unit, bare = (
                    found,
                    bare.removesuffix(text) if text != tail[2] and " " in bare else tail[1],
                )
                break
    words = words_of(bare)
    axes = [word for word in words if word in ("x", "y", "z")]
    rest = [word for word in words if word not in axes]
    kind = _with_axis(rest, unit) if len(axes) == 1 else _without_axis(words, unit)
    if kind == TIME and unit and unit not in units.TIME_UNITS:
        kind = OTHER  # T for temperature
    if kind == TIME and not unit:
        unit = next((u for u in map(units.unit_named, words) if u in units.TIME_UNITS), "")
    if kind == ACCELERATION and not unit and rest[0] in ("g", "gf", "gforce"):
        unit = "g"
    group = " ".join(word for word in rest if word not in _FILLER)
    return Column(index, name, kind, axes[0] if len(axes) == 1 else "", unit, group)


def _with_axis(words: list[str], unit: str) -> str:
    if _has(words, "cop|c|cent(re|er)") or (_has(words, "p") and _has(words, "force")):
        return CENTRE
    if words == ["a"] and unit in units.LENGTH_UNITS:  # Kistler's point of application
        return CENTRE
    if not words and unit in units.TIME_UNITS:  # the x of a plot
        return TIME
    named = sensor_named(words)
    if named == OTHER or unit in ("deg", "rad", "ut", "gauss", "nm", "nmm", *units.LENGTH_UNITS):
        return OTHER
    if unit in units.ACCELERATION_UNITS:
        return named if named in (LINEAR, GRAVITY) else ACCELERATION if named else BARE
    if unit in units.ROTATION_UNITS:
        return ROTATION
    if unit in units.FORCE_UNITS or (not named and _has(words, r"f|forces?|grf|kraft")):
        return FORCE
    if _has(words, "m|b|h|v|p") and not named:
        return OTHER
    return named or BARE


def _without_axis(words: list[str], unit: str) -> str:
    if _has(words, "lat|latitude|breitengrad"):
        return "lat"
    if _has(words, "lon|lng|long|longitude|längengrad"):
        return "lon"
    if _has(words, "hacc|accuracy|genauigkeit"):
        others = set(words) - {"accuracy", "genauigkeit", "location", "gps", "loc"}
        return "hacc" if others <= {"hacc", "horizontal", "horizontale"} else OTHER
    if _has(words, "speed|velocity|geschwindigkeit") and not _has(words, "angular|vertical"):
        return "speed"
    if _has(words, _TIME) and not _has(words, "zone|timezone|delta|diff|dt|interval|coarse|step"):
        return TIME
    if words and all(units.unit_named(word) in units.TIME_UNITS for word in words):
        return TIME
    if _has(words, _COUNTER):
        return COUNTER
    if unit in units.FORCE_UNITS or (_has(words, "force|grf|vgrf|fv") and "g" not in words):
        return (
            OTHER if _has(words, r"parallel|horizontal|shear|mass|weight|ft|resultant") else FORCE
        )
    if re.fullmatch(r"(fp|plate|platform) \d+", " ".join(words)):
        return FORCE
    if re.fullmatch(
        "(device|node|imu|mac)( ?(name|id|address))?|address|sensor id", " ".join(words)
    ):
        return DEVICE
    return (
        SENSOR if words in (["sensor"], ["sensor", "type"], ["sensor", "name"], ["type"]) else OTHER
    )

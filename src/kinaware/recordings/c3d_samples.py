"""The force plates of a C3D file."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.recordings.columns.plates import LoadSigns, summed
from kinaware.recordings.columns.units import LENGTH_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import Notes
from kinaware.recordings.questions import Cure, Question
from kinaware.signal.samples import Floats, Samples

#: It is read whole.
MOST_BYTES = 500 * 2**20
#: How many numbers each parameter has for one plate.
_SIZES = {"TYPE": 1, "ORIGIN": 3, "CORNERS": 12, "CAL_MATRIX": 36}


def read_c3d(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    """The sum of all plates, or the one whose number is `select`."""
    with blaming(path), path.open("rb") as stream, warnings.catch_warnings():
        if path.stat().st_size > MOST_BYTES:
            raise KinawareError(f"larger than the limit of {MOST_BYTES >> 20} MiB")
        warnings.simplefilter("ignore")  # about markers
        try:
            rate_hz, plates = _plates(stream)
        except (KinawareError, ImportError):
            raise
        except Exception as error:  # the library raises all kinds on a damaged file
            raise KinawareError(f"not a readable C3D file: {one_line(error)}") from None
        if select and select not in plates:
            raise Question(f"it has no plate {select!r}", map(Cure, plates))
    plates = {select: plates[select]} if select else plates
    force_n, x_m, y_m = np.stack(list(plates.values()), axis=2)
    # The format measures along the plate's own z, which may point either way.
    force_n = LoadSigns(list(plates), hints, None).upward(force_n)
    Notes(path).say(f"the vertical force is that of plate {' + '.join(plates)} (--select)")
    channels = summed(force_n, (x_m, y_m))
    return Samples(np.round(np.arange(len(force_n)) / rate_hz, 7), channels).blocks(50_000)


def _plates(stream: Any) -> tuple[float, dict[str, Floats]]:
    """The analog rate; and by plate, rows of vertical force and of the centre's x and y."""
    import c3d

    reader = c3d.Reader(stream)
    used = reader.get("FORCE_PLATFORM:USED")
    if used is None or not (count := int(_numbers(used).sum())):
        raise KinawareError("it describes no force plate")
    analog = np.hstack([frame[2] for frame in reader.read_frames()]).astype(float)

    def each(name: str) -> Any:
        """A row for each plate. The file may keep room for more than it uses."""
        parameter = reader.get(f"FORCE_PLATFORM:{name}")
        size = _SIZES.get(name) or int(parameter.dimensions[0])
        return _numbers(parameter)[: count * size].reshape(count, size)

    unit = reader.get("POINT:UNITS")
    metres = LENGTH_UNITS.get(unit.string_value.strip().lower() if unit else "", 0.001)
    plates = {}
    for n, (kind,) in enumerate(each("TYPE").astype(int)):
        if kind not in (1, 2, 3, 4):
            raise KinawareError(f"plate {n + 1} is of type {kind}; only types 1 to 4 are read")
        rows = analog[each("CHANNEL").astype(int)[n][: 8 if kind == 3 else 6] - 1]
        if kind == 4:
            rows = each("CAL_MATRIX")[n].reshape(6, 6).T @ rows
        force_n, local = _on_surface(int(kind), rows, each("ORIGIN")[n])
        corners = each("CORNERS")[n].reshape(4, 3).astype(float)
        axes = corners[0] - corners[[1, 3]]
        place = corners.mean(axis=0) + local.T @ (
            axes / np.linalg.norm(axes, axis=1, keepdims=True)
        )
        y_up = np.ptp(corners[:, 1]) < np.ptp(corners[:, 2])
        ground = (place[:, 0], -place[:, 2] if y_up else place[:, 1])
        plates[str(n + 1)] = np.array([force_n, ground[0] * metres, ground[1] * metres])
    return float(reader.analog_rate), plates


def _numbers(parameter: Any) -> Floats:
    """Writers differ in whether a whole number takes one byte, two, or a float's four."""
    size = parameter.bytes_per_element
    if size == 1:
        return np.frombuffer(parameter.bytes, np.uint8).astype(float)
    kind = ("int16" if size == 2 else "float") + ("_array" if parameter.dimensions else "_value")
    return np.asarray(getattr(parameter, kind), float).ravel()


def _on_surface(kind: int, rows: Floats, origin: Floats) -> tuple[Floats, Floats]:
    """The force along the plate's z, and the centre of pressure from the middle of its surface."""
    if kind == 1:
        return rows[2], rows[3:5]
    if kind == 3:  # Kistler's four sensors, which lie at origin[0] and origin[1] from the middle
        one, two, three, four = rows[4:]
        force = np.array([rows[0] + rows[1], rows[2] + rows[3], rows[4:].sum(axis=0)])
        moment = np.array(
            [
                origin[1] * (one + two - three - four),
                origin[0] * (two + three - one - four),
                0 * one,
            ]
        )
        origin = np.array([0, 0, origin[2]])
    else:
        force, moment = rows[:3], rows[3:]
    moment = moment + np.cross(force, origin * (-1 if origin[2] > 0 else 1), axis=0)
    return force[2], np.array([-moment[1], moment[0]]) / np.where(
        np.abs(force[2]) > 20, force[2], np.nan
    )

"""What a user can say of a file where the file itself does not."""

from dataclasses import dataclass

from kinaware.recordings.columns.units import (
    ACCELERATION_UNITS,
    FORCE_UNITS,
    LENGTH_UNITS,
    ROTATION_UNITS,
    TIME_UNITS,
)
from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class Hints(Settings):
    """Each is inferred if it is left empty."""

    rate_hz: float = setting(0.0, "The rate of a file without a clock", (0.0, 100_000.0))
    columns: str = setting("", "Names for the columns, as `t,ax,ay,az`; `_` skips one")
    time_unit: str = setting("", "Of the clock", choices=("", *TIME_UNITS))
    accel_unit: str = setting("", "Of acceleration", choices=("", *ACCELERATION_UNITS))
    counts_per_g: float = setting(0.0, "For a sensor's raw counts", (0.0, 1e9))
    gravity: str = setting("", "Whether acceleration has it", choices=("", "included", "removed"))
    gyro_unit: str = setting("", "Of rotation", choices=("", *ROTATION_UNITS))
    force_unit: str = setting("", "Of force", choices=("", *FORCE_UNITS))
    load: str = setting("", "The sign of a person's weight", choices=("", "positive", "negative"))
    zero_counts: float = setting(0.0, "What an accelerometer's counts are at 0 g", (-1e9, 1e9))
    counts_per_deg_s: float = setting(0.0, "For a gyroscope's raw counts", (0.0, 1e9))
    cop_unit: str = setting("", "Of the centre of pressure", choices=("", *LENGTH_UNITS))

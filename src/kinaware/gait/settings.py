"""What users tune, and the limits that all stages share."""

import contextlib
from dataclasses import dataclass
from datetime import date

from kinaware.errors import KinawareError
from kinaware.settings import Settings, setting

#: Every sensor is resampled to this rate.
FRAME_HZ = 100
#: Below this rate a swing has too few samples to be timed.
LOWEST_RATE_HZ = 20.0
#: A longer gap could hide a whole swing, so it ends the bout.
MAX_GAP_S = 0.3
#: Even someone who walks with a frame is quicker than this.
LONGEST_STRIDE_S = 4.0


@dataclass(frozen=True)
class GaitSettings(Settings):
    """How strides are gathered into bouts. Each field declares its meaning and range."""

    halt_s: float = setting(
        1.5, "A bout ends when no stride has come for this long plus two strides", (0.5, 60.0)
    )
    patience_s: float = setting(
        5.0, "A foot whose samples are further behind than this is not waited for", (0.5, 60.0)
    )


@dataclass(frozen=True)
class TrendSettings(Settings):
    """When a history shows a lasting change."""

    baseline_days: int = setting(7, "The first so many days with walking are the baseline", (3, 90))
    baseline_from: str = setting("", "Start afresh from this date, as 2026-03-01")
    change_days: int = setting(3, "A change must last so many days with walking", (2, 60))
    day_strides: int = setting(50, "A day counts from this many steady strides", (10, 10_000))

    @property
    def first_day(self) -> date:
        with contextlib.suppress(ValueError):
            return date.fromisoformat(self.baseline_from) if self.baseline_from else date.min
        raise KinawareError(f"baseline_from must be a date like 2026-03-01: {self.baseline_from!r}")

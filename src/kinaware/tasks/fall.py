"""Falls, for the commands."""

from collections.abc import Sequence

from kinaware.fall import FallRecogniser, FallSettings
from kinaware.fall.recogniser import LOWEST_RATE_HZ
from kinaware.signal.samples import ACCELERATION
from kinaware.tasks.task import Options
from kinaware.tasks.untrained import UntrainedTask


class FallTask(UntrainedTask):
    name, lowest_rate_hz = "fall", LOWEST_RATE_HZ
    scored, positives, tolerance_s = "fall", ("fall",), 2.0
    plotted: Sequence[Sequence[str]] = (ACCELERATION,)
    traced = None

    def recogniser(self, options: Options) -> FallRecogniser:
        return FallRecogniser(FallSettings.from_text(options.settings), options.method or "default")


TASK = FallTask()

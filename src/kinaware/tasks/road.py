"""The road, for the commands."""

from collections.abc import Iterable, Sequence

from kinaware.report import Table
from kinaware.road import RoadRecogniser, RoadSettings
from kinaware.road.recogniser import LOWEST_RATE_HZ
from kinaware.signal.samples import ACCELERATION
from kinaware.tasks.task import Options, Record
from kinaware.tasks.untrained import UntrainedTask


class RoadTask(UntrainedTask):
    name, lowest_rate_hz = "road", LOWEST_RATE_HZ
    scored, positives, tolerance_s = (
        "road_anomaly",
        ("pothole", "bump", "asphalt_bump", "metal_bump"),
        1.0,
    )
    plotted: Sequence[Sequence[str]] = (ACCELERATION, ("speed",))
    traced = ("roughness", "m/s²")

    def recogniser(self, options: Options) -> RoadRecogniser:
        return RoadRecogniser(RoadSettings.from_text(options.settings), options.method or "default")

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        """Two decimals would put a place a kilometre off."""
        exact = [
            r | {k: f"{r[k]:.6f}" for k in ("lat", "lon") if r[k] is not None} for r in records
        ]
        return super().tables(exact, several)


TASK = RoadTask()

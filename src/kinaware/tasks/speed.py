"""Speed, for the commands."""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from pathlib import Path

from kinaware.events import Event
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import Entry
from kinaware.recordings.legs import in_step, read_legs
from kinaware.report import Table
from kinaware.settings import Settings
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.speed.frames import FRAME_RATE_HZ, LOWEST_RATE_HZ
from kinaware.speed.loading import load_walks
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import SpeedRecogniser
from kinaware.speed.settings import SpeedSettings
from kinaware.tasks.task import Analyzer, Options, Record, streamed

#: A longer step between two speeds is a gap in the recording.
_LONGEST_STEP_S = 0.1


class SpeedTask:
    plotted: Sequence[Sequence[str]] = (ACCELERATION,)
    traced = ("speed", "m/s")

    def signal(self, entry: Entry, options: Options) -> Samples:
        return Samples.join(next(iter(read_legs(entry, options.imu).values())))

    def analyzer(self, options: Options) -> Analyzer:
        settings = SpeedSettings.from_text(options.settings)
        model = SpeedModel.choose(options.model, options.method)

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            legs = read_legs(entry, options.imu)
            recogniser = SpeedRecogniser(model, settings, list(legs))
            return streamed(recogniser, entry, in_step(legs.values()), LOWEST_RATE_HZ, progress)

        return analyze

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        """Fifty rows a second would not be read, so there is one for each stretch of movement."""
        rows: list[list[object]] = []
        for stretch in _stretches(records):
            speeds, first = [each["speed"] for each in stretch], stretch[0]
            figures = [sum(speeds) / len(speeds), max(speeds, key=abs), sum(speeds) / FRAME_RATE_HZ]
            in_place = 2 * sum(map(itemgetter("in_place"), stretch)) > len(stretch)
            rows.append([first["recording"], first["t"], stretch[-1]["t"], *figures, in_place])
        columns = ["recording", "start", "end", "mean_m_s", "top_m_s", "distance_m", "in_place"]
        shown = slice(0 if several else 1, None)
        title = f"Stretches of movement: {len(rows)} (times in seconds)"
        return [Table(title, columns[shown], [row[shown] for row in rows])]

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.speed.evaluation import errors_table  # scikit-learn loads slowly
        from kinaware.speed.training import train

        Settings.from_text(options.settings)
        walks = load_walks(entries, options.imu, part_of(progress, 0, 10))
        model = train(
            walks, options.method or "default", lambda doing, x: progress(doing, 0.1 + 0.9 * x)
        )
        model.save(out)
        return [errors_table("On the training data; `evaluate` holds people out", [(model, walks)])]

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.speed.evaluation import evaluate

        return evaluate(load_walks(entries, options.imu), options.method or "default", progress)

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        from kinaware.speed.evaluation import errors_table

        Settings.from_text(options.settings)
        model = SpeedModel.choose(options.model, options.method)
        walks = load_walks(entries, options.imu, progress)
        return [errors_table("Speed, without training", [(model, walks)])]


def _stretches(records: Iterable[Record]) -> Iterator[list[Record]]:
    """Turning from forward to backward begins a new stretch, or the two would cancel out."""
    stretch: list[Record] = []
    for record in records:
        if stretch and not (
            record["speed"] * stretch[-1]["speed"] > 0
            and record["recording"] == stretch[-1]["recording"]
            and 0 < record["t"] - stretch[-1]["t"] < _LONGEST_STEP_S
        ):
            yield stretch
            stretch = []
        if record["speed"]:
            stretch.append(record)
    if stretch:
        yield stretch


TASK = SpeedTask()

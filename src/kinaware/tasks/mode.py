"""The mode of travel, for the commands."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from kinaware.events import Event
from kinaware.mode import MODES, ModeModel, ModeRecogniser, ModeSettings
from kinaware.mode.features import LOWEST_RATE_HZ
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import Entry, load_labelled
from kinaware.recordings.reader import read_blocks, read_recording
from kinaware.report import Table
from kinaware.settings import Settings
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.tasks.task import Analyzer, Options, Record, event_tables, streamed


class ModeTask:
    plotted: Sequence[Sequence[str]] = (ACCELERATION, ("speed",))
    traced = ("label", "")
    further_columns: Mapping[str, Mapping[str, type]] = {
        "mode": {f"probabilities_{mode}": float for mode in MODES}
    }

    def signal(self, entry: Entry, options: Options) -> Samples:
        return read_recording(entry.path, options.imu)

    def analyzer(self, options: Options) -> Analyzer:
        settings = ModeSettings.from_text(options.settings)
        model = ModeModel.choose(options.model, options.method)

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            blocks = read_blocks(entry.path, options.imu)
            return streamed(
                ModeRecogniser(model, settings), entry, blocks, LOWEST_RATE_HZ, progress
            )

        return analyze

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        """A row for each stretch of one mode."""
        records = list(records)
        rows, told = [], (record for record in records if record["type"] == "mode")
        for name, own in groupby(told, lambda record: record["recording"]):
            steps = 0
            for label, group in groupby(own, lambda record: record["label"]):
                run = list(group)
                rows.append(
                    [name] * several + [label, run[0]["t"], run[-1]["t"], run[-1]["steps"] - steps]
                )
                steps = run[-1]["steps"]
        columns = ["recording"] * several + ["label", "start", "end", "steps"]
        smoothed = event_tables([record for record in records if record["type"] != "mode"], several)
        return [Table(f"Modes: {len(rows)} (times in seconds)", columns, rows), *smoothed]

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.mode import evaluation  # scikit-learn loads slowly

        Settings.from_text(options.settings)
        recordings = load_labelled(entries, options.imu, part_of(progress, 0, 2))
        model = evaluation.personalised(
            recordings, options.method or "default", part_of(progress, 1, 2)
        )
        model.save(out)
        title = "On the training data; `evaluate` holds people out"
        return [evaluation.counted_table(title, evaluation.Tally().add(model, recordings).counts)]

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.mode.evaluation import evaluate

        model = ModeModel.choose(options.model, options.method)
        return evaluate(load_labelled(entries, options.imu), model, progress)

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        from kinaware.mode.evaluation import score

        settings = ModeSettings.from_text(options.settings)
        model = ModeModel.choose(options.model, options.method)
        return score(load_labelled(entries, options.imu, progress), model, settings)


TASK = ModeTask()

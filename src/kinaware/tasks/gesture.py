"""Gestures, for the commands."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from kinaware.errors import KinawareError, blaming
from kinaware.events import Event
from kinaware.gesture.layout import LOWEST_RATE_HZ
from kinaware.gesture.model import GestureModel
from kinaware.gesture.recogniser import GestureRecogniser, GestureSettings
from kinaware.gesture.settings import EvaluationSettings
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import Entry, list_entries, load_labelled
from kinaware.recordings.reader import read_blocks, read_recording
from kinaware.report import Table
from kinaware.settings import Settings, setting
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, ROTATION, Samples
from kinaware.tasks.task import Analyzer, Options, Record, event_tables, streamed


@dataclass(frozen=True)
class ContextSettings(Settings):
    context: str = setting("", "YAML table or log of commands that gives the context")

    @property
    def context_path(self) -> Path | None:
        return Path(self.context).expanduser() if self.context else None


@dataclass(frozen=True)
class TrainingSettings(ContextSettings):
    add_to: str = setting("", "A model whose examples are kept, so that the new ones add to them")

    def earlier_model(self, method: str | None) -> GestureModel | None:
        """The model to add to. One that cannot be added to is refused before any work is done."""
        if not self.add_to:
            return None
        path = Path(self.add_to).expanduser()
        model = GestureModel.choose(path, method)
        with blaming(path):
            model.kept_lessons()
        return model


@dataclass(frozen=True)
class AnalysisSettings(ContextSettings, GestureSettings):
    corrected: bool = setting(False, "End with the sequence as Viterbi reads it in hindsight")


@dataclass(frozen=True)
class ScoringSettings(ContextSettings, EvaluationSettings):
    daily: str = setting("", "Folders of movement that holds no command, separated by commas")

    def daily_sets(self, progress: Progress) -> dict[str, list[Labelled]]:
        folders = [name.strip() for name in self.daily.split(",") if name.strip()]
        return {
            name: load_labelled(list_entries(Path(name).expanduser()), progress=progress)
            for name in folders
        }


@dataclass(frozen=True)
class GestureSequence(Event):
    type: ClassVar[str] = "gesture_sequence"
    labels: list[str]


class GestureTask:
    plotted: Sequence[Sequence[str]] = (ACCELERATION + LINEAR_ACCELERATION, ROTATION)
    traced = None

    def signal(self, entry: Entry, options: Options) -> Samples:
        return read_recording(entry.path, options.imu)

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        return list(event_tables(list(records), several))

    def analyzer(self, options: Options) -> Analyzer:
        settings = AnalysisSettings.from_text(options.settings)
        model = GestureModel.choose(options.model, options.method, settings.context_path)

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            recogniser, last_t = GestureRecogniser(model, settings), 0.0

            def blocks() -> Iterator[Samples]:
                nonlocal last_t
                for block in read_blocks(entry.path, options.imu):
                    last_t = float(block.t[-1])
                    yield block

            yield from streamed(recogniser, entry, blocks(), LOWEST_RATE_HZ, progress)
            if settings.corrected:
                yield GestureSequence(last_t, recogniser.corrected_sequence())

        return analyze

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        TrainingSettings.from_text(options.settings).earlier_model(options.method)
        recordings = load_labelled(entries, options.imu, part_of(progress, 0, 10))
        return self.teach(recordings, out, options, lambda doing, x: progress(doing, 0.1 + 0.9 * x))

    def teach(
        self, recordings: Sequence[Labelled], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.gesture.training import add_examples, train  # analysis starts sooner

        settings = TrainingSettings.from_text(options.settings)
        if earlier := settings.earlier_model(options.method):
            taught = add_examples(earlier, recordings, progress)
        else:
            taught = train(recordings, options.method or "default", progress)
        context = settings.context_path
        (taught.model.with_context(context) if context else taught.model).save(out)
        return [taught.table()]

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.gesture.evaluation import evaluate

        settings = ScoringSettings.from_text(options.settings)
        if settings.context:
            raise KinawareError("context needs --model, since each fold is taught a new model")
        recordings, daily = load_labelled(entries, options.imu), settings.daily_sets(progress)
        return evaluate(recordings, options.method or "default", progress, settings, daily)

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        from kinaware.gesture.evaluation import score

        settings = ScoringSettings.from_text(options.settings)
        model = GestureModel.choose(options.model, options.method, settings.context_path)
        recordings = load_labelled(entries, options.imu, progress)
        return score(recordings, model, settings, settings.daily_sets(progress))


TASK = GestureTask()

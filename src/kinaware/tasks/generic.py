"""The task of a recogniser that has the common shape, and no module of its own in `tasks`."""

import importlib
import importlib.util
import inspect
from collections.abc import Iterator, Sequence
from typing import Any

from kinaware.errors import KinawareError
from kinaware.events import Event, Recogniser
from kinaware.progress import Progress
from kinaware.recordings.dataset import Entry
from kinaware.recordings.legs import in_step, read_legs
from kinaware.recordings.reader import Selection, read_blocks
from kinaware.settings import Settings
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, ROTATION, Samples
from kinaware.tasks.task import Analyzer, Options, streamed
from kinaware.tasks.untrained import UntrainedTask


class GenericTask(UntrainedTask):
    """Drives the package `kinaware.<name>` by the names that it exports.

    For `hand_tremor` those are `HandTremorRecogniser` and, if it has them, `HandTremorSettings`,
    `HandTremorModel` and `LOWEST_RATE_HZ`. `evaluate` scores the events of the type `hand_tremor`
    against labels of that name.
    """

    plotted: Sequence[Sequence[str]] = (ACCELERATION + LINEAR_ACCELERATION, ROTATION, ("fz",))
    traced: tuple[str, str] | None = None
    tolerance_s = 1.0

    def __init__(self, name: str) -> None:
        self.name, self.scored, self.positives = name, name, (name,)
        module, prefix = f"kinaware.{name}", name.title().replace("_", "")
        package = importlib.util.find_spec(module) and importlib.import_module(module)
        if not hasattr(package, f"{prefix}Recogniser"):
            raise KinawareError(f"the task {name} needs {module} to export {prefix}Recogniser")
        self._recogniser_type = getattr(package, f"{prefix}Recogniser")
        self._settings_type = getattr(package, f"{prefix}Settings", Settings)
        self._model_type = getattr(package, f"{prefix}Model", None)
        self._takes_pairs = "sides" in inspect.signature(self._recogniser_type).parameters
        self.lowest_rate_hz = getattr(package, "LOWEST_RATE_HZ", 0.0)

    def recogniser(self, options: Options) -> Recogniser:
        return self._recogniser_type(**self._keywords(options))

    def signal(self, entry: Entry, options: Options) -> Samples:
        return Samples.join(next(iter(self._sensors(entry, options).values())))

    def analyzer(self, options: Options) -> Analyzer:
        keywords = self._keywords(options)
        self._recogniser_type(**keywords)  # what it refuses is refused now, and once

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            sensors = self._sensors(entry, options)
            sides = {"sides": list(sensors)} if self._takes_pairs else {}
            recogniser = self._recogniser_type(**keywords, **sides)
            blocks = in_step(sensors.values())
            return streamed(recogniser, entry, blocks, self.lowest_rate_hz, progress)

        return analyze

    def _keywords(self, options: Options) -> dict[str, Any]:
        keywords = {"settings": self._settings_type.from_text(options.settings)}
        if options.method:
            keywords["method"] = options.method
        if options.model:
            if self._model_type is None:
                raise self._no_model()
            keywords["model"] = self._model_type.load(options.model)
        return keywords

    def _sensors(self, entry: Entry, options: Options) -> dict[str, Iterator[Samples]]:
        if self._takes_pairs:
            return read_legs(entry, options.imu)
        return {"": read_blocks(entry.path, Selection(options.select, hints=options.hints))}

    def _no_model(self) -> KinawareError:
        if self._model_type is None:
            return super()._no_model()
        return KinawareError(f"{self.name} cannot be trained by this command; it has no trainer")

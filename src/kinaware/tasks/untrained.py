"""A task whose recogniser follows from physics, and so has no model."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from kinaware.errors import KinawareError
from kinaware.events import Event, Recogniser
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import Entry
from kinaware.recordings.reader import read_blocks, read_recording
from kinaware.report import Table, detection_table
from kinaware.signal.samples import Samples
from kinaware.tasks.task import Analyzer, Options, Record, event_tables, streamed


class UntrainedTask:
    name: str
    lowest_rate_hz: float
    #: The type of the events that `evaluate` scores, and the labels that mark one.
    scored: str
    positives: tuple[str, ...]
    tolerance_s: float

    def recogniser(self, options: Options) -> Recogniser:
        raise NotImplementedError

    def signal(self, entry: Entry, options: Options) -> Samples:
        return read_recording(entry.path, options.imu)

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        return list(event_tables(list(records), several))

    def analyzer(self, options: Options) -> Analyzer:
        if options.model:
            raise self._no_model()
        self.recogniser(options)  # a bad setting is refused now

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            blocks = read_blocks(entry.path, options.imu)
            return streamed(self.recogniser(options), entry, blocks, self.lowest_rate_hz, progress)

        return analyze

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        raise self._no_model()

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        """Nothing is fitted, so every subject is held out.

        Without spans, a recording counts once.
        """
        if not any(entry.label or entry.spans() for entry in entries):
            raise KinawareError(f"no labels; mark events as {' or '.join(self.positives)}")
        analyze, hits, made, reported = self.analyzer(options), 0, 0, 0
        for number, entry in enumerate(entries):
            events = analyze(entry, part_of(progress, number, len(entries)))
            times = [_time_of(event) for event in events if event.type == self.scored]
            if not entry.spans():
                truth = entry.label in self.positives
                hits, made, reported = (
                    hits + (truth and bool(times)),
                    made + truth,
                    reported + bool(times),
                )
                continue
            reported += len(times)
            for span in (span for span in entry.spans() if span.label in self.positives):
                near = [
                    t
                    for t in times
                    if span.start - self.tolerance_s <= t <= span.end + self.tolerance_s
                ]
                made, hits = made + 1, hits + bool(near)
                times = [t for t in times if t not in near[:1]]
        right, true, told = (Counter({self.scored: n}) for n in (int(hits), made, reported))
        return [detection_table("Against the labels", right, true, told, "type")]

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        return self.evaluate(entries, options, progress)

    def _no_model(self) -> KinawareError:
        return KinawareError(f"{self.name} has no model to train or load; tune it with --set")


def _time_of(event: Event) -> float:
    fields = event.as_dict()
    return float(fields.get("t", fields.get("start", event.emitted)))

"""The floor, for the commands."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from kinaware.errors import KinawareError, blaming
from kinaware.events import Event
from kinaware.floor.events import ALL_MEASURES, TEXT_MEASURES
from kinaware.floor.model import FloorModel
from kinaware.floor.recogniser import LOWEST_RATE_HZ, FloorRecogniser, FloorSettings
from kinaware.progress import Progress
from kinaware.recordings.bags.bag_samples import ALL_TILES, FORCE_TYPES
from kinaware.recordings.dataset import Entry, load_labelled
from kinaware.recordings.reader import Selection, read_blocks
from kinaware.report import Table
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Samples
from kinaware.tasks.task import Analyzer, Options, Record, streamed

_log = logging.getLogger(__name__)


class FloorTask:
    plotted: Sequence[Sequence[str]] = (("fz",), ("copx", "copy"))
    traced = None
    further_columns: Mapping[str, Mapping[str, type]] = {
        "movement": dict.fromkeys(("duration_s", *ALL_MEASURES), float)
        | dict.fromkeys(TEXT_MEASURES, str)
        | {"repetition": int}
    }

    def signal(self, entry: Entry, options: Options) -> Samples:
        blocks = list(_blocks(entry, options))
        return Samples.join(block for block in blocks if block.side == blocks[0].side)

    def analyzer(self, options: Options) -> Analyzer:
        given = FloorSettings.from_text(options.settings)
        model = FloorModel.choose(options.model, options.method)

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            with blaming(entry.name):
                settings = replace(given, weight_n=given.weight_n or entry.weight_n or 0.0)
            recogniser, found = FloorRecogniser(model, settings), False
            for event in streamed(
                recogniser, entry, _blocks(entry, options), LOWEST_RATE_HZ, progress
            ):
                found = True
                yield event
            if not found:
                _log.info("%s: nobody was noticed; fz must be newtons, up positive", entry.name)

        return analyze

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        """The last word on each movement, with the measures that it has."""
        latest = {(r["recording"], r["id"]): r for r in records if r["type"] == "movement"}
        columns = ["recording"] if several else []
        if any(record["tile"] for record in latest.values()):
            columns.append("tile")
        columns += ["label", "start", "end", "peak_force_n"]
        rows = [
            [*(record[name] for name in columns), described(record)]
            for _, record in sorted(latest.items(), key=lambda each: (each[0][0], each[1]["start"]))
        ]
        return [Table(f"Movements: {len(rows)} (times in seconds)", [*columns, "measures"], rows)]

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.floor.evaluation import score_table  # scikit-learn loads slowly
        from kinaware.floor.training import train

        recordings = _labelled(entries, options)
        model = train(recordings, options.method or "default", progress)
        model.save(out)
        return [
            score_table("On the training data; `evaluate` holds people out", [(model, recordings)])
        ]

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        from kinaware.floor.evaluation import evaluate

        return evaluate(_labelled(entries, options), options.method or "default", progress)

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        from kinaware.floor.evaluation import score_table

        settings = FloorSettings.from_text(options.settings)
        model = FloorModel.choose(options.model, options.method)
        recordings = _labelled(entries, options)
        if not any(recording.label or recording.spans for recording in recordings):
            raise KinawareError("no labels; give them in index.csv, or in <name>.labels.csv")
        return [score_table("Movements, without training", [(model, recordings)], settings)]


def described(record: Record) -> str:
    known = {name: record[name] for name in ALL_MEASURES if record.get(name) is not None}
    texts = [f"{k} {v}" if isinstance(v, str) else f"{k} {v:.3g}" for k, v in known.items()]
    return ", ".join([*texts, "clipped"] if record["clipped"] else texts)


def _blocks(entry: Entry, options: Options) -> Iterator[Samples]:
    select = options.select if ":" in options.select else f"{options.select}:{ALL_TILES}"
    return read_blocks(entry.path, Selection(select, FORCE_TYPES, options.hints))


def _labelled(entries: Sequence[Entry], options: Options) -> list[Labelled]:
    given_n = FloorSettings.from_text(options.settings).weight_n
    recordings = load_labelled(entries, Selection(options.select, FORCE_TYPES, options.hints))
    return [
        replace(recording, weight_n=given_n or entry.weight_n or 0.0)
        for recording, entry in zip(recordings, entries, strict=True)
    ]


TASK = FloorTask()

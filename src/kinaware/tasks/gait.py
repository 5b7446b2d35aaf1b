"""Gait, for the commands."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from kinaware.events import Event
from kinaware.gait import evaluation, training
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.gait.settings import LOWEST_RATE_HZ, GaitSettings
from kinaware.progress import Progress
from kinaware.recordings.dataset import Entry
from kinaware.recordings.legs import in_step, read_legs
from kinaware.report import Table
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import ACCELERATION, SIDES, Samples
from kinaware.tasks.task import Analyzer, Options, Record, streamed

_PACE = ("speed_m_s", "stride_length_m", "cadence_steps_min")
_SYMMETRY = ("si_pct", "si_tran", "swing_asymmetry_pct", "step_asymmetry_pct")
_EACH = ("strides", "stride_s", "stride_sd_s", "stride_cv_pct", "swing_s", "stance_s", "step_s")


class GaitTask:
    plotted: Sequence[Sequence[str]] = (ACCELERATION,)
    traced = None

    def signal(self, entry: Entry, options: Options) -> Samples:
        return Samples.join(next(iter(_feet(entry, options).values())))

    def analyzer(self, options: Options) -> Analyzer:
        settings = GaitSettings.from_text(options.settings)
        model = GaitModel.choose(options.model, options.method)

        def analyze(entry: Entry, progress: Progress) -> Iterator[Event]:
            feet = _feet(entry, options)
            recogniser = GaitRecogniser(model, list(feet), settings=settings)
            return streamed(recogniser, entry, in_step(feet.values()), LOWEST_RATE_HZ, progress)

        return analyze

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        """The summaries; single strides are left to `--json`."""
        summaries = [record for record in records if record["type"] == "gait_summary"]
        lead = ["recording"] * several + ["scope", "start"]
        both = [*lead, "end", "strides", *_PACE, *_SYMMETRY]
        feet = [
            [*(each[name] for name in lead), side, *(_precise(each[f"{side}_{n}"]) for n in _EACH)]
            for each in summaries
            for side in SIDES
            if each[f"{side}_strides"]
        ]
        run = [*lead, "run_strides", *(f"run_{name}" for name in _PACE)]
        runs = [[each[name] for name in run] for each in summaries if each["run_strides"]]
        tables = [
            Table(
                "Walking (times in seconds)", both, [[r[name] for name in both] for r in summaries]
            ),
            Table("Steady strides of each foot", [*lead, "side", *_EACH], feet),
        ]
        return [*tables, Table("Running", run, runs)] if runs else tables

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]:
        GaitSettings.from_text(options.settings)
        model = training.train(_recordings(entries, options, progress), options.method or "default")
        model.save(out)
        rows = [[number, *centre] for number, centre in enumerate(model.centres.tolist(), 1)]
        return [Table("The symbols", ["symbol", "slope", "steady", "forward_g", "up_g"], rows)]

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        model = GaitModel.choose(options.model, options.method)
        recogniser = GaitRecogniser(model, settings=GaitSettings.from_text(options.settings))
        return evaluation.evaluate(_recordings(entries, options, progress), recogniser)

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        return self.evaluate(entries, options, progress)


def _precise(value: object) -> object:
    return f"{value:.3f}" if isinstance(value, float) else value


def _feet(entry: Entry, options: Options) -> dict[str, Iterator[Samples]]:
    """A lone file is the left foot's, unless its name says right."""
    if list(entry.paths) == [""] and "right" in re.split(r"[\W_]", entry.path.name.lower()):
        entry = replace(entry, paths={"right": entry.path})
    return read_legs(entry, options.imu)


def _recordings(entries: Sequence[Entry], options: Options, progress: Progress) -> list[Labelled]:
    recordings = []
    for number, entry in enumerate(entries):
        progress(f"reading {entry.name}", number / len(entries))
        feet = [Samples.join(blocks) for blocks in _feet(entry, options).values()]
        other = feet[1] if len(feet) > 1 else None
        recordings.append(
            Labelled(
                entry.name, feet[0], entry.label, entry.subject, entry.spans(), other_side=other
            )
        )
    return recordings


TASK = GaitTask()

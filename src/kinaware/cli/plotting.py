"""`analyze --plot`: each recording's signal, with its events marked."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from kinaware.errors import KinawareError
from kinaware.files import check_writable, replacing
from kinaware.recordings.dataset import Entry
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, ROTATION, Floats
from kinaware.tasks.task import Options, Task

MOST_RECORDINGS = 12
_MOST_POINTS = 4000
_MOST_LABELS = 80
_MOMENTS = ("road_anomaly", "fall")
_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_UNITS = (
    dict.fromkeys(ACCELERATION + LINEAR_ACCELERATION, "m/s²")
    | dict.fromkeys(ROTATION, "rad/s")
    | {"fz": "N", "copx": "m", "copy": "m", "speed": "m/s"}
)


def check_target(path: Path, recordings: int) -> None:
    check_writable(path)
    if path.suffix.lower() not in _FORMATS:
        raise KinawareError(f"{path}: a plot must end in one of {', '.join(_FORMATS)}")
    if recordings > MOST_RECORDINGS:
        raise KinawareError(f"--plot draws up to {MOST_RECORDINGS} recordings, not {recordings}")


def draw(
    path: Path, entries: Sequence[Entry], events: list[dict[str, Any]], task: Task, options: Options
) -> None:
    figure = Figure((14, 5 * len(entries)), layout="constrained")
    events = [{"label": event.get("side"), **event} for event in events]
    labels = sorted({event["label"] for event in events if event["label"]})
    parts = figure.subfigures(len(entries), squeeze=False)[:, 0]
    for part, entry in zip(parts, entries, strict=True):
        samples = task.signal(entry, options)
        groups = [[name for name in group if name in samples.channels] for group in task.plotted]
        groups = [group for group in groups if group]
        panels = part.subplots(len(groups) + bool(task.traced), sharex=True, squeeze=False)[:, 0]
        for panel, group in zip(panels, groups, strict=False):
            for name in group:
                known = samples[np.isfinite(samples.channels[name])] if name == "speed" else samples
                panel.plot(*_thinned(known.t, known.channels[name]), linewidth=0.8, label=name)
            panel.set_ylabel(_UNITS[group[0]])
            panel.margins(x=0)
            panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        panels[-1].set_xlabel("time (s)")
        part.suptitle(_plain(entry.name))
        own = [event for event in events if event["recording"] == entry.name]
        spans = {
            e.get("id", number): e for number, e in enumerate(own) if "start" in e and e["label"]
        }
        _mark(panels, list(spans.values()), labels)
        for event in (event for event in own if event["type"] in _MOMENTS):
            panels[0].axvline(event["t"], color="crimson", alpha=0.6, linewidth=1.2, zorder=0)
        if task.traced:
            key, unit = task.traced
            traced = [event for event in own if event.get(key) is not None and "t" in event]
            t, values = (np.array([event[name] for event in traced]) for name in ("t", key))
            panels[-1].plot(*(_thinned(t, values) if unit else (t, values)), color="black")
            panels[-1].set_ylabel(f"{key} ({unit})" if unit else "")
            panels[-1].grid(axis="y", alpha=0.3)
    with replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=110)


def _mark(panels: Sequence[Any], events: list[dict[str, Any]], labels: list[str]) -> None:
    for event in events:
        colour = colormaps["tab10"](labels.index(event["label"]) % 10)
        for panel in panels:
            panel.axvspan(event["start"], event["end"], color=colour, alpha=0.18, linewidth=0)
        if len(events) <= _MOST_LABELS:
            place = ((event["start"] + event["end"]) / 2, 1.02)
            style = {"rotation": 35, "ha": "left", "rotation_mode": "anchor", "color": colour}
            transform = panels[0].get_xaxis_transform()
            panels[0].text(*place, _plain(event["label"]), transform=transform, **style)


def _plain(text: str) -> str:
    """Dollar signs would start a formula."""
    return text.replace("$", r"\$")


def _thinned(t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The least and greatest of each run of samples, so that a long recording keeps its peaks."""
    if len(t) <= 2 * _MOST_POINTS:
        return t, values
    starts = np.arange(0, len(t), len(t) // _MOST_POINTS)
    extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    return np.repeat(t[starts], 2), np.column_stack(extremes).ravel()

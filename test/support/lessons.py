"""Recordings on disk, and events from them."""

import csv

from kinaware.events import recognise
from kinaware.gesture.recogniser import GestureRecogniser
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import Samples


def gestures(model, samples):
    return list(recognise(GestureRecogniser(model), [samples]))


def labels(model, samples):
    return [event.label for event in gestures(model, samples)]


def only(samples, *names):
    return Samples(samples.t, {name: samples.channels[name] for name in names})


def write_folder(folder, recordings):
    """An index, with a recording and its spans for each."""
    folder.mkdir(exist_ok=True)
    index = [["file", "subject", "label"]]
    for number, recording in enumerate(recordings):
        write_csv(folder / f"r{number}.csv", [recording.samples])
        index.append([f"r{number}.csv", recording.subject, recording.label])
        if recording.spans:
            spans = [[span.start, span.end, span.label] for span in recording.spans]
            _write(folder / f"r{number}.labels.csv", [["start", "end", "label"], *spans])
    _write(folder / "index.csv", index)
    return folder


def _write(path, rows):
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)

"""A lesson that is given from the page, gesture by gesture, while the recogniser runs."""

import shutil
import threading
from pathlib import Path

from kinaware.errors import KinawareError, blaming
from kinaware.gesture.model import GestureModel
from kinaware.gesture.teaching.examples import LEAST_EXAMPLES, NOT_A_GESTURE
from kinaware.model_file import check_model_target
from kinaware.settings import refuse_unknown
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Samples

_LONGEST_TURN_S = 120.0
_MOST_GESTURES = 20


class LiveLesson:
    """The model goes to `path`, if there is one; the model before it stays as `.previous`."""

    def __init__(self, path: Path | None) -> None:
        #: In words, for whoever teaches.
        self.status = "Nothing has been recorded."
        #: The gesture that is being recorded.
        self.label = ""
        self._path = path
        self._blocks: list[Samples] = []
        self._recorded: dict[str, list[Labelled]] = {}
        self._learner: threading.Thread | None = None
        self._model: GestureModel | None = None

    def act(self, action: str, label: str = "") -> None:
        refuse_unknown([action], ["record", "stop", "learn", "discard"], "action")
        if self._learner and self._learner.is_alive():
            raise KinawareError("it is still learning")
        if action == "record":
            if not (label := label.strip()) or len(label) > 40 or not label.isprintable():
                raise KinawareError("give the gesture a name of up to 40 characters")
            if len(self._recorded.keys() | {label}) > _MOST_GESTURES:
                raise KinawareError(f"more than the limit of {_MOST_GESTURES} gestures")
            self.label, self._blocks = label, []
            self.status = f"Make {label} five times, with a second's pause between. Then stop."
        elif action == "discard":
            self.label, self._recorded, self.status = "", {}, "Nothing has been recorded."
        else:
            self._stop()
        if action == "learn":
            if not self._recorded.keys() - {NOT_A_GESTURE}:
                raise KinawareError("record a gesture first")
            self._learner = threading.Thread(target=self._learn, name="lesson", daemon=True)
            self.status = "Learning."
            self._learner.start()

    def push(self, samples: Samples) -> None:
        """While `label` is set."""
        self._blocks.append(samples)
        if not 0 <= samples.t[-1] - self._blocks[0].t[0] < _LONGEST_TURN_S:
            self._stop()

    def interrupt(self) -> None:
        """The turn that is being recorded is dropped."""
        if self.label:
            self.label, self._blocks, self.status = "", [], "Not recorded: there was a fall."

    def take_model(self) -> GestureModel | None:
        if (model := self._model) is not None:
            self._model = None
        return model

    def _stop(self) -> None:
        from kinaware.gesture.teaching.lesson import label_lesson

        label, self.label = self.label, ""
        if not label:
            return
        try:
            if not self._blocks:
                raise KinawareError("the sensor sent nothing")
            found = label_lesson(label, Samples.join(self._blocks), [label])
            if label != NOT_A_GESTURE and len(found) < LEAST_EXAMPLES:
                raise KinawareError(f"only {len(found)} of {label} could be made out; try again")
            self._recorded[label] = found
            counts = (f"{name} ({len(own)})" for name, own in self._recorded.items())
            self.status = f"Recorded: {', '.join(counts)}."
        except KinawareError as error:
            self.status = f"Not recorded: {error}."

    def _learn(self) -> None:
        from kinaware.gesture.training import train  # scikit-learn loads slowly

        try:
            taught = train([each for own in self._recorded.values() for each in own])
            if self._path is not None:
                with blaming(self._path):
                    self._path.parent.mkdir(parents=True, exist_ok=True)
                    check_model_target(self._path)
                    if self._path.exists():
                        shutil.copy2(self._path, f"{self._path}.previous")
                taught.model.save(self._path)
            self._model, names = taught.model, ", ".join(taught.model.labels)
            self.status = f"In use: {names}. Held-out accuracy {taught.accuracy:.0%}."
        except KinawareError as error:
            self.status = f"Not learnt: {error}."

"""A lesson that is given from the page, gesture by gesture, while the recogniser runs."""

import logging
import threading

from kinaware.errors import KinawareError, one_line
from kinaware.gesture.teaching.examples import LEAST_EXAMPLES, NOT_A_GESTURE
from kinaware.gesture.teaching.home_model import HomeModel
from kinaware.gesture.teaching.lesson import label_lesson
from kinaware.settings import refuse_unknown
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Samples

_LONGEST_TURN_S = 120.0
_MOST_GESTURES = 20
_LONGEST_NAME = 40
_NOTHING = "Nothing has been recorded."
INTERRUPTED = "Not recorded: there was a fall."

_log = logging.getLogger(__name__)


class LiveLesson:
    """Records each gesture's repetitions, then learns in a thread and gives `home` the model."""

    def __init__(self, home: HomeModel) -> None:
        #: In words, for whoever teaches.
        self.status = _NOTHING
        #: The gesture that is being recorded.
        self.label = ""
        self._home = home
        self._blocks: list[Samples] = []
        self._recorded: dict[str, list[Labelled]] = {}
        #: The recorded gestures whose examples the model in use does not hold yet.
        self._new: set[str] = set()
        self._learner: threading.Thread | None = None

    def act(self, action: str, label: str = "") -> None:
        """Carry out a request of the `Teach` service."""
        refuse_unknown([action], ["record", "stop", "learn", "add", "discard"], "action")
        if self._learner and self._learner.is_alive():
            raise KinawareError("it is still learning")
        if action == "record":
            self._record(label.strip())
        elif action == "discard":
            self.label, self._recorded, self._new, self.status = "", {}, set(), _NOTHING
        else:
            self._stop()
        if action in ("learn", "add"):
            self._start_learning(adding=action == "add")

    def push(self, samples: Samples) -> None:
        """While `label` is set."""
        self._blocks.append(samples)
        if not 0 <= samples.t[-1] - self._blocks[0].t[0] < _LONGEST_TURN_S:
            self._stop()

    def interrupt(self) -> None:
        """The turn that is being recorded is dropped."""
        if self.label:
            self.label, self._blocks, self.status = "", [], INTERRUPTED

    def _record(self, label: str) -> None:
        if not label or len(label) > _LONGEST_NAME or not label.isprintable():
            raise KinawareError(f"give the gesture a name of up to {_LONGEST_NAME} characters")
        if len(self._recorded.keys() | {label}) > _MOST_GESTURES:
            raise KinawareError(f"more than the limit of {_MOST_GESTURES} gestures")
        self.label, self._blocks = label, []
        self.status = f"Make {label} five times, with a second's pause between. Then stop."

    def _stop(self) -> None:
        label, self.label = self.label, ""
        if not label:
            return
        try:
            if not self._blocks:
                raise KinawareError("the sensor sent nothing")
            found = label_lesson(label, Samples.join(self._blocks), [label])
            if label != NOT_A_GESTURE and len(found) < LEAST_EXAMPLES:
                raise KinawareError(f"only {len(found)} of {label} could be made out; try again")
        except Exception as error:  # whatever was recorded, the node has to go on
            self._fail("Not recorded", error)
            return
        self._recorded[label] = found
        self._new.add(label)
        counts = (f"{name} ({len(own)})" for name, own in self._recorded.items())
        self.status = f"Recorded: {', '.join(counts)}."

    def _start_learning(self, adding: bool) -> None:
        if not (self._new if adding else self._recorded.keys() - {NOT_A_GESTURE}):
            raise KinawareError("record a gesture first")
        if adding:
            self._home.model.kept_lessons()  # refuse at once, where the page shows it in red
        self._learner = threading.Thread(
            target=self._learn, args=[adding], name="lesson", daemon=True
        )
        self.status = "Learning."
        self._learner.start()

    def _learn(self, adding: bool) -> None:
        names = [name for name in self._recorded if name in self._new or not adding]
        recordings = [each for name in names for each in self._recorded[name]]
        try:
            from kinaware.gesture.training import add_examples, train  # it loads slowly

            taught = add_examples(self._home.model, recordings) if adding else train(recordings)
            self._home.keep(taught.model)
        except Exception as error:  # or the page would say "Learning." for ever
            self._fail("Not learnt", error)
            return
        self._new = set()
        labels = ", ".join(taught.model.labels)
        self.status = f"In use: {labels}. Held-out accuracy {taught.accuracy:.0%}."

    def _fail(self, outcome: str, error: Exception) -> None:
        if not isinstance(error, KinawareError):
            _log.error("a lesson failed unexpectedly", exc_info=error)
        self.status = f"{outcome}: {one_line(error)}."

"""Strides of one foot or two, gathered into bouts."""

import math
from collections.abc import Iterator, Sequence

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.gait.events import GaitSummary, Stride
from kinaware.gait.model import GaitModel
from kinaware.gait.paper import TransitionFinder
from kinaware.gait.settings import GaitSettings
from kinaware.gait.stride.fixed_symbols import FixedSymbolFinder
from kinaware.gait.stride.foot import Foot, Gap
from kinaware.gait.stride.swings import SwingFinder
from kinaware.gait.summary import tally_bout
from kinaware.gait.tally import Tally
from kinaware.signal.samples import ACCELERATION, Samples

#: A bout is closed at this length, which bounds the memory that its strides take.
_MOST_STRIDES = 3000


class GaitRecogniser:
    """Finds each stride of one foot or two, and sums up each bout of walking.

    Push blocks with `ax,ay,az` in m/s², gravity included, from a sensor on a shoe or a shin at any
    angle. Mark each block's `side`; none means left. With `gx,gy,gz` in rad/s from a shoe, strides
    also get a length and a speed.

    Parameters
    ----------
    model
        The symbols of the motion language. None gives the built-in model of `method`.
    sides
        The feet that are waited for from the start. Any other counts from its first block.
    settings
        When a bout ends, and how long a late foot is waited for, both in seconds.
    method
        "default" or "paper". None follows `model`, and a model of another method is refused.

    Returns
    -------
    `push` and `finish` give a `Stride` for each stride and a `GaitSummary` for each bout. The last
    event of `finish` is a `GaitSummary` of the whole stream.

    Notes
    -----
    The default method works on each foot alone:

    1. It measures how far each reading is from that of the foot at rest, and cuts that into swings
       with a threshold that follows the walker.
    2. Toe-off and heel strike are where fixed shares of a swing's acceleration have passed. A
       running foot never rests, so its strikes are found from the braking as it lands.
    3. Two strikes make a stride if they keep the walker's rhythm and the foot was on the ground.
    4. The acceleration is integrated from one rest to the next, for the stride's length.

    The paper's method, and the figure `si_tran` of both, follow Sant'Anna, Ourique de Morais and
    Wickström, "Gait Unsteadiness Analysis from Motion Primitives".
    """

    def __init__(
        self,
        model: GaitModel | None = None,
        sides: Sequence[str] = (),
        *,
        settings: GaitSettings | None = None,
        method: str | None = None,
    ) -> None:
        if method not in (None, "default", "paper"):
            raise KinawareError(f"method must be default or paper, not {method!r}")
        if model is not None and method not in (None, model.method):
            raise KinawareError(f"the model's method is {model.method}, not {method}")
        self._model = model or GaitModel.choose(method=method)
        self._settings = settings or GaitSettings()
        self._sides = [side or "left" for side in sides]
        self._first_t = math.inf
        self._restart()

    def push(self, samples: Samples, /) -> list[Event]:
        if not set(ACCELERATION) <= samples.channels.keys():
            raise KinawareError("gait needs the columns ax,ay,az, with gravity")
        side = samples.side or "left"
        if side not in self._feet:
            self._feet[side] = self._new_foot(side)
        foot = self._feet[side]
        before_t = foot.newest_t
        self._waiting += foot.push(samples)
        if before_t is not None and (foot.newest_t or 0) < before_t:
            # Time stepped back, so what is waiting would seem to lie in the future.
            return [*self._release(-math.inf, everything=True), *self._close_bout(-math.inf)]
        if not len(samples) or foot.newest_t is None:
            return []
        self._first_t = min(self._first_t, float(samples.t[0]))
        # Events go out once every foot has got that far, unless a foot has fallen silent.
        marks = [max(self._first_t, f.settled_t) for f in self._feet.values()]
        recent = [t for t in marks if t > samples.t[0] - self._settings.patience_s]
        return list(self._release(min(recent, default=-math.inf)))

    def finish(self) -> list[Event]:
        """The last event is the summary of the whole stream."""
        ends_t = [foot.newest_t for foot in self._feet.values() if foot.newest_t is not None]
        if not ends_t:
            return []
        for foot in self._feet.values():
            self._waiting += foot.finish(max(ends_t))
        events = [*self._release(max(ends_t), everything=True), *self._close_bout(max(ends_t))]
        events.append(GaitSummary.of(self._overall, "overall", max(ends_t)))
        self._restart()
        return events

    def _restart(self) -> None:
        self._feet = {side: self._new_foot(side) for side in self._sides}
        self._waiting: list[Event] = []
        self._bout: list[Stride] = []
        self._overall, self._first_t = Tally(), math.inf

    def _new_foot(self, side: str) -> Foot:
        if self._model.method != "paper":
            return Foot(lambda: SwingFinder(side))
        finder = TransitionFinder if self._model.fits_each_walk else FixedSymbolFinder
        return Foot(lambda: finder(side, self._model))

    def _release(self, until_t: float, everything: bool = False) -> Iterator[Event]:
        """Both feet's events in order of time, however their blocks were interleaved."""
        self._waiting.sort(key=lambda e: (e.emitted, isinstance(e, Gap), getattr(e, "side", "")))
        count = (
            len(self._waiting) if everything else sum(e.emitted < until_t for e in self._waiting)
        )
        due, self._waiting = self._waiting[:count], self._waiting[count:]
        for event in due:
            yield from self._close_if_halted(event.emitted)
            if isinstance(event, Stride):
                self._bout.append(event)
                yield event
            if isinstance(event, Gap) or len(self._bout) >= _MOST_STRIDES:
                yield from self._close_bout(event.emitted)
        yield from self._close_if_halted(until_t)

    def _close_if_halted(self, now: float) -> Iterator[Event]:
        if self._bout:
            last = self._bout[-1]
            if (due_t := last.emitted + self._settings.halt_s + 2 * (last.end - last.start)) < now:
                yield from self._close_bout(due_t)

    def _close_bout(self, emitted: float) -> Iterator[Event]:
        bout, self._bout = self._bout, []
        if bout:
            tally = tally_bout(bout, self._model)
            self._overall += tally
            yield GaitSummary.of(tally, "bout", max(emitted, bout[-1].emitted))

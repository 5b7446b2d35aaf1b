"""Speed at 50 Hz from one thigh or both."""

from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event, recognise
from kinaware.settings import refuse_unknown
from kinaware.signal.samples import ACCELERATION, Floats, Samples
from kinaware.speed.events import Speed
from kinaware.speed.following import Following
from kinaware.speed.frames import Pairing
from kinaware.speed.model import METHODS, SpeedModel
from kinaware.speed.settings import SpeedSettings

__all__ = ["Speed", "SpeedRecogniser", "speeds"]


class SpeedRecogniser:
    """Tells the speed of walking, running and marching from accelerometers on the thighs.

    `push` takes `ax`, `ay` and `az` in m/s², with gravity, at 20 Hz or more and at any angle. It
    returns 50 `Speed` events a second: one for each frame of the first leg, once the other has got
    that far. Where either leg has a gap or a stuck axis, the speed is zero.

    Parameters
    ----------
    model
        None gives the built-in one of `method`.
    settings
        None gives the defaults.
    sides
        The `Samples.side` of the one or two legs that it will get. They may differ in rate, and
        their blocks may come in any order.
    method
        "default" or "paper". None is that of `model`, and another than that is refused.

    Notes
    -----
    The default method does this every 120 ms, unless the legs are still:

    1. It turns the last 2.6 s of each leg into the thigh's own axes.
    2. A network tells from all legs together whether they step, and whether forward, backward,
       sideways or in place.
    3. While they step, a second network tells the speed from each leg's cadence and vigour.
    4. Speed and direction are averaged over the bout of stepping, but starts and stops are not.

    The paper's method is that of Vela Nuñez, Avizzano, Ruffaldi and Bergamasco, "A Low-Cost Human
    Locomotion Speed Recognition for Augmented Virtual Environments Exploration".
    """

    def __init__(
        self,
        model: SpeedModel | None = None,
        settings: SpeedSettings | None = None,
        sides: Sequence[str] = ("",),
        method: str | None = None,
    ) -> None:
        refuse_unknown([method or "default"], METHODS, "method")
        if model is None:
            model = SpeedModel.choose(method=method)
        elif method and method != model.method:
            raise KinawareError(f"the model's method is {model.method}, not {method}")
        if not 1 <= len(set(sides)) <= 2:
            raise KinawareError(f"speed takes one leg or two, not {len(set(sides))}")
        self._model, self._settings, self.sides = model, settings or SpeedSettings(), tuple(sides)
        self._begin()

    def push(self, samples: Samples, /) -> list[Event]:
        if not len(samples):
            return []
        if samples.side not in self.sides:
            raise KinawareError(f"samples of side {samples.side!r}, but it expects {self.sides}")
        if not set(ACCELERATION) <= samples.channels.keys():
            raise KinawareError(
                f"speed needs ax,ay,az, with gravity; got {','.join(samples.channels)}"
            )
        self._last_t[samples.side] = float(samples.t[-1])
        events: list[Event] = []
        for frames in self._pairing.push(samples):
            events += self._following.speeds(frames)
        return events

    def finish(self) -> list[Event]:
        """Frames that the other leg never caught up with are zero."""
        last_t = max(self._last_t.values(), default=0.0)
        events: list[Event] = [Speed(last_t, t, 0.0) for t in self._pairing.unpaired_t()]
        self._begin()
        return events

    def _begin(self) -> None:
        self._pairing = Pairing(self.sides)
        self._following = Following(self._model, self._settings, len(set(self.sides)))
        self._last_t: dict[str, float] = {}


def speeds(model: SpeedModel, legs: Sequence[Samples]) -> tuple[Floats, Floats]:
    """Times and speeds of a whole recording."""
    events = recognise(SpeedRecogniser(model, sides=[leg.side for leg in legs]), legs)
    rows = np.array([(each.t, each.speed) for each in events if isinstance(each, Speed)])
    return rows.reshape(-1, 2)[:, 0], rows.reshape(-1, 2)[:, 1]

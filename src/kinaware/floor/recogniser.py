"""From force to linked movements, on any number of tiles."""

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.floor.model import FloorModel
from kinaware.floor.settings import FloorSettings
from kinaware.floor.stages.linking import Linker
from kinaware.floor.stages.tile import Tile
from kinaware.signal.samples import Samples

__all__ = ["LOWEST_RATE_HZ", "MOST_TILES", "FloorRecogniser", "FloorSettings"]

#: Just under the 10 Hz of the slowest load-cell boards. Jump heights need 25 Hz.
LOWEST_RATE_HZ = 8.0
#: Each tile keeps minutes of samples, so a stream of made-up tile names must not fill the memory.
MOST_TILES = 128


class FloorRecogniser:
    """Finds, measures and links movements in the vertical force on one tile or many.

    `push` takes blocks with `fz` in newtons and, if there is a centre of pressure, `copx` and
    `copy` in metres. A block's `side` names its tile. Out come `Movement` and `Occupancy` events.

    1. Each tile's force is cut into episodes, at the moments when it is steady or in flight.
       These moments also give the tile's zero and the person's weight.
    2. Jumps, landings and running steps follow from mechanics: force less weight integrates to
       speed. A take-off that is in doubt waits for its landing, which also gives the weight.
    3. The model proposes the movements on the ground, and mechanics checks them.
    4. Each movement is measured, and linked to the one that predicted it.

    Parameters
    ----------
    model
        What names the movements. None gives the built-in model of `method`.
    settings
        None gives the defaults.
    method
        "default", or "paper" for the published hidden Markov models in place of steps 2 and 3.
        None takes the model's own method. A model of another method is refused.

    References
    ----------
    R. Headon, "Movement Awareness for a Sentient Environment".
    """

    def __init__(
        self,
        model: FloorModel | None = None,
        settings: FloorSettings | None = None,
        *,
        method: str | None = None,
    ) -> None:
        if method not in (None, "default", "paper"):
            raise KinawareError(f"the method is default or paper, not {method!r}")
        if model is not None and method not in (None, model.method):
            raise KinawareError(f"the model's method is {model.method}, not {method}")
        self._model = model or FloorModel.choose(method=method)
        self._settings = settings or FloorSettings()
        self._tiles: dict[str, Tile] = {}
        self._linker = Linker()

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block of one tile, and return what it settles."""
        if "fz" not in samples.channels:
            raise KinawareError("the floor needs a column fz, in newtons")
        if (tile := self._tiles.get(samples.side)) is None:
            if len(self._tiles) >= MOST_TILES:
                raise KinawareError(f"more than the limit of {MOST_TILES} tiles")
            tile = Tile(samples.side, self._model, self._settings, self._linker)
            self._tiles[samples.side] = tile
        return tile.push(samples)

    def flush(self) -> list[Event]:
        """Decide what is pending because samples have stopped. Zeros and weights are kept."""
        return [event for tile in self._tiles.values() for event in tile.flush()]

    def finish(self) -> list[Event]:
        """Decide what is pending because the stream has ended, and forget it."""
        events = self.flush()
        self._tiles, self._linker = {}, Linker()
        return events

"""Small blocks that cannot give an event are put by, and later worked through at once.

Each block costs the tracker as much as a thousand samples do, and a live floor sends many a second.
"""

from kinaware.floor.stages.episode import BLIND_S
from kinaware.signal.samples import Samples

_MOST_BLOCKS = 100
_SMALL_BLOCK_ROWS = 200


class IdleBlocks:
    def __init__(self) -> None:
        self._blocks: list[Samples] = []
        self._band_n: tuple[float, float] | None = None
        self._between_t: tuple[float, float] | None = None

    def allow(
        self, band_n: tuple[float, float] | None, between_t: tuple[float, float] | None = None
    ) -> None:
        """From now on, put by the blocks whose force lies in the band.

        With `between_t`, they must also follow the first time without a gap, and end before the
        second.
        """
        self._band_n, self._between_t = band_n, between_t

    def takes(self, samples: Samples) -> bool:
        if self._band_n is None or len(self._blocks) >= _MOST_BLOCKS:
            return False
        if not 0 < len(samples) <= _SMALL_BLOCK_ROWS:
            return False
        # On so few samples, Python is quicker than NumPy. A NaN fails the comparison.
        low_n, high_n = self._band_n
        for force_n in samples.channels["fz"].tolist():
            if not low_n < force_n < high_n:
                return False
        if self._between_t is not None:
            last_t, due_t = self._between_t
            for t in samples.t.tolist():
                if not last_t < t < last_t + BLIND_S or t >= due_t:
                    return False
                last_t = t
            self._between_t = (last_t, due_t)
        # Copied, because the caller may fill its arrays again.
        channels = {name: values.copy() for name, values in samples.channels.items()}
        self._blocks.append(Samples(samples.t.copy(), channels))
        return True

    def released(self, *following: Samples) -> Samples:
        """What was put by and what follows it, as one block. No more is put by until allowed."""
        blocks, self._blocks, self._band_n = [*self._blocks, *following], [], None
        return blocks[0] if len(blocks) == 1 else Samples.join(blocks)

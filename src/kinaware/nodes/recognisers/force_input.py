"""A floor's blocks, or a force plate's wrenches, as samples."""

import contextlib
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import WrenchStamped

from kinaware import msg
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.listener import DEEP
from kinaware.recordings.bags.bag_samples import force_samples, wrench_samples
from kinaware.recordings.messages.wrench import decode_wrench
from kinaware.signal.samples import Samples

_GATHER_S = 0.02


class ForceInput:
    """`on_samples` gets blocks whose `side` is the tile; a wrench's frame stands for its tile."""

    def __init__(
        self,
        node: KinawareNode[Any],
        on_samples: Callable[[Samples], None],
        wrench_sign: float = 1,
        polled: bool = False,
    ) -> None:
        self._node, self._on_samples, self._sign = node, on_samples, wrench_sign
        self._wrenches: dict[str, list[tuple[float, ...]]] = {}
        self._listeners = [
            node.listen(msg.ForceBlock, "floor/force", self._on_block, depth=DEEP, polled=polled),
            node.listen(
                WrenchStamped,
                "floor/wrench",
                self._on_wrench,
                depth=DEEP,
                raw=True,
                gather_s=_GATHER_S,
                on_gathered=self._pass_on,
                polled=polled,
            ),
        ]

    def close(self) -> None:
        for listener in self._listeners:
            listener.close()

    def poll(self) -> None:
        for listener in self._listeners:
            listener.poll()
        self._pass_on()

    def _on_block(self, message: msg.ForceBlock) -> None:
        samples = force_samples(message, self._node.now_s())
        if len(samples) and "fz" in samples.channels:
            self._on_samples(Samples(samples.t, samples.channels, side=message.tile))

    def _on_wrench(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            frame, row = decode_wrench(cdr, 0.0)
            # Reading the node's clock costs more than decoding, so it is read only when needed.
            row = row if row[0] else (self._node.now_s(), *row[1:])
            self._wrenches.setdefault(frame, []).append(row)

    def _pass_on(self) -> None:
        wrenches, self._wrenches = self._wrenches, {}
        for frame, rows in wrenches.items():
            samples = wrench_samples(np.array(rows) * (1, self._sign, self._sign, self._sign))
            self._on_samples(Samples(samples.t, samples.channels, side=frame))

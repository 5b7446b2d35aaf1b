"""Speed from the IMUs on one thigh or both."""

import time
from dataclasses import dataclass, replace
from functools import partial

from kinaware import msg
from kinaware.nodes.recognisers.imu_input import ImuInput, pair_health
from kinaware.nodes.runtime.base import ERROR, Health, KinawareNode, optional_path, to_stamp
from kinaware.settings import setting
from kinaware.signal.samples import ACCELERATION, SIDES, Samples
from kinaware.speed.features import LOWEST_RATE_HZ, MAX_GAP_S
from kinaware.speed.gate import SpeedSettings
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import Speed, SpeedRecogniser

#: Two legs never start at quite the same moment, so the first waits this long for the other.
_GATHER_S = 0.15
#: After one leg has gone quiet, the speed is zero for this long before the other carries on alone.
_PAUSE_S = 1.0


@dataclass(frozen=True)
class SpeedNodeSettings(SpeedSettings):
    model: str = setting("", "Model file; empty for the built-in one")
    batch_s: float = setting(0.0, "Gather samples for this long: less CPU, more lag", (0.0, 0.1))


class SpeedNode(KinawareNode[SpeedNodeSettings]):
    """Publishes walking speed at 50 Hz, from whichever legs are streaming."""

    default_name = "speed"
    settings_type = SpeedNodeSettings

    def set_up(self) -> None:
        self._model = SpeedModel.choose(optional_path(self.settings.model))
        self._recogniser: SpeedRecogniser | None = None
        self._held: list[Samples] = []
        self._resume_t = self._answered_t = self._newest_t = 0.0
        self._fault = ""
        self._speeds = self.create_publisher(msg.Speed, "speed", 1000)
        # Each sample is handled as it comes: in VR, every millisecond of lag is felt.
        self._inputs = {
            side: ImuInput(
                self,
                f"{side}/imu/data_raw",
                MAX_GAP_S,
                on_samples=partial(self._take, side),
                gather_s=self.settings.batch_s,
                drop_late=True,
            )
            for side in SIDES
        }
        self.every(0.05, self._watch)

    def health(self) -> list[Health]:
        legs = pair_health(self._inputs, LOWEST_RATE_HZ)
        return [replace(h, level=ERROR, message=self._fault) for h in legs] if self._fault else legs

    def _working(self) -> tuple[str, ...]:
        return tuple(side for side, each in self._inputs.items() if not each.problem)

    def _take(self, side: str) -> None:
        samples, now = self._inputs[side].take(), time.monotonic()
        if samples is None or self._inputs[side].problem:
            return
        if ACCELERATION[0] not in samples.channels:
            self._fail(f"the {side} IMU has gravity removed, and speed needs it")
            return
        if self._recogniser is not None and side not in self._recogniser.sides:
            self._recogniser, self._resume_t = None, now
        if self._recogniser is None and not self._held:
            self._resume_t = max(self._resume_t, now + _GATHER_S)
        self._held.append(replace(samples, side=side))
        if self._recogniser is None:
            if now < self._resume_t:
                self._held = self._held if self._resume_t - now <= _GATHER_S + 1e-6 else []
                return
            self._recogniser = SpeedRecogniser(self._model, self.settings, self._working())
            self._answered_t = now
        held, self._held = self._held, []
        for block in (each for each in held if each.side in self._recogniser.sides):
            for event in self._recogniser.push(block):
                assert isinstance(event, Speed)
                self._answered_t, self._fault = now, ""
                self._publish(event.t, event.speed, event.in_place)

    def _watch(self) -> None:
        if self._recogniser is None:
            return
        if not set(self._recogniser.sides) <= set(self._working()):
            self._halt()
        elif time.monotonic() - self._answered_t > 2 * MAX_GAP_S:
            self._fail("no speed can be found: the legs' stamps disagree, or they come too slowly")
            self._halt()

    def _halt(self) -> None:
        self._recogniser, self._held = None, []
        self._resume_t = time.monotonic() + _PAUSE_S * bool(self._working())
        self._publish(self._newest_t, 0.0, False)

    def _fail(self, fault: str) -> None:
        if fault != self._fault:
            self.get_logger().error(fault)
        self._fault = fault

    def _publish(self, t: float, speed_m_s: float, in_place: bool) -> None:
        message, self._newest_t = msg.Speed(speed_m_s=speed_m_s, in_place=in_place), t
        message.header.stamp = to_stamp(t)
        self._speeds.publish(message)

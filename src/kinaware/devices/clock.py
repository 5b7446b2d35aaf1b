"""Stamp samples by the device's clock or rate, and not by the bursts in which they arrive."""

import math
from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

_MEASURE_S = 1.0
_WINDOW_S = 0.5
#: Stamps that trail arrival by more than this, all through a window, mean lost samples.
_JUMP_S = 0.1
#: A silence or an error this long is not jitter, and is acted on at once.
_BREAK_S = 0.3
_MOST_SLEW = 0.05


class Stepped(Protocol):
    @property
    def step_s(self) -> float | None: ...

    @property
    def lost_before(self) -> int: ...


_Sample = TypeVar("_Sample", bound=Stepped)


class SampleClock(Generic[_Sample]):
    """Transport only ever adds delay, so stamps are steered towards the least delay seen.

    With neither a clock in the samples nor `rate_hz`, the first second is held back to measure
    the rate. A rate or a clock that proves wrong is measured anew.
    """

    def __init__(self, rate_hz: float = 0.0) -> None:
        self.lost = 0
        self._last_t = self._arrival_t = -math.inf
        self.expect(rate_hz)

    def expect(self, rate_hz: float) -> None:
        """The device starts afresh at this rate. With 0, it is measured."""
        self._period_s = 1 / rate_hz if rate_hz else 0.0
        self.restart()

    def restart(self) -> None:
        """The device was reconnected, so its count has no relation to what went before."""
        self._held: list[_Sample] = []
        self._measuring_from: tuple[float, int] | None = None
        self._anchored = False
        self._trusts_device = True
        self._pace, self._slew, self._jumps = 1.0, 0.0, 0
        self._window_t, self._least_delay_s = math.inf, math.inf

    def stamp(self, samples: Sequence[_Sample], arrival_t: float) -> list[tuple[float, _Sample]]:
        """`samples` arrived together. Stamps are on the clock of `arrival_t`, and rise."""
        if (
            samples
            and not self._period_s
            and (samples[0].step_s is None or not self._trusts_device)
        ):
            samples = self._measure(samples, arrival_t)
        if not samples:
            return []
        steps_s = [self._step_s(sample) for sample in samples]
        t, silence_s, self._arrival_t = self._last_t, arrival_t - self._arrival_t, arrival_t
        late_s = arrival_t - t - sum(steps_s)
        if self._anchored and late_s < -_BREAK_S:  # from the future, so the clock or rate is wrong
            self._distrust()
            return self.stamp(samples, arrival_t)
        if not self._anchored or min(silence_s, late_s) > _BREAK_S:
            self.lost += round(late_s / self._period_s) if self._anchored and self._period_s else 0
            self._anchored, t = True, arrival_t - sum(steps_s)
        stamped = []
        for sample, step_s in zip(samples, steps_s, strict=True):
            t += step_s
            self._last_t = max(t, self._last_t + 1e-4)
            stamped.append((self._last_t, sample))
        self._steer(arrival_t)
        return stamped

    def _distrust(self) -> None:
        self.restart()
        self._period_s, self._trusts_device = 0.0, False

    def _step_s(self, sample: _Sample) -> float:
        lost, step_s = sample.lost_before, sample.step_s
        if not self._trusts_device or not step_s or step_s > 5:
            step_s = (1 + lost) * self._period_s
        elif self._period_s and step_s > 1.6 * self._period_s:
            lost = round(step_s / self._period_s) - 1
            self._period_s *= 1.01  # lest one short step at the start make all others look long
        else:
            self._period_s += (step_s - self._period_s) * (0.05 if self._period_s else 1)
        self.lost += lost * self._anchored
        return step_s * (self._pace + self._slew)

    def _measure(self, samples: Sequence[_Sample], arrival_t: float) -> list[_Sample]:
        self._held += samples
        since_t, counted = self._measuring_from or (arrival_t, len(self._held))
        self._measuring_from = (since_t, counted)
        if arrival_t - since_t < _MEASURE_S:
            return []
        held, self._held, self._measuring_from = self._held, [], None
        self._period_s = (arrival_t - since_t) / sum(1 + s.lost_before for s in held[counted:])
        return held

    def _steer(self, arrival_t: float) -> None:
        self._window_t = min(self._window_t, arrival_t)
        self._least_delay_s = min(self._least_delay_s, arrival_t - self._last_t)
        elapsed_s, delay_s = arrival_t - self._window_t, self._least_delay_s
        if elapsed_s < _WINDOW_S:
            return
        self._window_t = self._least_delay_s = math.inf
        self._jumps = self._jumps + 1 if abs(delay_s) > _JUMP_S else 0
        if self._jumps >= 3:
            self._distrust()
        elif delay_s > _JUMP_S:
            self._last_t += delay_s
            self.lost += round(delay_s / self._period_s) if self._period_s else 0
        else:
            error = max(-2 * _MOST_SLEW, min(2 * _MOST_SLEW, delay_s / elapsed_s))
            self._pace, self._slew = self._pace + 0.1 * error, 0.5 * error

"""Follow one tile frame by frame, and cut its force into rests, flights and episodes."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kinaware.floor.stages.ballistic import Thrust, find_thrust
from kinaware.floor.stages.episode import CONTACT_N, FRAME_HZ, Episode, Stance
from kinaware.floor.stages.scale import Scale
from kinaware.signal.history import History
from kinaware.signal.resample import Frames, Resampler, rising_runs
from kinaware.signal.samples import FORCE, Samples

MAX_GAP_S = 0.25
#: How far back `Tracker.samples` reaches.
KEPT_S = 140.0
_LEAD_S = 0.8
_LONGEST_EPISODE_S = 12.0
_LONGEST_FLIGHT_S = 1.2
_CALM_FRAMES, _LIFELESS_FRAMES = FRAME_HZ // 2, 10 * FRAME_HZ
#: No countermovement unloads the feet for this long.
_UNLOADED_FRAMES = 16


@dataclass(frozen=True)
class Tick:
    """A frame at which there may be something to say. `ready` is the newest sample's time."""

    t: float
    ready: float
    stance: Stance
    episode: Episode | None = None
    thrust: Thrust | None = None
    #: The stream broke off or ended here.
    last: bool = False


class Tracker:
    """`stance` is `UNKNOWN` during an episode."""

    def __init__(self, weight_n: float = 0.0) -> None:
        self.scale = Scale(weight_n)
        self._resampler = Resampler(FRAME_HZ, MAX_GAP_S)
        self._newest_t: float | None = None
        self._restart()

    def push(self, samples: Samples) -> Iterator[Tick]:
        """A tick for each episode, and five a second besides."""
        missing = np.full(len(samples), np.nan)
        values = np.column_stack([samples.channels.get(name, missing) for name in FORCE])
        for t, rows, broken in rising_runs(samples.t, values, self._newest_t, MAX_GAP_S, needed=1):
            if broken:
                yield from self.finish(float(t[0]))
            self._history.add(t, rows)
            self._newest_t = float(t[-1])
            for frames in self._resampler.push(t, rows[:, :1]):
                assert isinstance(frames, Frames)
                columns = (frames.t, frames.ready, frames.values[:, 0])
                for frame in zip(*(each.tolist() for each in columns), strict=True):
                    if tick := self._step(*frame):
                        yield tick
            self._history.forget(self._newest_t - KEPT_S)

    def finish(self, ready: float | None = None) -> Iterator[Tick]:
        if self._t and self._newest_t is not None:
            moving = self.stance is Stance.UNKNOWN
            after = Stance.UNLOADED if self._unloaded_frames > 2 else Stance.UNKNOWN
            episode = self._episode(self._newest_t, after, self.scale.zero_n) if moving else None
            now = self._newest_t if ready is None else ready
            yield Tick(self._newest_t, now, self.stance, episode, last=True)
        list(self._resampler.finish())
        self._restart()

    def samples(self, start_t: float, end_t: float, zero_n: float | None = None) -> Samples:
        t, rows = self._history.between(start_t, end_t)
        zero_n = self.scale.zero_n if zero_n is None else zero_n
        return Samples.from_matrix(t.copy(), FORCE, rows - (zero_n, 0.0, 0.0))

    def _restart(self) -> None:
        self._history, self._newest_t = History(len(FORCE)), None
        length = round((_LONGEST_EPISODE_S + 2 * _LEAD_S) * FRAME_HZ)
        self._t: deque[float] = deque(maxlen=length)
        self._force_n: deque[float] = deque(maxlen=length)
        self._count = self._unloaded_frames = self._since = 0
        self._level_n: float | None = None
        self._begin(-math.inf, Stance.UNKNOWN)

    def _begin(self, t: float, before: Stance, take_off_t: float | None = None) -> None:
        self.stance, self._before, self._start_t = Stance.UNKNOWN, before, t
        self._take_off_t, self._since, self._unloaded_frames = take_off_t, self._count, 0
        self._on_plateau = False

    def _rest(self, stance: Stance, level_n: float | None) -> None:
        self.stance, self._level_n, self._since = stance, level_n, self._count

    def _recent(self, frames: int) -> list[float]:
        """Newest first."""
        return list(islice(reversed(self._force_n), frames))

    def _step(self, t: float, ready: float, force_n: float) -> Tick | None:
        self._t.append(t)
        self._force_n.append(force_n)
        self._count += 1
        if self._count == 1:
            self._start_t = t
        if force_n < self.scale.zero_n - 1.5 * CONTACT_N and self.stance is not Stance.AIRBORNE:
            self.scale.lower_zero(force_n)
            self._unloaded_frames = 0
        if self.stance is Stance.UNKNOWN:
            if tick := self._move(t, ready, force_n):
                return tick
        elif self.stance is Stance.AIRBORNE:
            self._fly(t, force_n)
        else:
            self._wait(t, force_n)
        return None if self._count % 10 else Tick(t, ready, self.stance)

    def _calm_level_n(self) -> float | None:
        """A slow rise also holds its force for a while, so a new level must last twice as long."""
        scale, recent = self.scale, self._recent(_CALM_FRAMES)
        level_n = sum(recent) / len(recent)
        load_n = level_n - scale.zero_n
        band_n = max(0.06 * load_n, CONTACT_N / 2)
        if len(recent) < _CALM_FRAMES or max(recent) - min(recent) > band_n:
            return None
        known = abs(level_n - (scale.standing_n or math.inf)) < 0.02 * load_n
        if not scale.is_person(load_n) or (known and max(recent) - min(recent) < 0.04 * load_n):
            return level_n
        recent = self._recent(2 * _CALM_FRAMES)
        return level_n if max(recent) - min(recent) < band_n else None

    def _is_unloaded(self, force_n: float) -> bool:
        return force_n - self.scale.zero_n < 0.25 * self.scale.likely_weight_n

    def _wait(self, t: float, force_n: float) -> None:
        scale, level_n = self.scale, self._level_n
        if self.stance is Stance.STANDING:
            assert level_n is not None
            if abs(force_n - level_n) < 0.04 * scale.likely_weight_n:
                self._level_n = level_n + (force_n - level_n) / FRAME_HZ
                return
            # The last frames already hold the start of the movement.
            still = self._recent(min(self._count - self._since + _CALM_FRAMES, 115))[15:]
            self._level_n = sum(still) / len(still)
            scale.settle(self._level_n)
            self._begin(t, Stance.STANDING)
        elif level_n is not None and scale.is_person(level_n - scale.zero_n):
            scale.settle(level_n)  # the zero has turned out lower: this was someone standing
            self._begin(t - 0.1, Stance.STANDING)
        elif not self._is_unloaded(force_n) and force_n > (level_n or 0) + CONTACT_N:
            self._begin(t, Stance.UNLOADED)
        elif self._count % 5 == 0 and (calm_n := self._calm_level_n()) is not None:
            self._level_n = calm_n
            scale.settle(calm_n)
            # Feet are never this still for this long.
            lifeless = self._count % FRAME_HZ == 0 and self._count - self._since > _LIFELESS_FRAMES
            if lifeless and np.std(self._recent(_LIFELESS_FRAMES)) < 1.0:
                scale.set_zero(calm_n)

    def _fly(self, t: float, force_n: float) -> None:
        assert self._take_off_t is not None
        landed = force_n > self.scale.zero_n + 0.1 * self.scale.likely_weight_n
        if landed or t - self._take_off_t > _LONGEST_FLIGHT_S:
            in_flight = self._recent(self._count - self._since + 3)[1:]
            self.scale.set_zero(float(np.median(in_flight)))
            if landed:
                self._begin(t, Stance.AIRBORNE, self._take_off_t)
            else:
                self._rest(Stance.UNLOADED, None)

    def _move(self, t: float, ready: float, force_n: float) -> Tick | None:
        scale = self.scale
        if (floor_n := self._plateau_n()) is not None:
            episode = self._episode(ready, Stance.AIRBORNE, floor_n)
            if thrust := find_thrust(episode):
                scale.take_off(floor_n)
                self._take_off_t = thrust.take_off_t
                self._rest(Stance.AIRBORNE, None)
                return Tick(t, ready, self.stance, episode, thrust)
        self._unloaded_frames = self._unloaded_frames + 1 if self._is_unloaded(force_n) else 0
        level_n = self._calm_level_n() if self._count - self._since >= 5 else None
        if level_n is not None:
            after = self._settle(level_n)
        elif self._unloaded_frames >= _UNLOADED_FRAMES:
            after = Stance.UNLOADED
        elif t - self._start_t > _LONGEST_EPISODE_S:
            after = Stance.UNKNOWN
        else:
            return None
        episode = self._episode(ready, after, scale.zero_n)
        if after is Stance.UNKNOWN:
            self._begin(t, after)
        else:
            self._rest(after, level_n)
        return Tick(t, ready, after, episode)

    def _settle(self, level_n: float) -> Stance:
        scale, before_n = self.scale, self._level_n
        if self._before is Stance.STANDING and before_n is not None:
            load_n, frames = before_n - scale.zero_n, self._recent(self._count - self._since)
            excess_s = (sum(frames) - before_n * len(frames)) / FRAME_HZ / max(load_n, 1)
            if abs(level_n - before_n) < CONTACT_N and excess_s > 0.5:
                # Nobody gains 5 m/s and stands still: that load was a bad zero, and someone passed.
                scale.set_zero(level_n)
                scale.standing_n, self._before = None, Stance.UNLOADED
            elif level_n - scale.zero_n > 2 * load_n:
                self._before = Stance.UNLOADED
        standing = scale.is_person(level_n - scale.zero_n)
        scale.settle(level_n)
        return Stance.STANDING if standing else Stance.UNLOADED

    def _plateau_n(self) -> float | None:
        """The level of a flat stretch just after a steep fall: flight, whatever the zero is."""
        recent, scale = self._recent(12), self.scale
        high_n = max(recent[:3])
        at_zero = high_n < scale.zero_n + CONTACT_N
        flat = max(recent[:4]) - min(recent[:4]) < CONTACT_N / 2
        before, self._on_plateau = self._on_plateau, at_zero or flat
        if before or not self._on_plateau:
            return None
        level_n = sorted(recent[:3])[len(recent[:3]) // 2]
        if at_zero:
            return level_n if max(recent) - level_n > 0.5 * (scale.weight_n or 300) else None
        if scale.standing_n is None or not scale.is_person(scale.standing_n - level_n):
            return None
        # The dip after a landing or a squat is flat too, but a known zero rules that out.
        doubtful = not scale.zeroed or level_n - scale.zero_n < 0.15 * scale.likely_weight_n
        steep = max(recent[:10]) - level_n > 1.3 * (scale.standing_n - level_n)
        return level_n if doubtful and steep else None

    def _episode(self, ready: float, after: Stance, zero_n: float) -> Episode:
        scale, first_t = self.scale, self._start_t - _LEAD_S
        frame_t = np.array(self._t)
        force_n = np.array(self._force_n)[frame_t >= first_t] - zero_n
        rest_n = 0.0 if scale.standing_n is None else scale.standing_n - zero_n
        known_n = scale.given_weight_n or rest_n
        weight_n = known_n if known_n > CONTACT_N else scale.guess_weight_n(force_n)
        return Episode(
            start=self._start_t,
            before=self._before,
            after=after,
            samples=self.samples(first_t - 1 / FRAME_HZ, ready, zero_n),
            frame_t=frame_t[frame_t >= first_t],
            load=force_n / weight_n,
            weight_n=weight_n,
            weighed=known_n > CONTACT_N,
            rest_n=rest_n or weight_n,
            take_off_t=self._take_off_t,
        )

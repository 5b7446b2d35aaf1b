"""Follow one tile frame by frame, and cut its force into rests, flights and episodes."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from kinaware.floor.stages.ballistic import Contact, Thrust, last_contact
from kinaware.floor.stages.episode import BLIND_S, CONTACT_N, FRAME_HZ, Episode, Stance, Weighing
from kinaware.floor.stages.faults import FaultFilter
from kinaware.floor.stages.flight import FlightJudge, Verdict, weight_after_flight_n
from kinaware.floor.stages.scale import LIGHTEST_N, Scale
from kinaware.signal.history import History
from kinaware.signal.resample import Frames, Resampler, rising_runs
from kinaware.signal.samples import FORCE, Floats, Samples

#: Bluetooth stalls for up to a second. A gap this long is bridged if the person stands on both
#: sides of it, within this share of their weight. Any other gap over `BLIND_S` ends the stream.
MAX_GAP_S = 1.5
_STILL_ACROSS_GAP = 0.15
#: A larger force is corruption.
_LARGEST_N = 1e6
#: How far back `Tracker.samples` reaches: further than the longest `static`.
KEPT_S = 140.0
#: An episode holds this much of what came before it, for the network to look back on.
_LEAD_S = 0.8
_LONGEST_EPISODE_S = 12.0
_KEPT_FRAMES = round((_LONGEST_EPISODE_S + 2 * _LEAD_S) * FRAME_HZ)
#: Frames between the ticks at which nothing has ended.
_TICK_FRAMES = 10

#: The flight of the highest jump, and that of the highest whose take-off can be in doubt.
_LONGEST_FLIGHT_S = 1.2
_LONGEST_DOUBT_S = 0.8
#: A shorter flight is all edges, and does not show the zero.
_ZEROING_FRAMES = 5
#: The feet are unloaded under this share of the weight.
_UNLOADED = 0.25
#: After this many unloaded frames a take-off is looked for, even if the plate still rings.
_RINGING_FRAMES = 5
#: No countermovement unloads the feet for this long.
_UNLOADED_FRAMES = 16
#: A reading this far under the zero is no noise.
_UNDER_ZERO_N = 1.5 * CONTACT_N

#: The force is calm when it stays within this share of the load for this many frames.
_CALM_RANGE = 0.06
_CALM_FRAMES = FRAME_HZ // 2
#: The level is a known one within this share of the load, and this much calmer.
_KNOWN_LEVEL = 0.02
_KNOWN_RANGE = 0.04
#: A frozen sensor is perfectly calm, so a new level without any noise must last this long.
_NOISELESS_FRAMES = 3 * FRAME_HZ
#: Standing ends when the force strays by this share of the weight.
_STIR = 0.04
#: The weight is the mean of up to 2 s of standing, less the last 0.3 s, in which a movement began.
_WEIGHING_FRAMES = 2 * FRAME_HZ
_ONSET_FRAMES = 15
#: Feet are never as still as this for this long, so such a load is a wrong zero.
_LIFELESS_N = 1.0
_LIFELESS_FRAMES = 10 * FRAME_HZ
#: Seated feet lie still from this many frames before a rise, until the body leans forward.
_SEATED_FRAMES = 4 * FRAME_HZ
_LEAN_FRAMES = FRAME_HZ
#: They bear at least this, and vary by less than one foot of a standing person does.
_LIGHTEST_FEET_N = 50.0
_STILL_FEET_N = 12.0
#: An impulse of this many seconds of body weight would be a speed of 5 m/s.
_IMPOSSIBLE_IMPULSE_S = 0.5

#: A flight is looked for where the force has dropped, within this many frames, by this share of
#: the weight. If the zero is in doubt, it must have dropped from a push of `_PUSH` body weights.
_DROP_FRAMES = 12
_DROP = 0.5
_PUSH = 1.3
#: A flat stretch further than this share of the weight above a known zero is no flight.
_ABOVE_ZERO = 0.15

_IN_FLIGHT = (Stance.AIRBORNE, Stance.RUNNING)


class Tick(NamedTuple):
    """A frame at which there may be something to say. `ready` is the newest sample's time."""

    t: float
    ready: float
    stance: Stance
    episode: Episode | None = None
    thrust: Thrust | None = None
    #: The stream broke off or ended here.
    last: bool = False


class Tracker:
    """The state of one tile. `stance` is `UNKNOWN` during an episode."""

    def __init__(self, weight_n: float = 0.0) -> None:
        self.scale = Scale(weight_n)
        self._faults = FaultFilter()
        self._resampler = Resampler(FRAME_HZ, MAX_GAP_S)
        #: The time of the newest sample that arrived, and of the newest that was sound.
        self._arrived_t: float | None = None
        self._newest_t: float | None = None
        self._restart()

    def push(self, samples: Samples) -> Iterator[Tick]:
        """A tick for each episode, and five a second besides."""
        values = np.empty((len(samples), len(FORCE)), order="F")
        for column, name in enumerate(FORCE):
            values[:, column] = samples.channels.get(name, np.nan)
        for t, rows, broken in _runs(samples.t, values, self._arrived_t):
            if broken:
                self._faults.reset()
            self._arrived_t = float(t[-1])
            for run in _runs(*self._faults.push(t, rows), self._newest_t):
                yield from self._follow(*run)

    def finish(self) -> Iterator[Tick]:
        """The stream has ended. The zero and the weight are kept for the next."""
        if self._arrived_t is not None:
            yield from self._break_off(self._arrived_t)
        self._faults.reset()
        self._arrived_t = None

    def samples(self, start_t: float, end_t: float, zero_n: float | None = None) -> Samples:
        t, rows = self._history.between(start_t, end_t)
        zero_n = self.scale.zero_n if zero_n is None else zero_n
        columns = (rows[:, 0] - zero_n, rows[:, 1].copy(), rows[:, 2].copy())
        return Samples(t.copy(), dict(zip(FORCE, columns, strict=True)))

    def mean_load_n(self, start_t: float, end_t: float) -> float:
        """0 if there is no sample between these times."""
        readings_n = self._history.between(start_t, end_t)[1][:, 0]
        return (
            float(readings_n.sum()) / len(readings_n) - self.scale.zero_n
            if len(readings_n)
            else 0.0
        )

    def empty_band_n(self) -> tuple[float, float] | None:
        """While the tile is at rest without a person: the readings that cannot change that."""
        if self.stance is not Stance.UNLOADED or self._level_n is None or not self._faults.idle:
            return None
        zero_n = self.scale.zero_n
        if self._level_n - zero_n > CONTACT_N:
            return None
        return zero_n - CONTACT_N / 2, zero_n + CONTACT_N

    def standing_band_n(self) -> tuple[float, float] | None:
        """While someone stands still: the readings that cannot change that."""
        if self.stance is not Stance.STANDING or self._level_n is None or not self._faults.idle:
            return None
        # The level follows the readings, and so may come to lie at one edge of the band.
        reach_n = _STIR / 2 * self.scale.likely_weight_n
        return self._level_n - reach_n, self._level_n + reach_n

    def _follow(self, t: Floats, rows: Floats, after_gap: bool) -> Iterator[Tick]:
        if after_gap and not self._stands_across_gap(float(t[0]), float(rows[0, 0])):
            yield from self._break_off(float(t[0]))
        self._history.add(t, rows)
        self._newest_t = float(t[-1])
        for frames in self._resampler.push(t, rows[:, :1]):
            assert isinstance(frames, Frames)
            columns = (frames.t, frames.ready, frames.values[:, 0])
            for frame_t, ready, force_n in zip(*(each.tolist() for each in columns), strict=True):
                if ticks := self._step(frame_t, ready, force_n):
                    yield from ticks
        self._history.forget(self._newest_t - KEPT_S)

    def _stands_across_gap(self, t: float, force_n: float) -> bool:
        standing_n, last_t = self.scale.standing_n, self._newest_t
        if standing_n is None or last_t is None or not 0 < t - last_t < MAX_GAP_S:
            return False
        farthest_n = max(abs(each - standing_n) for each in (force_n, *self._force_n[-3:]))
        return farthest_n < _STILL_ACROSS_GAP * self.scale.weight_n

    def _break_off(self, ready: float) -> Iterator[Tick]:
        if self._t and (t := self._newest_t) is not None:
            episode = None
            if self.stance is Stance.UNKNOWN:
                after = Stance.UNLOADED if self._unloaded_frames > 2 else Stance.UNKNOWN
                *held, own = self._end_episode(t, ready, after)
                yield from held
                episode = own.episode
            elif self._judge.holding:
                episode = self._judge.release().episode
            yield Tick(t, ready, self.stance, episode, last=True)
        list(self._resampler.finish())
        self._restart()

    def _restart(self) -> None:
        self._history, self._newest_t = History(len(FORCE)), None
        self._judge = FlightJudge()
        #: The recent frames, oldest first, and how many there have been.
        self._t: list[float] = []
        self._force_n: list[float] = []
        self._count = 0
        #: The reading in the present or the last rest.
        self._level_n: float | None = None
        self.scale.inferred_weight_n = 0.0
        self._begin(-math.inf, Stance.UNKNOWN)

    def _begin(self, t: float, before: Stance, take_off_t: float | None = None) -> None:
        """An episode begins."""
        self.stance, self._before, self._start_t = Stance.UNKNOWN, before, t
        self._take_off_t = take_off_t
        #: The count of frames at which the present stance began.
        self._since = self._count
        self._unloaded_frames = 0
        self._on_plateau = self._seated = False

    def _rest(self, stance: Stance, level_n: float | None) -> None:
        self.stance, self._level_n, self._since = stance, level_n, self._count
        if stance is Stance.UNLOADED:
            self.scale.inferred_weight_n = 0.0

    def _step(self, t: float, ready: float, force_n: float) -> list[Tick] | None:
        self._t.append(t)
        self._force_n.append(force_n)
        self._count += 1
        if self._count == 1:
            self._start_t = t
        elif self._count % _KEPT_FRAMES == 0:
            del self._t[:-_KEPT_FRAMES], self._force_n[:-_KEPT_FRAMES]
        ticks, stance = None, self.stance
        if stance in _IN_FLIGHT:
            ticks = self._fly(t, ready, force_n)
        else:
            if force_n < self.scale.zero_n - _UNDER_ZERO_N:
                self.scale.lower_zero(force_n)
                self._unloaded_frames = 0
            if stance is Stance.UNKNOWN:
                ticks = self._move(t, ready, force_n)
            elif stance is Stance.STANDING:
                self._stand(t, force_n)
            else:
                self._wait(t, force_n)
        if ticks or self._count % _TICK_FRAMES:
            return ticks
        return [Tick(t, ready, self.stance)]

    def _is_unloaded(self, force_n: float) -> bool:
        return force_n - self.scale.zero_n < _UNLOADED * self.scale.likely_weight_n

    def _calm_level_n(self) -> float | None:
        """The reading, if it has come to rest."""
        scale, recent = self.scale, self._force_n[-_CALM_FRAMES:]
        if len(recent) < _CALM_FRAMES:
            return None
        # Three frames rule out most movement, which is much quicker than looking at them all.
        last_n = recent[-1]
        roughly_n = _CALM_RANGE * abs(last_n - scale.zero_n) + CONTACT_N
        ends_apart_n = abs(last_n - recent[0])
        if ends_apart_n + abs(last_n - recent[_CALM_FRAMES // 2]) > 2 * roughly_n:
            return None
        level_n = sum(recent) / _CALM_FRAMES
        load_n = level_n - scale.zero_n
        band_n = max(_CALM_RANGE * load_n, CONTACT_N / 2)
        if ends_apart_n > band_n or (range_n := max(recent) - min(recent)) > band_n:
            return None
        known = abs(level_n - (scale.standing_n or math.inf)) < _KNOWN_LEVEL * load_n
        if not scale.is_person(load_n) or (known and range_n < _KNOWN_RANGE * load_n):
            return level_n
        # A slow rise also holds its force for a while, so a new level must last twice as long.
        noiseless = range_n < 1e-6
        recent = self._force_n[-(_NOISELESS_FRAMES if noiseless else 2 * _CALM_FRAMES) :]
        return level_n if max(recent) - min(recent) < band_n else None

    def _stand(self, t: float, force_n: float) -> None:
        level_n = self._level_n
        assert level_n is not None
        if abs(force_n - level_n) < _STIR * self.scale.likely_weight_n:
            self._level_n = level_n + (force_n - level_n) / FRAME_HZ  # the mean of about 1 s
            return
        frames = min(self._count - self._since + _CALM_FRAMES, _WEIGHING_FRAMES + _ONSET_FRAMES)
        still = self._force_n[-frames:-_ONSET_FRAMES]
        self._level_n = sum(still) / len(still)
        self.scale.end_stand(t, (self._count - self._since) / FRAME_HZ, self._level_n)
        self._begin(t, Stance.STANDING)

    def _wait(self, t: float, force_n: float) -> None:
        """The tile is empty, or bears only feet."""
        scale, level_n = self.scale, self._level_n
        load_n = 0.0 if level_n is None else level_n - scale.zero_n
        if level_n is not None and load_n > CONTACT_N and scale.is_person(load_n):
            scale.settle(level_n)  # the zero has turned out lower: this was someone standing
            self._begin(t - _RINGING_FRAMES / FRAME_HZ, Stance.STANDING)
        elif force_n > (level_n or 0) + CONTACT_N and not self._is_unloaded(force_n):
            self._begin(t, Stance.UNLOADED)
            self._seated = self._feet_lay_still()
        elif self._count % _TICK_FRAMES == 0 and (calm_n := self._calm_level_n()) is not None:
            self._level_n = calm_n
            scale.settle(calm_n)
            if (
                calm_n != scale.zero_n
                and self._count % FRAME_HZ == 0
                and self._count - self._since > _LIFELESS_FRAMES
                and np.std(self._force_n[-_LIFELESS_FRAMES:]) < _LIFELESS_N
            ):
                scale.set_zero(calm_n)

    def _feet_lay_still(self) -> bool:
        feet_n = self._force_n[-_SEATED_FRAMES:-_LEAN_FRAMES]
        if len(feet_n) < _LEAN_FRAMES:
            return False
        resting = min(feet_n) > self.scale.zero_n + _LIGHTEST_FEET_N
        return resting and max(feet_n) - min(feet_n) < _STILL_FEET_N

    def _fly(self, t: float, ready: float, force_n: float) -> list[Tick] | None:
        assert self._take_off_t is not None
        in_doubt, landed = self._judge.holding, not self._is_unloaded(force_n)
        longest_s = _LONGEST_DOUBT_S if in_doubt else _LONGEST_FLIGHT_S
        if not landed and t - self._take_off_t < longest_s:
            return None
        frames = int((t - self._take_off_t) * FRAME_HZ)
        if frames >= _ZEROING_FRAMES:
            level_n = median(self._force_n[-frames:-1])
            if in_doubt or self.stance is Stance.RUNNING:
                self.scale.follow_zero(level_n)
            else:
                self.scale.set_zero(level_n)
        if landed:
            self._begin(t, Stance.UNLOADED if in_doubt else self.stance, self._take_off_t)
            return None
        self._rest(Stance.UNLOADED, None)
        return [Tick(t, ready, self.stance, self._judge.release().episode)] if in_doubt else None

    def _move(self, t: float, ready: float, force_n: float) -> list[Tick] | None:
        """A frame of an episode."""
        unloaded = self._is_unloaded(force_n)
        briefly = not unloaded and self._unloaded_frames > 0
        self._unloaded_frames = self._unloaded_frames + 1 if unloaded else 0
        if briefly:  # a jogger's flight, which is over before the force can come to rest
            ticks = self._try_take_off(t, ready, self.scale.zero_n, self._t[-2])
            if ticks is not None:
                return ticks + (self._fly(t, ready, force_n) or [])
        floor_n = self._plateau_n()
        if floor_n is None and self._unloaded_frames == _RINGING_FRAMES:
            ringing_n = median(self._force_n[-3:])
            floor_n = ringing_n if self._could_be_zero(ringing_n) else None
        if floor_n is not None and (ticks := self._try_take_off(t, ready, floor_n)) is not None:
            return ticks

        level_n = self._calm_level_n() if self._count - self._since >= _RINGING_FRAMES else None
        if level_n is not None:
            after = self._settle(level_n)
        elif self._unloaded_frames >= _UNLOADED_FRAMES:
            after = Stance.UNLOADED
        elif t - self._start_t > _LONGEST_EPISODE_S:
            after = Stance.UNKNOWN
        else:
            return None
        ticks = self._end_episode(t, ready, after)
        if after is Stance.UNKNOWN:
            self._begin(t, after)
        else:
            self._rest(after, level_n)
        return ticks

    def _end_episode(self, t: float, ready: float, after: Stance) -> list[Tick]:
        """It ends on the ground."""
        episode = self._episode(max(ready, t), after, self.scale.zero_n)
        ticks, episode = self._settle_flight_before(t, ready, episode, None)
        return [*ticks, Tick(t, ready, after, episode)]

    def _try_take_off(
        self, t: float, ready: float, floor_n: float, until_t: float | None = None
    ) -> list[Tick] | None:
        """End the episode if it ends as a take-off does, with `floor_n` read in the air."""
        lowest_n = min(self._force_n[-_RINGING_FRAMES:]) - self.scale.zero_n
        if self._before is Stance.AIRBORNE and lowest_n > 2 * CONTACT_N:
            return None  # a springy landing, in which the toes stay down
        episode = self._episode(until_t or ready, Stance.AIRBORNE, floor_n)
        if (contact := last_contact(episode)) is None:
            return None
        ticks, episode = self._settle_flight_before(t, ready, episode, contact)
        verdict = self._judge.take_off(episode, contact)
        self._take_off_t = contact.take_off_t
        self._rest(verdict.episode.after if verdict else Stance.AIRBORNE, None)
        if verdict is not None:
            if verdict.thrust is not None:
                self.scale.take_off(floor_n)
            ticks.append(Tick(t, ready, self.stance, verdict.episode, verdict.thrust))
        return ticks

    def _settle_flight_before(
        self, t: float, ready: float, episode: Episode, contact: Contact | None
    ) -> tuple[list[Tick], Episode]:
        """The held episode's tick, if any, and this one as the gap before it has turned out."""
        ticks, weight_n = [], None
        if self._judge.holding:
            verdict, flew = self._judge.land(episode, contact)
            ticks.append(Tick(t, ready, Stance.UNKNOWN, verdict.episode, verdict.thrust))
            if not flew:
                return ticks, replace(episode, take_off_t=None)
            episode = replace(episode, before=_flight_kind(verdict))
            weight_n = verdict.episode.weight_n
        if episode.weighing is Weighing.GUESSED and episode.take_off_t is not None:
            weight_n = weight_n or weight_after_flight_n(episode, episode.take_off_t, contact)
            if weight_n:
                self.scale.inferred_weight_n = weight_n
                episode = episode.reweighed(weight_n, Weighing.INFERRED)
        return ticks, episode

    def _settle(self, level_n: float) -> Stance:
        """The episode has ended in a steady reading."""
        scale, before_n = self.scale, self._level_n
        if self._before is Stance.STANDING and before_n is not None:
            load_n, frames = before_n - scale.zero_n, self._force_n[self._since - self._count :]
            impulse_s = (sum(frames) - before_n * len(frames)) / FRAME_HZ / max(load_n, 1)
            if abs(level_n - before_n) < CONTACT_N and impulse_s > _IMPOSSIBLE_IMPULSE_S:
                # Nobody gains that and then stands still. The load was a bad zero: someone passed.
                scale.set_zero(level_n)
                scale.standing_n, self._before = None, Stance.UNLOADED
            elif level_n - scale.zero_n > 2 * load_n:  # it was only one foot, or feet
                self._before = Stance.UNLOADED
        standing = scale.is_person(level_n - scale.zero_n)
        scale.settle(level_n)
        return Stance.STANDING if standing else Stance.UNLOADED

    def _plateau_n(self) -> float | None:
        """The level of a flat stretch just after a drop: flight, whatever the zero is."""
        scale, last_n = self.scale, self._force_n[-4:]
        free_n = scale.zero_n + CONTACT_N
        if last_n[-1] > free_n and abs(last_n[-1] - last_n[0]) > CONTACT_N / 2:
            self._on_plateau = False
            return None
        at_zero = last_n[-1] < free_n and max(last_n[-3:]) < free_n
        already = self._on_plateau
        self._on_plateau = at_zero or max(last_n) - min(last_n) < CONTACT_N / 2
        if already or not self._on_plateau:
            return None
        level_n = median(last_n[-3:])
        drop_n = max(self._force_n[-_DROP_FRAMES:]) - level_n
        if at_zero:
            return level_n if drop_n > _DROP * (scale.weight_n or LIGHTEST_N) else None
        if scale.standing_n is None or not scale.is_person(scale.standing_n - level_n):
            return None
        pushed = drop_n > _PUSH * (scale.standing_n - level_n)
        return level_n if pushed and self._could_be_zero(level_n) else None

    def _could_be_zero(self, level_n: float) -> bool:
        """The dip after a landing or in a squat is low and flat too. A known zero rules it out."""
        scale = self.scale
        return not scale.zeroed or level_n - scale.zero_n < _ABOVE_ZERO * scale.likely_weight_n

    def _episode(self, until_t: float, after: Stance, zero_n: float) -> Episode:
        first_t = self._start_t - _LEAD_S
        frames = slice(bisect_left(self._t, first_t), bisect_right(self._t, until_t))
        force_n = np.array(self._force_n[frames]) - zero_n
        weight_n, weighing, rest_n = self.scale.weigh(force_n, zero_n)
        return Episode(
            start=self._start_t,
            before=self._before,
            after=after,
            samples=self.samples(first_t - 1 / FRAME_HZ, until_t, zero_n),
            frame_t=np.array(self._t[frames]),
            load=force_n / weight_n,
            weight_n=weight_n,
            weighing=weighing,
            rest_n=rest_n,
            take_off_t=self._take_off_t,
            seated=self._seated,
            unsupported_n=self.scale.unsupported_n(self._start_t, rest_n),
        )


def _runs(t: Floats, rows: Floats, last_t: float | None) -> Iterable[tuple[Floats, Floats, bool]]:
    """The usable samples between gaps. A block that is in order passes whole, which is faster."""
    if len(t) > 1 and last_t is not None and 0 < t[0] - last_t < BLIND_S:
        steps_s = t[1:] - t[:-1]
        if steps_s.min() > 0 and steps_s.max() < BLIND_S and np.abs(rows[:, 0]).max() < _LARGEST_N:
            return [(t, rows, False)]
    return rising_runs(t, rows, last_t, BLIND_S, needed=1)


def _flight_kind(verdict: Verdict) -> Stance:
    return Stance.RUNNING if verdict.thrust is None else Stance.AIRBORNE

"""What a time without load was: a jump's flight, a runner's, or no flight at all.

A take-off alone often cannot tell, because the weight is unknown or the push is weak. The length
of the gap and the contact after it can, and they also give the weight.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from statistics import median

from kinaware.floor.stages.ballistic import (
    LEAST_PUSH,
    Contact,
    Thrust,
    find_thrust,
    find_touchdown_t,
    push_speed_m_s,
)
from kinaware.floor.stages.episode import Episode, Stance, Weighing, integral
from kinaware.floor.stages.measures import place_m
from kinaware.signal.planar import Point
from kinaware.signal.samples import GRAVITY_M_S2

#: The lowest jump that counts: 1 cm.
_SHORTEST_JUMP_S = 0.09
#: Runners take over 143 steps a minute, or else hardly leave the ground. Hoppers prefer 130.
_RUNNING_PERIOD_S = 0.42
_JOGGING_FLIGHT_S = 0.13
#: The rhythm is the median of this many bounces, so that one long stride is no jump.
_RHYTHM_BOUNCES = 5
#: A flight this long is a jump whatever the rhythm has been.
_LONGEST_RUNNING_FLIGHT_S = 0.3
#: Bounces that begin this soon after standing still are hops, up to this pace. A run builds up.
_LONGEST_RUN_UP_S = 2.0
_QUICKEST_HOP_S = 0.31
#: Hops on the spot land within this of each other. Left and right feet do not.
_ON_THE_SPOT_M = 0.08

#: Even a soft landing bears this many body weights within this long.
_LEAST_LANDING = 1.2
_LANDING_S = 0.4
#: It bears the whole weight within this long. A rise from a chair takes longer to load the feet.
_CATCH_S = 0.15
#: The push must explain this share of the speed that the flight needs. Landing with bent legs
#: lengthens a flight, hence the allowance.
_LEAST_EXPLAINED = 0.5
#: A bounce must stop a fall as well, so it must explain more.
_LEAST_EXPLAINED_BY_BOUNCE = 1.15

#: No step lasts this long, so both feet are on the plate and it bears the whole body.
_LONGEST_STEP_S = 1.5
#: A step that ends as abruptly as a take-off is over within this long.
_LONGEST_BRISK_STEP_S = 0.9
#: The end of a contact in which the person leaves the plate bears only part of the weight.
_LEAVING_S = 0.6
#: A plate under one foot only gives half the weight, and takes the other foot's step for a flight.
#: Walking is ruled out by a peak above that of a walker of 130 kg, or above that of one of 90 kg
#: that is also this many times the weight that came out.
_BEYOND_WALKING_N = 1700.0
_BEYOND_MOST_WALKING_N = 1200.0
_BEYOND_WALKING = 3.0
#: Running is assumed for a stride of this length, if the weight comes out under half of 100 kg.
_RUNNING_STRIDE_S = (0.58, 0.85)
_HALF_A_RUNNER_N = 490.0


@dataclass(frozen=True)
class Verdict:
    """An episode whose `after` is settled, and its thrust if it ends in a jump."""

    episode: Episode
    thrust: Thrust | None = None


class FlightJudge:
    """Judges one tile's take-offs in order. One that is in doubt is held until the next contact."""

    def __init__(self) -> None:
        self._held: tuple[Episode, Contact] | None = None
        #: The period and the flight time of the last bounces of the present series.
        self._rhythm: deque[tuple[float, float]] = deque(maxlen=_RHYTHM_BOUNCES)
        #: The series began with a jump from standing, and has stayed on that spot.
        self._hopping = False
        self._place_m: Point | None = None

    @property
    def holding(self) -> bool:
        return self._held is not None

    def take_off(self, episode: Episode, contact: Contact) -> Verdict | None:
        """The verdict if it is clear at once. Otherwise the episode is held."""
        if episode.take_off_t is None or not contact.is_bounce:
            self._rhythm.clear()
            self._hopping = (
                episode.before in (Stance.STANDING, Stance.AIRBORNE)
                and contact.take_off_t - episode.start < _LONGEST_RUN_UP_S
            )
            self._place_m = None
        else:
            self._note_bounce(episode, contact)
            if self._is_running(self._rhythm):
                self._hopping = False
                return Verdict(replace(episode, after=Stance.RUNNING))
        if thrust := find_thrust(episode, contact):
            return Verdict(episode, thrust)
        self._held = (episode, contact)
        return None

    def release(self) -> Verdict:
        """Nobody has come down on this tile."""
        assert self._held is not None
        (episode, contact), self._held = self._held, None
        return _no_flight(episode, contact)

    def land(self, following: Episode, its_contact: Contact | None) -> tuple[Verdict, bool]:
        """The verdict on the held episode, and whether the gap after it was a flight.

        `its_contact` is that of `following`, if that ends in a take-off too.
        """
        assert self._held is not None
        (episode, contact), self._held = self._held, None
        refuted = _no_flight(episode, contact), False
        touchdown_t = find_touchdown_t(following, following.start + _LANDING_S)
        if touchdown_t is None or touchdown_t < contact.take_off_t:
            return refuted
        flight_s = touchdown_t - contact.take_off_t
        landing = following.rows(touchdown_t, touchdown_t + _LANDING_S)
        landing_n = following.force_n[landing].max(initial=0)
        if episode.weighing is not Weighing.KNOWN and following.weighing is Weighing.KNOWN:
            episode = episode.reweighed(following.weight_n, Weighing.KNOWN)
        elif not episode.weighed:
            weight_n = weight_after_flight_n(following, contact.take_off_t, its_contact)
            if weight_n is None and its_contact is None:
                weight_n = _weight_before_flight_n(episode, contact, flight_s, landing_n)
            if weight_n is None:
                return refuted
            episode = episode.reweighed(weight_n, Weighing.INFERRED)

        if contact.push_n < LEAST_PUSH * episode.weight_n:
            return refuted
        catch = following.rows(touchdown_t, touchdown_t + _CATCH_S)
        caught_n = following.force_n[catch.start : catch.stop + 1].max(initial=0)
        if landing_n < _LEAST_LANDING * episode.weight_n or caught_n < episode.weight_n:
            return refuted
        if its_contact is not None and its_contact.is_bounce:
            bounce = (its_contact.take_off_t - contact.take_off_t, flight_s)
            if self._is_running(deque([*self._rhythm, bounce], _RHYTHM_BOUNCES)):
                return Verdict(replace(episode, after=Stance.RUNNING)), True
        share = _LEAST_EXPLAINED_BY_BOUNCE if contact.is_bounce else _LEAST_EXPLAINED
        explained = push_speed_m_s(episode, contact) > share * GRAVITY_M_S2 * flight_s / 2
        if flight_s < _SHORTEST_JUMP_S or not explained:
            return refuted
        thrust = find_thrust(episode, contact, flight_s)
        return (Verdict(episode, thrust), True) if thrust else refuted

    def _note_bounce(self, episode: Episode, contact: Contact) -> None:
        assert episode.take_off_t is not None and contact.touchdown_t is not None
        period_s = contact.take_off_t - episode.take_off_t
        self._rhythm.append((period_s, contact.touchdown_t - episode.take_off_t))
        here = place_m(episode.samples[episode.rows(contact.touchdown_t, contact.take_off_t)])
        if here and self._place_m and math.dist(here, self._place_m) > _ON_THE_SPOT_M:
            self._hopping = False
        self._place_m = here

    def _is_running(self, rhythm: deque[tuple[float, float]]) -> bool:
        if rhythm[-1][1] > _LONGEST_RUNNING_FLIGHT_S:
            return False
        period_s, flight_s = (median(each) for each in zip(*rhythm, strict=True))
        if self._hopping:
            return bool(period_s < _QUICKEST_HOP_S or flight_s < _SHORTEST_JUMP_S)
        return bool(period_s < _RUNNING_PERIOD_S or flight_s < _JOGGING_FLIGHT_S)


def _no_flight(episode: Episode, contact: Contact) -> Verdict:
    """A lone bounce is the step of a runner whose other foot falls elsewhere."""
    alone = contact.is_bounce and episode.before is not Stance.AIRBORNE
    return Verdict(replace(episode, after=Stance.RUNNING if alone else Stance.UNLOADED))


def weight_after_flight_n(
    episode: Episode, take_off_t: float, contact: Contact | None
) -> float | None:
    """The weight of whoever left the ground at `take_off_t` and came down in `episode`.

    Between two moments at which the body has the same speed, the mean force is its weight. Two
    take-offs are such moments, and so are the top of a flight and being on the ground again.
    The answer is None if one foot of a walker or runner would give the same force.
    """
    touchdown_t = find_touchdown_t(episode, episode.start + _LANDING_S)
    if touchdown_t is None:
        return None
    if contact is not None:
        first_t, last_t = take_off_t, contact.take_off_t
    else:
        first_t, last_t = (take_off_t + touchdown_t) / 2, episode.end
        if episode.after is Stance.UNLOADED:
            last_t = episode.contact(episode.start + _LANDING_S)[1] - _LEAVING_S
    rows = episode.rows(touchdown_t, last_t)
    if rows.stop - rows.start < 2:
        return None
    impulse_n_s = float(integral(episode.samples.t[rows], episode.force_n[rows])[-1])
    weight_n, peak_n = impulse_n_s / (last_t - first_t), float(episode.force_n[rows].max())
    if weight_n <= 0:
        return None
    if contact is not None and contact.is_bounce:
        a_stride = _RUNNING_STRIDE_S[0] < last_t - first_t < _RUNNING_STRIDE_S[1]
        return None if a_stride and weight_n < _HALF_A_RUNNER_N else weight_n
    if last_t - touchdown_t > _LONGEST_STEP_S:
        return weight_n
    least_n = min(max(_BEYOND_WALKING * weight_n, _BEYOND_MOST_WALKING_N), _BEYOND_WALKING_N)
    return weight_n if contact is not None and peak_n > least_n else None


def _weight_before_flight_n(
    episode: Episode, contact: Contact, flight_s: float, landing_n: float
) -> float | None:
    """From the contact before a flight, for when too little of the landing is seen."""
    if contact.touchdown_t is None:  # from rest to the top of the flight
        first_t, airborne_s = episode.start, flight_s / 2
        sure = contact.take_off_t - first_t > _LONGEST_BRISK_STEP_S
    else:  # taking the body to have come down as fast as it went up
        first_t, airborne_s = contact.touchdown_t, flight_s
        sure = landing_n > _BEYOND_WALKING_N
    if not sure:
        return None
    rows = episode.rows(first_t, contact.take_off_t)
    impulse_n_s = float(integral(episode.samples.t[rows], episode.force_n[rows])[-1])
    return impulse_n_s / (contact.take_off_t - first_t + airborne_s) if impulse_n_s > 0 else None

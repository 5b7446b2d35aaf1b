"""Jumps and landings, which mechanics alone decides: force less weight integrates to speed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kinaware.floor.stages.episode import (
    CONTACT_N,
    FRAME_HZ,
    Episode,
    Stance,
    Weighing,
    integral,
    is_clipped,
)
from kinaware.signal.labelled import Span
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: A push ends within this long of its last peak.
_LAST_PEAK_S = 0.3
#: Leaving the ground takes a push of this many body weights. Walking ends with about 1.1.
LEAST_PUSH = 1.2
#: While the weight is unknown, the push must reach this. A child of 20 kg does.
_LEAST_PUSH_N = 350.0
#: The force falls between these shares of the last peak as the feet are pulled off the ground.
_FALL_FROM = 0.6
_FALL_TO = 0.15
#: That takes jumpers and runners under 45 ms, and people who sit down over 70 ms.
_SLOWEST_FALL_S = 0.055
#: Nobody sits down with a bounce, or with a push of this many body weights. These may take longer.
_SURE_PUSH = 1.6
_SLOWEST_SURE_FALL_S = 0.09
#: A slow sensor smears the fall over about this share of the time between its samples.
_SMEAR = 0.7
#: A shorter contact is a knock, or the bounce within a stiff landing.
_SHORTEST_CONTACT_S = 0.09
#: Running and hopping keep a foot down for less than this, and walking for longer.
LONGEST_BOUNCE_S = 0.45
#: The toes have not left the ground if the force is back within this long.
_CHATTER_S = 0.02
#: The plate rings in a short flight, so a contact ends this far above the lowest reading.
_RINGING = 0.04

#: A jump is told at take-off if its speed is sure to be beyond a runner's, and so the less is
#: known, the more it takes. Slower ones wait for their landing.
_SURE_MEASURED_M_S = 0.7
_SURE_WEIGHED_M_S = 1.05
_SURE_FIRST_BOUNCE_M_S = 1.35
_SURE_UNWEIGHED_M_S = 1.8
#: That is a jump of 1.5 m.
_FASTEST_M_S = 5.5
#: What a clipped push is made up to, in order to place its lowest point: a jump of 20 cm.
_MODEST_M_S = 2.0
#: The body is still at rest this long before an episode begins.
_STILL_BEFORE_S = 0.3
#: A foot may touch down this long before it bears enough to begin an episode.
_TOUCH_BEFORE_S = 0.1
#: The body sinks fastest within this long of take-off, and began to sink within this long of that.
_LONGEST_PUSH_S = 1.5
_LONGEST_SINK_S = 2.0
#: Where the speed is not known, it is taken to be zero at its highest in this long before sinking.
_TURN_S = 0.6
_SHALLOWEST_CROUCH_M = 0.03
#: The force is at rest within this share of body weight.
_AT_REST = 0.025

#: A landing from elsewhere bears this many body weights within `IMPACT_S`.
_IMPACT = 1.7
IMPACT_S = 0.25
#: A runner's foot hits as hard as a landing, but is gone within this long.
_STAYS_S = 0.5
_SHORTEST_LANDING_S = 0.05
_LONGEST_LANDING_S = 3.0
#: A landing is over once the force has stayed within this share of body weight for this long.
_SETTLED = 0.05
_SETTLED_S = 0.5


@dataclass(frozen=True)
class Contact:
    """A time on the ground that ends as a take-off does: with a push and a steep fall."""

    #: None if it began before the episode did.
    touchdown_t: float | None
    take_off_t: float
    #: The last peak of the force.
    push_n: float

    @property
    def is_bounce(self) -> bool:
        return (
            self.touchdown_t is not None and self.take_off_t - self.touchdown_t < LONGEST_BOUNCE_S
        )


@dataclass(frozen=True)
class Thrust:
    """How the body came to leave the ground."""

    #: When it began to sink, or touched down; None for a jump from a held squat.
    sink_t: float | None
    lowest_t: float
    take_off_t: float
    speed_m_s: float
    #: False where the speed at the start, or the weight, had to be assumed.
    measured: bool
    depth_m: float
    #: It sank because it had just landed.
    rebound: bool


def last_contact(episode: Episode) -> Contact | None:
    """For an episode that ends without load. None if the person sat down or stepped off."""
    t, force_n = episode.samples.t, episode.force_n
    recent = episode.rows(max(episode.end - _LAST_PEAK_S - _TOUCH_BEFORE_S, episode.start), t[-1])
    if recent.stop - recent.start < 2:
        return None
    peak = recent.start + int(force_n[recent].argmax())
    fall_n = force_n[peak : peak + int(force_n[peak:].argmin()) + 1]
    push_n, trough_n = float(fall_n[0]), float(fall_n[-1])
    least_n = LEAST_PUSH * episode.weight_n if episode.weighed else _LEAST_PUSH_N
    if push_n < least_n or trough_n >= _FALL_TO * push_n:
        return None
    falling_t, fallen_t = (
        episode.crossing(peak + int(np.flatnonzero(fall_n > level_n)[-1]), level_n)
        for level_n in (_FALL_FROM * push_n, _FALL_TO * push_n)
    )
    smear_s = _SMEAR * episode.longest_gap_s(falling_t, fallen_t)
    fall_s = math.sqrt(max((fallen_t - falling_t) ** 2 - smear_s**2, 0))
    if fall_s > _SLOWEST_SURE_FALL_S:
        return None
    free_n = _free_level_n(trough_n, push_n)
    take_off_t = episode.contact(falling_t, free_n)[1]
    chatter = episode.rows(take_off_t, take_off_t + _CHATTER_S)
    touching = np.flatnonzero(force_n[chatter] >= free_n)
    if len(touching) and force_n[chatter].min() > -CONTACT_N / 2:  # a plate that rings swings under
        take_off_t = episode.crossing(chatter.start + int(touching[-1]), free_n)
    if episode.is_blind(take_off_t - _LAST_PEAK_S, take_off_t):
        return None
    touchdown_t = find_touchdown_t(episode, falling_t)
    if touchdown_t is not None and take_off_t - touchdown_t < _SHORTEST_CONTACT_S:
        return None
    contact = Contact(touchdown_t, take_off_t, push_n)
    sure = contact.is_bounce or (episode.weighed and push_n > _SURE_PUSH * episode.weight_n)
    return contact if sure or fall_s < _SLOWEST_FALL_S else None


def find_touchdown_t(episode: Episode, inside_t: float) -> float | None:
    """When the contact that `inside_t` lies in began. None if the episode began under load."""
    if episode.before is Stance.STANDING:
        return None
    rows = episode.rows(episode.start - _TOUCH_BEFORE_S, inside_t)
    t, force_n = episode.samples.t[rows], episode.force_n[rows]
    if not len(t):
        return None
    # The lowest reading before the first loaded frame. Later, a hard impact may ring under zero.
    trough = int(force_n[: max(int(t.searchsorted(episode.start - 0.5 / FRAME_HZ)), 1)].argmin())
    trough_n, peak_n = float(force_n[trough]), float(force_n[trough:].max())
    if episode.before is Stance.UNKNOWN and trough_n > _FALL_TO * peak_n:
        return None
    level_n = _free_level_n(trough_n, peak_n)
    loaded = np.flatnonzero(force_n[trough:] > max(level_n, _FALL_TO * peak_n))
    if not len(loaded):
        return None
    return max(episode.contact(t[trough + loaded[0]], level_n)[0], float(t[0]))


def _free_level_n(trough_n: float, peak_n: float) -> float:
    """The force under which the feet are off the ground."""
    return CONTACT_N if trough_n < CONTACT_N else trough_n + min(_RINGING * peak_n, CONTACT_N)


def push_speed_m_s(episode: Episode, contact: Contact) -> float:
    """The speed gained from the fastest sinking to take-off. No take-off can be faster."""
    first_t = max(contact.touchdown_t or -np.inf, contact.take_off_t - _LONGEST_PUSH_S)
    speed_m_s = episode.speed_change_m_s(episode.rows(first_t, contact.take_off_t))
    return float(speed_m_s[-1] - speed_m_s.min())


def find_thrust(episode: Episode, contact: Contact, flight_s: float | None = None) -> Thrust | None:
    """The push that ends `contact`.

    Without `flight_s` the take-off speed comes from the force, and the answer is None unless that
    speed is surely a jump's. With it, the jump is a fact, and the flight gives the speed.
    """
    standing, touchdown_t = episode.before is Stance.STANDING, contact.touchdown_t
    first_t = episode.start - _STILL_BEFORE_S if touchdown_t is None else touchdown_t
    rows = episode.rows(first_t, contact.take_off_t)
    if len(t := episode.samples.t[rows]) < 2:
        return None
    speed_m_s = episode.speed_change_m_s(rows)
    recent = int(t.searchsorted(contact.take_off_t - _LONGEST_PUSH_S))
    pushing = slice(recent, max(recent + int(speed_m_s[recent:].argmax()), recent + 1))
    fastest_down = recent + int(speed_m_s[pushing].argmin())
    rebound = touchdown_t is not None and t[fastest_down] - t[0] < IMPACT_S
    if touchdown_t is not None:  # the body fell freely until the first sample
        speed_m_s -= (t[0] - touchdown_t) * GRAVITY_M_S2
    last_fall_m_s = GRAVITY_M_S2 * (contact.take_off_t - t[-1])

    measured = False
    if flight_s is not None:
        speed_m_s += GRAVITY_M_S2 * flight_s / 2 + last_fall_m_s - speed_m_s[-1]
    elif standing and is_clipped(episode.samples[rows], episode.weight_n):
        cut_off = np.cumsum(episode.force_n[rows] == episode.force_n[rows].max())
        speed_m_s += max(_MODEST_M_S - speed_m_s[-1], 0) * cut_off / cut_off[-1]
    elif standing:
        measured = not episode.is_blind(first_t, contact.take_off_t)
    elif rebound and episode.before is Stance.AIRBORNE and episode.take_off_t is not None:
        speed_m_s -= GRAVITY_M_S2 * (first_t - episode.take_off_t) / 2
        measured = episode.weighing is Weighing.KNOWN
    elif rebound:  # from a box of unknown height: taken to be as fast down as up
        speed_m_s -= speed_m_s[-1] / 2
    else:
        turn = int(t.searchsorted(t[fastest_down] - _TURN_S))
        speed_m_s -= speed_m_s[turn : fastest_down + 1].max()
    take_off_m_s = float(speed_m_s[-1] - last_fall_m_s)
    if flight_s is None and not (
        _sure_speed_m_s(episode, contact, measured) < take_off_m_s < _FASTEST_M_S
    ):
        return None

    sinking = np.flatnonzero(speed_m_s <= 0)
    lowest = int(sinking[-1]) if len(sinking) else fastest_down
    if rebound:
        sink_t = first_t
    else:
        sink_t = _leaves_rest_t(episode, float(t[fastest_down]), float(t[0]))
        if touchdown_t is not None:  # a landing comes first, until the body has stopped rising
            rising = np.flatnonzero(speed_m_s[: fastest_down + 1] >= 0)
            sink_t = max(sink_t, touchdown_t + IMPACT_S, *t[rising[-1:]].tolist())
    height_m = integral(t, speed_m_s)
    depth_m = float(np.interp(sink_t, t, height_m) - height_m[lowest])
    lowest_t, take_off_t = float(t[lowest]), contact.take_off_t
    if rebound or (depth_m > _SHALLOWEST_CROUCH_M and sink_t < lowest_t):
        return Thrust(sink_t, lowest_t, take_off_t, take_off_m_s, measured, depth_m, rebound)
    peak_t = float(t[recent + episode.force_n[rows][recent:].argmax()])
    push_t = _leaves_rest_t(episode, peak_t, float(t[0] if standing else t[fastest_down]))
    return Thrust(None, push_t, take_off_t, take_off_m_s, measured, 0.0, False)


def _sure_speed_m_s(episode: Episode, contact: Contact, measured: bool) -> float:
    if measured:
        return _SURE_MEASURED_M_S
    if not episode.weighed:
        return _SURE_UNWEIGHED_M_S
    if contact.is_bounce and episode.before is not Stance.AIRBORNE:
        return _SURE_FIRST_BOUNCE_M_S
    return _SURE_WEIGHED_M_S


def _leaves_rest_t(episode: Episode, before_t: float, earliest_t: float) -> float:
    """The end of the last three frames before `before_t` that were spent at body weight."""
    calm = np.abs(episode.load - episode.rest_n / episode.weight_n) < _AT_REST
    held = calm[2:] & calm[1:-1] & calm[:-2] & (episode.frame_t[2:] < before_t)
    ends_t = episode.frame_t[2:][held] + 0.5 / FRAME_HZ
    return float(max(earliest_t, before_t - _LONGEST_SINK_S, *ends_t[-1:]))


def ballistic_spans(episode: Episode, thrust: Thrust | None) -> list[Span]:
    """The landing that the episode begins with and the jump that it ends in, or a running step."""
    if episode.after is Stance.RUNNING:
        contact = last_contact(episode)
        if contact is None or contact.touchdown_t is None or not contact.is_bounce:
            return []
        return [Span(contact.touchdown_t, contact.take_off_t, "step")]
    spans = []
    if thrust is not None:
        if thrust.sink_t is not None:
            label = "drop_land" if thrust.rebound else "crouch"
            spans.append(Span(thrust.sink_t, thrust.lowest_t, label))
        spans.append(Span(thrust.lowest_t, thrust.take_off_t, "jump"))
    early = (episode.frame_t >= episode.start) & (episode.frame_t < episode.start + IMPACT_S)
    if not early.any() or episode.before not in (Stance.AIRBORNE, Stance.UNLOADED):
        return spans
    impact_t = float(episode.frame_t[early][episode.load[early].argmax()])
    touchdown_t = find_touchdown_t(episode, impact_t) or episode.start
    leaves_t = episode.contact(impact_t)[1]
    hard = episode.load[early].max() > _IMPACT
    stays = leaves_t - touchdown_t > _STAYS_S or episode.after is Stance.UNKNOWN
    if episode.before is Stance.AIRBORNE or (hard and stays):
        limit_t = min(leaves_t, *(span.start for span in spans[:1]), episode.end)
        if limit_t > touchdown_t + _SHORTEST_LANDING_S:
            spans.insert(0, Span(touchdown_t, _settled_t(episode, impact_t, limit_t), "drop_land"))
    return spans


def with_exact_flight(span: Span, episode: Episode, thrust: Thrust | None) -> Span:
    """A jump or landing that was named in frames, with its edge at the flight set to the sample."""
    if span.label == "jump" and thrust and abs(span.end - thrust.take_off_t) < IMPACT_S:
        return replace(span, end=max(thrust.take_off_t, span.start))
    if span.label == "drop_land" and abs(span.start - episode.start) < IMPACT_S:
        touchdown_t = find_touchdown_t(episode, episode.start + IMPACT_S)
        return replace(span, start=min(touchdown_t or span.start, span.end))
    return span


def _settled_t(episode: Episode, impact_t: float, limit_t: float) -> float:
    """When a landing is over, at `limit_t` at the latest."""
    astray = np.abs(episode.load - episode.rest_n / episode.weight_n) > _SETTLED
    t: Floats = np.append(impact_t, episode.frame_t[astray & (episode.frame_t > impact_t)])
    pauses = np.flatnonzero(np.diff(t) > _SETTLED_S)
    settled_t = t[pauses[0] if len(pauses) else -1] + 0.5 / FRAME_HZ
    return float(min(settled_t, limit_t, impact_t + _LONGEST_LANDING_S))

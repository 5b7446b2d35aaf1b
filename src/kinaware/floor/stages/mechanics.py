"""Whether a body could have made the movement that the network proposes.

To rise, a body must push the floor with more than its weight, and then brake with less. To sink,
it does the same in reverse. Stepping on or off, and a foot or a hand that takes some load beside
the plate, only ever take weight away, and so show at most one of the two.
"""

from dataclasses import replace
from statistics import median

import numpy as np

from kinaware.floor.stages.episode import CONTACT_N, FRAME_HZ, Episode, Stance, integral
from kinaware.signal.labelled import Span
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: Which way each kind moves the body.
DIRECTIONS = {"crouch": -1, "sit": -1, "rise": 1}
#: The feet of a seated person bear this share of their weight.
RESTING_FEET = (0.05, 0.3)
#: A proposal's bounds may be off by this much.
_SLACK_S = 0.25

#: The plate bears less than this share of the weight before or after a step.
_BETWEEN_STEPS = 0.25
#: A proposal must overlap the foot's contact by this much.
_LEAST_OVERLAP = 0.5

#: The top speed of a squat of 30 cm that takes 2.5 s, and that of the fastest.
_LEAST_SPEED_M_S = 0.22
_FASTEST_M_S = 2.0
#: From rest to rest, push and braking are equal. Loose bounds may make them differ by this factor.
_MOST_UNEQUAL = 3.0
_TRAVEL_M = (0.08, 0.8)
#: The push comes within this share of a rise's time.
_PUSHING_SHARE = 0.7
#: The seat takes part of the push, so less of it need show: least where resting feet tell of a
#: chair, and most where the weight that it is measured against is only a guess.
_CHAIR_PUSH_M_S = 0.12
_CHAIR_PUSH_FROM_RESTING_FEET_M_S = 0.04
_CHAIR_PUSH_UNWEIGHED_M_S = 0.22
#: Someone who did not rise from a chair here more likely steps off, and so must sink this fast.
_LEAST_FIRST_SIT_M_S = 0.33
#: Braking is over this soon after the push. A later dip is a foot that touches down elsewhere.
_LATEST_BRAKING_S = 1.5
#: Under this share of the weight, this long before or after a movement, a chair bears the rest.
_SUPPORTED = 0.45
_BESIDE_S = 0.45
#: The body is taken to be at rest this long outside a movement's bounds.
_AT_REST_S = 0.1


def overlap(bounds: Floats, span: Span) -> Floats:
    """Intersection over union, for each row of start and end."""
    shared = np.minimum(bounds[:, 1], span.end) - np.maximum(bounds[:, 0], span.start)
    union = np.maximum(bounds[:, 1], span.end) - np.minimum(bounds[:, 0], span.start)
    return np.maximum(shared, 0) / np.maximum(union, 1e-9)


def checked(episode: Episode, span: Span) -> Span | None:
    """The span, perhaps with better bounds, or None if it cannot be. A taught kind always can."""
    if episode.is_blind(span.start, span.end):
        return None
    if span.label == "step":
        return _as_step(episode, span)
    if span.label not in DIRECTIONS:
        return span
    if span.label == "rise" and episode.before is Stance.RUNNING:
        return None  # it is the last step of the run
    rise_m = travel_m(episode, span)
    if rise_m is None:
        possible = span.label != "crouch" and _shows_chair(episode, span)
        return span if possible or _is_cut_crouch(episode, span) else None
    if not _TRAVEL_M[0] < rise_m * DIRECTIONS[span.label] < _TRAVEL_M[1]:
        return None
    if span.label == "rise" and Stance.AIRBORNE in (episode.before, episode.after):
        return None  # it belongs to the landing, or to the run-up to the jump
    slower_m_s, faster_m_s = sorted(_push_and_braking_m_s(episode, span))
    balanced = faster_m_s < min(_MOST_UNEQUAL * slower_m_s, _FASTEST_M_S)
    return span if slower_m_s > _LEAST_SPEED_M_S and balanced else None


def is_only_wobble(episode: Episode) -> bool:
    """Whether the person stays on the plate, and never pushes enough for any built-in kind."""
    if episode.load.min() < _SUPPORTED:
        return False
    excess = episode.load - episode.rest_n / episode.weight_n
    speed_m_s = np.append(0, np.cumsum(excess)) * GRAVITY_M_S2 / FRAME_HZ
    return bool((speed_m_s - np.minimum.accumulate(speed_m_s)).max() < _LEAST_SPEED_M_S)


def leaves_chair(episode: Episode, span: Span) -> bool:
    """Whether a movement that has been checked is a rise from a chair, and not from a crouch."""
    return span.label == "rise" and travel_m(episode, span) is None


def _as_step(episode: Episode, span: Span) -> Span | None:
    near_n = episode.force_n[episode.rows(span.start - _SLACK_S, span.end + _SLACK_S)]
    lowest_n = near_n.min(initial=np.inf)
    if lowest_n > _BETWEEN_STEPS * episode.weight_n:
        return None
    level_n = CONTACT_N + (lowest_n if lowest_n > CONTACT_N / 2 else 0)
    start, end = episode.contact((span.start + span.end) / 2, level_n)
    fits = overlap(np.array([[start, end]]), span)[0] > _LEAST_OVERLAP
    return replace(span, start=start, end=end) if fits else None


def _push_and_braking_m_s(episode: Episode, span: Span) -> tuple[float, float]:
    """The speed that a rise gains and then loses. A sit or a crouch is played backwards."""
    near = (episode.frame_t > span.start - _SLACK_S) & (episode.frame_t < span.end + _SLACK_S)
    rest = max(episode.rest_n, episode.unsupported_n) / episode.weight_n
    excess = (episode.load[near] - rest)[:: DIRECTIONS[span.label]]
    speed_m_s = np.append(0, np.cumsum(excess)) * GRAVITY_M_S2 / FRAME_HZ
    gained_m_s = speed_m_s - np.minimum.accumulate(speed_m_s)
    fastest = int(gained_m_s[: int(_PUSHING_SHARE * len(speed_m_s)) + 1].argmax())
    braking = speed_m_s[fastest : fastest + round(_LATEST_BRAKING_S * FRAME_HZ)]
    return float(gained_m_s[fastest]), float(braking[0] - braking.min())


def _shows_chair(episode: Episode, span: Span) -> bool:
    """Whether this is a rise from a chair beside the plate, or a sit on one."""
    if span.label == "rise":
        upright = episode.load[np.abs(episode.frame_t - span.end - _SLACK_S) <= _SLACK_S]
        if len(upright) and upright.max() < _SUPPORTED:
            return False
        if episode.seated and span.start < episode.start:
            return True  # a frail person shows no push, but nobody steps on from such still feet
        seated = episode.load[episode.frame_t < span.start - _SLACK_S]
        seated = seated[-round(_BESIDE_S * FRAME_HZ) :]
    else:
        seated = episode.load[episode.frame_t > span.end + _SLACK_S][: round(_BESIDE_S * FRAME_HZ)]
    resting = len(seated) > 0 and RESTING_FEET[0] < median(seated.tolist()) < RESTING_FEET[1]
    if span.label == "sit" and episode.by_chair:
        if resting:
            return True
        least_m_s = 0.0
    elif not episode.weighed:
        least_m_s = _CHAIR_PUSH_UNWEIGHED_M_S
    else:
        least_m_s = _CHAIR_PUSH_FROM_RESTING_FEET_M_S if resting else _CHAIR_PUSH_M_S
    push_m_s, braking_m_s = _push_and_braking_m_s(episode, span)
    no_chair_known = span.label == "sit" and not episode.by_chair
    slowest_m_s = _LEAST_FIRST_SIT_M_S if no_chair_known else _LEAST_SPEED_M_S
    return push_m_s > least_m_s and slowest_m_s < braking_m_s < _FASTEST_M_S


def _is_cut_crouch(episode: Episode, span: Span) -> bool:
    """A crouch that follows stepping on so closely that its travel cannot be measured."""
    after = np.interp(span.end + _BESIDE_S, episode.frame_t, episode.load)
    if span.label != "crouch" or after < _SUPPORTED:
        return False
    return all(
        _LEAST_SPEED_M_S < each < _FASTEST_M_S for each in _push_and_braking_m_s(episode, span)
    )


def travel_m(episode: Episode, span: Span) -> float | None:
    """How far the body rose, from rest to rest; None if something else bore part of its weight."""
    rows = episode.rows(span.start - _AT_REST_S, span.end + _AT_REST_S)
    t = episode.samples.t[rows]
    beside_t = [span.start - _BESIDE_S, span.end + _BESIDE_S]
    if len(t) < 3 or np.interp(beside_t, episode.frame_t, episode.load).min() < _SUPPORTED:
        return None
    speed_m_s = episode.speed_change_m_s(rows)
    drift_m_s = np.interp(t, t[[0, -1]], speed_m_s[[0, -1]])
    return float(integral(t, speed_m_s - drift_m_s)[-1])

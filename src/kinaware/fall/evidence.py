"""Weigh an impact and its aftermath, for each place where the sensor may be worn.

The score is a sum that is positive for a fall. Its weights are rounded from logistic regressions
on the public sets that docs/accuracy/fall.md names, and are in units of log odds.
"""

import math
from dataclasses import dataclass

from kinaware.fall.impact import Impact
from kinaware.fall.settings import FallSettings
from kinaware.fall.trace import Posture, angle_deg
from kinaware.signal.samples import Floats

#: The drop makes up for at most this much of `impact_g`, at this rate.
MOST_CREDIT_G = 0.5
_CREDIT_G_PER_M_S = 0.5
#: Beyond these, more is no more like a fall; it would only outvote the other evidence.
_HARDEST_G = 8.0
_FASTEST_DROP_M_S = 1.5
_MOST_ANGLE_DEG = 60.0
#: Breathing and sensor noise. Less unrest than this tells nothing more.
_REST_G = 0.05
#: More unrest than this is running or tumbling. A jolt among many like it may only have shifted
#: the sensor, so after such a one the person must come almost to rest.
_MOST_UNREST_G = 0.8
_MOST_UNREST_IN_A_RUN_G = 0.15
#: From standing to lying, a body turns by a right angle and a little more. A hand turns a phone
#: much further.
_BODY_TURN_DEG = 105.0
_MOST_EXCESS_DEG = 30.0
#: A thing that is let go is weightless for this long in half a metre. A toppling body never is.
_DROPPED_S = 0.3


@dataclass(frozen=True)
class Place:
    """What differs between the places on the body.

    Attributes
    ----------
    first_look_s, window_s
        When after the impact it is first judged, and over how long the posture is then read.
    tilt_share
        The share of `tilt_deg` that is required.
    walk_s
        How long the person must walk to have got up.
    step_share
        The least share of the movement that is at the pace of steps, in a walk. Knocking,
        clapping and tremor are mostly faster, and a hand does much of those.
    presumed_unrest_g
        What stands in for the unrest after the impact if the sensor failed before it was seen.
    loose
        Whether the sensor can be dropped by itself.
    bias
        The score when all the terms below are zero.
    peak, shake
        Weights of the logarithms of the impact's peak and shake, in g.
    drop
        Weight of the drop, in m/s.
    unrest_before, unrest_after, unrest_now
        Weights against the logarithm of the unrest before the descent, in the first seconds after
        the impact, and in the newest window.
    new_posture
        Weight of landing in a posture unlike any of the last seconds.
    wander, overturn
        Weights against signs of handling: turning about before the descent, and ending up turned
        further than a body turns.
    righted
        Weight against ending nearer to the posture of walking than before.
    """

    first_look_s: float
    window_s: float
    bias: float
    peak: float
    shake: float
    unrest_after: float
    unrest_now: float
    drop: float = 0.0
    unrest_before: float = 0.0
    new_posture: float = 0.0
    wander: float = 0.0
    overturn: float = 0.0
    righted: float = 0.0
    tilt_share: float = 1.0
    walk_s: float = 5.0
    step_share: float = 0.2
    presumed_unrest_g: float = 0.03
    loose: bool = False


PLACES = {
    "trunk": Place(
        first_look_s=1.4,
        window_s=0.9,
        bias=0.5,
        peak=6.5,
        shake=9.0,
        drop=2.0,
        unrest_before=0.5,
        unrest_after=1.0,
        unrest_now=3.0,
        wander=2.0,
        overturn=2.0,
        righted=4.0,
    ),
    # Sitting down turns a thigh as far as a fall does, so the drop and the bias matter more.
    "pocket": Place(
        first_look_s=1.9,
        window_s=0.9,
        bias=-4.5,
        peak=5.0,
        shake=5.0,
        drop=4.0,
        unrest_after=0.5,
        unrest_now=2.0,
        wander=4.0,
        overturn=4.0,
        righted=4.0,
        loose=True,
    ),
    # An arm drops, swings and turns all day. A fall is a harder jolt that ends what it was doing.
    "wrist": Place(
        first_look_s=3.0,
        window_s=2.0,
        bias=-5.5,
        peak=4.0,
        shake=5.0,
        unrest_before=1.5,
        unrest_after=1.0,
        unrest_now=1.2,
        new_posture=4.5,
        tilt_share=0.4,
        walk_s=8.0,
        step_share=0.45,
        presumed_unrest_g=0.1,
    ),
}


def score(
    impact: Impact,
    landed: Posture,
    unrest_after_g: float,
    walking_up: Floats | None,
    settings: FallSettings,
    tilt_share: float = 1.0,
) -> float:
    """Positive if this is a fall. `walking_up` is where up was when the wearer last walked."""
    place = PLACES[settings.place]
    credit_g = min(_CREDIT_G_PER_M_S * impact.drop_m_s, MOST_CREDIT_G)
    if (
        impact.peak_g + credit_g < settings.impact_g
        or angle_deg(impact.before.up, landed.up)
        < tilt_share * place.tilt_share * settings.tilt_deg
        or landed.unrest_g > (_MOST_UNREST_G if impact.stands_out else _MOST_UNREST_IN_A_RUN_G)
        or (place.loose and impact.weightless_s >= _DROPPED_S)
    ):
        return -math.inf
    # A user who asks for softer impacts than usual gets the whole landing judged by that scale.
    scale = max(FallSettings.impact_g / settings.impact_g, 1.0)
    turns_deg = [angle_deg(up, landed.up) for up in impact.earlier]
    righted = walking_up is not None and (
        angle_deg(walking_up, landed.up) < angle_deg(walking_up, impact.before.up)
    )
    return (
        place.bias
        + place.peak * math.log(scale * min(impact.peak_g, _HARDEST_G))
        + place.shake * math.log(scale * max(impact.shake_g, _REST_G))
        + place.drop * min(impact.drop_m_s, _FASTEST_DROP_M_S)
        - place.unrest_before * _restlessness(impact.before.unrest_g)
        - place.unrest_after * _restlessness(unrest_after_g)
        - place.unrest_now * _restlessness(landed.unrest_g)
        + place.new_posture * _share(min(turns_deg), _MOST_ANGLE_DEG)
        - place.wander * _share(impact.wander_deg, _MOST_ANGLE_DEG)
        - place.overturn * _share(max(turns_deg) - _BODY_TURN_DEG, _MOST_EXCESS_DEG)
        - place.righted * righted
    )


def _restlessness(unrest_g: float) -> float:
    """0 at rest, and about 2 for someone who walks or struggles."""
    return math.log1p(unrest_g / _REST_G)


def _share(value: float, most: float) -> float:
    return min(max(value / most, 0.0), 1.0)

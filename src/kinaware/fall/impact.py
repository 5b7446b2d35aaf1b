"""Measure an impact, and what led up to it."""

from dataclasses import dataclass

import numpy as np

from kinaware.fall.intake import FRAME_HZ
from kinaware.fall.trace import Posture, Trace, angle_deg
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: A body takes about a second to reach the floor, so what is earlier than this is not the fall.
_DESCENT_S = 1.2
#: The landing, bounces included, lies within this of its hardest moment.
_LANDING_S = 0.5
#: The push of the floor lies within this of the hardest moment.
_PUSH_S = 0.1
#: Where the posture before the fall is read, in seconds from the impact. The first of these
#: stretches that can be read is used; the last serves a stream that has only just begun.
_BEFORE_S = ((-2.9, -1.4), (-4.4, -2.9), (-1.4, -0.5))
#: How far back the earlier postures go, and how far of that counts as just before.
LOOK_BACK_S = 10
_JUST_BEFORE_S = 6
#: An impact stands out if it is this many times as hard as any jolt of the seconds before it.
_STANDS_OUT_BY = 1.5
_EARLIER_JOLTS_S = 4.0
#: A cheap sensor may read this little at rest, so only less counts towards a drop.
_DROPPING_BELOW_G = 0.9
#: Less than this is free fall.
_WEIGHTLESS_G = 0.2

#: If the sensor fails at the end of a drop this fast, the landing is presumed to be a modest one.
_PRESUMING_DROP_M_S = 0.3
PRESUMED_PEAK_G = 3.0
_PRESUMED_SHAKE_G = 1.0


@dataclass(frozen=True)
class Impact:
    """A jolt that may be the end of a fall.

    Attributes
    ----------
    t
        The hardest moment, in seconds.
    peak_g
        The size of the acceleration then, gravity included.
    seen_g
        The same, unless the sensor failed and `peak_g` is presumed: then the most that it read.
    drop_m_s
        The downward speed that was gained on the way.
    shake_g
        The RMS of the acceleration about its mean, during the landing. Unlike the peak, it
        changes little when a sensor clips or is sampled slowly.
    push
        The direction in which the floor pushed. After a jump it is the same as `before.up`.
    stands_out
        Whether it was much harder than the steps or claps before it.
    before
        The posture before the descent.
    earlier
        The direction of up in each of the seconds before the descent, newest first.
    wander_deg
        How far the sensor turned in the seconds just before the descent.
    weightless_s
        How long it was in free fall.
    """

    t: float
    peak_g: float
    seen_g: float
    drop_m_s: float
    shake_g: float
    push: Floats
    stands_out: bool
    before: Posture
    earlier: tuple[Floats, ...]
    wander_deg: float
    weightless_s: float


def measure(trace: Trace, t: float, peak_g: float) -> Impact | None:
    """The impact at `t`, or None if it is the bounce of a harder one or nothing came before it."""
    descent_g = trace.sizes_g(t - _DESCENT_S, t)
    if not len(descent_g) or descent_g[-FRAME_HZ:].max() > peak_g + 1e-9:
        return None
    if (before := _posture_before(trace, t)) is None:
        return None
    landing_g = trace.values_g(t - _LANDING_S, t + _LANDING_S)
    drop_m_s, shake_g = _speed_gained_m_s(descent_g), Posture.of(landing_g).unrest_g
    seen_g = float(descent_g[-FRAME_HZ:].max())
    cut_short = len(landing_g) < 0.9 * 2 * _LANDING_S * FRAME_HZ
    if cut_short and drop_m_s >= _PRESUMING_DROP_M_S:
        shake_g = max(shake_g, _PRESUMED_SHAKE_G)
    seconds = [trace.posture(t - ago - 1, t - ago) for ago in range(1, LOOK_BACK_S)]
    just_before = filter(None, seconds[: _JUST_BEFORE_S - 1])
    return Impact(
        t=t,
        peak_g=peak_g,
        seen_g=seen_g,
        drop_m_s=drop_m_s,
        shake_g=shake_g,
        push=Posture.of(trace.values_g(t - _PUSH_S, t + _PUSH_S)).up,
        stands_out=_stands_out(trace, t, peak_g),
        before=before,
        earlier=(before.up, *(each.up for each in seconds if each)),
        wander_deg=max((angle_deg(each.up, before.up) for each in just_before), default=0.0),
        weightless_s=float((descent_g < _WEIGHTLESS_G).sum() / FRAME_HZ),
    )


def was_dropping(trace: Trace) -> bool:
    """Whether the trace ends in a drop, so that a fault there may have hidden the landing."""
    t = trace.last_t
    drop_m_s = _speed_gained_m_s(trace.sizes_g(t - _DESCENT_S / 2, t))
    # Each stride of a run has a drop too.
    usual_m_s = _speed_gained_m_s(trace.sizes_g(t - _EARLIER_JOLTS_S, t - _DESCENT_S))
    return drop_m_s >= max(_PRESUMING_DROP_M_S, _STANDS_OUT_BY * usual_m_s)


def _posture_before(trace: Trace, t: float) -> Posture | None:
    """A stretch that reads like gravity is preferred, but any is better than a missed fall."""
    stretches = [(t + start_s, t + end_s) for start_s, end_s in _BEFORE_S]
    for stretch in stretches:
        if posture := trace.posture(*stretch):
            return posture
    for stretch in stretches:
        if len(values_g := trace.values_g(*stretch)):
            return Posture.of(values_g)
    return None


def _stands_out(trace: Trace, t: float, peak_g: float) -> bool:
    jolts_g = trace.sizes_g(t - _EARLIER_JOLTS_S, t - _DESCENT_S)
    return bool(peak_g > _STANDS_OUT_BY * jolts_g.max(initial=0))


def _speed_gained_m_s(sizes_g: Floats) -> float:
    """The most that any one stretch adds: what is missing of 1 g accelerates the body downward."""
    speeds_m_s = np.append(0, np.cumsum(_DROPPING_BELOW_G - sizes_g)) * GRAVITY_M_S2 / FRAME_HZ
    return float((speeds_m_s - np.minimum.accumulate(speeds_m_s)).max())

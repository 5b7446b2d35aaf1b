"""Jumps and landings, which mechanics alone decides: force less weight integrates to speed."""

from dataclasses import dataclass

import numpy as np

from kinaware.floor.stages.episode import CONTACT_N, Episode, Stance, is_clipped
from kinaware.signal.labelled import Span
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: 2.5 cm to 1.5 m. A runner leaves the ground more slowly, and nobody leaves it faster.
_TAKE_OFF_M_S = (0.7, 5.5)
_SHALLOWEST_CROUCH_M = 0.03
#: A landing from elsewhere bears this many body weights within `_IMPACT_S`.
_IMPACT, _IMPACT_S = 1.7, 0.2


@dataclass(frozen=True)
class Thrust:
    """How the body came to leave the ground."""

    #: When it began to sink, or touched down; None for a jump from a held squat.
    sink_t: float | None
    lowest_t: float
    take_off_t: float
    speed_m_s: float
    #: False where the speed at the start had to be assumed.
    measured: bool
    depth_m: float
    rebound: bool


def integral(t: Floats, values: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.diff(t) * (values[1:] + values[:-1]) / 2)])


def speed_change_m_s(episode: Episode, rows: slice) -> Floats:
    excess_n = episode.force_n[rows] - episode.rest_n
    return integral(episode.samples.t[rows], excess_n * GRAVITY_M_S2 / episode.weight_n)


def find_thrust(episode: Episode) -> Thrust | None:
    """For an episode that ends without load. None if the person sat down or walked off."""
    loaded = np.flatnonzero(episode.force_n > max(CONTACT_N, 0.5 * episode.weight_n))
    if not len(loaded):
        return None
    all_t = episode.samples.t
    touchdown_t, take_off_t = episode.contact(all_t[loaded[-1]])
    standing = episode.before is Stance.STANDING
    first_t = episode.start - 0.3 if standing else max(touchdown_t, episode.start - 0.1)
    rows = slice(int(all_t.searchsorted(first_t)), int(all_t.searchsorted(take_off_t, "right")))
    if len(t := all_t[rows]) < 4:
        return None
    speed_m_s = speed_change_m_s(episode, rows)
    recent = int(t.searchsorted(take_off_t - 1.5))
    fastest_down = recent + int(speed_m_s[recent : max(speed_m_s.argmax(), recent + 1)].argmin())
    rebound = not standing and t[fastest_down] - t[0] < _IMPACT_S
    measured = standing
    if not standing:
        speed_m_s -= (t[0] - first_t) * GRAVITY_M_S2
        if rebound and episode.take_off_t is not None:
            speed_m_s -= GRAVITY_M_S2 * (touchdown_t - episode.take_off_t) / 2
            measured = episode.weighed
        elif rebound:  # from a box of unknown height: down as fast as up
            speed_m_s -= speed_m_s[-1] / 2
        else:
            top = int(t.searchsorted(t[fastest_down] - 0.6))
            speed_m_s -= speed_m_s[top : fastest_down + 1].max()
    if standing and is_clipped(episode.samples[rows], episode.weight_n):
        # What was cut off is lost, so it is made up to a modest jump, to place the lowest point.
        cut_off = np.cumsum(episode.force_n[rows] > episode.force_n[rows].max() - 1e-6)
        speed_m_s, measured = speed_m_s + max(2 - speed_m_s[-1], 0) * cut_off / cut_off[-1], False
    take_off_m_s = float(speed_m_s[-1] - GRAVITY_M_S2 * (take_off_t - t[-1]))
    if (
        not _TAKE_OFF_M_S[0] * (1 if measured else 1.5 if episode.weighed else 2.3)
        < take_off_m_s
        < _TAKE_OFF_M_S[1]
    ):
        return None
    lowest = int(np.append(0, np.flatnonzero(speed_m_s <= 0))[-1])
    sink_t = touchdown_t if rebound else leaves_rest_t(episode, float(t[fastest_down]), t[0])
    height_m = integral(t, speed_m_s)
    depth_m = float(np.interp(sink_t, t, height_m) - height_m[lowest])
    if rebound or depth_m > _SHALLOWEST_CROUCH_M:
        return Thrust(
            sink_t, float(t[lowest]), take_off_t, take_off_m_s, measured, depth_m, rebound
        )
    push_t = leaves_rest_t(episode, float(t[episode.force_n[rows].argmax()]), t[0])
    return Thrust(None, push_t, take_off_t, take_off_m_s, measured, 0.0, False)


def leaves_rest_t(episode: Episode, before_t: float, earliest_t: float) -> float:
    """The end of the last 60 ms before `before_t` that were spent at body weight."""
    rest = episode.rest_n / episode.weight_n
    calm = np.abs(episode.load - rest) < 0.025
    held = calm[2:] & calm[1:-1] & calm[:-2] & (episode.frame_t[2:] < before_t)
    ends_t = episode.frame_t[2:][held] + 0.01
    return float(max(earliest_t, before_t - 2.0, *ends_t[-1:]))


def ballistic_spans(episode: Episode, thrust: Thrust | None) -> list[Span]:
    """The landing that the episode begins with, and the jump that it ends in."""
    spans = []
    if thrust is not None:
        if thrust.sink_t is not None:
            spans.append(
                Span(thrust.sink_t, thrust.lowest_t, "drop_land" if thrust.rebound else "crouch")
            )
        spans.append(Span(thrust.lowest_t, thrust.take_off_t, "jump"))
    early = (episode.frame_t >= episode.start) & (episode.frame_t < episode.start + _IMPACT_S)
    if not early.any() or episode.before not in (Stance.AIRBORNE, Stance.UNLOADED):
        return spans
    impact_t = float(episode.frame_t[early][episode.load[early].argmax()])
    touchdown_t, leaves_t = episode.contact(impact_t)
    hard = episode.load[early].max() > _IMPACT and impact_t - touchdown_t < _IMPACT_S + 0.05
    # A runner's foot also hits hard, but is gone at once.
    stays = leaves_t - touchdown_t > 0.5 or episode.after is Stance.UNKNOWN
    if episode.before is Stance.AIRBORNE or (hard and stays):
        limit_t = min(leaves_t, *(span.start for span in spans[:1]), episode.end)
        if limit_t > touchdown_t + 0.05:
            spans.insert(0, Span(touchdown_t, _settled_t(episode, impact_t, limit_t), "drop_land"))
    return spans


def _settled_t(episode: Episode, impact_t: float, limit_t: float) -> float:
    """The start of the first half second within 5% of body weight."""
    astray = np.abs(episode.load - episode.rest_n / episode.weight_n) > 0.05
    t = np.append(impact_t, episode.frame_t[astray & (episode.frame_t > impact_t)])
    pauses = np.flatnonzero(np.diff(t) > 0.5)
    return float(min(t[pauses[0] if len(pauses) else -1] + 0.01, limit_t, impact_t + 3.0))

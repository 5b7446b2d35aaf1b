"""What can be measured of one movement alone."""

import logging
import math
from typing import Any

import numpy as np

from kinaware.floor.events import Movement
from kinaware.floor.stages.ballistic import Thrust
from kinaware.floor.stages.episode import CONTACT_N, FRAME_HZ, Episode, is_clipped
from kinaware.floor.stages.mechanics import travel_m
from kinaware.signal.labelled import Span
from kinaware.signal.planar import Point
from kinaware.signal.samples import FORCE, GRAVITY_M_S2, Floats, Samples

#: A stand's stored trace is thinned to about this rate; sway has nothing faster.
_STATIC_TRACE_HZ = 100
#: A gap this long in a push or at touchdown would spoil the height by several centimetres.
_DROPOUT_S = 0.045
#: Fewer centres of pressure give no useful ellipse.
_FEWEST_SWAY_POINTS = 20
#: A span is that of the thrust if their ends agree within this.
_SAME_END_S = 0.1
#: The centre of pressure must move this far from heel to toe to show the step's direction.
_LEAST_ROLL_M = 0.03
#: A larger force or coordinate is corruption.
_LARGEST_VALUE = 1e6

_log = logging.getLogger(__name__)


def measured(
    span: Span, episode: Episode, thrust: Thrust | None, tile: str, emitted: float
) -> Movement:
    first, last = episode.samples.t.searchsorted([span.start, span.end])
    first = min(first, len(episode.samples) - 1)
    trace = episode.samples[first : max(last, first + 1)]
    if clipped := is_clipped(trace, episode.weight_n):
        limit_n = round(trace.channels["fz"].max(), -2)
        _log.warning("the force is clipped near %.0f N, so peaks are too low", limit_n)
    own: dict[str, Any] = {}
    if span.label == "jump" and thrust and abs(thrust.take_off_t - span.end) < _SAME_END_S:
        own = _jump(trace, episode, thrust)
    elif span.label == "crouch":
        leads_to_jump = thrust is not None and abs(thrust.lowest_t - span.end) < _SAME_END_S
        rise_m = -thrust.depth_m if thrust and leads_to_jump else travel_m(episode, span)
        own = {"depth_m": None if rise_m is None else -rise_m}
    elif span.label == "step":
        own = _step(trace, span)
    if span.label in ("jump", "drop_land") and _has_dropout(episode, span, thrust):
        _log.warning("samples are missing or too slow during a jump, so its height is left out")
        own = {"dropout": True}
    weight_n = episode.weight_n if episode.weighed else None
    return _movement(span, trace, tile, emitted, weight_n=weight_n, clipped=clipped, measures=own)


def static(span: Span, trace: Samples, tile: str, emitted: float, weight_n: float) -> Movement:
    own = sway(trace)
    rate_hz = len(trace) / max(span.end - span.start, 1 / _STATIC_TRACE_HZ)
    # Picked, and so copied: a view would keep all the other samples in memory.
    thinned = trace[np.arange(0, len(trace), max(round(rate_hz / _STATIC_TRACE_HZ), 1))]
    return _movement(span, thinned, tile, emitted, weight_n=weight_n, measures=own)


def sway(trace: Samples) -> dict[str, float]:
    """The 95% prediction ellipse, and the path's speed and RMS distance from its mean."""
    t, _, x_m, y_m = _with_centres(trace)
    if (count := len(t)) < _FEWEST_SWAY_POINTS:
        return {}
    # The F distribution with 2 and n - 2 degrees of freedom has a closed form.
    quantile = (count - 2) / 2 * (0.05 ** (-2 / (count - 2)) - 1)
    scale = 2 * quantile * (count - 1) * (count + 1) / (count * (count - 2))
    x_m, y_m = x_m - x_m.sum() / count, y_m - y_m.sum() / count
    xx, yy, xy = (float(a @ b) / (count - 1) for a, b in ((x_m, x_m), (y_m, y_m), (x_m, y_m)))
    # Averaged to 50 Hz first, or a fast plate's noise would add to the path.
    seconds = float(t[-1] - t[0])
    group = max(round(count / seconds / FRAME_HZ), 1)
    shares = np.full(group, 1 / group)
    path_x, path_y = (
        each[: count // group * group].reshape(-1, group) @ shares for each in (x_m, y_m)
    )
    path_m = np.hypot(path_x[1:] - path_x[:-1], path_y[1:] - path_y[:-1]).sum()
    return {
        "sway_area_m2": math.pi * scale * math.sqrt(max(xx * yy - xy**2, 0)),
        "sway_speed_m_s": float(path_m) / seconds,
        "sway_rms_m": math.sqrt(xx + yy),
    }


def place_m(trace: Samples | None) -> Point | None:
    """The centre of pressure, weighted by force: under a light load it is mostly noise."""
    if trace is None:
        return None
    _, force_n, x_m, y_m = _with_centres(trace)
    weights_n = force_n * (force_n > CONTACT_N)
    if not (total_n := float(weights_n.sum())):
        return None
    return float(x_m @ weights_n) / total_n, float(y_m @ weights_n) / total_n


def _movement(span: Span, trace: Samples, tile: str, emitted: float, **more: Any) -> Movement:
    x_m, y_m = place_m(trace) or (None, None)
    name = f"{span.label}-{round(span.start * 1000)}" + (f"@{tile}" if tile else "")
    peak_n = float(trace.channels["fz"].max())
    bounds = (span.label, span.start, span.end)
    return Movement(emitted, name, *bounds, tile, x_m, y_m, peak_n, chain=name, trace=trace, **more)


def _with_centres(trace: Samples) -> tuple[Floats, ...]:
    """Time, force, x and y of the samples that have a centre of pressure."""
    columns = (trace.t, *(trace.channels[name] for name in FORCE))
    known = (np.abs(columns[2]) < _LARGEST_VALUE) & (np.abs(columns[3]) < _LARGEST_VALUE)
    return columns if known.all() else tuple(each[known] for each in columns)


def _has_dropout(episode: Episode, span: Span, thrust: Thrust | None) -> bool:
    """In what a height rests on: all of the push, or the moment of touchdown."""
    first_t = (
        min(span.start, thrust.sink_t or span.start)
        if thrust and span.label == "jump"
        else span.start
    )
    last_t = span.end if span.label == "jump" else span.start
    return episode.longest_gap_s(first_t, last_t) > _DROPOUT_S


def _jump(trace: Samples, episode: Episode, thrust: Thrust) -> dict[str, Any]:
    """The thrust lasts while the body gains speed; the take-off is the rest of the contact."""
    pushing_t = np.append(thrust.lowest_t, trace.t[trace.channels["fz"] > episode.rest_n])[-1]
    height_m = thrust.speed_m_s**2 / (2 * GRAVITY_M_S2) if thrust.measured else None
    ground_s = thrust.take_off_t - (thrust.lowest_t if thrust.sink_t is None else thrust.sink_t)
    return {
        "height_impulse_m": height_m,
        "thrust_s": float(pushing_t - thrust.lowest_t),
        "take_off_s": float(thrust.take_off_t - pushing_t),
        "depth_m": thrust.depth_m if thrust.measured else None,
        "reactive_strength_m_s": None if height_m is None else height_m / ground_s,
    }


def _step(trace: Samples, span: Span) -> dict[str, Any]:
    """The phases are bounded by the force's peak in each half of the contact."""
    t, force_n, half = trace.t, trace.channels["fz"], len(trace) // 2
    if half < 2:
        return {}
    first_t, second_t = float(t[force_n[:half].argmax()]), float(t[half + force_n[half:].argmax()])
    own: dict[str, Any] = {
        "heel_contact_s": first_t - span.start,
        "mid_stance_s": second_t - first_t,
        "push_off_s": span.end - second_t,
    }
    heel, toe = place_m(trace[:half]), place_m(trace[half:])
    if heel and toe and math.dist(heel, toe) > _LEAST_ROLL_M:
        own["direction_rad"] = math.atan2(toe[1] - heel[1], toe[0] - heel[0])
    return own

"""What can be measured of one movement alone."""

import logging
import math
from typing import Any

import numpy as np

from kinaware.floor.events import Movement
from kinaware.floor.stages.ballistic import Thrust
from kinaware.floor.stages.episode import CONTACT_N, FRAME_HZ, Episode, is_clipped
from kinaware.floor.stages.proposals import travel_m
from kinaware.signal.labelled import Span
from kinaware.signal.planar import Point
from kinaware.signal.samples import FORCE, GRAVITY_M_S2, Floats, Samples

_STATIC_TRACE_HZ = 100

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
    if span.label == "jump" and thrust and abs(thrust.take_off_t - span.end) < 0.1:
        own = _jump(trace, episode, thrust)
    elif span.label == "crouch":
        leads_to_jump = thrust is not None and abs(thrust.lowest_t - span.end) < 0.1
        rise_m = -thrust.depth_m if thrust and leads_to_jump else travel_m(episode, span)
        own = {"depth_m": None if rise_m is None else -rise_m}
    elif span.label == "step":
        own = _step(trace, span)
    if span.label in ("jump", "drop_land") and _has_dropout(episode, span, thrust):
        _log.warning("samples are missing during a jump, so its height is left out")
        own = {"dropout": True}
    weight_n = episode.weight_n if episode.weighed else None
    return _movement(span, trace, tile, emitted, weight_n=weight_n, clipped=clipped, measures=own)


def static(span: Span, trace: Samples, tile: str, emitted: float, weight_n: float) -> Movement:
    own = sway(trace)
    thinned = trace[:: max(int(trace.rate_hz / _STATIC_TRACE_HZ + 0.01), 1)]
    return _movement(span, thinned, tile, emitted, weight_n=weight_n, measures=own)


def sway(trace: Samples) -> dict[str, float]:
    """The 95% prediction ellipse, and the path's speed and RMS distance from its mean."""
    t, points = _centres(trace)
    if (count := len(t)) < 20:
        return {}
    # The F distribution with 2 and n - 2 degrees of freedom has a closed form.
    quantile = (count - 2) / 2 * (0.05 ** (-2 / (count - 2)) - 1)
    scale = 2 * quantile * (count - 1) * (count + 1) / (count * (count - 2))
    covariance = np.cov(points.T)
    # Averaged to 50 Hz first, or a fast plate's noise would add to the path.
    group = max(round(count / (t[-1] - t[0]) / FRAME_HZ), 1)
    path = points[: count // group * group].reshape(-1, group, 2).mean(axis=1)
    return {
        "sway_area_m2": math.pi * scale * math.sqrt(max(np.linalg.det(covariance), 0)),
        "sway_speed_m_s": float(np.hypot(*np.diff(path, axis=0).T).sum() / (t[-1] - t[0])),
        "sway_rms_m": math.sqrt(np.trace(covariance)),
    }


def place_m(trace: Samples | None) -> Point | None:
    """The centre of pressure, weighted by force: under a light load it is mostly noise."""
    if trace is None:
        return None
    values = trace.matrix(FORCE)
    values = values[(np.abs(values) < 1e6).all(axis=1) & (values[:, 0] > CONTACT_N)]
    if not len(values):
        return None
    x_m, y_m = np.average(values[:, 1:], axis=0, weights=values[:, 0]).tolist()
    return x_m, y_m


def _movement(span: Span, trace: Samples, tile: str, emitted: float, **more: Any) -> Movement:
    x_m, y_m = place_m(trace) or (None, None)
    name = f"{span.label}-{round(span.start * 1000)}" + f"@{tile}" * bool(tile)
    peak_n = float(trace.channels["fz"].max())
    bounds = (span.label, span.start, span.end)
    return Movement(emitted, name, *bounds, tile, x_m, y_m, peak_n, chain=name, trace=trace, **more)


def _centres(trace: Samples) -> tuple[Floats, Floats]:
    points = trace.matrix(FORCE[1:])
    known = (np.abs(points) < 1e6).all(axis=1)
    return trace.t[known], points[known]


def _has_dropout(episode: Episode, span: Span, thrust: Thrust | None) -> bool:
    """In what a height rests on: all of the push, or the moment of touchdown."""
    first_t = (
        min(span.start, thrust.sink_t or span.start)
        if thrust and span.label == "jump"
        else span.start
    )
    t = episode.samples.t
    first, last = t.searchsorted([first_t, span.end if span.label == "jump" else span.start])
    return bool(np.diff(t[max(first - 1, 0) : last + 1]).max(initial=0) > 0.04)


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
    if heel and toe and math.dist(heel, toe) > 0.03:
        own["direction_rad"] = math.atan2(toe[1] - heel[1], toe[0] - heel[0])
    return own

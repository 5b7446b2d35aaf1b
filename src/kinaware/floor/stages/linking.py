"""Relate movements. Each chain predicts what may come next, by time, kind and place."""

import math
from dataclasses import dataclass, replace
from typing import Any

from kinaware.floor.events import Movement
from kinaware.signal.planar import Point
from kinaware.signal.samples import GRAVITY_M_S2

#: A jump that lands further away than this is a leap.
LEAP_M = 0.3
#: A movement is reported at most this long after it began, so a chain waits this much longer.
_LATENESS_S = 15.0
#: The longest pause between two related movements.
_LONGEST_PAUSE_S = 5.0
#: A jump that starts this soon after a crouch or a landing is one action with it.
_AT_ONCE_S = 0.1
#: A step on the next tile is the same walker's if its peak force is within this factor, it lies
#: this far ahead, and it starts this long after the last one began but this soon after it ended.
_ALIKE_PEAKS = 1.33
_LEAST_AHEAD_M = 0.1
_QUICKEST_STEP_S = 0.2
_LONGEST_STEP_GAP_S = 0.3
#: A landing on another tile is the same jumper's if the flight time and the weight agree this well.
_FLIGHT_TOLERANCE_S = 0.2
_WEIGHT_TOLERANCE = 0.1
#: Added to misfits, so that a step on the next tile wins over one on the same tile, and a landing
#: on the same tile over one elsewhere.
_SAME_TILE_STEP_COST = 1.0
_OTHER_TILE_LANDING_COST = 2.0
#: A step that lies less far to one side, or comes after a longer pause, may be the same foot again.
_LEAST_STEP_WIDTH_M = 0.04
_OTHER_FOOT_WITHIN_S = 0.2
#: The rises of the five-times sit-to-stand test.
_TIMED_RISES = 5


@dataclass(frozen=True)
class Prediction:
    label: str
    #: From the end of the last movement to the start of this one.
    gap_s: tuple[float, float]
    #: How far away on another tile it may be; 0 keeps it to the same tile.
    reach_m: float = 0.0


_PREDICTIONS = {
    "crouch": (Prediction("jump", (-0.3, 3.0)), Prediction("rise", (-0.3, _LONGEST_PAUSE_S))),
    "jump": (Prediction("drop_land", (0.05, 1.2), 3.5),),
    "drop_land": (Prediction("jump", (-0.1, 0.1)),),
    "step": (Prediction("step", (-0.6, 1.0), 1.6),),
    "rise": (Prediction("sit", (-0.3, _LONGEST_PAUSE_S)),),
    "sit": (Prediction("rise", (-0.3, _LONGEST_PAUSE_S)),),
}


@dataclass
class _Chain:
    last: Movement
    #: When its first rise from a chair began, and how many there have been.
    first_rise_t: float = 0.0
    rises: int = 0
    #: When the last movement's contact or countermovement began.
    grounded_t: float = 0.0


class Linker:
    def __init__(self) -> None:
        self._chains: list[_Chain] = []

    def add(self, movement: Movement, own_flight: bool = False) -> list[Movement]:
        """The movement with its links, after any earlier one that it completes.

        `own_flight` says that its tile saw the take-off, so it is nobody else's landing.
        """
        self._chains = [
            chain
            for chain in self._chains
            if abs(movement.start - chain.last.end) < _LATENESS_S + _LONGEST_PAUSE_S
        ]
        costs = [_misfit(chain.last, movement, own_flight) for chain in self._chains]
        if min(costs, default=math.inf) == math.inf:
            chain, updates = _Chain(movement, grounded_t=movement.start), []
            self._chains.append(chain)
        else:
            chain = self._chains[costs.index(min(costs))]
            before = chain.last
            earlier, later = _between(before, movement, chain.grounded_t)
            update = {"next": movement.id, "revision": before.revision + 1}
            updates = [_with(before, earlier, emitted=movement.emitted, **update)]
            movement = _with(movement, later, chain=before.chain, previous=before.id)
            at_once = movement.label == "jump" and movement.start - before.end < _AT_ONCE_S
            chain.grounded_t = before.start if at_once else movement.start
        from_crouch = bool(updates) and updates[0].label == "crouch"
        chain.last = movement if from_crouch else _counted(chain, movement)
        return [*updates, chain.last]


def _place(movement: Movement) -> Point | None:
    return None if movement.x_m is None or movement.y_m is None else (movement.x_m, movement.y_m)


def _misfit(last: Movement, new: Movement, own_flight: bool) -> float:
    """Infinite if `last` does not predict `new`."""
    gap_s, here, there = new.start - last.end, _place(last), _place(new)
    distance_m = math.dist(here, there) if here and there else None
    for each in _PREDICTIONS.get(last.label, ()):
        if each.label != new.label or not each.gap_s[0] <= gap_s <= each.gap_s[1]:
            continue
        if new.tile == last.tile:
            return _SAME_TILE_STEP_COST + abs(gap_s) if new.label == "step" else abs(gap_s)
        if own_flight or distance_m is None or distance_m > each.reach_m or not each.reach_m:
            continue
        if new.label == "step":  # of the other foot, under the same body
            alike = 1 / _ALIKE_PEAKS < new.peak_force_n / last.peak_force_n < _ALIKE_PEAKS
            heading_rad = last.measures.get("direction_rad")
            onward = (
                heading_rad is None
                or not here
                or not there
                or _offset(here, there, heading_rad)[0] > _LEAST_AHEAD_M
            )
            in_time = new.start - last.start > _QUICKEST_STEP_S and gap_s < _LONGEST_STEP_GAP_S
            if alike and onward and in_time:
                return distance_m / each.reach_m
        else:
            height_m = last.measures.get("height_impulse_m")
            flight_s = gap_s if height_m is None else math.sqrt(8 * height_m / GRAVITY_M_S2)
            heavier = new.weight_n / last.weight_n - 1 if new.weight_n and last.weight_n else 0.0
            if abs(gap_s - flight_s) < _FLIGHT_TOLERANCE_S and abs(heavier) <= _WEIGHT_TOLERANCE:
                return _OTHER_TILE_LANDING_COST + distance_m
    return math.inf


def _offset(here: Point, there: Point, heading_rad: float) -> Point:
    """How far ahead, and how far to the left."""
    x_m, y_m = there[0] - here[0], there[1] - here[1]
    cos, sin = math.cos(heading_rad), math.sin(heading_rad)
    return x_m * cos + y_m * sin, y_m * cos - x_m * sin


def _between(
    before: Movement, after: Movement, grounded_t: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The measures that each of two related movements gains from the other."""
    here, there = _place(before), _place(after)
    if before.label == "jump" and not any(each.measures.get("dropout") for each in (before, after)):
        flight_s = after.start - before.end
        height_m = GRAVITY_M_S2 * flight_s**2 / 8
        gained: dict[str, Any] = {"flight_s": flight_s, "height_flight_m": height_m}
        if before.measures.get("reactive_strength_m_s") is None and before.end > grounded_t:
            gained["reactive_strength_m_s"] = height_m / (before.end - grounded_t)
        if here and there:
            gained["distance_m"] = distance_m = math.dist(here, there)
            gained["direction_rad"] = math.atan2(there[1] - here[1], there[0] - here[0])
            gained["jump_kind"] = "leap" if distance_m > LEAP_M else "vertical"
        return gained, {}
    if after.label == "step" and here and there:
        heading_rad = after.measures.get("direction_rad")
        left_m = 0.0 if heading_rad is None else _offset(here, there, heading_rad)[1]
        length = {"distance_m": math.dist(here, there)}
        if abs(left_m) < _LEAST_STEP_WIDTH_M or after.start > before.end + _OTHER_FOOT_WITHIN_S:
            return {}, length
        feet = ("right", "left") if left_m > 0 else ("left", "right")
        return {"foot": before.measures.get("foot") or feet[0]}, {**length, "foot": feet[1]}
    return {}, {}


def _counted(chain: _Chain, movement: Movement) -> Movement:
    """Some protocols stop the clock at the fifth rise, and some at the fifth sit: both get it."""
    if movement.label == "rise":
        chain.first_rise_t = chain.first_rise_t if chain.rises else movement.start
        chain.rises += 1
    elif movement.label != "sit" or not chain.rises:
        return movement
    five_times_s = movement.end - chain.first_rise_t if chain.rises == _TIMED_RISES else None
    return _with(movement, {"repetition": chain.rises, "five_times_s": five_times_s})


def _with(movement: Movement, measures: dict[str, Any], **changes: Any) -> Movement:
    return replace(movement, measures={**movement.measures, **measures}, **changes)

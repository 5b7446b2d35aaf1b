"""Windows of what a hand does that has nothing to do with the gestures, in the taught posture."""

from dataclasses import replace

import numpy as np

from kinaware.gesture.fitting.augment import Augmenter
from kinaware.gesture.fitting.dice import Dice
from kinaware.gesture.fitting.everyday import Everyday
from kinaware.gesture.fitting.reels import (
    ACCEL,
    CHANNELS,
    GYRO,
    Reel,
    Windows,
    posture,
    ramp,
    sensor_spreads,
    turned,
    widened,
)
from kinaware.gesture.layout import FRAME_RATE_HZ, frames_in
from kinaware.gesture.spotting.windows import POINTS, edge_offsets
from kinaware.gesture.store import Lessons
from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean

#: How much movement is made up: of daily life, and of walking.
_DAILY_S, _WALKING_S = 8000.0, 2000.0
#: A phone takes this long to tell gravity from movement, and so removes slow movement with it.
_GRAVITY_FRAMES = frames_in(1.5)
#: The deviation of a brisk walker's wrist. Those who swing it more are scaled down to this.
_BRISK_SWING_M_S2 = 2.2
#: How far from a taught posture daily movement is made: deviations, and how often each is used.
_POSTURE_M_S2, _POSTURE_SHARES = (2.0, 4.0, 20.0), (0.6, 0.3, 0.1)
#: This share of the walkers stop swinging the arm for just as long as the gesture takes.
_HALTING_SHARE = 0.35
#: The least and the most noise that a sensor adds; a gyro's in rad/s is a share of that.
_NOISE_M_S2, _GYRO_NOISE_SHARE = (0.03, 0.5), 0.3
#: A taught stretch of other movement is picked by its length, up to this, so that long
#: recordings do not crowd out short actions.
_LONG_STRETCH_FRAMES = frames_in(15.0)


class OtherMovement:
    def __init__(
        self, lessons: Lessons, limits: tuple[int, int], augmenter: Augmenter, dice: Dice
    ) -> None:
        self._augmenter, self._limits, self._dice = augmenter, limits, dice
        self._has_gravity = lessons.layout.has_gravity
        everyday = Everyday.load()
        # Long enough for the longest window, when it is played at twice its pace.
        seconds = 20 + 2.5 * limits[1] / FRAME_RATE_HZ
        daily = everyday.daily.streams(round(_DAILY_S / seconds), seconds, dice.random)
        if not self._has_gravity:
            for accel in daily[..., ACCEL]:
                accel -= moving_mean(accel, _GRAVITY_FRAMES, ahead=_GRAVITY_FRAMES // 2)
        self._daily = Reel(list(daily))
        swings = everyday.swing.streams(round(_WALKING_S / seconds), seconds, dice.random)
        for swing, turn in zip(swings, dice.any_turns(len(swings)), strict=True):
            swing /= max(swing[:, ACCEL].std() / _BRISK_SWING_M_S2, 1)
            swing[:, ACCEL], swing[:, GYRO] = swing[:, ACCEL] @ turn, swing[:, GYRO] @ turn
        self._swings = Reel(list(swings))
        shown = [widened(values, lessons.layout) for values, _ in lessons.background]
        self._shown = Reel(shown, [limits[1] + frames_in(1.0)] * len(shown)) if shown else None

    def daily(self, count: int) -> Windows:
        """From the fitted model of everyday movement, at several paces and sizes."""
        dice, lengths = self._dice, self._lengths(count)
        points = self._daily.anywhere(lengths, dice.between(0.67, 1.65, count), dice.random)
        before = posture(points)
        points = before + (points - before) * np.exp(0.1 + dice.normal(0.25, count))
        turns = self._turns_to_posture(points) if self._has_gravity else dice.any_turns(count)
        return Windows.whole(turned(points, turns), lengths)

    def rhythms(self, count: int) -> Windows:
        """The swing of walking, made faster, larger and uneven, as in chores and sport."""
        dice, lengths = self._dice, self._lengths(count)
        points = self._swings.anywhere(lengths, dice.between(0.6, 1.8, count), dice.random)
        points *= dice.between(0.5, 3, count) * np.exp(dice.normal(0.3, (CHANNELS, 1, count)))
        points *= np.exp(dice.smooth_noise(count)[0] * dice.uniform(0, 0.5, count))
        points[ACCEL] += self._gravity_near_taught(count, 2.0)
        return Windows.whole(points, lengths)

    def reaches(self, count: int) -> Windows:
        """From rest the hand turns to do something, and stays or comes back.

        The fitted model forgets where a movement began, so it seldom makes these.
        """
        dice, lengths = self._dice, self._lengths(count)
        windows = Windows.whole(np.empty((CHANNELS, POINTS, count)), lengths)
        first, last = dice.normal(0.12, count), 1 + dice.normal(0.12, count)
        places = (windows.places - first) / np.maximum(last - first, 0.3)
        stays = dice.happens(0.4, count)
        # The way out and the way back each take this share of the movement.
        out, back = dice.uniform(0.15, 0.6, (2, count))
        gone = _eased(places / np.where(stays, 1.6 * out, out))
        returned = _eased(1 + (places - 1) / back) * ~stays
        turn_rad = dice.normal(0.6, (3, 1, count))
        angles_rad = turn_rad * gone - (turn_rad + dice.normal(0.2, (3, 1, count))) * returned

        taught = sensor_spreads(self._augmenter.originals.points)[..., self._augmenter.pick(count)]
        fidgeting = ramp(np.minimum(places, 1 - places) / 0.15) * dice.between(0.1, 1.6, count)
        points = dice.smooth_noise(count) * taught * fidgeting
        steps_s = np.gradient(windows.places, axis=0) * (lengths / FRAME_RATE_HZ)
        points[GYRO] += np.gradient(angles_rad, axis=1) / steps_s
        points[ACCEL] += _seen_after_turning(self._gravity_near_taught(count, 3.0), angles_rad)
        return replace(windows, points=points)

    def resting(self, count: int) -> Windows:
        """No movement at all. With `on_the_move` it is walking, or its start or its end."""
        points = np.repeat(self._augmenter.postures[..., self._augmenter.pick(count)], POINTS, 1)
        windows = self._augmenter.varied(Windows.whole(points, self._lengths(count)))
        return replace(windows, places=windows.places + self._dice.uniform(-1.5, 1.5, count))

    def shown(self, count: int) -> Windows | None:
        """From what the lessons hold between gestures or as `none`, if they hold any."""
        if self._shown is None:
            return None
        dice, sizes, lengths = self._dice, self._shown.sizes, self._lengths(count)
        weights = np.minimum(sizes, _LONG_STRETCH_FRAMES)
        clips = dice.random.choice(len(sizes), count, p=weights / weights.sum())
        middles = sizes[clips] * dice.random.random(count)
        offsets = (edge_offsets(lengths) - lengths / 2) * np.exp(dice.normal(0.15, count))
        points = self._shown.read(clips, middles + offsets)
        return self._augmenter.varied(Windows.whole(points, lengths))

    def on_the_move(self, windows: Windows, walking_share: float) -> Windows:
        """With a sensor's noise, and for a share of them with the swing of walking."""
        dice, count = self._dice, len(windows)
        noise = dice.white_noise(count) * dice.between(*_NOISE_M_S2, count)
        noise[GYRO] *= _GYRO_NOISE_SHARE
        points = windows.points + noise
        walking = np.flatnonzero(dice.happens(walking_share, count))
        count, lengths, places = len(walking), windows.lengths[walking], windows.places[:, walking]
        swings = self._swings.anywhere(lengths, dice.uniform(0.8, 1.15, count), dice.random)
        outside_s = np.maximum(-places, places - 1) * (lengths / FRAME_RATE_HZ).astype(np.float32)
        # A halt fades over 0.2 s, and begins and ends within 0.15 s of the gesture's bounds.
        halting = ramp((outside_s - dice.uniform(-0.15, 0.15, count)) / 0.2)
        swinging = np.where(dice.happens(_HALTING_SHARE, count), halting, np.float32(1))
        points[..., walking] += swings * (swinging * dice.uniform(0.2, 1.25, count))
        return replace(windows, points=points)

    def _lengths(self, count: int) -> Floats:
        """Mostly about as long as a gesture, and otherwise any length that the search tries."""
        dice, augmenter = self._dice, self._augmenter
        usual = augmenter.frames[augmenter.pick(count)] * np.exp(dice.normal(0.3, count))
        lengths = np.where(dice.happens(0.6, count), usual, dice.between(*self._limits, count))
        return np.clip(lengths, *self._limits)

    def _gravity_near_taught(self, count: int, deviation_m_s2: float) -> Floats:
        taught = self._augmenter.postures[ACCEL][..., self._augmenter.pick(count)]
        return taught + self._dice.normal(deviation_m_s2 * self._has_gravity, (3, 1, count))

    def _turns_to_posture(self, points: Floats) -> Floats:
        """Turns that bring gravity to where a gesture has it, either before it or on average."""
        dice, count = self._dice, points.shape[2]
        taught = self._augmenter.originals.points[..., self._augmenter.pick(count)]
        on_average = dice.happens(0.5, count)
        own, wanted = (
            np.where(on_average, each[ACCEL].mean(axis=1), posture(each)[ACCEL, 0]).T
            for each in (points, taught)
        )
        deviations = dice.random.choice(_POSTURE_M_S2, (count, 1), p=_POSTURE_SHARES)
        wanted = wanted + deviations * dice.normal(1.0, (count, 3))
        return self._axes_about(wanted) @ self._axes_about(own).transpose(0, 2, 1)

    def _axes_about(self, up: Floats) -> Floats:
        """For each row, three axes as columns: `up`, and two across it at a random heading."""
        up = up / (np.linalg.norm(up, axis=1, keepdims=True) + 1e-9)
        across = np.cross(up, self._dice.directions(len(up)))
        across /= np.linalg.norm(across, axis=1, keepdims=True) + 1e-9
        return np.stack([up, across, np.cross(up, across)], axis=2)


def _eased(shares: Floats) -> Floats:
    return (1 - np.cos(np.pi * ramp(shares))) / 2


def _seen_after_turning(vectors: Floats, angles_rad: Floats) -> Floats:
    """A fixed vector in the axes of a sensor that has turned, by Rodrigues' formula."""
    size_rad = np.sqrt((angles_rad**2).sum(axis=0)) + 1e-6
    axes, cosine = angles_rad / size_rad, np.cos(size_rad)
    along = axes * (axes * vectors).sum(axis=0)
    across = np.cross(axes, vectors, axis=0)
    seen: Floats = vectors * cosine - across * np.sin(size_rad) + along * (1 - cosine)
    return seen

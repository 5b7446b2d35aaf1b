"""A simulated body on a force plate: force is mass times g plus the centre's acceleration."""

import numpy as np

from kinaware.signal.samples import GRAVITY_M_S2, Floats, Samples

_RATE_HZ = 1000
_G = GRAVITY_M_S2


class Body:
    """Each method adds one action, with details drawn from `seed`, and returns the body."""

    def __init__(self, mass_kg: float = 70.0, seed: int = 0) -> None:
        self.weight_n = mass_kg * _G
        #: Start, end and label of each movement so far.
        self.spans: list[tuple[float, float, str]] = []
        self._random = np.random.default_rng(seed)
        self._loads: list[Floats] = []  # in body weights
        self._places: list[Floats] = []
        self._place_m: Floats = np.zeros(2)
        self._seated = self._random.uniform(0.1, 0.24)

    @property
    def now_s(self) -> float:
        return sum(map(len, self._loads)) / _RATE_HZ

    def samples(self, rate_hz: float = 1000.0, sway: float = 0.003) -> Samples:
        """`sway` is the deviation of the force while standing, in body weights."""
        load, own_t = np.concatenate(self._loads), np.arange(round(self.now_s * _RATE_HZ))
        t = np.arange(0, (len(load) - 1) / _RATE_HZ, 1 / rate_hz)
        load, *place = (
            np.interp(t * _RATE_HZ, own_t, each) for each in (load, *np.vstack(self._places).T)
        )
        hertz, phases = self._random.uniform((1.5, 0), (6, 6.3), (6, 2)).T
        wobble = np.sin(2 * np.pi * t[:, None] * hertz + phases).sum(axis=1) / np.sqrt(3)
        force_n = load * (1 + sway * wobble) * self.weight_n + self._random.normal(0, 0.4, len(t))
        sways = (np.sin(1.9 * t) + np.sin(0.7 * t), np.cos(1.2 * t))
        x, y = (np.where(force_n > 20, place[n] + 0.004 * sways[n], np.nan) for n in (0, 1))
        return Samples(t, {"fz": force_n, "copx": x, "copy": y})

    def away(self, seconds: float) -> "Body":
        return self._add(0 * _progress(seconds))

    def stand(self, seconds: float) -> "Body":
        return self._add(1 + 0 * _progress(seconds))

    def step_on(self, seconds: float = 0.8) -> "Body":
        return self._add(self._mounting(seconds))

    def step_off(self, seconds: float = 0.8) -> "Body":
        return self._add(self._mounting(seconds)[::-1])

    def march(self, seconds: float) -> "Body":
        """Both feet stay on the plate, so no single step shows."""
        s, (hertz, size) = _progress(seconds), self._random.uniform((1.4, 0.05), (2.4, 0.4))
        fade = _ramp(s, 0, 0.15) * _ramp(1 - s, 0, 0.15)
        phase = 2 * np.pi * hertz * seconds * s
        return self._add(1 + size * fade * (np.sin(phase) + 0.25 * np.sin(2 * phase + 1)))

    def step(self, seconds: float = 0.7, at_m: tuple[float, float] = (0.0, 0.0)) -> "Body":
        """One foot, along x. Under 0.4 s it is a runner's."""
        s, draw = _progress(seconds), self._random.uniform
        if seconds < 0.4:
            load = draw(1.7, 2.4) * np.sin(np.pi * s) ** draw(1, 1.5)
        else:
            depth = draw(0.5, 1.3) * np.interp(seconds, [0.5, 0.7, 1.2], [0.35, 0.18, 0.02])
            wave = draw(0.9, 1.0) - depth * np.cos(2 * np.pi * (s - 0.5) / draw(0.5, 0.6))
            edges = _ramp(s, -0.05, draw(0.15, 0.3)) * _ramp(1 - s, -0.03, draw(0.17, 0.3))
            load = wave * edges * (1 + draw(-0.2, 0.15) * (s - 0.5))
        self._place_m = np.array(at_m) - (0.1, 0)
        return self._add(load, "step", moved_m=(0.2, 0.0))

    def crouch(self, depth_m: float = 0.3, seconds: float = 0.9) -> "Body":
        return self._add(self._travel(-depth_m, seconds), "crouch")

    def straighten(self, height_m: float = 0.3, seconds: float = 0.9) -> "Body":
        return self._add(self._travel(height_m, seconds), "rise")

    def seated(self, seconds: float, feet: float | None = None) -> "Body":
        """`feet` is the share of the weight on them; the chair is off the plate."""
        return self._add((self._seated if feet is None else feet) + 0 * _progress(seconds))

    def rise(self, seconds: float = 0.9, height_m: float = 0.32) -> "Body":
        """From a chair. Leaning forward first unloads the feet."""
        draw, before = self._random.uniform, float(self._loads[-1][-1])
        lean, travel = _progress(draw(0.1, 0.4)), self._travel(height_m, seconds)
        s = np.concatenate([(lean - 1) * len(lean) / len(travel), _progress(seconds)])
        low = before * (1 - draw(0.2, 1) * _ramp(s, s[0], 0.0))
        middle, half = draw(-0.1, 0.33), draw(0.08, 0.2)
        share = low + (1 - low) * _ramp(s, max(middle - half, s[0]), middle + half)
        load = share * np.concatenate([np.ones(len(lean)), travel])
        self._add(load[: len(lean)])._add(load[len(lean) :], "rise")
        after = _progress(draw(0.1, 0.35))  # the heels come down
        return self._add(1 + draw(0, 0.25) / seconds * np.sin(np.pi * after) * (1 - after))

    def sit(self, seconds: float = 1.0, depth_m: float = 0.32, on_plate: bool = False) -> "Body":
        """With `on_plate`, the chair stands on the plate too, and the body lands on it."""
        draw, travel = self._random.uniform, self._travel(-depth_m, seconds)
        s = np.arange(len(travel) + 450) / len(travel)
        load = np.concatenate([travel, np.ones(450)])
        if on_plate:
            since_s = np.maximum(s - 0.95, 0) * seconds
            load += draw(0.5, 1.3) * np.sin(since_s * draw(25, 40)) * np.exp(-since_s / 0.07)
        else:
            middle, half = draw(0.72, 1 + 0.22 / seconds), draw(0.1, 0.25) / max(seconds, 1) ** 0.5
            low = self._seated * draw(0, 1)
            load *= 1 - (1 - low) * _ramp(s, middle - half, middle + half)
        return self._add(load[: len(travel)], "sit")._add(load[len(travel) :])

    def jump(
        self, height_m: float = 0.3, leap_m: tuple[float, float] = (0.0, 0.0), lands: bool = True
    ) -> "Body":
        """With a countermovement, from standing to standing."""
        draw, speed_m_s = self._random.uniform, np.sqrt(2 * _G * height_m)
        peak, dip = draw(1.9, 2.5), draw(0.5, 0.8)
        sink = 1 - dip * np.sin(np.pi * _progress(draw(0.28, 0.42)))
        brake = 1 + (peak - 1) * np.sin(np.pi / 2 * _progress(draw(0.12, 0.16)))
        leave = peak * (1 - _ramp(_progress(0.1), 0, 1))
        missing_m_s = speed_m_s - _gain_m_s(np.concatenate([sink, brake, leave]))
        if missing_m_s < 0:  # a low hop needs no push beyond the braking, and a deeper dip
            sink = np.concatenate(
                [sink[: len(sink) // 2], _held(1 - dip, missing_m_s), sink[len(sink) // 2 :]]
            )
        load = np.concatenate([sink, brake, _held(peak, missing_m_s), leave])
        lowest = int(np.flatnonzero(np.cumsum(load - 1) < 0)[-1])
        self._add(load[:lowest], "crouch")._add(load[lowest:], "jump")
        self._add(0 * _progress(2 * speed_m_s / _G), moved_m=leap_m)
        return self.land(height_m) if lands else self

    def hop(self, count: int, flight_s: float = 0.25, contact_s: float = 0.22) -> "Body":
        """`count` jumps in a row, from standing to standing."""
        height_m = _G * flight_s**2 / 8
        self.jump(height_m, lands=False)
        for _ in range(count - 1):
            load = self._bounce(contact_s, flight_s)
            self._add(load[: len(load) // 2], "drop_land")._add(load[len(load) // 2 :], "jump")
            self.away(flight_s)
        return self.land(height_m)

    def run(self, count: int, flight_s: float = 0.1, contact_s: float = 0.25) -> "Body":
        """`count` steps on a treadmill that stands on the plate, each followed by its flight."""
        for _ in range(count):
            pace = self._random.uniform(0.95, 1.05)
            self._add(self._bounce(pace * contact_s, pace * flight_s), "step").away(pace * flight_s)
        return self

    def touch_down(self, seconds: float = 0.8, share: float = 0.3) -> "Body":
        """A foot takes `share` of the weight beside the plate, as when someone loses balance."""
        return self._add(1 - share * np.sin(np.pi * _progress(seconds)) ** 2)

    def land(self, drop_m: float = 0.3) -> "Body":
        draw = self._random.uniform
        s = _progress(draw(0.3, 0.5))
        shape = s * np.exp(-s / draw(0.08, 0.2)) * (1 - s)
        loading = _ramp(s, 0, 0.08)
        missing_m_s = np.sqrt(2 * _G * drop_m) - _gain_m_s(loading)
        absorb = loading + shape * missing_m_s / _gain_m_s(shape + 1)
        return self._add(np.concatenate([absorb, self._travel(0.15, draw(0.5, 0.8))]), "drop_land")

    def _bounce(self, contact_s: float, flight_s: float) -> Floats:
        """One contact of a springy leg, which bears the weight for itself and for one flight."""
        shape = np.sin(np.pi * _progress(contact_s)) ** self._random.uniform(1, 1.4)
        return shape / shape.mean() * (contact_s + flight_s) / contact_s

    def _mounting(self, seconds: float) -> Floats:
        s, draw = _progress(seconds), self._random.uniform
        first_foot = _ramp(s, 0, draw(0.25, 0.9))
        if seconds > 1.1:  # one foot at a time
            share = draw(0.3, 0.7)
            first_foot = share * _ramp(s, 0, draw(0.1, 0.25)) + (1 - share) * _ramp(
                s, draw(0.6, 0.85), 1
            )
        return first_foot * (1 + draw(0, 0.13) * np.sin(draw(5, 14) * s) * np.sin(np.pi * s))

    def _travel(self, height_m: float, seconds: float) -> Floats:
        """From rest to rest. The speed is a skewed bell, flattened if it would unload the feet."""
        s = _progress(seconds)
        speed = s ** self._random.uniform(1.2, 3) * (1 - s) ** self._random.uniform(1.2, 3)
        excess = np.gradient(speed * height_m / (speed.mean() * seconds)) * _RATE_HZ / _G
        return 1 + excess * min(1.0, 0.75 / np.abs(excess).max())

    def _add(self, load: Floats, label: str = "", moved_m: tuple[float, float] = (0, 0)) -> "Body":
        if label:
            self.spans.append((self.now_s, self.now_s + len(load) / _RATE_HZ, label))
        self._loads.append(load)
        self._places.append(self._place_m + np.linspace((0, 0), moved_m, len(load)))
        self._place_m = self._place_m + moved_m
        return self


def random_visit(seed: int) -> Body:
    """Someone who crosses the plate, or uses it for a while."""
    random = np.random.default_rng([seed, 1])
    draw, body = random.uniform, Body(random.uniform(40, 115), seed)
    kind = random.choice(["steps", "chair", "chair", "squats", "squats", "idle", "jumps"])
    pace = np.exp(draw(np.log(0.55), np.log(2.2)))

    def pause() -> float:
        return float(random.choice([draw(0.01, 0.3), draw(0.3, 2.0)]))

    if kind == "steps":
        for _ in range(4):
            body.away(draw(0.25, 1.5)).step(draw(0.22, 0.35) if seed % 5 == 0 else draw(0.5, 1.2))
        return body.away(1)
    if kind == "chair":
        body.seated(draw(0.3, 2))
        for _ in range(3):
            body.rise(pace * draw(0.8, 1.1), draw(0.22, 0.4)).stand(pause())
            body.sit(pace * draw(1, 1.3), draw(0.22, 0.4))
            body.seated(pause(), float(body._loads[-1][-1]))
        return body.seated(1)
    body.away(draw(0.3, 1.5)).step_on(draw(0.4, 1.9)).stand(draw(0.6, 2))
    for _ in range(2):
        depth_m, seconds = draw(0.15, 0.5), min(pace, 1.7)
        if kind == "idle":
            body.touch_down(draw(0.4, 2.5), draw(0.05, 0.7)).stand(pause())
            body.march(draw(1, 4)).stand(pause()).step_off(draw(0.4, 1.9)).away(draw(0.5, 2))
            body.step_on(draw(0.4, 1.9))
        elif kind == "jumps":
            body.jump(draw(0.1, 0.5))
        elif random.random() < 0.25:
            body.sit(seconds, draw(0.25, 0.4), on_plate=True).stand(pause())
            body.straighten(0.32, seconds)
        else:
            body.crouch(depth_m, seconds * draw(0.9, 1.3)).stand(pause())
            body.straighten(depth_m, seconds * draw(0.8, 1.1))
        body.stand(draw(0.7, 2) if kind == "jumps" else pause())
    return body.stand(0.7).step_off(draw(0.4, 1.9)).away(1)


def _progress(seconds: float) -> Floats:
    count = max(round(seconds * _RATE_HZ), 2)
    return (np.arange(count) + 0.5) / count


def _held(load: float, gain_m_s: float) -> Floats:
    """`load` for as long as it takes to gain this speed."""
    return load + 0 * _progress(gain_m_s / (_G * (load - 1)))


def _ramp(values: Floats, low: float, high: float) -> Floats:
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((values - low) / (high - low), 0, 1))


def _gain_m_s(load: Floats) -> float:
    return float((load - 1).sum() * _G / _RATE_HZ)

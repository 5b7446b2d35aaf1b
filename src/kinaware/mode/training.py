"""Learn the modes from labelled recordings."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neural_network import MLPClassifier

from kinaware.errors import KinawareError, blaming
from kinaware.mode import features
from kinaware.mode.model import Gaussians, ModeModel
from kinaware.mode.priors import MODES
from kinaware.progress import Progress, silent
from kinaware.settings import refuse_unknown
from kinaware.signal.fixes import Fixes
from kinaware.signal.labelled import Labelled
from kinaware.signal.network import Network
from kinaware.signal.plausibility import check_motion
from kinaware.signal.resample import unbroken_runs
from kinaware.signal.samples import ACCELERATION, Floats
from kinaware.signal.sliding import SlidingWindows

#: Varied windows of each mode that the network is fitted to.
_WINDOWS = 6000
#: A window of a trip that shakes less is a wait, which the filter deals with.
_WAITING_M_S2 = (0.0, 0.6, 1.5, 0.4, 0.22)
#: By mode: how much harder or softer other phones, pockets and roads shake.
_GAINS = ((0.6, 1.8), (0.6, 2.0), (0.7, 2.0), (0.8, 2.2), (0.7, 2.2))
#: By mode: the most vibration that is added, and the most that a fast sensor would see besides.
_VIBRATION_M_S2 = ((0.01, 0.03), (0.7, 1.5), (1.5, 3.0), (1.2, 2.5), (0.25, 0.6))
_SKETCH_POINTS = 800
_NETWORKS = 3
#: The built-in model has seen far more people, so it keeps this say in a personal one.
_BASE_SHARE = 0.5


def modes_at(recording: Labelled, t: Floats) -> Floats:
    """The number of the labelled mode at each time; -1 for none. Spans outrank the row's label."""
    with blaming(recording.name):
        labels = {span.label for span in recording.spans} | {recording.label}
        refuse_unknown(sorted(labels - {"", "none"}), MODES, "mode")
    numbers = {label: number for number, label in enumerate(MODES)}
    modes = np.full(len(t), float(numbers.get(recording.label, -1)))
    for span in recording.spans:
        modes[(t >= span.start) & (t <= span.end)] = numbers.get(span.label, -1)
    return modes


def labelled_windows(
    recording: Labelled, method: str, pace: float = 1.0
) -> Iterator[tuple[Floats, ...]]:
    """Windows that lie in one mode, with those modes and the speeds, played at `pace`."""
    samples, fixes = recording.samples, Fixes()
    if not set(ACCELERATION) <= samples.channels.keys():
        raise KinawareError(f"{recording.name}: the mode needs the columns ax,ay,az")
    fixes.push(samples)
    length, hop = features.WINDOWS[method]
    rate_hz = features.FRAME_HZ / pace
    for run in unbroken_runs(samples.t, features.channels(samples), rate_hz, features.MAX_GAP_S):
        if windows := SlidingWindows(length, hop).push(run):
            modes = modes_at(recording, windows.t)
            kept = (modes >= 0) & (modes == modes_at(recording, windows.t - (length - 1) / rate_hz))
            speeds_m_s = np.array([fixes.speed_m_s(t) for t in windows.t[kept].tolist()], float)
            yield windows.values[kept], modes[kept], speeds_m_s


def train(
    recordings: Sequence[Labelled],
    method: str = "default",
    progress: Progress = silent,
    base: ModeModel | None = None,
) -> ModeModel:
    """With `base`, the default personalises that model, so a mode may be left out."""
    parts: list[tuple[Floats, ...]] = []
    for number, recording in enumerate(recordings):
        progress(f"framing {recording.name}", 0.5 * number / len(recordings))
        with blaming(recording.name):
            check_motion(recording.name, recording.samples, features.LOWEST_RATE_HZ)
        for pace in (1.0,) if method == "paper" else (0.88, 1.0, 1.13):
            parts += labelled_windows(recording, method, pace)
    if not sum(len(part[0]) for part in parts):
        raise KinawareError(f"no labelled 5 s were found; the labels are {', '.join(MODES)}")
    windows, modes, speeds_m_s = (np.concatenate(each) for each in zip(*parts, strict=True))
    progress("fitting", 0.5)
    if method == "paper":
        return _paper(features.paper_features(windows), modes, speeds_m_s)
    return _default(windows, modes, base)


def _paper(inputs: Floats, modes: Floats, speeds_m_s: Floats) -> ModeModel:
    def fitted(inputs: Floats, modes: Floats) -> Gaussians | None:
        if np.bincount(modes.astype(int), minlength=len(MODES)).min() < 5:
            return None
        projection = LinearDiscriminantAnalysis().fit(inputs, modes).scalings_[:, : len(MODES) - 1]
        return Gaussians.fitted(inputs, modes, projection)

    if (plain := fitted(inputs, modes)) is None:
        raise KinawareError("the paper's method needs at least 25 s of each of the five modes")
    known = np.isfinite(speeds_m_s)
    return ModeModel(
        plain, None, fitted(np.column_stack([inputs, speeds_m_s])[known], modes[known])
    )


def _default(windows: Floats, modes: Floats, base: ModeModel | None) -> ModeModel:
    random, shaking_m_s2 = np.random.default_rng(0), features.shaking_m_s2(windows)
    parts = [base.gaussians.draw(_WINDOWS, random)] if base else []
    for number, mode in enumerate(MODES):
        own = np.flatnonzero((modes == number) & (shaking_m_s2 >= _WAITING_M_S2[number]))
        if len(own):
            varied = _varied(
                windows[random.choice(own, _WINDOWS)], number, 0.5 if base else 1, random
            )
            parts.append((features.default_features(varied), np.full(_WINDOWS, float(number))))
            if base:  # the user's own examples outweigh the sketch
                kept = (parts[0][1] != number) | (
                    random.random(len(parts[0][1])) < _SKETCH_POINTS / _WINDOWS
                )
                parts[0] = (parts[0][0][kept], parts[0][1][kept])
        elif not base:
            raise KinawareError(f"there is no example of {mode}")
    inputs, targets = (np.concatenate(each) for each in zip(*parts, strict=True))
    networks = [
        Network.fitted(
            MLPClassifier(hidden_layer_sizes=(48,), alpha=0.05, max_iter=20, random_state=seed),
            inputs,
            targets,
        )
        for seed in range(_NETWORKS)
    ]
    network = _blended(networks, [1 / _NETWORKS] * _NETWORKS)
    if base and base.network:
        network = _blended([network, base.network], [1 - _BASE_SHARE, _BASE_SHARE])
    return ModeModel(Gaussians.fitted(inputs, targets), network)


def _varied(windows: Floats, mode: int, strength: float, random: np.random.Generator) -> Floats:
    count, axes = len(windows), windows[:, :3]
    low, high = np.log(_GAINS[mode])
    gains = np.exp(strength * random.uniform(low, high, (count, 1, 1)))
    seen, unseen = (
        strength * most * random.random((count, 1, 1)) ** 2 for most in _VIBRATION_M_S2[mode]
    )
    gravity = axes.mean(axis=2, keepdims=True)
    axes = gravity + gains * (axes - gravity) + seen * random.normal(size=axes.shape)
    if MODES[mode] == "static":
        axes = _handled(axes, random)
    # Framing hides vibration in the gap between the mean norm and the norm of the mean.
    surplus = windows[:, 3:4] - np.linalg.norm(windows[:, :3], axis=1, keepdims=True)
    norm = np.linalg.norm(axes, axis=1, keepdims=True) + gains * surplus
    hidden = gains**2 * (windows[:, 4:] - windows[:, 3:4] ** 2) + unseen**2
    return np.concatenate([axes, norm, norm**2 + hidden], axis=1)


def _handled(axes: Floats, random: np.random.Generator) -> Floats:
    """Half of the windows get a simulated nudge or turn of the phone, which is no journey."""
    count, _, length = axes.shape
    seconds = np.arange(length) / features.FRAME_HZ - random.uniform(-0.5, 4.5, (count, 1, 1))
    burst = np.exp(-((seconds / np.exp(random.uniform(-2, 0.3, (count, 1, 1)))) ** 2))
    size = np.exp(random.uniform(-1.5, 1.5, (count, 1, 1))) * (random.random((count, 1, 1)) < 0.5)
    jolts = uniform_filter1d(random.normal(size=axes.shape), 3) * size * burst
    turn = random.normal(0, 0.3, (count, 3, 1)) * size * random.random((count, 1, 1)) ** 2
    angles = turn * np.cumsum(burst, axis=2) / np.maximum(burst.sum(axis=2, keepdims=True), 1e-3)
    rotations = Rotation.from_rotvec(angles.transpose(0, 2, 1).reshape(-1, 3))
    turned = rotations.apply(axes.transpose(0, 2, 1).reshape(-1, 3))
    return turned.reshape(count, length, 3).transpose(0, 2, 1) + jolts


def _blended(networks: Sequence[Network], shares: Sequence[float]) -> Network:
    """Networks of one hidden layer, side by side, are one wider network."""
    hidden, outputs = zip(*(network.layers for network in networks), strict=True)
    first = (np.hstack([w for w, _ in hidden]), np.concatenate([b for _, b in hidden]))
    weights = np.vstack([share * w for share, (w, _) in zip(shares, outputs, strict=True)])
    return Network((first, (weights, np.array(shares) @ np.array([b for _, b in outputs]))))

"""Learn the modes from labelled recordings."""

from collections.abc import Iterator, Sequence

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neural_network import MLPClassifier

from kinaware.errors import KinawareError, blaming
from kinaware.mode import features, paper, variation
from kinaware.mode.model import ModeModel
from kinaware.mode.paper import Gaussians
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
_WINDOWS = 8000
#: Each recording is also played slower and faster, as other people's cadences are.
_PACES = (0.88, 1.0, 1.13)
#: A window of a trip that shakes less is a wait, which the filter deals with.
_WAITING_M_S2 = {"static": 0.0, "walking": 0.6, "jogging": 1.5, "bicycling": 0.4, "driving": 0.22}
#: The share of a ride's or a drive's windows that is simulated, in a new model and a personal one.
_SIMULATED_SHARE = 0.6
_PERSONAL_SIMULATED_SHARE = 0.25
#: A personal model should fit its owner's phone, so it is varied less.
_PERSONAL_VARIETY = 0.5
#: Points drawn from the base model's sketch, as a share of the user's own windows of that mode.
_SKETCH_SHARE = 0.13
#: The built-in model has seen far more people, so it keeps this say in a personal one.
_BASE_SHARE = 0.5
#: Small networks, stopped early and averaged, carry over to new people better than a close fit.
_NETWORKS = 3
_NETWORK_OPTIONS = {
    "hidden_layer_sizes": (48,),
    "alpha": 0.05,
    "max_iter": 20,
    "batch_size": 400,
    "learning_rate_init": 0.003,
}
_LEAST_PAPER_WINDOWS = 5  # of each mode, for a covariance in four dimensions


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


def train(
    recordings: Sequence[Labelled],
    method: str = "default",
    progress: Progress = silent,
    base: ModeModel | None = None,
) -> ModeModel:
    """Fit a model to recordings whose labels or spans name the modes.

    With `base`, the default method personalises that model, so a mode may be left out.
    """
    parts: list[tuple[Floats, ...]] = []
    for number, recording in enumerate(recordings):
        progress(f"framing {recording.name}", 0.5 * number / len(recordings))
        with blaming(recording.name):
            check_motion(recording.name, recording.samples, features.LOWEST_RATE_HZ)
            if not set(ACCELERATION) <= recording.samples.channels.keys():
                raise KinawareError("the mode needs the columns ax,ay,az")
        parts += _paper_examples(recording) if method == "paper" else _examples(recording)
    if not sum(len(modes) for _, modes in parts):
        raise KinawareError(f"no labelled 5 s were found; the labels are {', '.join(MODES)}")
    examples, modes = (np.concatenate(each) for each in zip(*parts, strict=True))
    progress("fitting", 0.5)
    return _paper(examples, modes) if method == "paper" else _default(examples, modes, base)


def _labelled_windows(
    recording: Labelled, rate_hz: float, length: int, hop: int
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """The windows that lie in one mode, with those modes and the times of their ends."""
    t, channels = recording.samples.t, features.channels(recording.samples.acceleration())
    for run in unbroken_runs(t, channels, rate_hz, features.MAX_GAP_S):
        if windows := SlidingWindows(length, hop).push(run):
            modes = modes_at(recording, windows.t)
            kept = (modes >= 0) & (modes == modes_at(recording, windows.t - (length - 1) / rate_hz))
            yield windows.values[kept], modes[kept], windows.t[kept]


def _examples(recording: Labelled) -> Iterator[tuple[Floats, Floats]]:
    """Windows and their modes."""
    sizes = features.WINDOW_FRAMES, features.HOP_FRAMES
    for pace in _PACES:
        for windows, modes, _ in _labelled_windows(recording, features.FRAME_HZ / pace, *sizes):
            yield windows, modes


def _paper_examples(recording: Labelled) -> Iterator[tuple[Floats, Floats]]:
    """Features, with the speed or NaN as the last, and their modes."""
    fixes, length = Fixes(), paper.WINDOW_S * paper.FRAME_HZ
    fixes.push(recording.samples)
    for windows, modes, t in _labelled_windows(recording, paper.FRAME_HZ, length, length):
        speeds_m_s = paper.mean_speeds_m_s(fixes, t.tolist())
        yield np.column_stack([paper.paper_features(windows), speeds_m_s]), modes


def _paper(inputs: Floats, modes: Floats) -> ModeModel:
    def fitted(inputs: Floats, modes: Floats) -> Gaussians | None:
        if np.bincount(modes.astype(int), minlength=len(MODES)).min() < _LEAST_PAPER_WINDOWS:
            return None
        projection = LinearDiscriminantAnalysis().fit(inputs, modes).scalings_[:, : len(MODES) - 1]
        return Gaussians.fitted(inputs, modes, projection)

    if (plain := fitted(inputs[:, :-1], modes)) is None:
        raise KinawareError("the paper's method needs at least 25 s of each of the five modes")
    known = np.isfinite(inputs[:, -1])
    return ModeModel(plain, None, fitted(inputs[known], modes[known]), paper.FRAME_HZ)


def _default(windows: Floats, modes: Floats, base: ModeModel | None) -> ModeModel:
    random, shaking_m_s2 = np.random.default_rng(0), features.shaking_m_s2(windows)
    sketch, sketched_modes = base.gaussians.draw(_WINDOWS, random) if base else (None, None)
    parts = []
    for number, mode in enumerate(MODES):
        own = windows[(modes == number) & (shaking_m_s2 >= _WAITING_M_S2[mode])]
        rows = [_varied_features(own, mode, base is not None, random)] if len(own) else []
        if sketch is not None:
            share = _SKETCH_SHARE if len(own) else 1
            rows.append(sketch[sketched_modes == number][: round(share * _WINDOWS)])
        if not rows:
            raise KinawareError(f"there is no example of {mode}")
        parts.append(np.concatenate(rows))
    inputs = np.concatenate(parts)
    targets = np.repeat(np.arange(len(MODES), dtype=float), [len(part) for part in parts])
    networks = [
        Network.fitted(MLPClassifier(**_NETWORK_OPTIONS, random_state=seed), inputs, targets)
        for seed in range(_NETWORKS)
    ]
    network = _blended(networks, [1 / _NETWORKS] * _NETWORKS)
    if base and base.network:
        network = _blended([network, base.network], [1 - _BASE_SHARE, _BASE_SHARE])
    return ModeModel(Gaussians.fitted(inputs, targets), network)


def _varied_features(
    windows: Floats, mode: str, personal: bool, random: np.random.Generator
) -> Floats:
    """The features of about `_WINDOWS` windows of one mode: varied ones, and simulated rides."""
    parts = []
    if mode in variation.SIMULATORS:
        share = _PERSONAL_SIMULATED_SHARE if personal else _SIMULATED_SHARE
        parts.append(variation.simulated(mode, round(share * _WINDOWS), random))
    chosen = windows[random.integers(len(windows), size=_WINDOWS - sum(map(len, parts)))]
    parts.append(variation.varied(chosen, mode, _PERSONAL_VARIETY if personal else 1, random))
    return features.window_features(np.concatenate(parts))


def _blended(networks: Sequence[Network], shares: Sequence[float]) -> Network:
    """Networks of one hidden layer, side by side, are one wider network."""
    hidden, outputs = zip(*(network.layers for network in networks), strict=True)
    first = (np.hstack([w for w, _ in hidden]), np.concatenate([b for _, b in hidden]))
    weights = np.vstack([share * w for share, (w, _) in zip(shares, outputs, strict=True)])
    return Network((first, (weights, np.array(shares) @ np.array([b for _, b in outputs]))))

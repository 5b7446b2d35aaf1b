"""Rebuild the demo's gesture models. A simulated hand teaches them; no recording is used."""

from dataclasses import replace
from pathlib import Path

from kinaware import gesture
from kinaware.gesture.context import PAPER_COMMANDS
from kinaware.gesture.training import train
from kinaware.sim.bodies.hand import perform

script = [(action, 1.5) for action in (*PAPER_COMMANDS, "walk", "scratch")] * 3
recordings = [perform(script, seed) for seed in range(4)]
for method in ("default", "paper"):
    taught = train(recordings, method)
    path = Path(gesture.__file__).with_name(f"demo_{method}.model")
    replace(taught.model, simulated=True).save(path)
    print(f"{path.name}: {taught.accuracy:.0%} of held-out simulated gestures")

"""The public name of the simulated hand."""

from kinaware.sim.bodies.hand import perform

__all__ = ["perform"]

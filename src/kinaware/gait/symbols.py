"""Where release 0.1 kept `GaitModel`."""

from kinaware.gait.model import GaitModel

__all__ = ["GaitModel"]

"""Strides, walking speed, unsteadiness and limping, from a sensor on each shoe."""

from kinaware.gait.events import GaitSummary, Stride
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.gait.settings import GaitSettings

__all__ = ["GaitModel", "GaitRecogniser", "GaitSettings", "GaitSummary", "Stride"]

"""Hand gestures: spotting them in a stream, teaching them, and their context."""

from kinaware.gesture.events import Gesture
from kinaware.gesture.model import GestureModel
from kinaware.gesture.recogniser import GestureRecogniser
from kinaware.gesture.settings import GestureSettings

__all__ = ["Gesture", "GestureModel", "GestureRecogniser", "GestureSettings"]

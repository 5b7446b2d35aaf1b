"""The call: a sound that the user taught, such as the name of the robot."""

from kinaware.call.events import Call
from kinaware.call.model import CallModel
from kinaware.call.recogniser import CallRecogniser
from kinaware.call.settings import CallSettings

__all__ = ["Call", "CallModel", "CallRecogniser", "CallSettings"]

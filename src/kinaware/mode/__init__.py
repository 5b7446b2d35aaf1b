"""How a phone is travelling: static, walking, jogging, bicycling or driving."""

from kinaware.mode.events import Mode, SmoothedMode
from kinaware.mode.model import ModeModel
from kinaware.mode.priors import MODES
from kinaware.mode.recogniser import ModeRecogniser
from kinaware.mode.settings import ModeSettings

__all__ = ["MODES", "Mode", "ModeModel", "ModeRecogniser", "ModeSettings", "SmoothedMode"]

"""Walking and running speed from accelerometers on the thighs."""

from kinaware.speed.events import Speed
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import SpeedRecogniser
from kinaware.speed.settings import SpeedSettings

__all__ = ["Speed", "SpeedModel", "SpeedRecogniser", "SpeedSettings"]

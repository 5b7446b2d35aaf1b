"""Falls, from one accelerometer on the trunk, in a trouser pocket or at the wrist."""

from kinaware.fall.events import Fall, GotUp
from kinaware.fall.recogniser import FallRecogniser
from kinaware.fall.settings import FallSettings

__all__ = ["Fall", "FallRecogniser", "FallSettings", "GotUp"]

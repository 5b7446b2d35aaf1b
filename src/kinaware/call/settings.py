"""What users tune about the call."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class CallSettings(Settings):
    """How readily a sound is taken for the call."""

    sensitivity: float = setting(1.0, "Higher hears more calls, and more false ones", (0.3, 3.0))

"""What users can tune in the mode recogniser."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class ModeSettings(Settings):
    """The settings of `ModeRecogniser`.

    Parameters
    ----------
    smooth
        Whether `finish` also gives the most likely sequence of modes, as `SmoothedMode` events.
        This keeps a few numbers for every second of the stream.
    """

    smooth: bool = setting(False, "At the end, also give the most likely sequence of modes")

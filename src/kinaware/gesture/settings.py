"""What users tune in the gesture recogniser."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class GestureSettings(Settings):
    """How readily a movement counts as a gesture.

    Parameters
    ----------
    strictness
        A factor on the model's threshold, from 0.3 to 3. Lower accepts more; higher refuses more.
    protected
        The gestures that the context of earlier commands never overrules, separated by commas.
    """

    strictness: float = setting(
        1.0, "Scales the taught threshold: lower accepts more, higher refuses more", (0.3, 3.0)
    )
    protected: str = setting("sit", "Gestures that context never overrules, separated by commas")

    @property
    def protected_labels(self) -> list[str]:
        return [name.strip() for name in self.protected.split(",") if name.strip()]


@dataclass(frozen=True)
class EvaluationSettings(GestureSettings):
    """What `kinaware evaluate` teaches, and what it tests.

    Parameters
    ----------
    gestures
        The labels that are commands, separated by commas. Empty means all but `none`.
    teach_none
        Whether the movements that are no command are taught as `none`, or only tested on.
    own
        With 0, whole subjects are held out. Otherwise each subject teaches a model with this many
        of their recordings of each label, and it is tested on their later ones.
    walking
        Whether to test a second time, with the swing of a real walk added to each recording.
    """

    gestures: str = setting("", "The labels that are commands, separated by commas; empty for all")
    teach_none: bool = setting(True, "Teach the other movements as `none`")
    own: int = setting(0, "Each subject teaches with this many recordings of a label", (0, 1000))
    walking: bool = setting(False, "Test again with a walk from `daily` added")

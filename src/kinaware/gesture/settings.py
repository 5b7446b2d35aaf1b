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

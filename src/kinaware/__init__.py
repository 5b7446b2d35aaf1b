"""Human movement awareness for ROS 2. Only the names in docs/python.md are public."""

from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = ["analyze"]

if TYPE_CHECKING:
    from kinaware.tasks.notebook import analyze
else:

    def __getattr__(name: str) -> object:
        """Load `analyze` on first use, so that no node or command waits for the readers."""
        if name != "analyze":
            raise AttributeError(f"module 'kinaware' has no attribute {name!r}")
        from kinaware.tasks.notebook import analyze

        return analyze

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

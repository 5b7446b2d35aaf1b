"""What the stored days say: trends, their wording, and the report."""

from kinaware.gait.store import FILE_NAME, GaitHistory

__all__ = ["FILE_NAME", "GaitHistory"]

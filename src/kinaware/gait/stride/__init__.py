"""The stages that find and measure the strides of one foot."""

from kinaware.gait.events import Stride

__all__ = ["Stride"]

"""The ROS side of each view of the page. Its other side is web/static/views/<name>.js."""

from collections.abc import Callable
from typing import Any

from kinaware.nodes.base import KinawareNode
from kinaware.nodes.pages.companion import CompanionView
from kinaware.nodes.pages.floor import FloorView
from kinaware.nodes.pages.gait import GaitView
from kinaware.nodes.pages.phone import PhoneView
from kinaware.nodes.pages.view import PageView, Show
from kinaware.nodes.pages.vr import VrView

VIEWS: dict[str, Callable[[KinawareNode[Any], Show], PageView]] = {
    "companion": CompanionView,
    "vr": VrView,
    "floor": FloorView,
    "gait": GaitView,
    "phone": PhoneView,
}

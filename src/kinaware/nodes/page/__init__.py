"""The ROS side of each view of the page. Its other side is web/static/views/<name>.js."""

from collections.abc import Callable
from typing import Any

from kinaware.nodes.page.companion import CompanionView
from kinaware.nodes.page.floor import FloorView
from kinaware.nodes.page.gait import GaitView
from kinaware.nodes.page.history import HistoryView
from kinaware.nodes.page.phone import PhoneView
from kinaware.nodes.page.view import PageView, Show
from kinaware.nodes.page.vr import VrView
from kinaware.nodes.runtime.base import KinawareNode

VIEWS: dict[str, Callable[[KinawareNode[Any], Show], PageView]] = {
    "companion": CompanionView,
    "history": HistoryView,
    "vr": VrView,
    "floor": FloorView,
    "gait": GaitView,
    "phone": PhoneView,
}

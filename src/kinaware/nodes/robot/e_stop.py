"""The e-stop's service and topic, for each node that enforces it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from std_srvs.srv import SetBool

from kinaware import msg
from kinaware.database import store_path
from kinaware.nodes.runtime.base import KinawareNode, latched
from kinaware.robot.e_stop import EStop, EStopState
from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class EStopSettings(Settings):
    remember_e_stop: bool = setting(True, "An engaged e-stop is still engaged after a restart")


class EStopKeeper:
    """Offers `~/e_stop`, and agrees with the other keepers in the namespace on `e_stop/state`.

    `on_change` is told whether it is engaged: at once, and after every change.
    """

    def __init__(self, node: KinawareNode[Any], on_change: Callable[[bool], None]) -> None:
        self._node, self._on_change = node, on_change
        # All keepers in a namespace share the file, whose name is that of release 0.1.
        name = f"e_stop{node.get_namespace().rstrip('/').replace('/', '.')}.companion"
        self._e_stop = EStop(store_path("", name) if node.settings.remember_e_stop else None)
        self._output = node.create_publisher(msg.EStop, "e_stop/state", latched())
        node.listen(msg.EStop, "e_stop/state", self._on_state, latched=True)
        self._service = node.create_service(SetBool, "~/e_stop", self._on_request)
        if self._e_stop.state.engaged:
            node.get_logger().warning(
                "the e-stop is still engaged; release it on the page, or call"
                f" {node.get_fully_qualified_name()}/e_stop with false"
            )
        on_change(self._e_stop.state.engaged)
        self._publish()

    def _on_request(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._e_stop.set(request.data)
        self._apply()
        response.success, response.message = True, "engaged" if request.data else "released"
        self._node.get_logger().info(f"e-stop {response.message}")
        return response

    def _on_state(self, message: msg.EStop) -> None:
        if self._e_stop.hear(EStopState(message.revision, message.engaged)):
            self._apply()

    def _apply(self) -> None:
        self._on_change(self._e_stop.state.engaged)
        self._publish()
        self._e_stop.remember()

    def _publish(self) -> None:
        state = self._e_stop.state
        self._output.publish(msg.EStop(engaged=state.engaged, revision=state.revision))

"""The camera and the floor's movements, as datagrams for a VR program."""

import struct
import time
from dataclasses import replace

from nav_msgs.msg import Odometry

from kinaware import msg
from kinaware.nodes.runtime.base import OK, WARN, Health, KinawareNode, to_seconds
from kinaware.nodes.vr.serialised import decode_odometry
from kinaware.vr.datagrams import Sender, UdpSettings, View

_QUIET_S = 0.3
_PERIOD_S = 0.05
#: A button is down for this many periods; it is let go in each of the last three.
_PRESS_PERIODS = 5


class UdpBridgeNode(KinawareNode[UdpSettings]):
    """Receivers keep the last speed, so zero goes out whenever the camera is quiet, and at exit."""

    default_name = "udp_bridge"
    settings_type = UdpSettings
    live_settings = ("full_speed_m_s", "dead_zone")
    _sender: Sender | None = None

    def set_up(self) -> None:
        self._view: View | None = None
        self._heard_t, self._failed = 0.0, 0
        self._pressed = 0
        self._sender = Sender(self.settings)
        self._floor = self.listen(msg.MovementRecord, "floor/recognised", self._on_movement)
        self.listen(Odometry, "camera/odom", self._on_camera, depth=1000, raw=True)
        self.every(_PERIOD_S, self._watch)

    def close(self) -> None:
        if self._sender is not None:
            for _ in range(3):  # UDP may lose one
                self._send_zero()
                if self._pressed:
                    self._sender.release()
                time.sleep(0.01)
            self._sender.close()

    def health(self) -> list[Health]:
        assert self._sender is not None
        before, self._failed = self._failed, self._sender.failed
        values: dict[str, object] = {"sent": self._sender.sent, "failed": self._failed}
        if self._failed > before:
            return [Health(WARN, f"cannot reach {self._sender.target}", values)]
        if time.monotonic() - self._heard_t > _QUIET_S and not self.count_publishers(
            self._floor.topic
        ):
            return [Health(WARN, "no camera", values)]
        return [Health(OK, f"sending to {self._sender.target}", values)]

    def _on_camera(self, cdr: bytes) -> None:
        try:
            view = decode_odometry(cdr)
        except struct.error:
            view = None
        if view is not None and view.valid and self._sender is not None:
            self._view, self._heard_t = view, time.monotonic()
            self._sender.send(view)
        else:
            self._send_zero()

    def _on_movement(self, record: msg.MovementRecord) -> None:
        movement = record.movement
        if movement.revision == 0 and self._sender is not None:
            view = self._view or View(t=to_seconds(movement.header.stamp))
            quiet = time.monotonic() - self._heard_t > _QUIET_S - _PERIOD_S
            self._sender.send_movement(
                replace(view, speed_m_s=0.0) if quiet else view, movement.label
            )
            self._pressed = _PRESS_PERIODS if movement.label == "jump" else self._pressed

    def _watch(self) -> None:
        if self._pressed and self._sender is not None:
            self._pressed -= 1
            if self._pressed < 3:
                self._sender.release()
        if time.monotonic() - self._heard_t > _QUIET_S - _PERIOD_S:
            self._send_zero()

    def _send_zero(self) -> None:
        if self._view is not None and self._sender is not None:
            t = self._view.t + time.monotonic() - self._heard_t
            self._sender.send(replace(self._view, t=t, speed_m_s=0.0))

"""Speed from the IMUs on one thigh or both."""

import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from kinaware import msg, srv
from kinaware.database import store_path
from kinaware.errors import KinawareError, blaming
from kinaware.nodes.recognisers.imu_input import ImuInput, pair_health
from kinaware.nodes.runtime.base import (
    ERROR,
    WARN,
    Health,
    KinawareNode,
    latched,
    optional_path,
)
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.vr.serialised import encode_speed
from kinaware.settings import setting
from kinaware.signal.samples import ACCELERATION, SIDES
from kinaware.speed import Speed, SpeedModel, SpeedSettings
from kinaware.speed.calibration import CalibrationWalk
from kinaware.speed.frames import LOWEST_RATE_HZ, MAX_GAP_S
from kinaware.speed.live import LiveSpeed

_WATCH_PERIOD_S = 0.05
#: The next decision is prepared this long after a speed was published. By then the camera and the
#: bridge, which may share this process, have passed that speed on.
_PREPARE_AFTER_S = 0.006


@dataclass(frozen=True)
class SpeedNodeSettings(SpeedSettings):
    model: str = setting("", "Model file; empty for the built-in one")
    batch_s: float = setting(0.0, "Gather samples for this long: less CPU, more lag", (0.0, 0.1))
    calibration_folder: str = setting(
        "", "Where a calibration walk saves its model; empty for ~/.local/share/kinaware/speed"
    )


class SpeedNode(KinawareNode[SpeedNodeSettings]):
    """Publishes walking speed at 50 Hz, from whichever legs are streaming."""

    default_name = "speed"
    settings_type = SpeedNodeSettings
    live_settings = ("in_place_gain", "start_m_s2", "smoothing_s")

    def set_up(self) -> None:
        self._live = LiveSpeed(SpeedModel.choose(optional_path(self.settings.model)), self.settings)
        self._without_gravity: set[str] = set()
        self._logged_fault, self._activity = "", "unknown"
        self._walk: CalibrationWalk | None = None
        #: How the last calibration ended, and the words for it.
        self._ending = ("", "")
        self._told: dict[str, object] = {}
        # A fast replay gives thousands of speeds at once, and the camera must get them all.
        self._speeds = self.create_publisher(msg.Speed, "speed", DEEP)
        self._statuses = self.create_publisher(msg.LegStatus, "speed/status", latched())
        self.create_service(srv.CalibrateSpeed, "speed/calibrate", self._on_calibrate)
        # Each sample is handled as it comes: in VR, every millisecond of lag is felt.
        self._inputs = {
            side: ImuInput(
                self,
                f"{side}/imu/data_raw",
                MAX_GAP_S,
                on_samples=partial(self._take, side),
                gather_s=self.settings.batch_s,
                drop_late=True,
                accelerometer_only=True,
            )
            for side in SIDES
        }
        self.every(_WATCH_PERIOD_S, self._watch)
        self._idle_moment = self.every(_PREPARE_AFTER_S, self._prepare)
        self._idle_moment.cancel()

    def health(self) -> list[Health]:
        legs = pair_health(self._inputs, LOWEST_RATE_HZ)
        if fault := self._fault():
            return [replace(leg, level=ERROR, message=fault) for leg in legs]
        stuck = self._live.stuck
        level = WARN if set(self._working()) - stuck else ERROR
        message = "an axis is stuck at its limit"
        return [replace(h, level=level, message=message) if h.part in stuck else h for h in legs]

    def _fault(self) -> str:
        if self._without_gravity:
            return f"the {min(self._without_gravity)} IMU has gravity removed, and speed needs it"
        return self._live.fault

    def _working(self) -> list[str]:
        sides = (side for side, each in self._inputs.items() if not each.problem)
        return [side for side in sides if side not in self._without_gravity]

    def _take(self, side: str) -> None:
        if (samples := self._inputs[side].take()) is None:
            return
        if ACCELERATION[0] not in samples.channels:
            self._without_gravity.add(side)
            return
        self._without_gravity.discard(side)
        if speeds := self._live.push(side, samples, self._working(), time.monotonic()):
            self._publish(speeds)
            if self._live.can_prepare:
                self._idle_moment.reset()

    def _prepare(self) -> None:
        self._idle_moment.cancel()
        self._live.prepare()

    def _watch(self) -> None:
        # A leg only seems quiet if its samples have been waiting for this node.
        for side, each in self._inputs.items():
            if each.problem:
                each.listener.poll()
                self._take(side)
        working = expected = self._working()
        if self._live.gathering:
            topics = {side: each.listener.topic for side, each in self._inputs.items()}
            expected = [side for side, topic in topics.items() if self.count_publishers(topic)]
        self._publish(self._live.watch(working, expected, time.monotonic()))
        if (fault := self._fault()) and fault != self._logged_fault:
            self.get_logger().error(fault)
        self._logged_fault = fault
        self._publish_status()

    def _publish(self, speeds: list[Speed]) -> None:
        for speed in speeds:
            self._speeds.publish(encode_speed(speed.t, speed.speed, speed.in_place))
            self._activity = speed.activity
            if self._walk is not None:
                self._walk.push(speed)
                if self._walk.over:
                    self._finish_calibration(self._walk)

    def _publish_status(self) -> None:
        state, outcome = self._ending
        walked_m = 0.0 if self._walk is None else round(self._walk.walked_m, 1)
        if self._walk is not None:
            state, outcome = "walking" if walked_m else "waiting", ""
        status = {
            "activity": self._activity,
            "calibration": state,
            "walked_m": walked_m,
            "outcome": outcome,
        }
        if status != self._told:
            message, self._told = msg.LegStatus(**status), status
            message.header.stamp = self.get_clock().now().to_msg()
            self._statuses.publish(message)

    def _on_calibrate(
        self, request: srv.CalibrateSpeed.Request, response: srv.CalibrateSpeed.Response
    ) -> srv.CalibrateSpeed.Response:
        self._walk, self._ending = None, ("", "")
        try:
            if request.distance_m:
                self._walk = CalibrationWalk(request.distance_m)
            response.success = True
            response.message = "walk that far, and then stand" if self._walk else "cancelled"
        except KinawareError as error:
            self._ending, response.message = ("failed", str(error)), str(error)
        return response

    def _finish_calibration(self, walk: CalibrationWalk) -> None:
        self._walk = None
        try:
            model = walk.applied_to(self._live.model)
            path = self._save(model)
        except KinawareError as error:
            self._ending = ("failed", str(error))
        else:
            self._live.use(model)
            self._ending = (
                "done",
                f"the walk came to {walk.walked_m:.1f} m of {walk.distance_m:g}, so speeds are now"
                f" scaled by {model.scale:.2f}; to keep that, launch with model:={path}",
            )
        self.get_logger().info("calibration {}: {}".format(*self._ending))

    def _save(self, model: SpeedModel) -> Path:
        """Under a new name, so that nobody's calibration replaces another's."""
        folder = optional_path(self.settings.calibration_folder) or store_path("", "speed")
        assert folder is not None
        with blaming(folder):
            folder.mkdir(parents=True, exist_ok=True)
        model.save(path := folder / time.strftime("%Y-%m-%d_%H%M%S.model"))
        return path

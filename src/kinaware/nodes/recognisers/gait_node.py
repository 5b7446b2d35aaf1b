"""Strides and walking bouts from the IMUs on one shoe or both."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from kinaware import msg
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.gait.events import GaitSummary, Stride
from kinaware.gait.history import wording
from kinaware.gait.history.trend import WATCHED, trends
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.gait.settings import LOWEST_RATE_HZ, GaitSettings, TrendSettings
from kinaware.gait.store import FILE_NAME, GaitHistory
from kinaware.gait.tally import Tally
from kinaware.nodes.recognisers.foot_order import FootOrder
from kinaware.nodes.recognisers.imu_input import ImuInput, pair_health
from kinaware.nodes.runtime.base import Health, KinawareNode, latched, optional_path, to_stamp
from kinaware.nodes.stores.backlog import Backlog
from kinaware.settings import setting
from kinaware.signal.samples import SIDES, Samples

#: Each call of the recogniser has a fixed cost, and nothing waits on a stride.
_PERIOD_S = 0.25
#: Phones send a second's samples at a time, so only a longer silence ends the stream.
_QUIET_S = 3.0
#: The feet are kept in step in pieces this much shorter than the recogniser's patience.
_STEPS_IN_PATIENCE = 5


@dataclass(frozen=True)
class GaitNodeSettings(GaitSettings, TrendSettings):
    model: str = setting("", "Model file; empty for the built-in one")
    store: str = setting("", "SQLite file; empty for the usual one, or `memory`")
    person: str = setting("", "Whose history this is, where a store holds several")


class GaitNode(KinawareNode[GaitNodeSettings]):
    """Publishes strides and bouts, keeps their history, and tells of lasting change."""

    default_name = "gait"
    settings_type = GaitNodeSettings
    live_settings = ("halt_s", "baseline_days", "change_days", "day_strides")
    _backlog: Backlog[Tally] | None = None

    def set_up(self) -> None:
        model = GaitModel.choose(optional_path(self.settings.model))
        self._recogniser = GaitRecogniser(model, settings=self.settings)
        self._first_day = self.settings.first_day
        self._history = GaitHistory(store_path(self.settings.store, FILE_NAME))
        self.get_logger().info(f"the gait history is kept in {self._history.name}")
        self._strides = self.create_publisher(msg.Stride, "gait/stride", 1000)
        self._summaries = self.create_publisher(msg.GaitSummary, "gait/summary", latched(10))
        self._stride_speeds = self.create_publisher(msg.StrideSpeed, "gait/stride_speed", 1000)
        self._speeds = self.create_publisher(msg.GaitSpeed, "gait/speed", latched(10))
        self._changes = self.create_publisher(msg.GaitChange, "gait/change", latched(len(WATCHED)))
        self._order = FootOrder(self.settings.patience_s / _STEPS_IN_PATIENCE)
        self._told: dict[str, date] = {}
        self._heard_t = math.inf
        self._inputs = {side: ImuInput(self, f"{side}/imu/data_raw", _QUIET_S) for side in SIDES}
        self._backlog = Backlog(self, self._save)
        self._look_for_change()
        self.every(_PERIOD_S, self._take)

    def close(self) -> None:
        if self._backlog is not None:
            self._take()
            self._end_stream()
            self._backlog.flush()
            self._history.close()

    def health(self) -> list[Health]:
        assert self._backlog is not None
        return [
            *pair_health(self._inputs, LOWEST_RATE_HZ),
            self._backlog.health(self._history.name),
        ]

    def _take(self) -> None:
        # Silence is timed up to the poll, so that this node's own slow work never counts as any.
        polled_t = time.monotonic()
        for side, source in self._inputs.items():
            if (samples := source.take()) is not None:
                self._heard_t = time.monotonic()
                self._order.add(replace(samples, side=side), self._heard_t)
        self._recognise(self._order.due(polled_t))
        if polled_t - self._heard_t > _QUIET_S:
            self._end_stream()

    def _end_stream(self) -> None:
        self._heard_t = math.inf
        self._recognise(self._order.finish())
        self._publish(self._recogniser.finish())

    def _recognise(self, blocks: Iterable[Samples]) -> None:
        for block in blocks:
            try:
                self._publish(self._recogniser.push(block))
            except KinawareError as error:
                self.get_logger().error(f"{block.side}: {error}", throttle_duration_sec=60)

    def _publish(self, events: list[Event]) -> None:
        assert self._backlog is not None
        for event in events:
            if isinstance(event, Stride):
                self._strides.publish(_stride_message(event))
                self._stride_speeds.publish(_stride_speed_message(event))
            elif isinstance(event, GaitSummary) and event.tally.bouts:
                if event.scope == "bout":
                    self._backlog.add(event.tally)
                self._summaries.publish(_summary_message(event))
                self._speeds.publish(_speed_message(event))

    def _save(self, bouts: list[Tally]) -> None:
        self._history.save(self.settings.person, bouts)
        self._look_for_change()

    def _look_for_change(self) -> None:
        """Each change is told once while the node runs, and again when it starts."""
        days = self._history.days(self.settings.person, self._first_day)
        for trend in trends(days, self.settings):
            if trend.changed and self._told.get(trend.figure) != trend.changed[0]:
                self._told[trend.figure] = trend.changed[0]
                message = msg.GaitChange(person=self.settings.person, figure=trend.figure)
                message.header.stamp = self.get_clock().now().to_msg()
                message.since, message.days = trend.changed[0].isoformat(), len(trend.changed)
                message.baseline, message.recent = trend.baseline, trend.recent
                self._changes.publish(message)
                self.get_logger().warning(wording.course(trend))


def _stride_message(stride: Stride) -> msg.Stride:
    message = msg.Stride(side=stride.side, start=to_stamp(stride.start), end=to_stamp(stride.end))
    message.header.stamp, message.stride_s = to_stamp(stride.emitted), stride.end - stride.start
    toe_off = _or_nan(stride.toe_off)
    message.stance_s, message.swing_s = toe_off - stride.start, stride.end - toe_off
    return message


def _stride_speed_message(stride: Stride) -> msg.StrideSpeed:
    message = msg.StrideSpeed(side=stride.side, running=stride.running)
    message.header.stamp = to_stamp(stride.emitted)
    message.start, message.end = to_stamp(stride.start), to_stamp(stride.end)
    message.length_m, message.speed_m_s = _or_nan(stride.length_m), _or_nan(stride.speed_m_s)
    return message


def _summary_message(summary: GaitSummary) -> msg.GaitSummary:
    message = msg.GaitSummary()
    _fill(message, summary)
    for side in SIDES:
        _copy_figures(getattr(message, side), summary, f"{side}_")
    return message


def _speed_message(summary: GaitSummary) -> msg.GaitSpeed:
    message = msg.GaitSpeed()
    _fill(message, summary)
    return message


def _fill(message: Any, summary: GaitSummary) -> None:
    message.header.stamp, message.scope = to_stamp(summary.emitted), summary.scope
    message.start, message.end = to_stamp(summary.tally.start), to_stamp(summary.tally.end)
    _copy_figures(message, summary)


def _copy_figures(message: Any, summary: GaitSummary, prefix: str = "") -> None:
    """Each field that is named as a figure gets that figure."""
    for name in message.get_fields_and_field_types():
        if prefix + name in summary.figures:
            setattr(message, name, _or_nan(summary.figures[prefix + name]))


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value

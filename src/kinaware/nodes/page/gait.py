"""The last strides, the last bout, and any lasting change."""

from collections import deque
from typing import Any

from kinaware import msg
from kinaware.gait.history import wording
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.page.watch import Watch
from kinaware.nodes.runtime.base import KinawareNode

#: How many strides the charts show; `SLOTS` in gait.js.
_SHOWN_STRIDES = 60
_PERIOD_S = 0.2


class GaitView(PageView):
    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._show, self._changed = show, True
        self._strides: deque[dict[str, Any]] = deque(maxlen=_SHOWN_STRIDES)
        self._speeds: deque[dict[str, Any]] = deque(maxlen=_SHOWN_STRIDES)
        self._pace: dict[str, Any] | None = None
        self._bout: dict[str, Any] | None = None
        self._changes: dict[str, str] = {}
        self._watch = watch = Watch(node, _PERIOD_S, self._update)
        watch.listen(msg.Stride, "gait/stride", self._on_stride, depth=_SHOWN_STRIDES)
        watch.listen(msg.GaitSummary, "gait/summary", self._on_summary, latched=True)
        watch.listen(
            msg.StrideSpeed, "gait/stride_speed", self._on_stride_speed, depth=_SHOWN_STRIDES
        )
        watch.listen(msg.GaitSpeed, "gait/speed", self._on_speed, latched=True)
        watch.listen(msg.GaitChange, "gait/change", self._on_change, latched=True)

    def receive(self, data: dict[str, Any]) -> None:
        if data["watching"]:
            self._watch.renew()

    def _on_stride(self, stride: msg.Stride) -> None:
        times = {"stride_s": number(stride.stride_s), "swing_s": number(stride.swing_s)}
        self._strides.append({"side": stride.side, **times})
        self._changed = True

    def _on_summary(self, summary: msg.GaitSummary) -> None:
        if summary.scope == "bout":
            names = ("cadence_steps_min", "si_tran", "swing_asymmetry_pct", "step_asymmetry_pct")
            self._bout = {name: number(getattr(summary, name)) for name in ("strides", *names)}
            self._bout["cv_pct"] = [number(f.stride_cv_pct) for f in (summary.left, summary.right)]
            self._changed = True

    def _on_stride_speed(self, stride: msg.StrideSpeed) -> None:
        sizes = {"speed_m_s": number(stride.speed_m_s), "length_m": number(stride.length_m)}
        self._speeds.append({"side": stride.side, **sizes})
        self._changed = True

    def _on_speed(self, speed: msg.GaitSpeed) -> None:
        if speed.scope == "bout":
            names = ("speed_m_s", "stride_length_m", "run_strides", "run_speed_m_s")
            self._pace = {name: number(getattr(speed, name)) for name in names}
            self._changed = True

    def _on_change(self, change: msg.GaitChange) -> None:
        self._changes[change.figure] = wording.change(
            change.figure, change.since, change.baseline, change.recent
        )
        self._changed = True

    def _update(self) -> None:
        if not self._changed:
            return
        self._changed = False
        charts = {"strides": list(self._strides), "speeds": list(self._speeds)}
        changes = list(self._changes.values())
        self._show({**charts, "bout": self._bout, "pace": self._pace, "changes": changes})

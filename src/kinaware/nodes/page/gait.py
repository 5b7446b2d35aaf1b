"""The last strides, the last bout, and any lasting change."""

from collections import deque
from typing import Any

from kinaware import msg
from kinaware.gait.history.wording import NAMES
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.runtime.base import KinawareNode


class GaitView(PageView):
    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._show = show
        self._strides: deque[dict[str, Any]] = deque(maxlen=60)
        self._bout: dict[str, Any] | None = None
        self._changes: dict[str, str] = {}
        node.listen(msg.Stride, "gait/stride", self._on_stride, depth=100)
        node.listen(msg.GaitSummary, "gait/summary", self._on_summary, latched=True)
        node.listen(msg.GaitChange, "gait/change", self._on_change, latched=True)

    def _on_stride(self, stride: msg.Stride) -> None:
        times = {"stride_s": number(stride.stride_s), "swing_s": number(stride.swing_s)}
        self._strides.append({"side": stride.side, **times})
        self._update()

    def _on_summary(self, summary: msg.GaitSummary) -> None:
        if summary.scope == "bout":
            names = ("cadence_steps_min", "si_tran", "swing_asymmetry_pct", "step_asymmetry_pct")
            self._bout = {name: number(getattr(summary, name)) for name in ("strides", *names)}
            self._bout["cv_pct"] = [number(f.stride_cv_pct) for f in (summary.left, summary.right)]
            self._update()

    def _on_change(self, change: msg.GaitChange) -> None:
        self._changes[change.figure] = (
            f"{NAMES.get(change.figure, change.figure)}: {change.recent:.1f}% since {change.since},"
            f" against {change.baseline:.1f}%"
        )
        self._update()

    def _update(self) -> None:
        changes = list(self._changes.values())
        self._show({"strides": list(self._strides), "bout": self._bout, "changes": changes})

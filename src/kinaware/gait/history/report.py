"""One self-contained HTML page about a person's walking."""

import base64
import io
from collections.abc import Sequence
from html import escape

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from kinaware.gait.history import wording
from kinaware.gait.history.trend import SPEED, Trend
from kinaware.gait.tally import HISTOGRAM_STEP_S, Figures, Tally
from kinaware.signal.samples import SIDES

_COLOURS = {"left": "#1f6fb2", "right": "#d9730d"}
_STYLE = """body { max-width: 820px; margin: 2em auto; padding: 0 1em;
font: 16px/1.5 sans-serif;
color: #1c2b30 } img { width: 100% } table { width: 100%; border-collapse: collapse }
th, td { padding: 4px 8px; border-bottom: 1px solid #d8e0e2; text-align: right }
th:first-child { text-align: left; font-weight: normal } small { color: #56696f }
.notice { padding: 8px 12px; background: #fff4d6; border-radius: 8px }"""
_EACH_FOOT = (
    ("Steady strides measured", "strides", "d"),
    ("Stride length (m)", "stride_length_m", ".2f"),
    ("Stride time, from one heel strike to the next (s)", "stride_s", ".3f"),
    ("Its standard deviation (s)", "stride_sd_s", ".3f"),
    ("Its coefficient of variation (%)", "stride_cv_pct", ".1f"),
    ("Swing time, in the air (s)", "swing_s", ".3f"),
    ("Stance time, on the ground (s)", "stance_s", ".3f"),
    ("Step time, since the other heel struck (s)", "step_s", ".3f"),
    ("Steps measured", "steps", "d"),
)
_SYMMETRY = (
    ("Swing time (%)", "swing_asymmetry_pct", "+.1f"),
    ("Step time (%)", "step_asymmetry_pct", "+.1f"),
    ("Stride time, SI (%); near 0 even in a limp, as both feet share one rhythm", "si_pct", "+.1f"),
    ("Pattern of movement, SI_tran; 0 is alike, 1 wholly unlike", "si_tran", ".2f"),
)


def render(subject: str, period: str, tally: Tally, trends: Sequence[Trend] = ()) -> str:
    """`tally` covers `period`. `trends` may reach further back."""
    figures, shown = tally.figures(), [trend for trend in trends if trend.values]
    lines = [*(wording.course(t) for t in shown if t.changed), *wording.findings(figures)]
    feet = [
        _row(figures, text, [f"{s}_{key}" for s in SIDES], form) for text, key, form in _EACH_FOOT
    ]
    both = [_row(figures, text, [key], form) for text, key, form in _SYMMETRY]
    trend = "<p>A trend needs a history of several days, which the gait monitor keeps.</p>"
    if shown:
        trend = _list([wording.course(each) for each in shown]) + _trend_plot(shown)
        trend += "<p><small>Each dot is a day. The band is this person's usual range.</small></p>"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Walking report: {escape(subject)}</title><style>{_STYLE}</style></head><body>
<h1>Walking report</h1>
<p>{escape(subject)}. {escape(period)}: {tally.strides:,} strides in {tally.bouts:,} walks.</p>
<p class="notice">This is no diagnosis. The figures come from sensors on the shoes, and kinaware is
not a medical device. Use them beside your own assessment.</p>
<h2>In short</h2>{_list(lines)}
<h2>Each foot</h2>{_histograms(tally)}
<table><tr><th></th><th>Left</th><th>Right</th></tr>{"".join(feet)}</table>
<p><small>Runs, turns and each walk's first and last strides are left out. A dash means too few
strides, or for a length no gyroscope.</small></p>
<h2>Symmetry</h2><p>A positive percentage means that the right foot takes longer.</p>
<table>{"".join(both)}</table>
<h2>Trend</h2>{trend}
</body></html>
"""


def _list(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def _row(figures: Figures, text: str, keys: Sequence[str], form: str) -> str:
    cells = ("&ndash;" if figures[key] is None else format(figures[key], form) for key in keys)
    return f"<tr><th>{escape(text)}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def _histograms(tally: Tally) -> str:
    figure = Figure((8, 2.6), layout="constrained")
    for panel, side in zip(figure.subplots(1, 2, sharex=True, sharey=True), SIDES, strict=True):
        counts = tally.sums.get(f"{side}_histogram", np.zeros(1))
        bins = np.flatnonzero(counts)
        middles_s = (bins + 0.5) * HISTOGRAM_STEP_S
        panel.bar(middles_s, counts[bins], 0.9 * HISTOGRAM_STEP_S, color=_COLOURS[side])
        panel.set(title=f"{side.title()} foot", xlabel="Stride time (s)", ylabel="Strides")
        panel.yaxis.get_major_locator().set_params(integer=True)
    return _image(figure, "How often each stride time occurred, for each foot")


def _trend_plot(trends: Sequence[Trend]) -> str:
    figure = Figure((8, 1.9 * len(trends)), layout="constrained")
    panels = figure.subplots(len(trends), sharex=True, squeeze=False)[:, 0]
    for panel, trend in zip(panels, trends, strict=True):
        if trend.baseline is not None:
            panel.axhspan(
                trend.baseline - trend.margin, trend.baseline + trend.margin, color="#e3f2e8"
            )
        panel.plot(list(trend.values), list(trend.values.values()), "o-", color="#1c2b30", ms=4)
        panel.plot(
            trend.changed, [trend.values[day] for day in trend.changed], "o", color="#c62828"
        )
        panel.set(title=wording.NAMES[trend.figure], ylabel="m/s" if trend.figure == SPEED else "%")
        panel.xaxis.set_major_locator(locator := AutoDateLocator())
        panel.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    return _image(figure, "The daily figures")


def _image(figure: Figure, description: str) -> str:
    for panel in figure.axes:
        panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(stream := io.BytesIO(), format="svg")
    data = base64.b64encode(stream.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'

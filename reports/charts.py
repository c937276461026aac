"""Line charts and bar charts, drawn with matplotlib."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator, PercentFormatter
from matplotlib.typing import LineStyleType

from treebench.reports.colours import COLOURS, GREY, INK, colour_at
from treebench.reports.document import (
    LARGEST,
    BarChart,
    Chart,
    Estimate,
    LineChart,
    Panels,
    Percent,
)
from treebench.reports.figures import WIDTH, add_legend
from treebench.reports.heat_maps import heat_map
from treebench.reports.text import cell_parts, shortened

_DASHES: tuple[LineStyleType, ...] = ("-", "--", ":")
_MARKERS = "os^Dv"
_MARKED_POINTS = 12
_GROUPED_DIGITS = FuncFormatter(
    lambda value, _: f"{round(value, 10) + 0:,.10g}".replace("-", "\N{MINUS SIGN}")
)


def draw_chart(chart: Chart, title: str = "") -> Figure:
    """`title` is for a figure that will have no caption."""
    figure = _untitled(chart)
    if lines := textwrap.wrap(title, 90):
        figure.set_figheight(figure.get_figheight() + 0.16 * len(lines))
        figure.supxlabel("\n".join(lines), size=8)
    return figure


def _untitled(chart: Chart) -> Figure:
    match chart:
        case LineChart():
            return _line_figure([replace(chart, caption="")], ())
        case Panels():
            return _line_figure(chart.charts, chart.order)
        case BarChart():
            return _bars(chart)
    return heat_map(chart)


def _line_figure(charts: Sequence[LineChart], order: Sequence[str]) -> Figure:
    columns = 2 if len(charts) > 1 else 1
    rows = math.ceil(len(charts) / columns) or 1
    layout = ConstrainedLayoutEngine(hspace=0.08, wspace=0.05)
    figure = Figure((WIDTH, rows * (2.2 if columns > 1 else 3)), layout=layout)
    labels = dict.fromkeys([*order, *(each.label for chart in charts for each in chart.series)])
    places = {label: place for place, label in enumerate(labels)}
    keys: dict[str, Artist] = {}
    for number, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, columns, number)
        keys |= _lines(axes, chart, places)
        if chart.caption:
            axes.set_title(
                shortened(chart.caption, 88 // columns), loc="left", size=8, weight="bold"
            )
    add_legend(figure, {label: keys[label] for label in labels if label in keys})
    return figure


def _lines(axes: Axes, chart: LineChart, places: Mapping[str, int]) -> dict[str, Artist]:
    """Returns what stands for each label in a legend."""
    keys: dict[str, Artist] = {}
    for series in chart.series:
        place = places[series.label]
        # Between categories two lines often coincide, and a solid one would hide the other.
        turn = place if chart.x_names else place // len(COLOURS)
        colour, dash = colour_at(place), _DASHES[turn % len(_DASHES)]
        values, below, above = _spread(series.y)
        if series.faint:
            axes.plot(series.x, values, ls=dash, color=colour, linewidth=0.7, alpha=0.35, zorder=2)
            keys.setdefault(series.label, Line2D([], [], color=colour, linestyle=dash))
            continue
        has_intervals = any(below) or any(above)
        is_sparse = len(values) <= (_MARKED_POINTS if _has_few_points(chart) else 1)
        marker = _MARKERS[place % len(_MARKERS)] if is_sparse else ""
        (keys[series.label],) = axes.plot(
            series.x, values, ls=dash, color=colour, linewidth=1.6, marker=marker, ms=4, zorder=3
        )
        if has_intervals:
            low, high = np.subtract(values, below), np.add(values, above)
            if not chart.x_names:
                axes.fill_between(series.x, low, high, color=colour, alpha=0.14, linewidth=0)
            if is_sparse:
                axes.vlines(series.x, low, high, color=colour, linewidth=0.8, alpha=0.6)
    _x_axis(axes, chart)
    axes.yaxis.set_major_formatter(PercentFormatter(1) if chart.percent else _GROUPED_DIGITS)
    if chart.y_range and chart.y_range[0] < chart.y_range[1]:
        margin = 0.03 * (chart.y_range[1] - chart.y_range[0])
        axes.set_ylim(chart.y_range[0] - margin, chart.y_range[1] + margin)
    axes.set(xlabel=shortened(chart.x_label, 90), ylabel=shortened(chart.y_label, 45))
    axes.grid(axis="y")
    return keys


def _has_few_points(chart: LineChart) -> bool:
    return all(len(series.x) <= _MARKED_POINTS for series in chart.series)


def _x_axis(axes: Axes, chart: LineChart) -> None:
    if chart.x_names:
        names = [textwrap.fill(shortened(name, 44), 22) for name in chart.x_names]
        axes.set_xticks(range(len(names)), names)
        axes.set_xlim(-0.3, len(names) - 0.7)
        return
    xs = sorted({x for series in chart.series for x in series.x})
    if chart.log_x and xs and xs[0] > 0:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
        if len(xs) <= _MARKED_POINTS:
            axes.set_xticks(xs)
    elif all(float(x).is_integer() for x in xs):
        # Long numbers would run into one another.
        most = 4 if xs and xs[-1] >= 5_000 else 10
        ticks = MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(_GROUPED_DIGITS)
    axes.margins(x=0.02)


def _bars(chart: BarChart) -> Figure:
    groups, per_group = len(chart.categories), max(len(chart.series), 1)
    names = [textwrap.fill(shortened(name, 80), 46) for name in chart.categories]
    pitch = max(0.16 * per_group + 0.1, 0.36 if any("\n" in name for name in names) else 0)
    figure = Figure((WIDTH, 0.65 + groups * pitch), layout="constrained")
    axes = figure.add_subplot()
    thickness = min(0.8, 0.16 * per_group / pitch) / per_group
    keys: dict[str, Artist] = {}
    for place, bars in enumerate(chart.series):
        rows = np.arange(groups) + (place - (per_group - 1) / 2) * thickness
        values, below, above = _spread(bars.values)
        drawn = axes.barh(rows, values, thickness * 0.9, color=colour_at(place))
        if drawn:
            keys[bars.label] = drawn[0]
        for row, cell, value, down, up in zip(rows, bars.values, values, below, above, strict=True):
            if cell is None:
                continue
            if down or up:
                axes.plot([value - down, value + up], [row, row], "|-", color=INK, lw=0.8, ms=4)
            shown = Percent(cell) if chart.percent and not isinstance(cell, Estimate) else cell
            axes.annotate(
                cell_parts(shown)[0],
                # An infinite value has no bar, but without a label it would pass for missing.
                (value + up if value + up > 0 else 0, row),
                xytext=(4, 0),
                textcoords="offset points",
                va="center",
                fontsize=7.5,
                color=GREY,
            )
    axes.set_yticks(range(groups), names)
    axes.set(ylim=(max(groups, 1) - 0.5, -0.5), xlabel=shortened(chart.value_label, 70))
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_formatter(PercentFormatter(1) if chart.percent else _GROUPED_DIGITS)
    axes.grid(axis="x")
    add_legend(figure, keys)
    return figure


def _spread(
    cells: Sequence[float | Estimate | None],
) -> tuple[list[float], list[float], list[float]]:
    """Values, and how far their intervals reach below and above. NaN is not drawn."""
    values, below, above = [], [], []
    for cell in cells:
        value = cell.value if isinstance(cell, Estimate) else math.nan if cell is None else cell
        low, high = (cell.low, cell.high) if isinstance(cell, Estimate) else (value, value)
        is_finite = all(abs(each) < LARGEST for each in (value, low, high))
        values.append(value if is_finite else math.nan)
        below.append(max(value - low, 0) if is_finite else 0)
        above.append(max(high - value, 0) if is_finite else 0)
    return values, below, above

"""Line charts, bar charts and heat maps, drawn with matplotlib."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator, PercentFormatter

from reports.document import BarChart, Chart, Estimate, HeatMap, LineChart, Panels, Percent
from reports.figures import COLOURS, GREY, INK, WIDTH
from reports.text import cell_parts, printable, shortened

_DASHES = ("-", "--", ":")
_MARKERS = "os^Dv"
_LEGEND_ENTRIES = len(COLOURS) * len(_DASHES)
_MARKED_POINTS = 12
_NAMED_COLUMNS = 40
_NUMBERED_COLUMNS = 12
_SHADES = LinearSegmentedColormap.from_list("shades", ["#f3f7fb", "#7fb4d8", "#08457e"])
_GROUPED_DIGITS = FuncFormatter(
    lambda value, _: f"{round(value, 10) + 0:,.10g}".replace("-", "\N{MINUS SIGN}")
)


def draw_chart(chart: Chart) -> Figure:
    match chart:
        case LineChart():
            return _line_figure([replace(chart, caption="")], ())
        case Panels():
            return _line_figure(chart.charts, chart.order)
        case BarChart():
            return _bars(chart)
    return _heat_map(chart)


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
    _legend(figure, {label: keys[label] for label in labels if label in keys})
    return figure


def _lines(axes: Axes, chart: LineChart, places: Mapping[str, int]) -> dict[str, Artist]:
    """Returns what stands for each label in a legend."""
    keys: dict[str, Artist] = {}
    for series in chart.series:
        place = places[series.label]
        colour, dash = _colour(place), _DASHES[place // len(COLOURS) % len(_DASHES)]
        values, below, above = _spread(series.y)
        if series.faint:
            axes.plot(series.x, values, dash, color=colour, linewidth=0.7, alpha=0.35, zorder=2)
            keys.setdefault(series.label, Line2D([], [], color=colour, linestyle=dash))
            continue
        has_intervals = any(below) or any(above)
        is_sparse = len(values) <= (_MARKED_POINTS if _has_few_points(chart) else 1)
        marker = _MARKERS[place % len(_MARKERS)] if is_sparse else ""
        (keys[series.label],) = axes.plot(
            series.x, values, dash, color=colour, linewidth=1.6, marker=marker, ms=4, zorder=3
        )
        if has_intervals:
            low, high = np.subtract(values, below), np.add(values, above)
            axes.fill_between(series.x, low, high, color=colour, alpha=0.1, linewidth=0)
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
    xs = sorted({x for series in chart.series for x in series.x})
    if chart.log_x and xs and xs[0] > 0:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
        if len(xs) <= _MARKED_POINTS:
            axes.set_xticks(xs)
    elif all(float(x).is_integer() for x in xs):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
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
        drawn = axes.barh(rows, values, thickness * 0.9, color=_colour(place))
        if drawn:
            keys[bars.label] = drawn[0]
        for row, cell, value, down, up in zip(rows, bars.values, values, below, above, strict=True):
            if math.isnan(value):
                continue
            if down or up:
                axes.plot([value - down, value + up], [row, row], "|-", color=INK, lw=0.8, ms=4)
            shown = Percent(value) if chart.percent and not isinstance(cell, Estimate) else cell
            axes.annotate(
                cell_parts(shown)[0],
                (max(value + up, 0), row),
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
    _legend(figure, keys)
    return figure


def _heat_map(chart: HeatMap) -> Figure:
    rows, columns = len(chart.rows), len(chart.columns)
    values = np.array(chart.values, dtype=float).reshape(rows, columns)
    step = 1 if columns <= _NAMED_COLUMNS else math.ceil(columns / 10)
    names = [shortened(name, 36) for name in chart.columns[::step]]
    longest = max(map(len, names), default=0)
    slanted = longest * len(names) > 56
    height = max(1.5, 0.6 + 0.21 * rows + 0.05 * longest * slanted)
    figure = Figure((min(WIDTH, 3.4 + 0.95 * columns), height), layout="constrained")
    axes = figure.add_subplot()
    if not values.size:
        return figure
    # A square-root scale keeps a rare rule from looking absent.
    norm = PowerNorm(0.5, vmin=0, vmax=1)
    gridded = columns <= _NAMED_COLUMNS
    image = axes.imshow(values, _SHADES, norm, aspect="auto", interpolation="none")
    if gridded:
        axes.vlines(np.arange(columns + 1) - 0.5, -0.5, rows - 0.5, color="white", linewidth=1.2)
    axes.hlines(np.arange(rows + 1) - 0.5, -0.5, columns - 0.5, color="white", linewidth=1.2)
    if columns <= _NUMBERED_COLUMNS:
        for row, column in np.argwhere(np.isfinite(values)):
            value = values[row, column]
            colour = "white" if value > 0.45 else INK
            axes.text(column, row, f"{value:.3f}", ha="center", va="center", size=7, color=colour)
    axes.set_yticks(range(rows), [shortened(name, 40) for name in chart.rows], size=8)
    turn = {"rotation": 90 if longest < 6 else 45, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(0, columns, step), names, size=7.5, **(turn if slanted else {}))
    axes.set_xlabel(printable(chart.column_label))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    _name_groups(figure, axes, chart.column_groups)
    scale = figure.colorbar(image, aspect=height * 9, pad=0.02, ticks=[0, 0.05, 0.25, 0.5, 1])
    scale.set_label(shortened(chart.value_label, 30))
    scale.ax.spines[:].set_visible(False)
    return figure


def _name_groups(figure: Figure, axes: Axes, groups: Sequence[str]) -> None:
    """A coloured band over each group of columns, with a legend: names would not fit above them."""
    spans = [(name, len(list(members))) for name, members in groupby(groups)]
    if len(spans) > len(COLOURS):
        return
    keys: dict[str, Artist] = {}
    start = -0.5
    for place, (name, width) in enumerate(spans):
        band = Rectangle((start, -0.95), width, 0.4, facecolor=_colour(place), edgecolor="white")
        keys[name] = axes.add_patch(band)
        start += width
    if spans:
        axes.set_ylim(top=-1)
        _legend(figure, keys)


def _colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


def _spread(
    cells: Sequence[float | Estimate | None],
) -> tuple[list[float], list[float], list[float]]:
    """Values, and how far their intervals reach below and above. NaN is not drawn."""
    values, below, above = [], [], []
    for cell in cells:
        value = cell.value if isinstance(cell, Estimate) else math.nan if cell is None else cell
        is_finite = math.isfinite(value)
        low, high = (cell.low, cell.high) if isinstance(cell, Estimate) else (value, value)
        values.append(value if is_finite else math.nan)
        below.append(max(value - low, 0) if is_finite else 0)
        above.append(max(high - value, 0) if is_finite else 0)
    return values, below, above


def _legend(figure: Figure, keys: Mapping[str, Artist]) -> None:
    named = {label: key for label, key in keys.items() if label}
    if not named:
        return
    names = [shortened(label, 95) for label in named]
    handles = list(named.values())
    if len(names) > _LEGEND_ENTRIES:
        names[_LEGEND_ENTRIES:] = [f"and {len(names) - _LEGEND_ENTRIES:,} more"]
        handles[_LEGEND_ENTRIES:] = [Line2D([], [], linestyle="")]
    columns = max(
        1, min(len(names), int(15.3 * figure.get_figwidth()) // (max(map(len, names)) + 9))
    )
    legend = figure.legend(handles, ["."] * len(names), loc="outside upper center", ncols=columns)
    # Set afterwards, because some versions of matplotlib drop a label that starts with "_".
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.18 * math.ceil(len(names) / columns))

"""Rates by group as a table, a chart or a figure, and those that a corpus's report shows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from treebench.corpora.metadata.tabulating import (
    Rate,
    Tabulation,
    tabulate_corpus,
    value_order,
)
from treebench.errors import TreebenchError, UsageError
from treebench.notices import notices
from treebench.reports.document import (
    BarChart,
    Bars,
    Block,
    Cell,
    Estimate,
    LineChart,
    Panels,
    Paragraph,
    Series,
    Table,
)
from treebench.reports.text import cell_text, shortened
from treebench.reports.trees.images import ImageFormat
from treebench.store.corpora.fields import field_names
from treebench.store.database import Store
from treebench.store.outputs import checked_output, write_output
from treebench.store.records import Corpus

_FORMATS: dict[str, ImageFormat] = {"svg": "svg", "pdf": "pdf", "png": "png"}
_MISSING = "(missing)"
_NO_GAP = "(none)"
_MOST_BARS = 120
_MOST_PANELS = 8
_REPORTED_ROWS = 40
_AGE_BAND = "child_age:6"
_SPEAKERS = ["speaker_role", "speaker"]
_COUNTED = {
    "constituency": {
        "Matrix questions with a gap": "construction = matrix_question",
        "Embedded questions with a gap": "construction = embedded_question",
        "Relative clauses": "construction = relative_clause",
    },
    "skeleton": {"Skeletons of kind wh": "kind = wh"},
    "dependency": {"Sentences that end in a question mark": r"text ~ /\?$/"},
    "tags": {"Sentences that end in a question mark": r"text ~ /\?$/"},
}


def rates_table(rates: Tabulation) -> Table:
    """A row for each group, with bands written as ranges."""
    first = int(len({row.corpus for row in rates.rows}) < 2)
    rows: list[list[Cell]] = [
        [*[row.corpus, *_labels(rates, row)][first:], row.trees, row.matches, _estimate(row)]
        for row in rates.rows
    ]
    columns = ["corpus", *map(_with_unit, rates.by), "trees", "matches", "per 1,000"][first:]
    return Table(_caption(rates), columns, rows)


def rates_chart(rates: Tabulation) -> LineChart | Panels | BarChart:
    """Curves along the last field that has bands, if there are two bands or more; else bars.

    The trees with no gap are most of all, and are left out lest they flatten the other rates.
    """
    places = [rates.by.index(name) for name in rates.of_gaps]
    with_gap = tuple(row for row in rates.rows if any(row.values[n] is not None for n in places))
    rates = replace(rates, rows=with_gap or rates.rows)
    banded = [place for place, name in enumerate(rates.by) if name in rates.bands]
    if banded and len({row.values[banded[-1]] for row in rates.rows} - {None}) > 1:
        return _curves(rates, banded[-1])
    return _bars(rates)


def _image(rates: Tabulation, format: ImageFormat) -> bytes:
    from treebench.reports.charts import draw_chart
    from treebench.reports.figures import export

    if not rates.rows:
        raise TreebenchError("No tree was counted, so there is nothing to draw.")
    chart = rates_chart(rates)
    # A file has no caption to say what was counted.
    title = _caption(rates) + " The trees are a parser's." * bool(rates.notes)
    image, warnings = export(lambda: draw_chart(chart, title), format, "rates")
    if remark := chart.caption.removeprefix(_caption(rates)).strip():
        warnings.append(remark)
    for warning in dict.fromkeys(warnings):
        notices.warning("%s", warning)
    return image


def check_figure_path(store: Store, path: str | PathLike[str]) -> None:
    """Refuse a name that `draw_rates` would, before any work is spent on counting."""
    if Path(path).suffix.lower()[1:] not in _FORMATS:
        raise UsageError(f"Cannot tell the format of {path}. End its name in .svg, .pdf or .png.")
    checked_output(store, path)


def draw_rates(store: Store, rates: Tabulation, path: str | PathLike[str]) -> None:
    """Write `rates_chart` to a file that ends in .svg, .pdf or .png."""
    check_figure_path(store, path)
    write_output(store, path, [_image(rates, _FORMATS[Path(path).suffix.lower()[1:]])])


def speaker_blocks(store: Store, corpora: Sequence[Corpus]) -> list[Block]:
    """What a report says of each corpus that has ages or speakers."""
    blocks: list[Block] = []
    for corpus in corpora:
        names = field_names(store, corpus.name)
        by = [name for name in _SPEAKERS if name in names][:1]
        by += [_AGE_BAND] * ("child_age" in names)
        if not by:
            continue
        try:
            found = {
                title: tabulate_corpus(store, corpus.name, by=by, where=where)
                for title, where in _COUNTED[corpus.form].items()
            }
        except UsageError as error:
            blocks.append(Paragraph(f"There are no rates for {corpus.name}. {error}"))
        else:
            blocks += _reported(corpus.name, found)
    return blocks


def _reported(corpus: str, found: dict[str, Tabulation]) -> list[Block]:
    first = next(iter(found.values()))
    rows: list[list[Cell]] = [
        [*_labels(first, same[0]), same[0].trees, *map(_estimate, same)]
        for same in zip(*(each.rows for each in found.values()), strict=True)
    ]
    caption = f"{corpus}: rates per 1,000 trees, with 95% intervals."
    caption += " Ages are in months." * ("child_age" in first.by)
    cut = f" These are the first {_REPORTED_ROWS} of {len(rows):,} groups."
    blocks: list[Block] = [
        Table(
            caption + cut * (len(rows) > _REPORTED_ROWS),
            [*first.by, "Trees", *found],
            rows[:_REPORTED_ROWS],
        )
    ]
    if len(rows) > 1:
        charts = {title: rates_chart(each) for title, each in found.items()}
        for title, chart in charts.items():
            remark = chart.caption.removeprefix(_caption(found[title]))
            blocks.append(
                replace(chart, caption=f"{title} in {corpus}, with 95% intervals.{remark}")
            )
    return blocks


def _curves(rates: Tabulation, along: int) -> LineChart | Panels:
    """A curve for each value of the other fields. Of two or more, the first makes panels."""
    name = rates.by[along]
    width = rates.bands[name]
    panels: dict[str, dict[str, list[Rate]]] = defaultdict(lambda: defaultdict(list))
    several = len({row.corpus for row in rates.rows}) > 1
    for row in rates.rows:
        labels = [x for n, x in enumerate(_labels(rates, row)) if n != along]
        labels = [row.corpus] * several + labels
        if row.values[along] is not None:
            title = labels.pop(0) if len(labels) > 1 else ""
            panels[title][", ".join(labels)].append(row)
    caption = _caption(rates)
    if left_out := [row for row in rates.rows if row.values[along] is None]:
        caption += f" Trees with no {name} are not drawn ({len(left_out):,} of the table's rows)."
    if len(panels) > _MOST_PANELS:
        caption += f" Only {_MOST_PANELS} of {len(panels):,} panels are drawn."
    top = max(row.high for row in rates.rows if row.values[along] is not None)
    x_label = f"{_with_unit(name)}, from the start of each band of {width:g}"
    charts = [
        LineChart(
            title,
            x_label if len(panels) == 1 else f"{name}, in bands of {width:g}",
            "Matches per 1,000 trees",
            [
                Series(label, [row.values[along] for row in rows], [*map(_estimate, rows)])
                for label, rows in curves.items()
            ],
            y_range=(0, top),
        )
        for title, curves in list(panels.items())[:_MOST_PANELS]
    ]
    return Panels(caption, charts) if any(panels) else replace(charts[0], caption=caption)


def _bars(rates: Tabulation) -> BarChart:
    """The corpora stand side by side in each group."""
    corpora = list(dict.fromkeys(row.corpus for row in rates.rows))
    ordered = sorted(rates.rows, key=lambda row: [*map(value_order, row.values)])
    groups = {row.values: ", ".join(_labels(rates, row)) or "all trees" for row in ordered}
    shown = list(groups)[: _MOST_BARS // max(len(corpora), 1) or 1]
    cells = {(row.corpus, row.values): _estimate(row) for row in rates.rows}
    series = [
        Bars(corpus if corpora[1:] else "", [cells.get((corpus, values)) for values in shown])
        for corpus in corpora
    ]
    caption = _caption(rates)
    if len(shown) < len(groups):
        caption += f" Only the first {len(shown)} of {len(groups):,} groups are drawn."
    by = f", by {' and '.join(map(_with_unit, rates.by))}" * bool(rates.by)
    return BarChart(caption, f"Matches per 1,000 trees{by}", [groups[x] for x in shown], series)


def _with_unit(field: str) -> str:
    return f"{field} in months" if field == "child_age" else field


def _labels(rates: Tabulation, row: Rate) -> list[str]:
    return [
        _NO_GAP if value is None and name in rates.of_gaps else _label(value, rates.bands.get(name))
        for name, value in zip(rates.by, row.values, strict=True)
    ]


def _label(value: Any, width: float | None) -> str:
    if value is None:
        return _MISSING
    if width:
        return f"{value:.10g} to <{value + width:.10g}"
    return cell_text(value) if isinstance(value, bool) else str(value)


def _estimate(row: Rate) -> Estimate:
    return Estimate(row.per_1000, row.low, row.high)


def _caption(rates: Tabulation) -> str:
    tests = [f"match {rates.pattern}"] * bool(rates.pattern)
    tests += [f"pass {rates.where}"] * bool(rates.where)
    counted = shortened(f"Trees that {' and '.join(tests)}", 200) if tests else "Trees"
    among = f" that pass {shortened(rates.among, 120)}" if rates.among else ""
    return f"{counted}, per 1,000{among}, with 95% intervals."

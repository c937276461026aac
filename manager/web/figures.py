"""Trees, tables and reports as HTML. Only here is text from the library trusted as markup."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

import treebench as tb
from treebench.web import limits


def drawn(thing: Any) -> Markup:
    """Anything that `to_drawing` takes."""
    drawing = tb.to_drawing(thing)
    size = len(drawing.labels if isinstance(drawing, tb.ConstituencyTree) else drawing.words)
    if size > limits.DRAWN_NODES:
        return Markup(
            '<p class="quiet">With {:,} nodes, this is too large to draw here.</p>'
        ).format(size)
    return Markup(tb.tree_figure(drawing, "svg").decode())


def report(document: tb.Document) -> Markup:
    """Under the page's own heading, and so without the document's."""
    return Markup(tb.html_fragment(replace(document, title="")))


def blocks(*parts: Any) -> Markup:
    """Tables, charts and other parts of a report. A long table is cut short, and says so."""
    section = tb.Section("", [_cut(part) if isinstance(part, tb.Table) else part for part in parts])
    return Markup(tb.html_fragment(tb.Document("", "", [section]), numbered=False))


def listed_tables(listings: Sequence[tb.Listing]) -> Markup:
    return blocks(*(tb.Table(each.title, each.columns, each.rows) for each in listings))


def _cut(table: tb.Table) -> tb.Table:
    if len(table.rows) <= limits.TABLE_ROWS:
        return table
    note = f"(The first {limits.TABLE_ROWS} of {len(table.rows):,} rows; the command gives all.)"
    return tb.Table(f"{table.caption} {note}", table.columns, table.rows[: limits.TABLE_ROWS])

"""`corpus tabulate`."""

from pathlib import Path
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Timeout, current_store
from treebench.cli.corpus.arguments import Macros, Name, Pattern
from treebench.cli.output import print_rows, print_table, warn


def tabulate(
    name: Name,
    pattern: Pattern = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD[:WIDTH]",
            help="Group by this field, or by bands of it such as child_age:6. May be repeated.",
        ),
    ] = None,
    where: Annotated[
        str | None, typer.Option(metavar="EXPR", help="Count the trees that pass this test.")
    ] = None,
    among: Annotated[
        str | None,
        typer.Option(metavar="EXPR", help="Give rates out of the trees that pass this test."),
    ] = None,
    also: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Tabulate this corpus too. May be repeated."),
    ] = None,
    macros: Macros = None,
    timeout: Timeout = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FIGURE", help="Also plot, as .svg, .pdf or .png."),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Count trees by group, with rates per 1,000 and 95% intervals.

    Example: treebench corpus tabulate talk.parsed --where "construction = matrix_question"
    --by speaker_role --by child_age:6 -o rates.pdf
    """
    store = current_store()
    if output:
        tb.check_figure_path(store, output)
    rates = tb.tabulate_corpus(
        store,
        [name, *(also or ())],
        pattern,
        by=by or (),
        where=where,
        among=among,
        macros=tb.read_macros(macros) if macros else None,
        timeout=timeout,
    )
    for note in rates.notes:
        warn(note)
    if output:
        tb.draw_rates(store, rates, output)
    if as_json or as_csv:
        rows = [list(record.values()) for record in rates.records()]
        print_rows(rates.columns, rows, as_json=as_json, as_csv=as_csv)
    elif rates.rows:
        table = tb.rates_table(rates)
        print_table([*table.columns[:-1], "per 1,000 [95% interval]"], table.rows)
    else:
        warn("No trees to count.")
    if output:
        warn(f"Wrote {output}.")

"""`corpus fields`."""

from pathlib import Path
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Encoding, current_store
from treebench.cli.corpus.arguments import Name
from treebench.cli.output import print_json, print_rows, say, warn


def fields(
    name: Name,
    add: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="Add fields by file, from a table with a column `file`."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="With --add, change values that trees already have.")
    ] = False,
    encoding: Encoding = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the fields that --where can test and --by can group, or add some.

    Example: treebench corpus fields talk --add sessions.csv
    """
    if add is None:
        if replace or encoding:
            raise tb.UsageError("--replace and --encoding go with --add.")
        _list(name, as_json, as_csv)
        return
    if as_csv:
        raise tb.UsageError("Choose either --add or --csv.")
    added = tb.add_fields(current_store(), name, add, replace=replace, encoding=encoding)
    if rows := added.unmatched_rows:
        warn(f"Warning: {tb.counted(len(rows), 'row')} named no file: {tb.listed(rows, 5)}.")
    if files := added.files_without_row:
        warn(f"Warning: {tb.counted(len(files), 'file')} had no row: {tb.listed(files, 5)}.")
    if as_json:
        print_json(added)
    else:
        to = f"the trees of {tb.counted(added.files, 'file')}"
        say(tb.printable(f"Added {tb.listed(added.fields)} to {to}."))


def _list(name: str, as_json: bool, as_csv: bool) -> None:
    found = tb.corpus_fields(current_store(), name)
    if as_json:
        print_json(found)
        return
    examples = (", ".join(tb.shortened(str(x), 20) for x in each.examples) for each in found)
    rows = [(x.name, x.built_in, x.trees, text) for x, text in zip(found, examples, strict=True)]
    print_rows(["name", "built_in", "trees", "examples"], rows, as_csv=as_csv)

"""Print results as plain text, JSON or CSV. Nothing printed is ever read as markup."""

import math
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import treebench as tb
from treebench.cli.common import running_flags
from treebench.cli.tables import table_blocks, width_of

_STYLES = {"bold": "1", "dim": "2", "match": "1;31"}


def say(text: str = "") -> None:
    sys.stdout.write(text + "\n")


def worded(message: str) -> str:
    """One of the library's messages, with flags and commands for its arguments and functions."""
    from treebench.cli.wording import in_command_terms

    return in_command_terms(message, running_flags)


def warn(text: str) -> None:
    """Write a message to standard error, with control characters spelled out."""
    print("\n".join(map(tb.printable, worded(text).split("\n"))), file=sys.stderr, flush=True)


def show_notices() -> None:
    """Pass on what the library says it did unasked."""
    import logging

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warn(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())

    notices = logging.getLogger("treebench")
    notices.handlers = [Handler()]
    notices.setLevel(logging.INFO)
    notices.propagate = False


def styled(text: str, style: Literal["bold", "dim", "match"]) -> str:
    """Colour goes only to a terminal, and not if $NO_COLOR is set."""
    if not text or not sys.stdout.isatty() or os.environ.get("NO_COLOR"):
        return text
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m"


def terminal_width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def table_room() -> float:
    """Only on a terminal is a table fitted to a width. In a pipe each row is one line."""
    return terminal_width() if sys.stdout.isatty() else math.inf


def print_json(value: Any) -> None:
    say(tb.to_json(value))


def print_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    tb.write_csv(sys.stdout, columns, rows)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """Aligned columns, numbers flush right. Nothing is cut short, so it can be piped."""
    if title:
        say(styled(tb.printable(title), "bold"))
    for number, (head, body) in enumerate(table_blocks(columns, list(rows), table_room())):
        if number:
            say()
        say("\n".join([*(styled(line, "dim") for line in head), *body]))


def print_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    as_json: bool = False,
    as_csv: bool = False,
) -> None:
    """A table in the format that the flags ask for. In JSON each row is an object."""
    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        print_csv(columns, rows)
    else:
        print_table(columns, rows)


def print_records(
    records: Sequence[Any],
    columns: Sequence[str] = (),
    *,
    as_json: bool = False,
    as_csv: bool = False,
) -> None:
    """A row for each record, with these fields, or else with all that the first has."""
    columns = columns or list(vars(records[0]))
    rows = ([getattr(each, column) for column in columns] for each in records)
    print_rows(columns, rows, as_json=as_json, as_csv=as_csv)


def print_fields(fields: Iterable[tuple[str, Any]]) -> None:
    """Names and values, a pair to a line. Empty values are left out."""
    shown = [(tb.printable(name), value) for name, value in fields if value not in (None, "")]
    widest = max((width_of(name) for name, _ in shown), default=0)
    for name, value in shown:
        say(f"{styled(name, 'dim')}{' ' * (widest - width_of(name))}  {tb.cell_text(value)}")


def print_deleted(deleted: "tb.Deleted", as_json: bool) -> None:
    if as_json:
        print_json(deleted)
        return
    for noun, names in vars(deleted).items():
        if names:
            say(tb.printable(f"Deleted {noun}: {tb.listed([*map(str, names)], limit=20)}."))

"""The flags that several commands share, declared once, and the store they work on."""

import atexit
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer

import treebench as tb

running_flags: dict[str, str] = {}
"""The flags of the command that is running, by the name of their argument."""


def _refuse_with_json(ctx: typer.Context, as_csv: bool) -> bool:
    if as_csv and ctx.params.get("as_json"):
        raise tb.UsageError("Choose either --json or --csv.")
    return as_csv


# An eager flag is read first, wherever it stands.
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.", is_eager=True)]
AsCsv = Annotated[
    bool, typer.Option("--csv", help="Print the table as CSV.", callback=_refuse_with_json)
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The source of all randomness.")]
Cascade = Annotated[bool, typer.Option("--cascade", help="Also delete whatever depends on it.")]
OutputFile = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="E", help="For files that are not Unicode, such as cp1252.")
]
Timeout = Annotated[float | None, typer.Option(metavar="SECONDS", help="Give up after this long.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=1024, metavar="N", help="How many cores to use. Default: all."),
]


def make_app(help: str = "", **settings: Any) -> typer.Typer:
    """Help is plain text: Rich takes longer to load than all the rest of `--help`."""
    plain: dict[str, Any] = {
        "no_args_is_help": True,
        "add_completion": False,
        "rich_markup_mode": None,
        "pretty_exceptions_enable": False,
        "context_settings": {"help_option_names": ["--help", "-h"], "max_content_width": 100},
    }
    return typer.Typer(help=help or None, **(plain | settings))


@cache
def current_store() -> "tb.Store":
    """The store that --db names. Closing it folds its write-ahead log back into the one file."""
    from treebench.cli.progress import watching

    # Hardly any opening is an upgrade, and a bar is slow to load: it starts at the first news.
    with ExitStack() as stack:
        bar = cache(lambda: stack.enter_context(watching("Upgrading")))
        store = tb.open_store(watch=lambda progress: bar()(progress))
    atexit.register(store.close)
    return store

"""The top of the command line: find the subcommand, and turn failures into messages."""

import os
import signal
import sys
from collections.abc import Iterable
from copy import copy
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import treebench as tb
from treebench.cli.common import make_app, running_flags

COMMANDS = {
    "demo": "Run the whole wh-licensing study and write its report.",
    "corpus": "Import, query, derive and export corpora.",
    "learn": "Run a learner on a corpus, and store the result.",
    "grammar": "Show, compare, evaluate and use grammars.",
    "run": "List, compare, resume, repeat and import runs.",
    "experiment": "Run grids of runs, on this machine or a cluster.",
    "suite": "Import test items, and score any model on them.",
    "report": "Write reports as HTML, Markdown or LaTeX.",
    "serve": "Search, check and compare in a browser.",
    "db": "Check, back up, share and query the store itself.",
}
"""Each is the `app` of the module of that name, which is loaded only when it is called."""
_SUBCOMMAND = "treebench.subcommand"


class _Root(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            # Typer looks here for the nearest name to suggest.
            self.commands = dict.fromkeys(COMMANDS, self)
            return None
        app = import_module(f"treebench.cli.{cmd_name}").app
        command = _alone(app, ctx and ctx.meta.get(_SUBCOMMAND)) or typer.main.get_command(app)
        command.name, command.help = cmd_name, command.help or COMMANDS[cmd_name]
        return command

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        # Before `_start`, since a plug-in's learner is itself a command.
        _prepare(ctx.params.get("plugins") or ())
        ctx.meta[_SUBCOMMAND] = args[1] if len(args) > 1 else None
        _, command, rest = found = super().resolve_command(ctx, args)
        if isinstance(command, TyperGroup) and rest:
            command = command.get_command(ctx, rest[0])
        running_flags.clear()
        for each in command.params if command else ():
            if each.opts[0].startswith("--"):
                names = (str(each.name), each.opts[0][2:].replace("-", "_"))
                running_flags.update(dict.fromkeys(names, each.opts[0]))
        return found

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: Any) -> None:
        try:
            for flag, example in (("--db", "corpus list"), ("--plugin", "learn NAME")):
                if flag in ctx.args and "--" not in ctx.args:
                    raise tb.UsageError(
                        f"{flag} goes before the command: treebench {flag} FILE {example}."
                    )
            super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            _drop_output()
        except (tb.TreebenchError, OSError, MemoryError, KeyboardInterrupt) as error:
            _fail(error)


def _alone(app: typer.Typer, name: str | None) -> TyperGroup | None:
    """A group with only this one of its commands, since building all of them takes a while."""
    if len(app.registered_commands) > 1:
        for each in app.registered_commands:
            if each.callback and name == (each.name or each.callback.__name__.replace("_", "-")):
                narrowed = copy(app)
                narrowed.registered_commands = [each]
                return typer.main.get_group(narrowed)
    return None


def _prepare(plugins: Iterable[str]) -> None:
    from treebench.cli.output import show_notices

    show_notices()
    for file in plugins:
        tb.load_plugin(file)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"treebench {version('treebench')}")
        raise typer.Exit


app = make_app(
    "A corpus and experiment manager for people who model how syntax is learned.",
    cls=_Root,
    add_completion=True,
)


@app.callback()
def _start(
    db: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="The store. Default: $TREEBENCH_DB, else ./treebench.db."
        ),
    ] = None,
    plugins: Annotated[
        list[str] | None,
        typer.Option(
            "--plugin",
            metavar="FILE",
            help="Run this Python file, for the learners that it declares. May be repeated. "
            "So are the files in $TREEBENCH_PLUGINS.",
        ),
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    if db == "":
        raise tb.UsageError("--db needs the name of a file.")
    if db:
        os.environ["TREEBENCH_DB"] = db
    if not all(map(_is_text, sys.argv[1:])):
        raise tb.UsageError("An argument is not valid text in this terminal's encoding.")


def run() -> None:
    tb.tune_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    app(prog_name="treebench", windows_expand_args=False)


def _is_text(argument: str) -> bool:
    """Python keeps undecodable bytes as lone surrogates, which SQLite cannot store."""
    return not any("\ud800" <= character <= "\udfff" for character in argument)


def _drop_output() -> None:
    """Python flushes standard output on its way out, and would complain a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(error: BaseException) -> None:
    from treebench.cli.output import warn

    if isinstance(error, KeyboardInterrupt):
        warn(str(error) or "Interrupted.")
    elif isinstance(error, MemoryError):
        warn("Error: out of memory. Try a smaller corpus, or fewer --jobs.")
    elif isinstance(error, OSError):
        warn(f"Error: {error.filename or 'cannot read or write'}: {error.strerror or error}.")
    else:
        warn(f"Error: {error}")
    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    raise typer.Exit(2 if isinstance(error, tb.UsageError) else 1)

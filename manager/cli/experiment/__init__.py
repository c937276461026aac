"""`treebench experiment`: grids of runs."""

from typing import Annotated, Any

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Cascade, Jobs, current_store, make_app
from treebench.cli.output import print_deleted, print_records, print_rows, say
from treebench.cli.progress import watching

app = make_app()

_Name = Annotated[str, typer.Argument(help="The experiment.")]


@app.command()
def run(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FILE_OR_BUILTIN",
            help=f"A TOML file, or one of: {', '.join(tb.builtin_experiments())}.",
        ),
    ],
    corpora: Annotated[
        list[str] | None,
        typer.Option(
            "--corpus", metavar="NAME", help="A corpus for a built-in experiment. May be repeated."
        ),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="A small grid, to try a built-in experiment out.")
    ] = False,
    name: Annotated[str | None, typer.Option(help="Store it under another name.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check it and list the cells to do; change nothing.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    local: Annotated[
        bool, typer.Option("--local", help="Run here, though the file has a [slurm] section.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run the cells of an experiment that have not finished yet.

    Example: treebench experiment run wang-martin --corpus eve
    """
    from treebench.cli.experiment.views import print_dry_run, print_status

    with watching("Running") as watch:
        status = tb.run_experiment(
            current_store(),
            source,
            corpora=corpora or (),
            quick=quick,
            name=name,
            dry_run=dry_run,
            jobs=jobs,
            scheduler=scheduler,
            local=local,
            watch=watch,
        )
    (print_dry_run if dry_run else print_status)(status, as_json)


@app.command("list")
def list_(
    builtin: Annotated[
        bool, typer.Option("--builtin", help="List the built-in experiments instead.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the experiments in the store.

    Example: treebench experiment list
    """
    if builtin:
        rows: list[Any] = [*tb.builtin_experiments().items()]
        print_rows(("name", "summary"), rows, as_json=as_json, as_csv=as_csv)
        return

    columns = ("name", "cells", "finished", "failed", "created_at", "command")
    print_records(tb.list_experiments(current_store()), columns, as_json=as_json, as_csv=as_csv)


@app.command()
def show(
    name: _Name,
    definition: Annotated[
        bool, typer.Option("--definition", help="Print only its TOML file, to run it again.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Show what an experiment found. JSON and CSV have its runs.

    Example: treebench experiment show wang-martin
    """
    from treebench.cli.experiment.views import print_experiment

    if not definition:
        print_experiment(name, as_json, as_csv)
        return
    if as_json or as_csv:
        raise tb.UsageError("--definition prints TOML. Leave out --json and --csv.")
    found = tb.get_experiment(current_store(), name)
    if found.definition is None:
        raise tb.TreebenchError(f"{name!r} has no file. It is run by: {found.command}")
    say(found.definition.removesuffix("\n"))


@app.command()
def delete(name: _Name, cascade: Cascade = False, as_json: AsJson = False) -> None:
    """Delete an experiment; with --cascade, its runs too.

    Example: treebench experiment delete wang-martin --cascade
    """
    print_deleted(tb.delete_experiment(current_store(), name, cascade=cascade), as_json)

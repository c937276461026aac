"""`treebench run`: the history of runs."""

from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Cascade, Jobs, current_store, make_app
from treebench.cli.output import (
    print_csv,
    print_deleted,
    print_fields,
    print_json,
    print_table,
    say,
    warn,
)
from treebench.cli.progress import watching
from treebench.cli.run import files

app = make_app()

_Runs = Annotated[list[str], typer.Argument(help="The runs' numbers or names.")]


@app.command("list")
def list_(
    where: Annotated[
        str | None,
        typer.Option(metavar="EXPR", help="Keep the runs whose fields, options and metrics pass."),
    ] = None,
    sort: Annotated[
        str | None,
        typer.Option(
            metavar="FIELDS", help="Fields separated by commas; -FIELD puts the highest first."
        ),
    ] = None,
    limit: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only the first N.")] = None,
    experiment: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only the runs in this experiment's grid.")
    ] = None,
    metric: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Show this metric in the table. May be repeated."),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List runs, oldest first. JSON and CSV have every option and metric.

    Example: treebench run list --where "recovered and children = unordered" --sort -log_likelihood
    """
    from treebench.cli.run.listing import headline_names, print_runs, run_sheet

    sorted_by = [term.strip(" -").removeprefix("metrics.") for term in (sort or "").split(",")]
    wanted = None if as_json or as_csv else [*sorted_by, *(metric or headline_names())]
    runs = tb.list_runs(current_store(), where, sort, limit, experiment, metrics=wanted)
    if wanted is not None and not metric and any(run.program or run.declared for run in runs):
        # Only the runs themselves know the headlines of a program or an absent plug-in.
        runs = tb.list_runs(current_store(), where, sort, limit, experiment)
    if as_json:
        print_json(runs)
    elif as_csv:
        print_csv(*run_sheet(runs))
    elif runs:
        for name in metric or ():
            if not any(name in run.metrics for run in runs):
                warn(f"Warning: none of these runs has a metric {name!r}.")
        print_runs(runs, sorted_by, metric)
    else:
        warn("No runs.")


@app.command()
def show(
    run: files.RunName,
    metric: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Plot this logged metric. May be repeated."),
    ] = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Show a run, with its curves, even while it goes on. CSV has its iterations.

    Example: treebench run show 1
    """
    from treebench.cli.run.curves import iteration_sheet, plotted_names, print_curves
    from treebench.cli.run.views import print_history

    history = tb.run_history(current_store(), run, packed=not as_json)
    plotted = plotted_names(history, metric)
    if as_json:
        print_json(history)
    elif as_csv:
        print_csv(*iteration_sheet(history))
    else:
        print_history(history, tb.run_attachments(current_store(), history.run))
        print_curves(history, plotted)


@app.command()
def compare(
    runs: _Runs,
    threshold: Annotated[
        float, typer.Option(min=0, max=1, metavar="P", help="Ignore rules less probable than this.")
    ] = tb.THRESHOLD,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Show what differs between runs: settings, options, metrics and rules.

    Example: treebench run compare 1 2
    """
    from treebench.cli.run.views import whole_numbers

    comparison = tb.compare_runs(current_store(), *runs, threshold=threshold)
    for warning in comparison.warnings:
        warn(f"Warning: {warning}")
    rows = [
        (group, name, *(_compared(each, name, whole=as_csv) for each in values))
        for group in ("settings", "options", "metrics", "rules")
        for name, values in getattr(comparison, group).items()
    ]
    columns = ("group", "name", *(f"run {run}" for run in comparison.runs))
    if as_json:
        print_json(comparison)
    elif as_csv:
        print_csv(columns, rows)
    elif rows:
        print_table(columns, [[*row[:2], *whole_numbers(row[2:])] for row in rows])
    else:
        say("These runs do not differ.")


def _compared(value: object, name: str, whole: bool) -> object:
    if name == "commit" and isinstance(value, str) and not whole:
        return value[:12]
    return tb.to_json(value) if isinstance(value, list | dict) else value


@app.command()
def resume(run: files.RunName, jobs: Jobs = None, as_json: AsJson = False) -> None:
    """Go on with an interrupted or failed run from its last checkpoint.

    Example: treebench run resume 1
    """
    from treebench.cli.run.views import print_result

    with watching(f"Resuming run {run}") as watch:
        finished = tb.resume(current_store(), run, jobs=jobs, watch=watch)
    print_result(finished, as_json)


@app.command()
def rerun(run: files.RunName, jobs: Jobs = None, as_json: AsJson = False) -> None:
    """Repeat a run as a new one, and say whether the result is the same.

    Example: treebench run rerun 1
    """
    with watching(f"Repeating run {run}") as watch:
        again = tb.rerun(current_store(), run, jobs=jobs, watch=watch)
    if as_json:
        print_json(again)
        return
    outcome = "the same result" if again.same else f"a different {', '.join(again.differences)}"
    say(f"Run {again.run} repeated run {again.original}, with {outcome}.")
    print_fields(
        (name, f"{old} then, {new} now") for name, (old, new) in again.changed_versions.items()
    )


@app.command()
def annotate(
    run: files.RunName,
    name: Annotated[str | None, typer.Option(help="A new name; an empty one clears it.")] = None,
    note: Annotated[str | None, typer.Option(help="A new note; an empty one clears it.")] = None,
    tag: Annotated[list[str] | None, typer.Option(help="Add a tag. May be repeated.")] = None,
    remove_tag: Annotated[list[str] | None, typer.Option(help="Remove a tag.")] = None,
    as_json: AsJson = False,
) -> None:
    """Name a run, tag it, or write a note on it.

    Example: treebench run annotate 1 --name baseline --tag paper --note "Figure 2"
    """
    found = tb.annotate_run(
        current_store(),
        run,
        name=name,
        note=note,
        tags=tag or (),
        remove_tags=remove_tag or (),
    )
    if as_json:
        print_json(found)
    else:
        tags = ", ".join(found.tags)
        print_fields(
            [("run", str(found.run)), ("name", found.name), ("tags", tags), ("note", found.note)]
        )


@app.command()
def delete(runs: _Runs, cascade: Cascade = False, as_json: AsJson = False) -> None:
    """Delete runs, with their grammars and attached files.

    Example: treebench run delete 3 4
    """
    print_deleted(tb.delete_runs(current_store(), *runs, cascade=cascade), as_json)


app.command("import")(files.import_)
app.command()(files.attach)
app.command()(files.attachments)
app.command()(files.extract)

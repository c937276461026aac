"""The commands of `treebench run` that read or write files: imports and attachments."""

from pathlib import Path
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Encoding, current_store
from treebench.cli.output import print_csv, print_json, print_records, say, warn

RunName = Annotated[str, typer.Argument(help="A run's number or name.")]


def import_(
    file: Annotated[Path, typer.Argument(help="A CSV or JSON Lines file.")],
    learner: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For runs that name none. Default: the file's name."),
    ] = None,
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="A stored corpus, for runs that name none.")
    ] = None,
    iteration: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="The column that counts iterations. Default: iteration, iter, step or epoch.",
        ),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="COLUMN", help="A column of an option. May be repeated."),
    ] = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A column to leave out. May be repeated."),
    ] = None,
    shares: Annotated[
        list[str] | None,
        typer.Option(
            "--share",
            metavar="METRIC",
            help="A metric from 0 to 1, such as an accuracy. May be repeated.",
        ),
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option(metavar="MARK", help="A point or a comma, if the numbers do not show which."),
    ] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Store runs that were made elsewhere, from a table of their iterations and results.

    The columns run, name, learner (or model), corpus, test, seed and options.NAME say whose row it
    is. Other columns are metrics. A row without an iteration holds results.

    Example: treebench run import results.csv --option layers
    """
    from treebench.cli.run.listing import print_runs, run_sheet

    runs = tb.import_runs(
        current_store(),
        file,
        learner=learner,
        corpus=corpus,
        iteration=iteration,
        options=options or (),
        ignore=ignore or (),
        shares=shares or (),
        decimal=decimal,
        encoding=encoding,
    )
    if as_json:
        print_json(runs)
        return
    if as_csv:
        print_csv(*run_sheet(runs))
        return
    metrics = list(dict.fromkeys(name for run in runs for name in run.metrics))
    named = f", with the metrics {tb.listed(metrics, limit=12)}" if metrics else ""
    say(tb.printable(f"Imported {tb.counted(len(runs), 'run')}{named}."))
    print_runs(runs, (), None)


def attach(
    run: RunName,
    file: Annotated[Path, typer.Argument(help="The file to copy into the store.")],
    name: Annotated[str | None, typer.Option(help="Keep it under this name.")] = None,
    as_json: AsJson = False,
) -> None:
    """Keep a file with a run, in place of any earlier one of its name.

    Example: treebench run attach 1 predictions.csv
    """
    earlier = {each.name for each in tb.run_attachments(current_store(), run)}
    kept = tb.attach_file(current_store(), run, file, name=name)
    if as_json:
        print_json(kept)
    else:
        verb = "Replaced" if kept.name in earlier else "Attached"
        say(tb.printable(f"{verb} {kept.name} ({tb.counted(kept.size, 'byte')})."))


def attachments(run: RunName, as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """List the files that are kept with a run. Sizes are in bytes.

    Example: treebench run attachments 1
    """
    found = tb.run_attachments(current_store(), run)
    columns = ["name", "size", "created_at", *(["content_hash"] if as_json or as_csv else [])]
    if found or as_json or as_csv:
        print_records(found, columns, as_json=as_json, as_csv=as_csv)
    else:
        warn("No files.")


def extract(
    run: RunName,
    name: Annotated[str, typer.Argument(help="The name of the attached file.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")
    ],
    as_json: AsJson = False,
) -> None:
    """Write out a file that is kept with a run.

    Example: treebench run extract 1 weights.npz -o weights.npz
    """
    tb.extract_attachment(current_store(), run, name, output)
    if as_json:
        print_json({"name": name, "file": str(output)})
    else:
        warn(f"Wrote {output}.")

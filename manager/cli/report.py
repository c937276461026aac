"""`treebench report`: write a report on corpora, runs, an experiment or a suite."""

from pathlib import Path
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsJson, current_store, make_app
from treebench.cli.output import print_json, say, terminal_width, warn

app = make_app()

ReportFile = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="FILE", help="The file to write: NAME.html, NAME.md or NAME.tex."
    ),
]
Metrics = Annotated[
    list[str] | None,
    typer.Option("--metric", metavar="NAME", help="Table and plot this metric. May be repeated."),
]
_DEFAULT_FILE = Path("treebench-report.html")


@app.command()
def corpus(
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="One corpus, or several.")],
    output: ReportFile = _DEFAULT_FILE,
    as_json: AsJson = False,
) -> None:
    """Describe a corpus, or set several side by side.

    Example: treebench report corpus eve adam -o corpora.html
    """
    print_report(tb.report_corpora(current_store(), *names, output=output), as_json)


@app.command()
def runs(
    numbers: Annotated[
        list[str] | None, typer.Argument(metavar="RUNS", help="The runs, by number or name.")
    ] = None,
    where: Annotated[
        str | None, typer.Option(metavar="EXPR", help="Choose the runs as `run list` does.")
    ] = None,
    metrics: Metrics = None,
    output: ReportFile = _DEFAULT_FILE,
    as_json: AsJson = False,
) -> None:
    """Report on one run, or compare several.

    Runs that differ only in their seeds are averaged.

    Example: treebench report runs 1 2 -o eve.html
    """
    store, chosen = current_store(), numbers or ()
    report = tb.report_runs(store, *chosen, where=where, metrics=metrics or (), output=output)
    print_report(report, as_json)


@app.command()
def experiment(
    name: Annotated[str, typer.Argument(help="An experiment that has been run in this store.")],
    metrics: Metrics = None,
    output: ReportFile = _DEFAULT_FILE,
    as_json: AsJson = False,
) -> None:
    """Report on an experiment, averaged over its seeds and folds.

    Example: treebench report experiment wang-martin -o study.tex
    """
    report = tb.report_experiment(current_store(), name, metrics=metrics or (), output=output)
    print_report(report, as_json)


@app.command()
def suite(
    name: Annotated[str, typer.Argument(help="A suite on which models have been scored.")],
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="Default: all that are scored.")
    ] = None,
    paradigms: Annotated[
        list[str] | None,
        typer.Option("--paradigm", metavar="NAME", help="Only this one. May be repeated."),
    ] = None,
    output: ReportFile = _DEFAULT_FILE,
    as_json: AsJson = False,
) -> None:
    """Set models side by side on a suite, with interaction plots and the items most wrong.

    Example: treebench report suite gaps -o gaps.html
    """
    store, chosen = current_store(), models or ()
    report = tb.report_suite(store, name, *chosen, paradigms=paradigms or (), output=output)
    print_report(report, as_json)


def print_report(report: "tb.Report", as_json: bool) -> None:
    from textwrap import fill

    if as_json:
        print_json(report)
        return
    width = min(terminal_width(), 100)
    say(fill(tb.printable(report.finding), width, break_long_words=False, break_on_hyphens=False))
    for warning in report.warnings:
        warn(f"Warning: {tb.printable(warning)}")
    figures = ""
    if report.figures:
        figures = (
            f", and {tb.counted(len(report.figures), 'figure')} in {Path(report.figures[0]).parent}"
        )
    say(tb.printable(f"Wrote {report.file}{figures}."))

"""How experiments look in the terminal."""

from __future__ import annotations

import shlex
import textwrap
from collections import Counter
from pathlib import Path

import treebench as tb
from treebench.cli.common import current_store
from treebench.cli.output import (
    print_csv,
    print_json,
    print_table,
    say,
    styled,
    terminal_width,
    warn,
)
from treebench.cli.run.listing import run_sheet
from treebench.cli.run.views import spelled

_CAUSES_SHOWN = 5


def print_dry_run(status: tb.Sweep, as_json: bool) -> None:
    if as_json:
        print_json(status)
        return
    for labels in status.pending:
        say(tb.printable(spelled(labels)))
    counts = f"{status.skipped:,} finished, {len(status.pending):,} to do"
    say(tb.printable(f"{status.experiment} has {tb.counted(status.cells, 'cell')}: {counts}."))


def print_status(status: tb.Sweep, as_json: bool) -> None:
    """Raises if a cell failed, after saying what came of the others."""
    if as_json:
        print_json(status)
    else:
        if status.finished:
            _print_summary(status.experiment)
        counts = f"{status.finished - status.skipped:,} run now, {status.skipped:,} finished before"
        say(tb.printable(f"{status.experiment} has {tb.counted(status.cells, 'cell')}: {counts}."))
        report = shlex.join(["treebench", "report", "experiment", status.experiment])
        say(styled(f"Next: {report} -o report.html", "dim"))
    if status.failed:
        _warn_of_failures(status.experiment)
        raise tb.TreebenchError(
            f"{tb.counted(status.failed, 'cell')} failed. Run the command again to retry."
        )


def print_experiment(name: str, as_json: bool, as_csv: bool) -> None:
    store = current_store()
    experiment = tb.get_experiment(store, name)
    if as_json:
        more = {
            "failures": tb.failed_cells(store, name),
            "runs": tb.list_runs(store, experiment=name),
        }
        print_json(vars(experiment) | more)
    elif as_csv:
        print_csv(*run_sheet(tb.list_runs(store, experiment=name)))
    else:
        if experiment.finished:
            _print_summary(name)
        say(f"{experiment.finished:,} of {tb.counted(experiment.cells, 'cell')} finished.")
        say(tb.printable(f"Command: {experiment.command}"))
        _tell_of_absent_file(experiment)
        _warn_of_failures(name)


def _tell_of_absent_file(experiment: tb.Experiment) -> None:
    """As after a merge, which brings the definition but not its file."""
    if experiment.definition and not Path(file := shlex.split(experiment.command)[3]).exists():
        name, file = shlex.quote(experiment.name), shlex.quote(file)
        write = f"treebench experiment show {name} --definition > {file}"
        say(tb.printable(f"Its file is not here. To write it: {write}"))


def _warn_of_failures(name: str) -> None:
    failures = tb.failed_cells(current_store(), name)
    first = {failure.error: failure for failure in reversed(failures)}
    for error, count in Counter(each.error for each in failures).most_common(_CAUSES_SHOWN):
        others = f" and {count - 1:,} more" if count > 1 else ""
        warn(f"Failed ({spelled(first[error].labels)}){others}: {error}")


def _print_summary(name: str) -> None:
    """The words and tables of the report's opening. Charts are left to the report."""
    document = tb.experiment_summary(current_store(), name)
    say(styled(tb.printable(document.title), "bold"))
    for text in (document.finding, *(f"Caution: {each}" for each in document.cautions)):
        _print_wrapped(text)
        say()
    for section in document.sections:
        blocks = [
            each
            for each in section.blocks
            if isinstance(each, tb.Table | tb.Paragraph | tb.Caution)
        ]
        if blocks:
            say(styled(tb.printable(section.title), "bold"))
        for block in blocks:
            if isinstance(block, tb.Table):
                _print_wrapped(block.caption)
                print_table(block.columns, block.rows)
            else:
                _print_wrapped(("Caution: " if isinstance(block, tb.Caution) else "") + block.text)
            say()


def _print_wrapped(text: str) -> None:
    say(textwrap.fill(tb.printable(text), min(terminal_width(), 100), break_on_hyphens=False))

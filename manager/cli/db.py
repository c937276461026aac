"""`treebench db`: the store as a file."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, current_store, make_app
from treebench.cli.output import print_json, print_records, print_rows, print_table, say, warn
from treebench.cli.progress import watching

app = make_app()

_PLURALS = {
    "corpus": "corpora",
    "grammar": "grammars",
    "suite": "suites",
    "experiment": "experiments",
    "run": "runs",
}
_SHOWN = 20


def _chosen(flag: str, metavar: str = "NAME") -> Any:
    return typer.Option(f"--{flag}", metavar=metavar, help=f"Include this {flag}. May be repeated.")


@app.command()
def check(as_json: AsJson = False) -> None:
    """Verify the file, and every corpus, grammar, run and suite in it. Exits with 1 on a problem.

    Example: treebench db check
    """
    found = tb.check_store(current_store())
    if as_json:
        print_json(found)
    elif found.ok:
        tables = ["corpora", "trees", "grammars", "runs", *["suites"] * bool(found.rows["suites"])]
        counts = (f"{table}: {found.rows[table]:,}" for table in tables)
        say(f"The store is sound (format {found.version}; {', '.join(counts)}).")
    else:
        warn("\n".join(found.problems))
    if found.wrong_runs:
        raise tb.TreebenchError("The file is whole, but some cells hold the wrong runs.")
    if not found.ok:
        raise tb.TreebenchError(f"{current_store().path} is damaged. Restore it from a backup.")


@app.command()
def backup(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A file that does not exist yet.")],
    as_json: AsJson = False,
) -> None:
    """Copy the store as of one moment, even while runs go on.

    Example: treebench db backup before-cleanup.db
    """
    target = tb.backup_store(current_store(), path)
    if as_json:
        print_json({"backup": str(target), "bytes": target.stat().st_size})
    else:
        say(f"Backed up to {target}.")


@app.command()
def export(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A file that does not exist yet.")],
    experiments: Annotated[list[str] | None, _chosen("experiment")] = None,
    runs: Annotated[list[str] | None, _chosen("run", "RUN")] = None,
    corpora: Annotated[list[str] | None, _chosen("corpus")] = None,
    grammars: Annotated[list[str] | None, _chosen("grammar")] = None,
    suites: Annotated[list[str] | None, _chosen("suite")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a small store with the things you choose, and all that they need to be rerun.

    That includes every corpus that theirs were made from, whole.

    Example: treebench db export for-review.db --experiment sizes --run 7
    """
    done = tb.export_store(
        current_store(),
        path,
        experiments=experiments or (),
        runs=runs or (),
        corpora=corpora or (),
        grammars=grammars or (),
        suites=suites or (),
    )
    if as_json:
        print_json(done)
        return
    say(f"Wrote {path} ({done.bytes / 1e6:,.1f} MB), with:")
    for plural in _PLURALS.values():
        if names := getattr(done, plural):
            say(f"  {plural}: {f'{len(names):,}' if plural == 'runs' else ', '.join(names)}")


@app.command()
def merge(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="An export, or any other store.")],
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Bring in what another store has and this one lacks. FILE is left as it is.

    JSON and CSV say of each thing what it is called here.

    Example: treebench db merge for-review.db
    """
    with watching("Merging") as watch:
        done = tb.merge_store(current_store(), path, watch=watch)
    if as_json:
        print_json(done)
        return
    if as_csv:
        print_records(done.arrivals, ("kind", "name", "stored_as", "outcome"), as_csv=True)
    else:
        _print_merged(path, done)
    for warning in done.warnings[:_SHOWN]:
        warn(warning)
    if len(done.warnings) > _SHOWN:
        warn(f"There are {len(done.warnings) - _SHOWN:,} more, which --json lists.")


def _print_merged(path: Path, done: "tb.Merged") -> None:
    if not done.changed:
        say(f"Nothing was added: this store has what {path} holds.")
        return
    counts = Counter[tuple[str, str]]((each.kind, each.outcome) for each in done.arrivals)
    rows = [
        (plural, *figures)
        for kind, plural in _PLURALS.items()
        if any(figures := [counts[kind, outcome] for outcome in ("added", "updated", "present")])
    ]
    print_table(("kind", "added", "updated", "already here"), rows)
    for each in done.arrivals:
        if each.kind != "run" and each.stored_as != each.name:
            how = "was added as" if each.outcome == "added" else "is here already, as"
            say(f"The file's {each.kind} {each.name!r} {how} {each.stored_as!r}.")
    runs = [each for each in done.arrivals if each.kind == "run" and each.outcome == "added"]
    if len(runs) == 1:
        say(f"The file's run {runs[0].name} is run {runs[0].stored_as} here.")
    elif runs:
        say(f"The new runs are numbered from {runs[0].stored_as} to {runs[-1].stored_as}.")


@app.command()
def upgrade(as_json: AsJson = False) -> None:
    """Bring a store from an earlier treebench up to date, after backing it up.

    Any other command does the same when it opens such a store.

    Example: treebench db upgrade
    """
    with watching("Upgrading") as watch:
        done = tb.upgrade_store(watch=watch)
    if as_json:
        print_json(done)
    elif done.previous_version == done.version:
        say(f"The store is up to date, at format {done.version}.")
    else:
        say(f"Upgraded the store from format {done.previous_version} to {done.version}.")


@app.command()
def compact(as_json: AsJson = False) -> None:
    """Give unused space back, and drop the samples and folds of deleted experiments.

    Example: treebench db compact
    """
    done = tb.compact_store(current_store())
    if as_json:
        print_json(done)
        return
    say(f"Compacted from {done.bytes_before / 1e6:,.1f} MB to {done.bytes_after / 1e6:,.1f} MB.")
    if done.dropped_corpora:
        say(f"Dropped {done.dropped_corpora:,} samples and folds that no run uses.")


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Read the store's tables with SQL. Nothing can be changed.

    Example: treebench db sql "SELECT learner, count(*) FROM runs GROUP BY learner"
    """

    def spelled(cell: object) -> object:
        if as_json or as_csv:
            return cell.hex() if isinstance(cell, bytes) else cell
        return f"<{len(cell):,} bytes>" if isinstance(cell, bytes) else cell

    found = tb.query_sql(current_store(), query)
    rows = [[spelled(cell) for cell in row] for row in found.rows]
    print_rows(found.columns, rows, as_json=as_json, as_csv=as_csv)

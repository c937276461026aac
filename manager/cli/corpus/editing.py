"""`corpus edit`: run a Tsurgeon script."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import PurePath
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Timeout, current_store
from treebench.cli.corpus.arguments import Macros, Name
from treebench.cli.output import print_json, print_records, print_table, say, styled, warn
from treebench.cli.progress import watching

_COMPARED_TOKENS = 2_000


def edit(
    name: Name,
    script: Annotated[
        str, typer.Option(metavar="FILE", help="A Tsurgeon script, or - for standard input.")
    ],
    new: Annotated[
        str | None,
        typer.Argument(metavar="NEW", help="The name of the new corpus. A dry run needs none."),
    ] = None,
    macros: Macros = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")
    ] = False,
    limit: Annotated[
        int, typer.Option(min=0, metavar="N", help="With --dry-run, show this many trees.")
    ] = 10,
    timeout: Timeout = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Rewrite trees by rule, as a new corpus. CSV has what each rule did.

    Example: treebench corpus edit eve bare --script strip-tags.tsurgeon --dry-run
    """
    if new is None and not dry_run:
        raise tb.UsageError("Name the new corpus, or add --dry-run.")
    store, text = current_store(), tb.read_edit_file(script)
    defined = tb.read_macros(macros) if macros else None
    with watching("Editing") as watch:
        if new is None or dry_run:
            done = tb.preview_edit(
                store, name, text, macros=defined, limit=limit, timeout=timeout, watch=watch
            )
        else:
            done = tb.edit_corpus(
                store, name, new, text, macros=defined, timeout=timeout, watch=watch
            )
    if dry_run and done.childless:
        warn(f"Warning: {tb.counted(done.childless, 'tree')} would be left with an empty bracket.")
    if as_csv:
        print_records(done.rules, ("line", "pattern", "trees", "edits"), as_csv=True)
        return
    if as_json:
        print_json({**vars(done), "corpus": new or name, "dry_run": dry_run})
        return
    for change in done.changes:
        print_change(change)
    rows = [
        (rule.line, tb.shortened(rule.pattern, 50), rule.trees, rule.edits) for rule in done.rules
    ]
    print_table(["line", "rule", "trees", "edits"], rows)
    counts = f"{tb.counted(done.trees, 'tree')}, {done.changed:,} changed, {done.deleted:,} deleted"
    say(f"\nWould store {counts}." if dry_run else f"\nStored {new}: {counts}.")


def print_change(change: "tb.TreeChange | tb.Correction", *remarks: str) -> None:
    """A tree before and after. On a terminal, what differs is coloured."""
    before, after = change.before, change.after
    place = [f"{PurePath(change.file).name}:{change.line}"] if change.file else []
    say(styled(tb.printable("  ".join([f"#{change.tree_id}", *place, *remarks])), "dim"))
    if not before.startswith("("):  # CoNLL-U, of which only the lines that differ are shown
        old, new = before.split("\n"), (after or "").split("\n")
        for sign, lines, others in (("-", old, new), ("+", new, old)):
            for text in (each for each in lines if each not in others):
                say(f"{sign} {tb.printable('  '.join(text.split()))}")
    elif after is None:
        say(f"- {tb.printable(before)}\n+ (deleted)")
    else:
        say(f"- {''.join(_coloured(before, after))}\n+ {''.join(_coloured(after, before))}")
    say()


def _coloured(text: str, other: str) -> Iterator[str]:
    ours, theirs = (re.findall(r"[^ ()]+|.", tb.printable(each)) for each in (text, other))
    if max(len(ours), len(theirs)) > _COMPARED_TOKENS:
        yield from ours
        return
    for kind, start, stop, _, _ in SequenceMatcher(None, ours, theirs, False).get_opcodes():
        piece = "".join(ours[start:stop])
        yield piece if kind == "equal" else styled(piece, "match")

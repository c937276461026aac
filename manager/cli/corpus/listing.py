"""The commands that look after corpora: list, show, problems, rename and delete."""

from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Cascade, current_store
from treebench.cli.corpus.arguments import Name
from treebench.cli.output import (
    print_deleted,
    print_fields,
    print_json,
    print_records,
    print_rows,
    print_table,
    say,
    styled,
    warn,
)


def list_(
    everything: Annotated[
        bool, typer.Option("--all", help="Also the samples and folds that experiments made.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the corpora, oldest first.

    Example: treebench corpus list
    """
    corpora = tb.list_corpora(current_store(), auxiliary=everything)
    if as_json:
        print_json(corpora)
    elif corpora or as_csv:
        columns = ["name", "form", "trees", "words", "operation", "parents"]
        rows = [
            [c.name, c.form, c.trees, c.words, c.recipe.operation, ", ".join(c.parents)]
            for c in corpora
        ]
        if any(c.automatic for c in corpora):
            columns.append("automatic")
            rows = [[*row, c.automatic] for row, c in zip(rows, corpora, strict=True)]
        print_rows(columns, rows, as_csv=as_csv)
    else:
        say("There are no corpora yet. Add one with `treebench corpus import`.")


def show(
    name: Name,
    limit: Annotated[int, typer.Option(min=0, metavar="N", help="How many trees to show.")] = 3,
    as_json: AsJson = False,
) -> None:
    """Show a corpus's size, the recipes that made it and its ancestors, and its first trees.

    Example: treebench corpus show eve
    """
    found = tb.describe_corpus(current_store(), name, limit)
    if as_json:
        print_json(found)
        return
    print_fields(
        [
            ("name", found.name),
            ("form", found.form),
            ("trees", found.trees),
            ("words", found.words),
            ("input problems", found.problems or None),
            ("content hash", found.content_hash),
            ("created", found.created_at),
        ]
    )
    for note in found.notes:
        say("\n" + tb.printable(note))
    say()
    rows = [(step.corpus, step.trees, step.command) for step in found.lineage]
    print_table(("corpus", "trees", "made by"), rows, "Lineage")
    for step in found.lineage:
        if step.outdated:
            warn(f"Warning: {step.outdated}")
    for tree in found.examples:
        say("\n" + styled(tb.printable(f"{tree.file}:{tree.line}"), "dim"))
        say(tb.printable(tree.text))
        say(tb.printable(tree.tree))


def problems(
    name: Name,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="K", help="input, no_antecedent, no_trace, repeated_index or several_roots."
        ),
    ] = None,
    text: Annotated[bool, typer.Option("--text", help="Also print the text at fault.")] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List what could not be read, and faults of annotation such as a trace with no antecedent.

    Example: treebench corpus problems eve --kind input --text
    """
    found = tb.corpus_problems(current_store(), name, kind=kind)
    if as_json or as_csv:
        columns = ("file", "line", "kind", "message", "text")
        print_records(found, columns, as_json=as_json, as_csv=as_csv)
        return
    for problem in found:
        say(tb.printable(f"{problem.file}:{problem.line}: {problem.kind}: {problem.message}"))
        for line in problem.text.split("\n") if text else ():
            say("    " + tb.printable(line.expandtabs()))
    if not found:
        say("No problems.")


def rename(
    name: Name,
    new: Annotated[str, typer.Argument(metavar="NEW", help="Its new name.")],
    as_json: AsJson = False,
) -> None:
    """Rename a corpus. Its runs and derived corpora follow.

    Example: treebench corpus rename eve brown-eve
    """
    corpus = tb.rename_corpus(current_store(), name, new)
    if as_json:
        print_json(corpus)
    else:
        say(f"Renamed {name} to {new}.")


def delete(name: Name, cascade: Cascade = False, as_json: AsJson = False) -> None:
    """Delete a corpus. Refused while runs or derived corpora depend on it.

    Example: treebench corpus delete small
    """
    print_deleted(tb.delete_corpus(current_store(), name, cascade=cascade), as_json)

"""The commands for going through trees by eye: mark, marks, correct and corrections."""

from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Encoding, current_store
from treebench.cli.corpus.arguments import Macros, Name, Where
from treebench.cli.corpus.deriving import announce
from treebench.cli.corpus.editing import print_change
from treebench.cli.output import print_json, print_records, print_rows, say, warn

TreeIds = Annotated[
    list[int] | None,
    typer.Option("--tree", metavar="ID", help="The tree with this tree_id. May be repeated."),
]


def mark(
    name: Name,
    marks: Annotated[
        list[str] | None,
        typer.Argument(metavar="MARK[=VALUE]", help="Without a value, a mark has the value yes."),
    ] = None,
    tree_ids: TreeIds = None,
    pattern: Annotated[
        str | None, typer.Option(metavar="P", help="Only trees that match this pattern.")
    ] = None,
    where: Where = None,
    macros: Macros = None,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the marks off the trees chosen, or off all.")
    ] = False,
    path: Annotated[
        str | None,
        typer.Option("--from", metavar="FILE", help="Read trees and marks from a CSV file."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="NAME", help="Take only this column. May be repeated."),
    ] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Put your own labels on trees. They are fields from then on.

    A CSV file names trees by tree_id, or by file and line, and has a column for each mark.

    Example: treebench corpus mark eve verdict=good --tree 812 --tree 907
    """
    store, defined = current_store(), tb.read_macros(macros) if macros else None
    if path is not None:
        if marks or tree_ids or pattern or where or remove:
            raise tb.UsageError("With --from, the file says which trees get which marks.")
        done = tb.import_marks(store, name, path, columns=columns or (), encoding=encoding)
    elif columns or encoding or not marks:
        raise tb.UsageError("Give a mark such as verdict=good, or a file with --from.")
    elif remove:
        if any("=" in each for each in marks):
            raise tb.UsageError("--remove takes names alone. Choose by value with --where.")
        done = tb.unmark_trees(
            store, name, tree_ids or None, marks, pattern=pattern, where=where, macros=defined
        )
    else:
        pairs = [each.partition("=") for each in marks]
        values = {key.strip(): value if sign else "yes" for key, sign, value in pairs}
        if len(values) < len(pairs):
            raise tb.UsageError("A tree has one value for each mark, and a mark is given twice.")
        done = tb.mark_trees(
            store, name, tree_ids or None, values, pattern=pattern, where=where, macros=defined
        )
    if as_json:
        print_json(done)
    elif remove:
        say(f"Removed {tb.counted(done.removed, 'mark')}.")
    else:
        new = f"{tb.counted(done.added, 'mark')} added, {done.changed:,} changed"
        say(f"Marked {tb.counted(done.trees, 'tree')}: {new}.")


def marks(
    name: Name,
    count: Annotated[
        bool, typer.Option("--count", help="Only count the trees with each value.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the marked trees, with a column for each mark.

    Example: treebench corpus marks eve --csv > marks.csv
    """
    if count:
        columns = ["name", "value", "trees"]
        rows = [vars(each) for each in tb.mark_counts(current_store(), name)]
    else:
        rows = tb.mark_table(current_store(), name)
        columns = list(rows[0]) if rows else ["tree_id", "file", "line", "text"]
    if not (as_json or as_csv):
        if not rows:
            warn("No tree is marked.")
            return
        columns = [column for column in columns if column not in ("file", "line")]
    table = ([row[column] for column in columns] for row in rows)
    print_rows(columns, table, as_json=as_json, as_csv=as_csv)


def correct(
    name: Name,
    tree_id: Annotated[int, typer.Option("--tree", metavar="ID", help="The tree's tree_id.")],
    text: Annotated[
        str | None,
        typer.Argument(metavar="TEXT", help="What it should be. Without this, it is printed."),
    ] = None,
    path: Annotated[
        str | None,
        typer.Option("--from", metavar="FILE", help="Read the text from a file, or from -."),
    ] = None,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Why it is corrected.")] = None,
    as_json: AsJson = False,
) -> None:
    """Correct a tree by hand, in brackets or CoNLL-U.

    Corrections are gathered until `corpus corrections --apply` makes a new corpus with them.

    Example: treebench corpus correct eve --tree 812 '(ROOT (NP (DT a) (NN fly)))'
    """
    if path is not None:
        if text is not None:
            raise tb.UsageError("Give the corrected tree either as text or with --from.")
        text = tb.read_edit_file(path)
    if text is None:
        if note is not None:
            raise tb.UsageError("--note goes with a correction. Give the corrected tree too.")
        text = tb.editable_text(current_store(), name, tree_id)
        if as_json:
            print_json({"tree_id": tree_id, "tree": text})
        else:
            say("\n".join("\t".join(map(tb.printable, x.split("\t"))) for x in text.split("\n")))
        return
    correction = tb.correct_tree(current_store(), name, tree_id, text, note=note)
    for doubt in correction.warnings:
        warn(f"Warning: {doubt}.")
    if as_json:
        print_json(correction)
    else:
        say(f"Gathered the correction of tree {tree_id}.")


def corrections(
    name: Name,
    apply: Annotated[
        str | None, typer.Option(metavar="NEW", help="Make this corpus, with all of them in place.")
    ] = None,
    withdraw: Annotated[
        list[int] | None,
        typer.Option(metavar="ID", help="Forget this tree's correction. May be repeated."),
    ] = None,
    withdraw_all: Annotated[bool, typer.Option("--withdraw-all", help="Forget them all.")] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """List the gathered corrections, withdraw some, or apply them.

    Example: treebench corpus corrections eve --apply eve-checked
    """
    store = current_store()
    if (apply is not None) + bool(withdraw) + withdraw_all + as_csv > 1:
        raise tb.UsageError("Choose one of --apply, --withdraw, --withdraw-all and --csv.")
    if apply is not None:
        announce(tb.apply_corrections(store, name, apply), as_json)
    elif withdraw or withdraw_all:
        count = tb.withdraw_corrections(store, name, withdraw or None)
        if as_json:
            print_json({"corpus": name, "withdrawn": count})
        else:
            say(f"Withdrew {tb.counted(count, 'correction')}.")
    else:
        _print_corrections(tb.list_corrections(store, name), as_json, as_csv)


def _print_corrections(found: list["tb.Correction"], as_json: bool, as_csv: bool) -> None:
    if as_json:
        print_json(found)
    elif as_csv:
        columns = ["tree_id", "file", "line", "before", "after", "note", "corrected_at"]
        print_records(found, columns, as_csv=True)
    elif not found:
        warn("No tree has been corrected.")
    else:
        for each in found:
            applied = [f"applied in {', '.join(each.applied_in)}"] if each.applied_in else []
            print_change(each, *filter(None, [each.note]), *each.warnings, *applied)

"""How `corpus query` prints counts, frequency tables and matches."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, groupby
from pathlib import PurePath
from typing import Any

import treebench as tb
from treebench.cli.output import (
    print_csv,
    print_json,
    print_rows,
    say,
    styled,
    terminal_width,
    warn,
)

_MATCH_COLUMNS = ("corpus", "tree_id", "file", "line", "text")


def print_counts(
    counts: Mapping[str, "tb.Count"], has_pattern: bool, as_json: bool, as_csv: bool
) -> None:
    first = next(iter(counts.values()))
    units = _units(first)
    columns = ("corpus", *units)
    rows = [(name, *(getattr(count, unit) for unit in units)) for name, count in counts.items()]
    if len(rows) > 1 or as_csv:
        print_rows(columns, rows, as_json=as_json, as_csv=as_csv)
    elif as_json:
        print_json(dict(zip(columns, rows[0], strict=True)))
    else:
        ways = (
            "" if first.matches is None else f"{tb.counted(first.matches, 'match', 'matches')} at "
        )
        nodes = f"{ways}{tb.counted(first.nodes, 'node')} in " if has_pattern else ""
        say(nodes + tb.counted(first.trees, "tree"))


def print_pattern_counts(counts: Sequence["tb.PatternCount"], as_json: bool, as_csv: bool) -> None:
    """For people, a row for each pattern with the corpora side by side."""
    units = _units(counts[0])
    if as_json or as_csv:
        columns = ["name", "pattern", "corpus", *units]
        rows = [[getattr(count, column) for column in columns] for count in counts]
    else:
        corpora = dict.fromkeys(count.corpus for count in counts)
        columns = ["pattern", *(f"{each} {unit}" for each in corpora for unit in units)]
        rows = [
            [name, *(getattr(count, unit) for count in same for unit in units)]
            for name, same in groupby(counts, lambda count: count.name)
        ]
    print_rows(columns, rows, as_json=as_json, as_csv=as_csv)


def _units(count: "tb.Count | tb.PatternCount") -> tuple[str, ...]:
    return ("trees", "nodes") if count.matches is None else ("trees", "nodes", "matches")


def print_frequencies(
    tables: Mapping[str, Sequence["tb.Frequency"]],
    group_by: Sequence[str],
    as_json: bool,
    as_csv: bool,
) -> None:
    # With its dot, no node's column can clash with one of ours.
    groups = [each if "." in each else f"{each}.words" for each in group_by]
    first = 0 if as_json or as_csv or len(tables) > 1 else 1
    rows = [
        (corpus, *row.values, row.trees, row.nodes)[first:]
        for corpus, table in tables.items()
        for row in table
    ]
    print_rows(["corpus", *groups, "trees", "nodes"][first:], rows, as_json=as_json, as_csv=as_csv)


def print_match_rows(
    corpora: Sequence[Iterable["tb.Match"]],
    names: Sequence[str],
    *,
    as_json: bool,
    brackets: bool,
    fields: Sequence[str],
    context: bool,
) -> None:
    """JSON is printed only once it is whole, so that a failure leaves no half of a document."""
    if not as_json:
        matches = chain.from_iterable(corpora)
        print_csv(
            *tb.match_table(matches, names, brackets=brackets, fields=fields, context=context)
        )
        return

    def described(match: "tb.Match", node: "tb.MatchedNode | None") -> dict[str, Any] | None:
        if node is None:
            return None
        return vars(node) | ({"brackets": match.to_brackets(node)} if brackets else {})

    records: Iterable[dict[str, Any]] = (
        {column: getattr(match, column) for column in _MATCH_COLUMNS}
        | {"node": described(match, match.node)}
        | {"named": {name: described(match, node) for name, node in match.named.items()}}
        | ({"fields": match.fields} if fields else {})
        | ({"context": match.context} if context else {})
        for match in chain.from_iterable(corpora)
    )
    objects = list(map(tb.to_json, records))
    sys.stdout.writelines(f"{', ' if n else '['}{each}" for n, each in enumerate(objects))
    say("]" if objects else "[]")


def print_brackets(corpora: Sequence[Iterable["tb.Match"]], names: Sequence[str]) -> None:
    """A line for each match, with tabs between the named subtrees. An unset name is left empty."""
    match = None
    for match in chain.from_iterable(corpora):
        nodes = [match.named[name] for name in names] or [match.node]
        trees = [match.to_brackets(node) if node else "" for node in nodes]
        say("\t".join(map(tb.printable, trees) if sys.stdout.isatty() else trees))
    if match is None:
        warn("No matches.")


def print_matches(corpora: Sequence[Iterable["tb.Match"]], *, is_marked: bool, draw: bool) -> None:
    match = None
    for match in chain.from_iterable(corpora):
        place = f"{PurePath(match.file).name}:{match.line}" if match.file else f"#{match.tree_id}"
        parts = [
            *([styled(tb.printable(match.corpus), "dim")] if len(corpora) > 1 else []),
            styled(tb.printable(place), "dim"),
            _marked_sentence(match) if is_marked else tb.printable(match.text),
            *(
                styled(tb.printable(f"{name}={node.words}"), "dim")
                for name, node in match.named.items()
                if node
            ),
            *(styled(_field(name, value), "dim") for name, value in match.fields.items()),
        ]
        say("  ".join(parts))
        if match.context:
            _print_context(match.context)
        if draw:
            say(f"\n{_drawing(match, is_marked)}\n")
    if match is None:
        warn("No matches.")


def _field(name: str, value: Any) -> str:
    values = value if isinstance(value, list) else [value]
    return tb.printable(f"{name}={','.join('' if x is None else str(x) for x in values)}")


def _print_context(context: "tb.Context") -> None:
    for each in (*context.before, context.utterance, *context.after):
        text = tb.printable(f"{each.line:>6}  {each}")
        say(f"> {text}" if each is context.utterance else styled(f"  {text}", "dim"))
    say()


def _marked_sentence(match: "tb.Match") -> str:
    """Traces are shown, since they are often the match. Brackets mark it where colour cannot."""
    return " ".join(
        styled(f"[{tb.printable(words)}]", "match") if is_inside else tb.printable(words)
        for words, is_inside in match.stretches(match.node)
    )


def _drawing(match: "tb.Match", is_marked: bool) -> str:
    drawing = tb.to_drawing(match, None if is_marked else ())
    return tb.tree_text(drawing, terminal_width(), lambda text: styled(text, "match"))

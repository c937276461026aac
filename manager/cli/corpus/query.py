"""`treebench corpus query`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Timeout, current_store
from treebench.cli.corpus import query_views
from treebench.cli.corpus.arguments import Macros, Name, Pattern, Where

_COUNTING = ("--count", "--every-match", "--patterns")
_CARRIED = ("--field", "--context")
# Of the things in one entry, at most one may be given.
_EXCLUSIVE = (
    ("--json", "--csv", "--draw"),
    ("--json", "--csv", "--subtree"),
    *((counting, "--group-by", "--draw", "--brackets") for counting in _COUNTING),
    *((counting, "--group-by", "--draw", "--subtree") for counting in _COUNTING),
    *((counting, "--limit") for counting in _COUNTING),
    *((counting, "--group-by", extra) for counting in _COUNTING for extra in _CARRIED),
    *(("--subtree", extra) for extra in _CARRIED),
    ("--patterns", "a PATTERN"),
)


def query(
    name: Name,
    pattern: Pattern = None,
    where: Where = None,
    count: Annotated[
        bool, typer.Option("--count", help="Print only how many trees and nodes match.")
    ] = False,
    every_match: Annotated[
        bool,
        typer.Option("--every-match", help="Count, and also every way of matching: Tregex's -C."),
    ] = False,
    brackets: Annotated[
        bool, typer.Option("--brackets", help="Print the subtree that matched, as brackets.")
    ] = False,
    subtree: Annotated[
        list[str] | None,
        typer.Option(metavar="NODE", help="Print this named node as brackets. May be repeated."),
    ] = None,
    draw: Annotated[bool, typer.Option("--draw", help="Draw the tree of each match.")] = False,
    fields: Annotated[
        list[str] | None,
        typer.Option("--field", metavar="NAME", help="Show this field too. May be repeated."),
    ] = None,
    context: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Show N utterances on either side of each match."),
    ] = None,
    group_by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NODE[.PROPERTY]",
            help="Tabulate a named node's words, label, category, head or lemma. May be repeated.",
        ),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="At most this many matches or rows for each corpus."),
    ] = None,
    also: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Search this corpus too. May be repeated."),
    ] = None,
    patterns: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Count each pattern in this file.")
    ] = None,
    macros: Macros = None,
    timeout: Timeout = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Find trees by a Tregex or Semgrex pattern, by their fields, or by both.

    A pattern that starts with a node in braces, such as '{lemma:see} >--obj {}', is Semgrex. It
    searches dependency trees in the order in which their words were said.

    Example: treebench corpus query eve '@VP < /^VB/=verb < (@NP < /^-NONE-/)' --group-by verb
    """
    _refuse_clashes(
        {"--json": as_json, "--csv": as_csv, "--draw": draw, "--count": count}
        | {"--group-by": bool(group_by), "--patterns": bool(patterns)}
        | {"--every-match": every_match, "--brackets": brackets, "--subtree": bool(subtree)}
        | {"a PATTERN": pattern is not None, "--limit": limit is not None}
        | {"--field": bool(fields), "--context": context is not None}
    )
    if brackets and (fields or context is not None) and not (as_json or as_csv):
        raise tb.UsageError("With --brackets, --field and --context need --json or --csv.")

    store, corpora = current_store(), list(dict.fromkeys([name, *(also or ())]))
    defined = tb.read_macros(macros) if macros else None
    search: dict[str, Any] = {"where": where, "macros": defined, "timeout": timeout}
    if patterns:
        table = tb.count_patterns(
            store, corpora, tb.read_patterns(patterns, defined), every_match=every_match, **search
        )
        query_views.print_pattern_counts(table, as_json, as_csv)
        return
    if count or every_match:
        counts = {
            corpus: tb.count_matches(store, corpus, pattern, every_match=every_match, **search)
            for corpus in corpora
        }
        query_views.print_counts(counts, pattern is not None, as_json, as_csv)
        return

    if not group_by:
        names = () if pattern is None else tb.pattern_names(pattern, defined)
        for unknown in set(subtree or ()).difference(names):
            raise tb.UsageError(
                f"The pattern has no node named {unknown!r}. Name one as in 'VP < NP={unknown}'."
            )
        search |= {"limit": limit, "fields": fields or (), "context": context}
        found = [tb.find_matches(store, corpus, pattern, **search) for corpus in corpora]
        if as_json or as_csv:
            query_views.print_match_rows(
                found,
                names,
                as_json=as_json,
                brackets=brackets,
                fields=fields or (),
                context=context is not None,
            )
        elif brackets or subtree:
            query_views.print_brackets(found, subtree or ())
        else:
            query_views.print_matches(found, is_marked=pattern is not None, draw=draw)
    elif pattern is None:
        raise tb.UsageError(
            "--group-by needs a pattern with a named node, such as 'VP < /^VB/=verb'."
        )
    else:
        tables = {
            corpus: tb.match_frequencies(store, corpus, pattern, *group_by, **search)[:limit]
            for corpus in corpora
        }
        query_views.print_frequencies(tables, group_by, as_json, as_csv)


def _refuse_clashes(given: dict[str, bool]) -> None:
    for options in _EXCLUSIVE:
        clashing = [option for option in options if given[option]]
        if len(clashing) > 1:
            raise tb.UsageError(f"Choose either {clashing[0]} or {clashing[1]}.")

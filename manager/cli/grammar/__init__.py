"""`treebench grammar`: built-in, imported and learned grammars."""

import sys
from functools import partial
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsCsv, AsJson, Cascade, OutputFile, current_store, make_app
from treebench.cli.grammar.parse import Beam, GivenFlag, GrammarName, parse
from treebench.cli.output import (
    print_csv,
    print_deleted,
    print_json,
    print_records,
    print_table,
    say,
    warn,
)
from treebench.cli.progress import watching

app = make_app()


@app.command("list")
def list_(as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """List the built-in grammars and those in the store.

    Example: treebench grammar list
    """
    columns = ["name", "learner", "origin", "rules"]
    columns += ["run", "content_hash", "created_at"] if as_json or as_csv else []
    print_records(tb.list_grammars(current_store()), columns, as_json=as_json, as_csv=as_csv)


@app.command()
def show(
    grammar: GrammarName,
    limit: Annotated[
        int, typer.Option(min=0, metavar="N", help="Rows to show of each table; 0 for all.")
    ] = 60,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Show a grammar. JSON and CSV have every rule, unrounded.

    Example: treebench grammar show wh-goal
    """
    found = tb.get_grammar(current_store(), grammar)
    if as_csv:
        rows = ((r.state, r.symbol, " ".join(r.children), r.probability) for r in found.rules)
        print_csv(("state", "symbol", "children", "probability"), rows)
        return
    tables = tb.describe_grammar(current_store(), grammar)
    if as_json:
        print_json(
            {"grammar": grammar, "learner": found.learner, "rules": found.rules, "tables": tables}
        )
        return
    for number, table in enumerate(tables):
        sys.stdout.write("\n" if number else "")
        print_table(table.columns, table.rows[: limit or None], table.title)
        if 0 < limit < len(table.rows):
            say(f"... and {len(table.rows) - limit:,} more; --limit 0 shows them.")


@app.command()
def diff(
    first: GrammarName,
    second: GrammarName,
    threshold: Annotated[
        float, typer.Option(min=0, max=1, metavar="P", help="Ignore rules less probable than this.")
    ] = tb.THRESHOLD,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Show the rules of the first grammar alone (extra) and of the second alone (missing).

    Example: treebench grammar diff 1 wh-goal
    """
    found = tb.diff_grammars(current_store(), first, second, threshold=threshold)
    if as_json:
        print_json(vars(found) | {"precision": found.precision, "recall": found.recall})
        return
    spell = partial(tb.spell_rule, tb.get_grammar(current_store(), first).learner)
    rows = [
        *(("extra", spell(rule), rule.probability, None) for rule in found.extra),
        *(("missing", spell(rule), None, rule.probability) for rule in found.missing),
        *(("shared", spell(b), a.probability, b.probability) for a, b in found.shared),
    ]
    if as_csv:
        print_csv(("difference", "rule", "first", "second"), rows)
        return
    print_table(("", "rule", first, second), rows)
    say(
        f"\n{len(found.extra):,} extra, {len(found.missing):,} missing, {len(found.shared):,} "
        f"shared: precision {found.precision:.1%}, recall {found.recall:.1%}."
    )
    if renamed := [f"{old} as {new}" for old, new in found.renaming.items() if old != new]:
        say(tb.printable(f"The first grammar's free states were read: {', '.join(renamed)}."))


@app.command()
def evaluate(
    grammar: GrammarName,
    corpus: Annotated[str, typer.Argument(help="The corpus to score it on.")],
    given: GivenFlag = None,
    beam: Beam = None,
    gaps: Annotated[
        bool, typer.Option("--gaps", help="Print only the scores of gaps, as for --csv.")
    ] = False,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Score a grammar on a corpus: likelihood, or a parser's accuracy and its gaps'.

    Example: treebench grammar evaluate 1 adam
    """
    with watching("Evaluating"):
        found = tb.evaluate_grammar(current_store(), grammar, corpus, given=given, beam=beam)
    if gaps and not found.gaps:
        raise tb.TreebenchError(
            "There are no gaps to score. That takes a grammar that finds traces, as stg's does, "
            "and a corpus of trees that have some."
        )
    if as_json:
        print_json(found)
    elif gaps:
        print_records(found.gaps, as_csv=as_csv)
    elif as_csv:
        print_csv(("metric", "value"), found.metrics.items())
    else:
        _print_evaluation(found)


def _print_evaluation(found: "tb.Evaluation") -> None:
    """A table for each thing that was measured, so that no figure passes for the corpus's."""
    titles = {
        False: f"Measured on {found.corpus}",
        True: f"Measured on items built into {found.learner}, not on {found.corpus}",
    }
    for is_built_in, title in titles.items():
        rows = [
            (each.name, _figure(each, found.metrics[each.name]), each.meaning)
            for each in found.declarations
            if (each.measured_on == "built-in") == is_built_in
        ]
        if rows:
            sys.stdout.write("\n" if is_built_in else "")
            print_table(("metric", "value", "meaning"), rows, title)
    if found.gaps:
        say()
        columns = ("construction", "position", "gold", "parsed", "precision", "recall", "f1")
        print_table(columns, map(_gap_row, found.gaps), "Gaps")


def _gap_row(score: "tb.GapScore") -> tuple[str | float | None, ...]:
    """Short enough for 80 columns."""
    shares = (x if x is None else round(x, 3) for x in (score.precision, score.recall, score.f1))
    position = score.position.replace("prepositional", "prep")
    return score.construction, position, score.gold, score.parsed, *shares


def _figure(metric: "tb.Metric", value: float) -> float:
    return int(value) if metric.unit == "count" else value


app.command()(parse)


@app.command("import")
def import_(
    name: Annotated[str, typer.Argument(help="A name for the grammar.")],
    path: Annotated[str, typer.Argument(help="A file in any form that `grammar export` writes.")],
    as_json: AsJson = False,
) -> None:
    """Store the grammar in a file.

    Example: treebench grammar import mine rules.txt
    """
    grammar = tb.import_grammar(current_store(), name, path)
    if as_json:
        print_json({"grammar": name, "learner": grammar.learner, "rules": len(grammar.rules)})
    else:
        size = tb.counted(len(grammar.rules), "rule")
        say(f"Imported {name}: a {grammar.learner} grammar of {size}.")


@app.command()
def export(
    grammar: GrammarName,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="json, or one of the learner's notations, such as automaton or cfg. "
            "Default: what the file's ending says, else the learner's first.",
        ),
    ] = None,
    output: OutputFile = None,
    as_json: AsJson = False,
) -> None:
    """Write a grammar to standard output or a file. --json is short for --format json.

    Example: treebench grammar export wh-goal --format cfg
    """
    format = "json" if as_json else format
    if output is None:
        sys.stdout.write(tb.grammar_text(current_store(), grammar, format))
    else:
        tb.export_grammar(current_store(), grammar, output, format)
        warn(f"Wrote {output}.")


@app.command()
def delete(grammar: GrammarName, cascade: Cascade = False, as_json: AsJson = False) -> None:
    """Delete a stored grammar.

    Example: treebench grammar delete mine
    """
    print_deleted(tb.delete_grammar(current_store(), grammar, cascade=cascade), as_json)

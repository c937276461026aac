"""`treebench suite`: test items, and the scores of models on them."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import treebench as tb
from treebench.cli.common import (
    AsCsv,
    AsJson,
    Cascade,
    Encoding,
    OutputFile,
    current_store,
    make_app,
)
from treebench.cli.output import (
    print_deleted,
    print_fields,
    print_json,
    print_records,
    print_rows,
    print_table,
    say,
    warn,
)
from treebench.cli.progress import watching

app = make_app()

Name = Annotated[str, typer.Argument(metavar="NAME", help="The suite.")]


@app.command("import")
def import_(
    name: Name,
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Files, folders, archives.")
    ],
    format: Annotated[
        Literal["blimp", "zorro", "table"] | None, typer.Option(help="Default: as each file looks.")
    ] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Store test items: BLiMP's JSON Lines, Zorro's paired lines, or a table.

    A table has the columns good and bad; or paradigm, item, condition, weight, and sentence or
    tree or both.

    Example: treebench suite import gaps items.csv
    """
    suite = tb.import_suite(current_store(), name, *paths, format=format, encoding=encoding)
    if as_json:
        print_json({"suite": suite.name, **vars(suite)})
    else:
        sizes = f"{tb.counted(suite.items, 'item')} in {tb.counted(suite.paradigms, 'paradigm')}"
        say(tb.printable(f"Imported suite {suite.name!r}: {sizes}."))


@app.command("list")
def list_(as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """The suites in the store.

    Example: treebench suite list
    """
    suites = tb.list_suites(current_store())
    if as_json:
        print_json(suites)
    elif suites or as_csv:
        columns = ("name", "paradigms", "items", "conditions", "trees", "models")
        rows = [
            (s.name, s.paradigms, s.items, s.conditions, s.trees, len(s.models)) for s in suites
        ]
        print_rows(columns, rows, as_csv=as_csv)
    else:
        say("There are no suites yet. Add one with `treebench suite import`.")


@app.command()
def show(name: Name, as_json: AsJson = False, as_csv: AsCsv = False) -> None:
    """A suite's paradigms, with the first item of each. --json and --csv give every item.

    Example: treebench suite show gaps
    """
    suite = tb.get_suite(current_store(), name)
    conditions = tb.suite_conditions(current_store(), name)
    if as_json:
        print_json({**vars(suite), "rows": conditions})
        return
    if as_csv:
        print_records(conditions, as_csv=True)
        return
    fields = vars(suite) | {key: ", ".join(getattr(suite, key)) for key in ("models", "sources")}
    print_fields((key.replace("_", " "), value) for key, value in fields.items() if key != "id")
    paradigms: dict[str, list[tb.Condition]] = {}
    for each in conditions:
        paradigms.setdefault(each.paradigm, []).append(each)
    for paradigm, own in paradigms.items():
        first = [each for each in own if each.item == own[0].item]
        rows = [(each.condition, f"{each.weight:+g}", each.sentence or each.tree) for each in first]
        title = f"{paradigm}: the first of {tb.counted(len({each.item for each in own}), 'item')}"
        say()
        print_table(("condition", "weight", "text"), rows, title)


@app.command()
def score(
    name: Name,
    models: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MODEL]...",
            help="A grammar, a run, or hf:NAME_OR_FOLDER. Default: those scored before.",
        ),
    ] = None,
    scores: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of scores computed elsewhere.")
    ] = None,
    model_name: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose those are. Default: the file's name.")
    ] = None,
    sentences: Annotated[
        bool, typer.Option("--sentences", help="Give grammars the sentences, not the trees.")
    ] = False,
    encoding: Encoding = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """Each model's accuracy and mean effect on each paradigm. Nothing is computed twice.

    An item's effect is the sum of weight times log probability, in nats, and the item is right if
    that is above 0. low and high are the 95% interval of the mean.

    Example: treebench suite score gaps run-3 hf:distilbert/distilgpt2
    """
    options: dict[str, Any] = {"scores": scores, "model_name": model_name, "encoding": encoding}
    with watching("Scoring") as watch:
        results = tb.score_suite(
            current_store(), name, *models or (), sentences=sentences, watch=watch, **options
        )
    if as_json:
        print_json(results)
        return
    if as_csv:
        print_records(results, [key for key in vars(results[0]) if key != "reasons"], as_csv=True)
        return
    ties = ["ties"] * any(each.ties for each in results)
    columns = ("paradigm", "items", "unscored", *ties, "accuracy", "effect", "low", "high")
    for number, model in enumerate(dict.fromkeys(each.model for each in results)):
        own = [each for each in results if each.model == model]
        if number:
            say()
        rows = [[getattr(each, key) for key in columns] for each in own]
        print_table(columns, rows, f"run {model}" if model.isdecimal() else model)


@app.command()
def export(
    name: Name,
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="Default: all that are scored.")
    ] = None,
    output: OutputFile = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
) -> None:
    """The stored scores, a row for each model and condition, for statistics of your own.

    They are printed as CSV, or written to a .csv, .tsv or .jsonl file.

    Example: treebench suite export gaps -o scores.csv
    """
    if output is not None:
        rows = tb.export_suite(current_store(), name, output, *models or ())
        if as_json:
            print_json({"file": str(output), "rows": rows})
        else:
            warn(f"Wrote {tb.counted(rows, 'row')} to {output}.")
    else:
        found = tb.suite_scores(current_store(), name, *models or ())
        print_records(found, as_json=as_json, as_csv=not as_json)


@app.command()
def delete(
    name: Name,
    model: Annotated[
        str | None, typer.Option("--model", metavar="MODEL", help="Delete only its scores.")
    ] = None,
    cascade: Cascade = False,
    as_json: AsJson = False,
) -> None:
    """Delete a suite and its scores. Refused if it gave metrics to runs, unless --cascade.

    Example: treebench suite delete gaps
    """
    if model is None:
        print_deleted(tb.delete_suite(current_store(), name, cascade=cascade), as_json)
        return
    dropped = tb.delete_scores(current_store(), name, model)
    if as_json:
        print_json({"suite": name, "model": dropped})
    else:
        say(tb.printable(f"Deleted the scores of {dropped} on {name!r}."))

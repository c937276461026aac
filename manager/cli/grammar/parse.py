"""`treebench grammar parse`: its arguments, and the drawings."""

import os
import shlex
import sys
from contextlib import closing, nullcontext
from typing import Annotated, Any, Literal

import typer

import treebench as tb
from treebench.cli.common import AsJson, Jobs, OutputFile, current_store
from treebench.cli.output import print_json, print_table, say, styled, terminal_width, warn
from treebench.cli.progress import watching

GrammarName = Annotated[
    str, typer.Argument(help="A grammar's name, or the number or name of its run.")
]
GivenFlag = Annotated[
    Literal["words", "tags", "supertags"] | None,
    typer.Option(help="How much of the input's annotation a parser may see. Default: its own."),
]
Beam = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="The width of a parser's search.")
]


def parse(
    grammar: GrammarName,
    text: Annotated[
        list[str] | None,
        typer.Argument(
            help="Sentences, each as words, word/TAG pairs or a bracketed tree; or a corpus's name."
        ),
    ] = None,
    corpus: Annotated[str | None, typer.Option(metavar="NAME", help="Parse this corpus.")] = None,
    file: Annotated[
        str | None,
        typer.Option(
            "--file", metavar="FILE", help="Parse a sentence a line; - is standard input."
        ),
    ] = None,
    format: Annotated[
        Literal["draw", "bracket", "conllu"] | None,
        typer.Option(
            help="Default: draw; for a file, bracket, unless it ends in .conllu or .json."
        ),
    ] = None,
    output: OutputFile = None,
    store_as: Annotated[
        str | None, typer.Option(metavar="NEW", help="Store the parses as a corpus to query.")
    ] = None,
    given: GivenFlag = None,
    beam: Beam = None,
    n_best: Annotated[int, typer.Option(min=1, metavar="N", help="Give up to N parses.")] = 1,
    explain: Annotated[
        bool, typer.Option("--explain", help="Also show the levels, supertags or states.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Parse on this Dask scheduler's workers.")
    ] = None,
    slurm: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Parse in SLURM jobs, as this file's [slurm] section says."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Parse sentences, or give a tree its best states. One that has no parse stops no other.

    If a long job with --store-as or -o is stopped, the same command resumes it.

    Example: treebench grammar parse 2 "What did you eat?"
    """
    if bool(text) + (corpus is not None) + (file is not None) != 1:
        raise tb.UsageError("Give something to parse: sentences, or --corpus, or --file.")
    if store_as is not None and (output or explain or n_best > 1):
        raise tb.UsageError(
            "--store-as keeps best parses alone. Leave out -o, --explain and --n-best."
        )
    store, text = current_store(), text or []
    if len(text) == 1 and store.exists() and _is_corpus(text[0]):
        corpus = text.pop()
        warn(f"Parsing the corpus {corpus!r}.")
    elif len(text) == 1 and os.path.isfile(text[0]):  # noqa: PTH113
        raise tb.UsageError(f"To parse the sentences in {text[0]}, put --file before it.")
    how: dict[str, Any] = {"corpus": corpus, "file": file, "given": given, "beam": beam}
    how |= {"jobs": jobs, "scheduler": scheduler, "slurm": slurm}
    if store_as is not None:
        with watching("Parsing") as watch:
            made = tb.store_parses(
                store, grammar, store_as, *text, **how, dependencies=format == "conllu", watch=watch
            )
        _print_stored(made, as_json)
        return
    as_json |= format is None and output is not None and output.suffix.lower() == ".json"
    written_as = "json" if as_json else format or ("draw" if output is None else None)
    if written_as == "draw" and output is not None:
        raise tb.UsageError("Drawings go to the terminal. Give -o with --format bracket or conllu.")
    if explain and written_as not in ("draw", "json"):
        raise tb.UsageError("--explain goes with drawings or --json.")
    ending = "" if written_as or output is None else output.name.lower()
    wants_more = explain or written_as in ("json", "conllu") or ".conll" in ending
    how |= {"n_best": n_best, "tree_only": not wants_more, "resumable": output is not None}
    # Parses on the terminal show the progress themselves, and a bar would garble them.
    is_quiet = bool(text) or (output is None and sys.stdout.isatty())
    with (
        nullcontext(None) if is_quiet else watching("Parsing") as bar,
        closing(tb.stream_parses(store, grammar, *text, **how, watch=bar)) as parses,
    ):
        if output is not None:
            tb.export_parses(store, parses, output, written_as, inputs=[file] if file else [])
        elif written_as == "draw":
            for each in parses:
                _draw(each, explain)
        else:
            sys.stdout.writelines(tb.parses_text(parses, str(written_as)))
    if output is not None:
        warn(f"Wrote {output}.")


def _is_corpus(name: str) -> bool:
    try:
        tb.get_corpus(current_store(), name)
    except tb.NotFoundError:
        return False
    return True


def _print_stored(made: "tb.Corpus", as_json: bool) -> None:
    unparsed = tb.describe_corpus(current_store(), made.name, 0).problems
    if as_json:
        print_json({"corpus": made.name, "trees": made.trees, "unparsed": unparsed})
    else:
        say(f"Stored {tb.counted(made.trees, 'parse')} as {made.name}.")
        if unparsed:
            listing = shlex.join(["treebench", "corpus", "problems", made.name, "--kind", "input"])
            say(f"Left out {unparsed:,} with no parse: see `{listing}`.")


def _draw(found: "tb.ParsedInput", explain: bool) -> None:
    best = found.parse
    for rank, parse in enumerate((best, *best.alternatives), 1):
        notes = [f"parse {rank}"] if best.alternatives else []
        notes += [] if parse.score is None else [f"score {tb.cell_text(parse.score)}"]
        heading = styled(tb.printable(found.text), "bold")
        say(f"{heading}  {styled(', '.join(notes), 'dim')}".rstrip())
        item = parse.tree or parse.sentence
        say(tb.tree_text(item, terminal_width()) if item else "No parse.")
        if explain and (table := parse.explanation):
            print_table(table.columns, table.rows, table.title)
        say()

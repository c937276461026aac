"""`corpus import` and `corpus export`."""

import sys
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsJson, Encoding, OutputFile, current_store
from treebench.cli.corpus.arguments import Macros, Name, New, Pattern, Where
from treebench.cli.output import print_json, say, warn
from treebench.cli.progress import watching

_SHOWN = 10


def import_(
    name: New,
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="PATH",
            help="Files, folders, archives or patterns such as *.mrg; - for standard input; "
            "nltk:NAME for one of NLTK's.",
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="bracket, bracket-lemmas, bracket-plain, chat, chat-ud, chunked, columns, "
            "conllu, jsonl, states, tagged or text. Default: by content.",
        ),
    ] = None,
    encoding: Encoding = None,
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES",
            help="The columns of a file with a word to a line, such as word,lemma,tag; "
            "_ leaves one out. Default: by content.",
        ),
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="What bracketed trees are: constituency, or skeleton with any inner symbols. "
            "Default: by content.",
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Import nothing if there is any problem.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Read treebank files or CHAT transcripts into a new corpus.

    What cannot be read is reported with its file and line, and kept for `corpus problems`.

    Example: treebench corpus import eve brown-eve.parsed
    """
    with watching("Importing") as watch:
        imported = tb.import_corpus(
            current_store(),
            name,
            *paths,
            format=format,
            encoding=encoding,
            columns=columns,
            form=form,
            strict=strict,
            watch=watch,
        )
    _warn_of_problems(imported)
    if as_json:
        print_json(imported)
    else:
        counts = {"tree": imported.trees, "word": imported.words, "problem": len(imported.problems)}
        size = ", ".join(tb.counted(count, noun) for noun, count in counts.items())
        say(f"Imported {name} ({imported.form}): {size}.")


def export(
    name: Name,
    pattern: Pattern = None,
    where: Where = None,
    macros: Macros = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="bracket, conllu, json, jsonl, states, tagged or text. "
            "Default: by the file's ending, else bracket or conllu.",
        ),
    ] = None,
    output: OutputFile = None,
    as_json: AsJson = False,
) -> None:
    """Write a corpus, or a selection from it, to standard output or a file.

    --json prints the records of the jsonl format as one list.

    Example: treebench corpus export eve --where wh -o questions.mrg
    """
    if as_json and (format or output):
        raise tb.UsageError("--json goes with neither --format nor -o. Use --format json.")
    store, format = current_store(), "json" if as_json else format
    defined = tb.read_macros(macros) if macros else None
    if output is not None and str(output) != "-":
        tb.export_corpus(store, name, output, pattern, where=where, format=format, macros=defined)
        warn(f"Wrote {output}.")
        return
    texts = tb.corpus_text(store, name, pattern, where=where, format=format, macros=defined)
    if sys.stdout.isatty() and format != "json":
        for line in (line for text in texts for line in text.split("\n")[:-1]):
            say("\t".join(map(tb.printable, line.split("\t"))))
    else:
        sys.stdout.buffer.writelines(text.encode() for text in texts)


def _warn_of_problems(imported: "tb.Imported") -> None:
    for stray in imported.skipped[:_SHOWN]:
        warn(f"Skipped {stray.file}: {stray.message}.")
    if (more := len(imported.skipped) - _SHOWN) > 0:
        warn(f"Skipped {more:,} more files; --json lists them.")
    for note in imported.notes:
        times = f" ({note.count:,} times in all)" if note.count > 1 else ""
        warn(f"Note: {note.file}:{note.line}: {note.message}{times}.")
    for problem in imported.problems[:_SHOWN]:
        warn(f"{problem.file}:{problem.line}: {problem.message}")
    if (more := len(imported.problems) - _SHOWN) > 0:
        warn(f"There are {more:,} more problems; `treebench corpus problems` lists them.")

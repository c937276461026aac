"""`treebench corpus draw`."""

from pathlib import Path
from typing import Annotated

import typer

import treebench as tb
from treebench.cli.common import AsJson, current_store
from treebench.cli.corpus.arguments import Macros, Name, Pattern, Where
from treebench.cli.output import print_json, warn


def draw(
    name: Name,
    pattern: Pattern = None,
    where: Where = None,
    macros: Macros = None,
    limit: Annotated[
        int, typer.Option(min=1, metavar="N", help="Draw this many, into numbered files.")
    ] = 1,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="NAME.svg, NAME.pdf, NAME.png or NAME.tex."
        ),
    ] = Path("treebench-tree.svg"),
    format: Annotated[
        str | None,
        typer.Option(metavar="F", help="svg, pdf, png or forest. Default: by the file's name."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Draw a tree or a match for a paper or a slide.

    The match is orange, named nodes are blue, and an arrow leads from each filler to its gap.

    Example: treebench corpus draw eve '@VP < /^VB/=verb << /ABAR-WH/' -o gap.pdf
    """
    defined = tb.read_macros(macros) if macros else None
    drawn = tb.draw_corpus(
        current_store(),
        name,
        pattern,
        where=where,
        macros=defined,
        limit=limit,
        output=output,
        format=format,
    )
    if as_json:
        print_json(drawn)
        return
    for each in drawn:
        warn(tb.printable(f"Wrote {each.file}: {tb.shortened(each.text, 200)}"))

"""A document as LaTeX: booktabs tables that can be pasted into a paper, and PDF figures."""

import re
import unicodedata

from reports.document import Caution, Cell, Code, Commands, Document, Paragraph, Table
from reports.numbering import Image, Numbered, all_images, number_sections
from reports.text import cell_text, is_number, numeric_columns, printable, shortened

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,textcomp,iftex,array,booktabs,longtable,graphicx,float}
\usepackage[a4paper,margin=2.2cm]{geometry}
\usepackage[font=small,labelfont=bf,skip=5pt]{caption}
% pdflatex shows a character that it has no glyph for by its number.
\ifPDFTeX
  \DeclareRobustCommand{\unicodechar}[2]{[U+#1]}
\else
  \usepackage{fontspec}
  \DeclareRobustCommand{\unicodechar}[2]{#2}
\fi
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\setlength{\emergencystretch}{3em}
\setlength{\LTcapwidth}{\linewidth}
\begin{document}"""
_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"

_SPELLINGS = {
    **{special: "\\" + special for special in "#$%&_{}"},
    # After the \\ that ends a row, these would be read as its arguments.
    **{special: f"{{{special}}}" for special in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "\N{MINUS SIGN}": "$-$",
    "→": r"$\rightarrow$",
    "←": r"$\leftarrow$",
    "∞": r"$\infty$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
}
# Latin-1, Latin Extended-A less the letters that T1 lacks, and common punctuation.
_TYPESET = re.compile("(?![ĦħĸĿŀŉŦŧ])[ -~\xa0-\u017e\u2013\u2014\u2018\u2019\u201c\u201d\u2026]")
_LIGATURE = re.compile(r"([-,])(?=\1)")

_ROWS_ON_A_PAGE = 35
_WRAPPED_FROM = 36
_LONGEST_CELL = 600
_SIZES = ((100, r"\small"), (115, r"\footnotesize"), (130, r"\scriptsize"))
"""How many characters fit across the page in each size."""


def render_latex(document: Document, folder: str) -> tuple[str, dict[str, bytes]]:
    """The source, and by file name the images that it expects in `folder`."""
    sections = number_sections(document, "pdf")
    parts = [
        _PREAMBLE,
        rf"{{\LARGE\bfseries\raggedright {_escape(document.title)}\par}}",
        _escape(document.subtitle),
        rf"\textbf{{Finding.}} {_escape(document.finding)}",
        *map(_caution, document.cautions),
    ]
    for section in sections:
        parts.append(rf"\section*{{{_escape(section.title)}}}")
        parts += [_block(each, folder) for each in section.blocks]
    return "\n\n".join([*filter(None, parts), "\\end{document}\n"]), all_images(sections)


def _escape(text: str) -> str:
    spelled = [
        _SPELLINGS.get(character)
        or (
            character
            if _TYPESET.match(character)
            else rf"\unicodechar{{{ord(character):04X}}}{{{character}}}"
        )
        for character in unicodedata.normalize("NFC", printable(text))
    ]
    return _LIGATURE.sub(r"\1{}", "".join(spelled))


def _caution(text: str) -> str:
    return rf"\begin{{quote}}\small\textbf{{Warning.}} {_escape(text)}\end{{quote}}"


def _block(each: Numbered, folder: str) -> str:
    match block := each.block:
        case Paragraph():
            return _escape(block.text)
        case Caution():
            return _caution(block.text)
        case Commands():
            lines = [rf"\hangindent=2em {_escape(line)}\par" for line in block.lines]
            return "\n".join([r"{\small\ttfamily\raggedright\parskip=0pt", *lines, "}"])
        case Table():
            return _table(block, each.number)
    return "\n".join(
        [
            r"\begin{figure}[H]\centering\lineskip=1em",
            "\\quad\n".join(_image(image, folder) for image in each.images),
            rf"\caption{{{_escape(block.caption)}}}\label{{fig:{each.number}}}",
            r"\end{figure}",
        ]
    )


def _image(image: Image, folder: str) -> str:
    graphic = rf"\includegraphics{{{folder}/{image.file}}}"
    if image.title:
        title = rf"\small\itshape {_escape(shortened(image.title, 90))}"
        graphic = rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{graphic}\\{title}\end{{tabular}}"
    short = r"\resizebox{!}{\ifdim\height>0.85\textheight 0.85\textheight\else\height\fi}"
    return f"{_FIT}{{{short}{{{graphic}}}}}"


def _table(table: Table, number: int) -> str:
    columns, characters = _columns(table)
    caption = rf"\caption{{{_escape(table.caption)}}}\label{{tab:{number}}}"
    head = [r"\toprule", " & ".join(map(_escape, table.columns)) + r" \\", r"\midrule"]
    body = [" & ".join(map(_cell, row)) + r" \\" for row in table.rows]
    if len(body) <= _ROWS_ON_A_PAGE:
        opening = [r"\begin{table}[H]\centering\small", caption, _FIT + "{%"]
        tabular = [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\bottomrule"]
        return "\n".join([*opening, *tabular, r"\end{tabular}}", r"\end{table}"])
    size = next((size for fits, size in _SIZES if characters <= fits), r"\tiny")
    opening = [rf"{{{size}\tabcolsep=0.5em\begin{{longtable}}{{{columns}}}", caption + r"\\"]
    repeated = [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
    return "\n".join([*opening, *repeated, *body, r"\end{longtable}}"])


def _columns(table: Table) -> tuple[str, int]:
    """The column specification, and about how many characters wide it is."""
    specification, characters = "", 0
    for place, is_numeric in enumerate(numeric_columns(table)):
        cells = [table.columns[place], *(cell_text(row[place]) for row in table.rows)]
        width = max(map(len, cells))
        if is_numeric or width <= _WRAPPED_FROM:
            specification += "r" if is_numeric else "l"
        else:
            width = min(width, max(_WRAPPED_FROM, 90 - 14 * len(table.columns)))
            specification += rf">{{\raggedright\arraybackslash}}p{{{0.53 * width:.0f}em}}"
        characters += width + 2
    return f"@{{}}{specification}@{{}}", characters


def _cell(cell: Cell) -> str:
    text = shortened(cell_text(cell), _LONGEST_CELL)
    if is_number(cell):
        return _escape(re.sub(r"(?<!e)-", "\N{MINUS SIGN}", text))
    return rf"\texttt{{{_escape(text)}}}" if isinstance(cell, Code) else _escape(text)

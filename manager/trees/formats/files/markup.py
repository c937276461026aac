"""Keep the SGML or XML around sentences, such as `<DOC>` and `<S ID=1>`, from every reader."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace

from treebench.trees.items import Located, Note, Problem, Scanner, Unread, all_read

# Attributes need a value or a digit, so that a transcript's `<yeah yeah>` is not taken for a tag.
_ATTRIBUTES = r"(?: [^<>=0-9]*+[=0-9][^<>]*+| *+/?)"
_PLACEHOLDERS = "unk|unknown|oov|num|mask"
_TAG = rf"(?:</?(?!(?:{_PLACEHOLDERS})>)[a-z][\w:.-]*+{_ATTRIBUTES}>|<[?!][^<>]*+>|<!--.*?-->)"
# The elements that hold whole sentences. Any other, such as <name> or <g/>, may be inside one.
_UNITS = "s|sent|sentence|seg|segment|su|u|turn|p|headline|head|div|text|body|doc|file|corpus"
_OPENING = rf"<(?:{_UNITS}){_ATTRIBUTES}>"
_CLOSING = rf"</(?:{_UNITS})>"

# How CoNLL-2003 opens a document, and the fence around text copied from Markdown.
_MARKS = ("-DOCSTART-", "```")

_ONLY_TAGS = re.compile(rf"(?:{_TAG} *+)++|-DOCSTART-(?:\s.*)?|```[a-z]*", re.IGNORECASE)
_BOUNDARY = re.compile(rf"{_OPENING}|{_CLOSING}|-DOCSTART-|```", re.IGNORECASE)
_EDGES = re.compile(rf"^(?:{_OPENING} *+)++|{_CLOSING}(?: *+{_CLOSING}){{0,5}}$", re.IGNORECASE)
_ELEMENT = re.compile(rf"<([a-z][\w:.-]*+){_ATTRIBUTES}>(.*)</\1>", re.IGNORECASE)
_ANNOTATED = re.compile(r"\s*+(?:\([^()]*+\(|[^\s/_]++[/_]\S++\s++[^\s/_]++[/_]\S)")


def without_markup(line: str) -> str:
    """What is left of a line without the markup at its ends: nothing, if it is all markup.

    >>> [without_markup(x) for x in ["<S ID=1>", "<DATE>1996</DATE>", "<s> go/VB </s>", "<unk>"]]
    ['', '', 'go/VB', '<unk>']
    """
    text = line.strip()
    if not (text.endswith(">") or text.startswith(("<", *_MARKS))) or text[0] == "#":
        return line
    if _ONLY_TAGS.fullmatch(text):
        return ""
    if "\t" in text:  # A row of columns, whose word may well be <s>.
        return line
    if (inside := _EDGES.sub("", text)) != text:
        return inside.strip()
    if element := _ELEMENT.fullmatch(text):
        return element[2].strip() if _ANNOTATED.match(element[2]) else ""
    return line


def read_past_markup(
    read: Scanner, lines: Iterable[str], file: str
) -> Iterator[Located | Problem | Unread]:
    """What `read` finds in the lines without their markup, and then a note of how much that was."""
    # A blank line would end a sentence of columns, so markup that is no boundary is taken out.
    # For each such line, this has the number that the reader gives to the line after it.
    taken_out = array("q")
    first: Note | None = None
    count = 0

    def kept() -> Iterator[str]:
        nonlocal first, count
        for number, line in enumerate(lines, 1):
            # The CHILDES Treebank has "<" in the labels of most trees.
            may_have = line[0] != "(" or line[-1] != ")" if "<" in line else line.startswith(_MARKS)
            if may_have and (rest := without_markup(line)) != line:
                first = first or Note(file, number, "markup was left out", line.strip())
                count += 1
                if not rest and not _BOUNDARY.search(line):
                    taken_out.append(number - len(taken_out))
                    continue
                line = rest
            yield line

    for found in read(kept(), file):
        if not taken_out:
            yield found
            continue
        for each in all_read([found]):
            yield replace(each, line=each.line + bisect_right(taken_out, each.line))
    if first:
        yield replace(first, count=count)

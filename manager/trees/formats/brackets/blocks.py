"""Find where each bracketed tree's text begins and ends, by counting brackets.

A block that does not balance is cut at the places where a tree seems to start, so that one bad
tree never costs the next.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, pairwise
from string import ascii_uppercase

from treebench import limits

_NAMED_TOP = r"\(\s*(?:ROOT|TOP)(?![^\s()])"
_TOP = re.compile(rf"{_NAMED_TOP}|\((?=\s*(?:\(|$))")
_NO_TOP = frozenset(ascii_uppercase + ".,?-") - {"R", "T"}  # What can follow "(" in no top.
_PHRASE = re.compile(r"\(\s*+[^\s()]*+\s*+\(")
_OPENING = re.compile(r"\([^\s()]*")
# A comment, which may hold a tree that is not meant to be read, or a line like "(C) 1995 LDC".
_REMARK = re.compile(r"#+\s|#\S*+\s++[^\s(]|;|%|//|\*x\*|\([^()]*+\)\s*+[^\s()](?!.*\)\s*+\))")
# Inside an open tree, "#", ";" and "%" can be words, so a comment must have some text.
_INNER_REMARK = re.compile(r"(?:[#;%]|//|\*x\*)[^\s()]*+[ \t]++[^\s)]")
_LONG_REMARKS = {"/*": "*/", "/~*": "*~/"}  # As CorpusSearch writes them.
_AFTER_NAME = re.compile(r"[^\s()]++\s++\(\s*+[^\s()]*+\s*+\(")
# An open tree is given up on when this many lines inside it look like the start of another:
# unindented tops, then other likely starts, then any unindented bracket.
_SURE_STARTS = 2
_LIKELY_STARTS = 200
_POSSIBLE_STARTS = limits.TREE_NODES
_LONG_BLOCK = 100_000


def balance(text: str) -> int:
    """How many more brackets are opened than closed."""
    return text.count("(") - text.count(")")


def find_blocks(lines: Iterable[str]) -> Iterator[tuple[int, str, bool]]:
    """Group lines into (first line, text, whether the text is outside any tree)."""
    block: list[str] = []
    first = depth = indent = size = 0
    doubt = 0.0
    is_stray = is_named = False
    remarks: list[tuple[int, str, bool]] = []
    for number, line, is_long_remark in _with_long_remarks(lines):
        text = line.lstrip()
        margin = len(line) - len(text)
        if depth > 0 and margin > indent and text[1:2] in _NO_TOP and line.isascii():
            # Nine lines in ten are the indented inside of a tree, and need none of the tests below.
            size += len(line) + 1
            if size <= limits.LINE_CHARACTERS:
                block.append(line)
                depth += text.count("(") - text.count(")")
                continue
        if not line.isascii():
            line = " " * margin + text  # Text copied from the web is indented by no-break spaces.
        if depth > 0 and is_named and _AFTER_NAME.match(line):
            depth = 0  # Each tree follows its name, so this is the next one.
        if depth > 0 and (is_long_remark or (margin <= indent and _interrupts(text, block[-1]))):
            remarks.append((number, line, True))
            # Empty lines in its place keep the numbers of those after it.
            line, text = "\n" * line.count("\n"), ""
        is_after_name = False
        if not text:
            begins = False
        elif is_long_remark:
            begins, text = not is_stray, ""
        elif depth > 0:
            if text[0] == "(" and (margin <= indent or _TOP.match(text)):
                doubt += 1 / _starts_allowed(block, text, margin <= indent)
            begins = doubt >= 1
        elif _REMARK.match(text) and (text[0] != "(" or margin <= indent or not block or is_stray):
            begins, text = not is_stray, ""
        elif text[0] == "(":
            # An indented phrase after a closed tree may be the rest of one closed too early.
            continues = block and not is_stray and margin > indent and size < _LONG_BLOCK
            begins = not continues or bool(_TOP.match(text))
        elif text[0] == ")" and block and not is_stray:
            begins = False
        elif tree := _PHRASE.search(line):
            if block:
                yield first, "\n".join(block), is_stray
            yield from _drained(remarks)
            first, block, is_stray = number, [line[: tree.start()]], True
            line = text = line[tree.start() :]
            begins, margin, is_after_name = True, 0, True
        else:
            begins = not is_stray
        if begins:
            if block:
                yield first, "\n".join(block), is_stray
            if remarks:
                yield from _drained(remarks)
            block, first, indent, is_stray = [], number, margin, not text.startswith("(")
            depth, size, doubt, is_named = 0, 0, 0.0, is_after_name
        elif not block:
            continue
        block.append(line)
        size += len(line) + 1
        if not is_stray:
            depth += line.count("(") - line.count(")")
        if size > limits.LINE_CHARACTERS:
            yield first, "\n".join(block), is_stray
            block, depth, is_stray = [], 0, False
    if block:
        yield first, "\n".join(block), is_stray
    yield from remarks


def balanced_pieces(text: str, line: int) -> Iterator[tuple[int, str]]:
    """Cut an unbalanced block into runs that balance, and the runs between them that do not."""
    margin = len(text) - len(text.lstrip())
    edges = [0, *(cut for cut in _likely_starts(text, margin) if cut > margin), len(text)]
    balances = [balance(text[edges[i] : edges[i + 1]]) for i in range(len(edges) - 1)]
    for start, end in pairwise(_cuts(balances)):
        piece = text[edges[start] : edges[end]]
        yield line, piece
        line += piece.count("\n")


def _with_long_remarks(lines: Iterable[str]) -> Iterator[tuple[int, str, bool]]:
    """Number the lines. A /* */ comment comes as one, and is marked."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        closer = _LONG_REMARKS.get(line.split(None, 1)[0]) if line[:1] == "/" else None
        if closer is None:
            yield number, line, False
            continue
        remark = [line]
        while closer not in remark[-1] and len(remark) < _LIKELY_STARTS:
            if (following := next(numbered, None)) is None:
                break
            remark.append(following[1])
        if remark[-1].rstrip().endswith(closer):
            yield number, "\n".join(remark), True
        else:
            yield from ((number + place, each, False) for place, each in enumerate(remark))


def _interrupts(text: str, previous: str) -> bool:
    """Whether an unindented line inside an open tree is a comment, or a header after a gap."""
    if _INNER_REMARK.match(text):
        return True
    is_prose = text[:1] not in "()" and " " in text and not text.endswith("))")
    return is_prose and not previous.strip() and not _PHRASE.search(text)


def _drained(waiting: list[tuple[int, str, bool]]) -> Iterator[tuple[int, str, bool]]:
    yield from waiting
    waiting.clear()


def _starts_allowed(block: list[str], text: str, is_unindented: bool) -> int:
    """How many lines like `text` the open tree in `block` may hold before it counts as broken."""
    opening = block[0][:_LIKELY_STARTS].lstrip()
    if _TOP.match(text):
        return _SURE_STARTS if is_unindented and _TOP.match(opening) else _LIKELY_STARTS
    label = _OPENING.match(opening)
    is_alike = label is not None and text.startswith(label[0] + " (") and text.endswith("))")
    return _LIKELY_STARTS if is_alike else _POSSIBLE_STARTS


def _cuts(balances: list[int]) -> list[int]:
    """Where to part stretches with these balances, so that those that close each other stay one."""
    depths = list(accumulate(balances, initial=0))
    closes: dict[int, int] = {}
    waiting: list[int] = []
    for end, depth in enumerate(depths):
        while waiting and depths[waiting[-1]] >= depth:
            start = waiting.pop()
            if depths[start] == depth and end - start <= _LIKELY_STARTS:
                closes[start] = end
        waiting.append(end)
    cuts, start, broken = [], 0, 0
    while start < len(balances):
        broken = 0 if start in closes else broken + 1
        # So long a run of broken trees is one ruin, and one problem says enough about it.
        if broken <= _LIKELY_STARTS:
            cuts.append(start)
        start = closes.get(start, start + 1)
    return [*cuts, len(balances)]


def _likely_starts(text: str, margin: int) -> list[int]:
    """An unlabelled bracket in the middle of a line is more likely a slip than a tree's top."""
    line_start = rf"(?m:^)[ \t]{{0,{margin}}}"
    tops = _places(rf"{_NAMED_TOP}|{line_start}\((?=\s*(?:\(|$))", text)
    if len(tops) > 1:
        return tops
    return _places(line_start + (r"\([^\s()]+\s*\(" if tops else r"\("), text)


def _places(pattern: str, text: str) -> list[int]:
    return [found.start() for found in islice(re.finditer(pattern, text), _POSSIBLE_STARTS)]

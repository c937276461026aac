"""Read and write Penn-style brackets.

Reading has two stages. `_blocks` finds where each tree's text begins and ends by counting
brackets, and `_parse` turns such text into trees. A block that does not balance is cut at the
places where a tree seems to start, so that one bad tree never costs the next.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, pairwise
from string import ascii_uppercase
from sys import intern

from manager import limits
from manager.errors import TreebenchError
from manager.trees.items import Located, Problem
from manager.trees.tree import Tree

_SPACE = r" \t-\r\x1c-\x1f"  # What str.split splits ASCII text at.
_TOKEN = re.compile(rf"\([^{_SPACE}()]*|\)|[^{_SPACE}()]+")
_UNWRITABLE = re.compile(rf"[{_SPACE}()]")
_NAMED_TOP = r"\(\s*(?:ROOT|TOP)(?![^\s()])"
_TOP = re.compile(rf"{_NAMED_TOP}|\((?=\s*(?:\(|$))")
_NO_TOP = frozenset(ascii_uppercase + ".,?-") - {"R", "T"}  # What can follow "(" in no top.
_PHRASE = re.compile(r"\(\s*+[^\s()]*+\s*+\(")
_OPENING = re.compile(r"\([^\s()]*")
# A comment, which may hold a tree that is not meant to be read, or a line like "(C) 1995 LDC".
_REMARK = re.compile(r"#+\s|;|%|//|\([^()]*+\)\s*+[^\s()](?!.*\)\s*+\))")

# An open tree is given up on when this many lines inside it look like the start of another:
# unindented tops, then other likely starts, then any unindented bracket.
_SURE_STARTS = 2
_LIKELY_STARTS = 200
_POSSIBLE_STARTS = limits.TREE_NODES
_LONG_BLOCK = 100_000
KEPT = "; the tree is kept"
_TOO_LARGE = f"a tree of more than {limits.TREE_NODES:,} nodes"


def read_brackets(lines: Iterable[str], file: str) -> Iterator[Located | Problem]:
    """Stream the trees of a file, and a problem for whatever else it holds."""
    for line, text, is_stray in _blocks(lines):
        if is_stray:
            yield Problem(file, line, "text outside any tree", text.strip())
        else:
            for start, piece in _pieces(text, line):
                yield from _parse(piece, file, start)


def parse_tree(text: str) -> Tree:
    """The one tree that `text` spells.

    >>> parse_tree("(NP ice cream)").labels
    ('NP', 'ice', 'cream')
    """
    if (tree := _short_tree(text)) and len(tree) > 1 and any(tree.labels):
        return tree
    found = list(_parse(text, "", 1))
    trees = [each.item for each in found if isinstance(each, Located)]
    causes = [each.message for each in found if isinstance(each, Problem) and not is_kept(each)]
    if len(trees) == 1 and isinstance(trees[0], Tree) and not causes:
        return trees[0]
    cause = causes[0] if causes else f"it holds {len(trees)} trees"
    raise TreebenchError(f"Cannot read {text[:60]!r} as one bracketed tree: {cause}.")


def parse_written(text: str) -> Tree:
    """What `write_tree` wrote. No limit applies: a skeleton can be deeper than its source."""
    tree = _build(_tokens(text)) if text.startswith("(") else None
    if tree is None:
        raise TreebenchError(f"The stored tree {text[:60]!r} is damaged. Restore a backup.")
    return tree if len(tree) > 1 else Tree(tree.labels, tree.parents, (True,))


def write_tree(tree: Tree) -> str:
    """One line that `parse_tree` reads back. Brackets in a word become -LRB- and -RRB-."""
    labels: Iterable[str] = tree.labels
    if _UNWRITABLE.search("".join(labels)):
        labels = [escape(label) for label in labels]
    if len(tree) == 1:
        return f"({''.join(labels)})"
    parts: list[str] = []
    opened = [-1]
    for node, (label, parent, is_word) in enumerate(
        zip(labels, tree.parents, tree.is_word, strict=True)
    ):
        while opened[-1] != parent:
            opened.pop()
            parts.append(")")
        if is_word:
            parts.append(" " + label)
        else:
            parts.append(" (" + label)
            opened.append(node)
    return "".join(parts)[1:] + ")" * (len(opened) - 1)


def escape(word: str) -> str:
    """
    >>> escape("toy(s")
    'toy-LRB-s'
    """
    return _UNWRITABLE.sub("_", word.replace("(", "-LRB-").replace(")", "-RRB-"))


def is_kept(problem: Problem) -> bool:
    """Whether a problem only remarks on a tree that was read all the same."""
    return problem.message.endswith(KEPT)


def _balance(text: str) -> int:
    return text.count("(") - text.count(")")


def _blocks(lines: Iterable[str]) -> Iterator[tuple[int, str, bool]]:
    """Group lines into (first line, text, whether the text is outside any tree)."""
    block: list[str] = []
    first = depth = indent = size = 0
    doubt = 0.0
    is_stray = False
    for number, line in enumerate(lines, 1):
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
        if not text:
            begins = False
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
            first, block, is_stray = number, [line[: tree.start()]], True
            line = text = line[tree.start() :]
            begins, margin = True, 0
        else:
            begins = not is_stray
        if begins:
            if block:
                yield first, "\n".join(block), is_stray
            block, first, indent, is_stray = [], number, margin, not text.startswith("(")
            depth, size, doubt = 0, 0, 0.0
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


def _starts_allowed(block: list[str], text: str, is_unindented: bool) -> int:
    """How many lines like `text` the open tree in `block` may hold before it counts as broken."""
    opening = block[0][:_LIKELY_STARTS].lstrip()
    if _TOP.match(text):
        return _SURE_STARTS if is_unindented and _TOP.match(opening) else _LIKELY_STARTS
    label = _OPENING.match(opening)
    is_alike = label is not None and text.startswith(label[0] + " (") and text.endswith("))")
    return _LIKELY_STARTS if is_alike else _POSSIBLE_STARTS


def _pieces(text: str, line: int) -> Iterator[tuple[int, str]]:
    """Cut an unbalanced block into runs that balance, and the runs between them that do not."""
    if _balance(text) == 0:
        yield line, text
        return
    margin = len(text) - len(text.lstrip())
    edges = [0, *(cut for cut in _likely_starts(text, margin) if cut > margin), len(text)]
    balances = [_balance(text[edges[i] : edges[i + 1]]) for i in range(len(edges) - 1)]
    for start, end in pairwise(_cuts(balances)):
        piece = text[edges[start] : edges[end]]
        yield line, piece
        line += piece.count("\n")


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


def _parse(text: str, file: str, line: int) -> Iterator[Located | Problem]:
    """The trees of one block: usually one, but a line may hold several."""
    if excess := _balance(text):
        fault = "never closed" if excess > 0 else "closed but never opened"
        yield Problem(file, line, f"{abs(excess)} bracket(s) {fault}", text.strip())
        return
    if tree := _short_tree(text):
        yield from _checked(tree, text, file, line)
        return
    counted = 0
    for start, end in _spans(text):
        line, counted = line + text.count("\n", counted, start), start
        piece = text[start:end]
        if piece[0] == ")":
            yield Problem(file, line, "a bracket closed but never opened", piece.strip())
        elif piece[0] != "(":
            yield Problem(file, line, "text outside any tree", piece.strip())
        elif tree := _build(match[0] for match in _first_tokens(piece)):
            yield from _checked(tree, piece, file, line)
        else:
            yield Problem(file, line, _TOO_LARGE, piece)


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where each tree of a balanced text lies, and each stretch of something else."""
    depth = start = 0
    for bracket in re.finditer(r"[()]|\Z", text):
        if depth == 0:
            if stray := _TOKEN.search(text, start, bracket.start()):
                yield stray.start(), bracket.start()
            start = bracket.start()
        depth += {"(": 1, ")": -1, "": 0}[bracket[0]]
        if depth < 0:
            yield start, len(text)
            return
        if depth == 0 and bracket[0]:
            yield start, bracket.end()
            start = bracket.end()


def _first_tokens(text: str) -> Iterator[re.Match[str]]:
    """As many tokens as the largest tree allowed can have."""
    return islice(_TOKEN.finditer(text), 3 * limits.TREE_NODES)


def _short_tree(text: str) -> Tree | None:
    """The usual case, made quick: one tree and nothing else, too short to pass any limit."""
    if len(text) > limits.TREE_DEPTH or not text.lstrip(" \t").startswith("("):
        return None
    tree = _build(tokens := _tokens(text))
    return None if any(tokens) else tree


def _tokens(text: str) -> Iterator[str]:
    if text.isascii():
        return iter(text.replace("(", " (").replace(")", " ) ").split())
    return iter(_TOKEN.findall(text))


def _build(tokens: Iterator[str]) -> Tree | None:
    """The tree that the first token opens, or None if it is never closed."""
    labels: list[str] = []
    parents: list[int] = []
    is_word: list[bool] = []
    parent = -1
    for token in tokens:
        if token == ")":
            parent = parents[parent]
            if parent < 0:
                return Tree(tuple(labels), tuple(parents), tuple(is_word))
        elif token[0] == "(":
            parents.append(parent)
            parent = len(labels)
            labels.append(intern(token[1:]))  # A corpus in memory then holds each label once.
            is_word.append(False)
        elif labels[-1] or parent < len(labels) - 1:
            parents.append(parent)
            labels.append(token)
            is_word.append(True)
        else:
            labels[-1] = token  # As in "( NP ...)".
    return None


def _checked(tree: Tree, text: str, file: str, line: int) -> Iterator[Located | Problem]:
    if len(tree) == 1 and tree.labels[0]:
        yield Located(Tree(tree.labels, tree.parents, (True,)), file, line)
    elif not any(tree.labels):
        yield Problem(file, line, "brackets with nothing in them", text.strip())
    elif len(tree) > limits.TREE_NODES:
        yield Problem(file, line, _TOO_LARGE, text)
    elif len(tree) > limits.TREE_DEPTH and tree.depth > limits.TREE_DEPTH:
        yield Problem(file, line, f"a tree more than {limits.TREE_DEPTH:,} levels deep", text)
    else:
        # Every bracket with something in it is some node's parent, as is the -1 above the top.
        if len(filled := set(tree.parents)) <= tree.is_word.count(False):
            hollow = next(n for n, word in enumerate(tree.is_word) if not word and n not in filled)
            message = f"({tree.labels[hollow]} ) has no word{KEPT}"
            yield Problem(file, line, message, text.strip())
        yield Located(tree, file, line)

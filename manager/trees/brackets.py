"""Read and write Penn-style brackets.

Reading has two stages. `_blocks` finds where each tree's text begins and ends by counting
brackets, and `_parse` turns such text into trees. A block that does not balance is cut at the
places where a tree seems to start, so that one bad tree never costs the next.
"""

import re
from collections.abc import Iterable, Iterator

from manager import limits
from manager.errors import TreebenchError
from manager.trees.items import Located, Problem
from manager.trees.tree import Tree

_TOKEN = re.compile(r"\(\s*[^\s()]*|\)|[^\s()]+", re.ASCII)
_TOP = re.compile(r"\((?:\s*(?:ROOT|TOP)(?![^\s()])|(?=\s*\()|\s*$)")
_PHRASE = re.compile(r"\(\s*+[^\s()]*+\s*+\(")
_UNWRITABLE = re.compile(r"[\s()]", re.ASCII)

# An open tree is given up on when this many lines inside it look like the start of another.
_STARTS_UNDER_A_TOP = 2
_STARTS_UNDER_A_PHRASE = 200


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
    found = list(_parse(text, "", 1))
    trees = [each.item for each in found if isinstance(each, Located)]
    if len(trees) == 1 and isinstance(trees[0], Tree) and _balance(text) == 0:
        return trees[0]
    causes = [each.message for each in found if isinstance(each, Problem)]
    cause = causes[0] if causes else f"it holds {len(trees)} trees"
    raise TreebenchError(f"Cannot read {text[:60]!r} as one bracketed tree: {cause}.")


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


def _balance(text: str) -> int:
    return text.count("(") - text.count(")")


def _blocks(lines: Iterable[str]) -> Iterator[tuple[int, str, bool]]:
    """Group lines into (first line, text, whether the text is outside any tree)."""
    block: list[str] = []
    first = depth = indent = starts = size = 0
    is_stray = under_top = False
    for number, line in enumerate(lines, 1):
        line = line.rstrip("\r\n")
        text = line.lstrip()
        if text and (depth <= 0 or text[0] == "("):
            margin = len(line) - len(text)
            is_top = bool(_TOP.match(text))
            if depth > 0:
                starts += is_top if under_top else margin <= indent
                begins = starts >= (_STARTS_UNDER_A_TOP if under_top else _STARTS_UNDER_A_PHRASE)
            elif text[0] == "(":
                # An indented phrase after a closed tree may be the rest of one closed too early.
                begins = not block or is_stray or is_top or margin <= indent
            elif text[0] == ")" and block and not is_stray:
                begins = False
            elif tree := _PHRASE.search(line):
                if block:
                    yield first, "\n".join(block), is_stray
                first, block, is_stray = number, [line[: tree.start()]], True
                line = line[tree.start() :]
                begins, margin, is_top = True, 0, bool(_TOP.match(line))
            else:
                begins = not is_stray
            if begins:
                if block:
                    yield first, "\n".join(block), is_stray
                block, first, indent, under_top = [], number, margin, is_top
                depth = starts = size = 0
                is_stray = not line.lstrip().startswith("(")
        if block or text:
            block.append(line)
            size += len(line) + 1
            if not is_stray:
                depth += line.count("(") - line.count(")")
            if size > limits.LINE_CHARACTERS:
                yield first, "\n".join(block), is_stray
                block, depth, is_stray = [], 0, False
    if block:
        yield first, "\n".join(block), is_stray


def _pieces(text: str, line: int) -> Iterator[tuple[int, str]]:
    """Cut an unbalanced block into runs that balance, and the runs between them that do not."""
    if _balance(text) == 0:
        yield line, text
        return
    margin = len(text) - len(text.lstrip())
    cuts = [top.start() for top in _TOP.finditer(text)]
    if len(cuts) < 2:
        phrase = r"\([^\s()]+\s*\(" if cuts else r"\("
        cuts = [start.start() for start in re.finditer(rf"(?m)^[ \t]{{0,{margin}}}{phrase}", text)]
    edges = [0, *(cut for cut in cuts if cut > margin), len(text)]
    balances = [_balance(text[edges[i] : edges[i + 1]]) for i in range(len(edges) - 1)]
    start = 0
    while start < len(balances):
        end, depth = start + 1, balances[start]
        while depth > 0 and end < min(len(balances), start + _STARTS_UNDER_A_PHRASE):
            depth += balances[end]
            end += 1
        if depth != 0:
            end = start + 1
        piece = text[edges[start] : edges[end]]
        yield line, piece
        line += piece.count("\n")
        start = end


def _parse(text: str, file: str, line: int) -> Iterator[Located | Problem]:
    """The trees of one block: usually one, but a line may hold several."""
    if excess := _balance(text):
        fault = "never closed" if excess > 0 else "closed but never opened"
        yield Problem(file, line, f"{abs(excess)} bracket(s) {fault}", text.strip())
        return
    labels: list[str] = []
    parents: list[int] = []
    is_word: list[bool] = []
    hollow: list[int] = []
    parent, start, counted = -1, 0, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "(":
            if parent < 0:
                start = match.start()
            parents.append(parent)
            parent = len(labels)
            labels.append(token[1:].lstrip(" \t\r\n\f\v"))
            is_word.append(False)
            if parent > limits.TREE_NODES:
                break
        elif parent < 0:
            where = line + text.count("\n", counted, match.start())
            if token == ")":
                rest = text[match.start() :].strip()
                yield Problem(file, where, "a bracket closed but never opened", rest)
                return
            line, counted = where, match.start()
            yield Problem(file, line, "text outside any tree", token)
        elif token == ")":
            if parent == len(labels) - 1:
                hollow.append(parent)
            parent = parents[parent]
            if parent < 0:
                line, counted = line + text.count("\n", counted, start), start
                tree = Tree(tuple(labels), tuple(parents), tuple(is_word))
                yield from _checked(tree, hollow, text[start : match.end()], file, line)
                labels, parents, is_word, hollow = [], [], [], []
        else:
            parents.append(parent)
            labels.append(token)
            is_word.append(True)
    if labels:
        yield Problem(file, line, _TOO_LARGE, text[start:])


_TOO_LARGE = f"a tree of more than {limits.TREE_NODES:,} nodes"


def _checked(
    tree: Tree, hollow: list[int], text: str, file: str, line: int
) -> Iterator[Located | Problem]:
    if len(tree) == 1 and tree.labels[0]:
        yield Located(Tree(tree.labels, tree.parents, (True,)), file, line)
    elif not any(tree.labels):
        yield Problem(file, line, "brackets with nothing in them", text)
    elif len(tree) > limits.TREE_NODES:
        yield Problem(file, line, _TOO_LARGE, text)
    elif len(tree) > limits.TREE_DEPTH and tree.depth > limits.TREE_DEPTH:
        yield Problem(file, line, f"a tree more than {limits.TREE_DEPTH:,} levels deep", text)
    else:
        if hollow:
            message = f"({tree.labels[hollow[0]]} ) has no word; the tree is kept"
            yield Problem(file, line, message, text)
        yield Located(tree, file, line)

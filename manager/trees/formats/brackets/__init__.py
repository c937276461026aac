"""Read and write Penn-style brackets. `blocks` finds the text of each tree first."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

from treebench import limits
from treebench.errors import TreebenchError
from treebench.trees.formats.brackets.blocks import balance, balanced_pieces, find_blocks
from treebench.trees.formats.brackets.leaves import (
    Leaves,
    detect_leaves,
    in_spoken_order,
    unenclosed,
    without_lemmas,
)
from treebench.trees.formats.brackets.merges import merged_trees, top_label
from treebench.trees.formats.brackets.written import TOKEN, one_tree, read_line
from treebench.trees.formats.brackets.written import escape as escape
from treebench.trees.formats.brackets.written import write_tree as write_tree
from treebench.trees.formats.well_formed import MalformedError
from treebench.trees.historical import have_lemmas, header_fields, header_leaves, is_historical
from treebench.trees.items import Located, Note, Problem, Unread, all_read
from treebench.trees.labels import TOPS, overt_leaves
from treebench.trees.tree import Tree

KEPT = "; the tree is kept"
_TOO_LARGE = f"a tree of more than {limits.TREE_NODES:,} nodes"
_PARSERS_TOPS = TOPS | {"S1", "VROOT"}
_SAMPLED_TREES = 200
_SAMPLED_CHARACTERS = 200_000
_STRETCH_TREES = 256

_Piece: TypeAlias = tuple[int, str]
"""A first line, and a text whose brackets balance: as a rule, one tree."""


class _Written(NamedTuple):
    """A tree as its brackets spell it, not yet checked."""

    tree: Tree
    text: str
    line: int


def read_brackets(
    lines: Iterable[str], file: str, leaves: Leaves | None = None
) -> Iterator[Located | Problem]:
    """Stream the trees of a file, and a problem for whatever else it holds.

    Without `leaves`, the first trees tell how the file writes them.
    """
    return all_read(scan_brackets(lines, file, leaves))


def scan_brackets(
    lines: Iterable[str], file: str, leaves: Leaves | None = None
) -> Iterator[Located | Problem | Unread]:
    """The same, but only the first trees are parsed."""
    pieces = _pieces(lines, file)
    stream = _written(_stretch(pieces, _SAMPLED_TREES), file)
    sample = _sample(stream)
    trees = [each for each in sample if isinstance(each, _Written)]
    if leaves is None:
        leaves, assumed = detect_leaves([each.tree for each in trees])
        if assumed:
            yield Note(file, trees[0].line, assumed)
    votes = [_has_lemmas(each.tree) for each in trees if is_historical(each.tree)]
    lemmas = 2 * sum(map(bool, votes)) > len(votes) - votes.count(None)
    yield from _understood(chain(sample, stream), file, leaves, lemmas)
    while stretch := _stretch(pieces, _STRETCH_TREES):
        texts = [each[1] for each in stretch if isinstance(each, tuple)]
        read = partial(_read_stretch, stretch, file, leaves, lemmas)
        yield Unread(file, len(texts), sum(map(len, texts)), read)


def parse_tree(text: str) -> Tree:
    """The one tree that `text` spells.

    >>> parse_tree("(NP ice cream)").labels
    ('NP', 'ice', 'cream')
    """
    if (tree := _short_tree(text)) and tree.leaves:
        return tree
    found: list[Located | Problem] = []
    for written in _parse(text, "", 1):
        found += [written] if isinstance(written, Problem) else _checked(written, "")
    trees = [each.item for each in found if isinstance(each, Located)]
    causes = [each.message for each in found if isinstance(each, Problem) and not _is_remark(each)]
    if len(trees) == 1 and isinstance(trees[0], Tree) and not causes:
        return trees[0]
    cause = causes[0] if causes else f"it holds {len(trees)} trees"
    raise TreebenchError(f"Cannot read {text[:60]!r} as one bracketed tree: {cause}.")


def parse_written(text: str) -> Tree:
    """What `write_tree` wrote. No limit applies: a skeleton can be deeper than its source."""
    if (tree := read_line(text)) is None:
        raise TreebenchError(f"The stored tree {text[:60]!r} is damaged. Restore a backup.")
    return tree if len(tree.labels) > 1 else Tree(tree.labels, tree.parents, (True,))


def _is_remark(problem: Problem) -> bool:
    """Whether a problem only remarks on a tree that was read all the same."""
    return problem.message.endswith(KEPT)


def _pieces(lines: Iterable[str], file: str) -> Iterator[_Piece | Problem]:
    tops: set[str] = set()
    for first, block, is_stray in find_blocks(lines):
        if is_stray:
            yield Problem(file, first, "text outside any tree", block.strip())
            continue
        is_whole = balance(block) == 0
        if is_whole and "\n" not in block:
            tops.add(top_label(block))
            yield first, block
            continue
        for line, piece in [(first, block)] if is_whole else balanced_pieces(block, first):
            if not is_whole and balance(piece):
                yield _unbalanced(piece, file, line)
                continue
            parts, is_sure = merged_trees(piece, tops)
            if not is_sure:
                message = f"one tree, or two with a bracket too few and one too many{KEPT}"
                yield Problem(file, line, message, piece.strip())
                parts = [piece]
            for part in parts:
                if len(parts) > 1 and balance(part):
                    yield _unbalanced(part, file, line)
                else:
                    tops.add(top_label(part))
                    yield line, part
                line += part.count("\n")


def _unbalanced(text: str, file: str, line: int) -> Problem:
    excess = balance(text)
    fault = "never closed" if excess > 0 else "closed but never opened"
    return Problem(file, line, f"{abs(excess)} bracket(s) {fault}", text.strip())


def _stretch(pieces: Iterator[_Piece | Problem], trees: int) -> list[_Piece | Problem]:
    """The next pieces: so many that balance, or fewer if they are long."""
    stretch, room = [], _SAMPLED_CHARACTERS
    for piece in pieces:
        stretch.append(piece)
        if isinstance(piece, tuple):
            trees, room = trees - 1, room - len(piece[1])
        else:
            room -= len(piece.text)
        if trees <= 0 or room <= 0:
            break
    return stretch


def _read_stretch(
    stretch: list[_Piece | Problem], file: str, leaves: Leaves, lemmas: bool
) -> Iterator[Located | Problem]:
    return _understood(_written(stretch, file), file, leaves, lemmas)


def _written(pieces: Iterable[_Piece | Problem], file: str) -> Iterator[_Written | Problem]:
    for piece in pieces:
        if isinstance(piece, Problem):
            yield piece
        elif (tree := _short_tree(piece[1])) is not None:
            yield _Written(tree, piece[1], piece[0])
        else:
            yield from _parse(piece[1], file, piece[0])


def _understood(
    stream: Iterable[_Written | Problem], file: str, leaves: Leaves, lemmas: bool
) -> Iterator[Located | Problem]:
    for written in stream:
        if isinstance(written, Problem):
            yield written
        elif leaves != "plain":
            yield from _rewritten(written, file, leaves)
        elif is_historical(written.tree):
            yield from _historical(written, file, lemmas)
        else:
            yield from _checked(written, file)


def _sample(stream: Iterator[_Written | Problem]) -> list[_Written | Problem]:
    sample: list[_Written | Problem] = []
    trees = size = 0
    while trees < _SAMPLED_TREES and size < _SAMPLED_CHARACTERS and (found := next(stream, None)):
        sample.append(found)
        trees += isinstance(found, _Written)
        size += len(found.text)
    return sample


def _rewritten(written: _Written, file: str, leaves: Leaves) -> Iterator[Located | Problem]:
    """The plain tree, with what it cannot hold as metadata."""
    tree, text, line = written
    metadata = {}
    if leaves == "enclosed":
        tree = unenclosed(tree)
    elif leaves == "lemmas":
        tree, lemmas = without_lemmas(tree)
        metadata["lemmas"] = " ".join(lemmas)
    elif tree.leaves:
        try:
            tree, crossed = in_spoken_order(tree)
        except MalformedError as error:
            yield Problem(file, line, str(error), text.strip())
            return
        if crossed:
            metadata["discontinuous"] = write_tree(written.tree)
    yield from _checked(_Written(tree, text, line), file, metadata or None)


def _historical(written: _Written, file: str, lemmas: bool) -> Iterator[Located | Problem]:
    """`lemmas` says whether most sentences of the file have them."""
    tree, text, line = written
    notes = header_leaves(tree)
    if notes and len(notes) == len(tree.leaves):
        yield Note(file, line, "left out a tree of nothing but CODE, ID or METADATA", text.strip())
        return
    for leaf in overt_leaves(tree):
        if not all(tree.is_word[sister] for sister in tree.children[tree.parents[leaf]][:8]):
            yield Problem(file, line, f"{tree.labels[leaf][:20]!r} has no tag{KEPT}", text.strip())
            break
    if _has_lemmas(tree) == (not lemmas):
        reading = "whole words" if lemmas else "word-lemma"
        message = f"unlike the rest of its file, a sentence's leaves were read as {reading}"
        yield Note(file, line, message, text.strip())
    yield from _checked(written, file, header_fields(tree) or None)


def _has_lemmas(tree: Tree) -> bool | None:
    """None if there is no word to tell by."""
    words = [tree.labels[leaf] for leaf in overt_leaves(tree)]
    return have_lemmas(words) if words else None


def _parse(text: str, file: str, line: int) -> Iterator[_Written | Problem]:
    """The trees of one block: usually one, but a line may hold several."""
    if balance(text):
        yield _unbalanced(text, file, line)
        return
    counted = 0
    for start, end in _spans(text):
        line, counted = line + text.count("\n", counted, start), start
        piece = text[start:end]
        if piece[0] == ")":
            yield Problem(file, line, "a bracket closed but never opened", piece.strip())
        elif piece[0] != "(":
            yield Problem(file, line, "text outside any tree", piece.strip())
        elif not _has_too_many_nodes(piece) and (tree := one_tree(piece)):
            yield _Written(tree, piece, line)
        else:
            yield Problem(file, line, _TOO_LARGE, piece)


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where each tree of a balanced text lies, and each stretch of something else."""
    depth = start = 0
    for bracket in re.finditer(r"[()]|\Z", text):
        if depth == 0:
            if stray := TOKEN.search(text, start, bracket.start()):
                yield stray.start(), bracket.start()
            start = bracket.start()
        depth += {"(": 1, ")": -1, "": 0}[bracket[0]]
        if depth < 0:
            yield start, len(text)
            return
        if depth == 0 and bracket[0]:
            yield start, bracket.end()
            start = bracket.end()


def _short_tree(text: str) -> Tree | None:
    """The usual case, made quick: one tree and nothing else, too short to pass any limit."""
    return one_tree(text) if len(text) <= limits.TREE_DEPTH else None


def _has_too_many_nodes(text: str) -> bool:
    """Told without building the tree, for which a line may be too long."""
    return next(islice(TOKEN.finditer(text), 3 * limits.TREE_NODES, None), None) is not None


def _checked(
    written: _Written, file: str, metadata: dict[str, str] | None = None
) -> Iterator[Located | Problem]:
    tree, text, line = written
    size = len(tree.labels)
    if not any(tree.labels):
        yield Problem(file, line, "brackets with nothing in them", text.strip())
    elif tree.labels[0] in _PARSERS_TOPS and not any(tree.is_word):
        yield Problem(file, line, "a tree with no words, as a failed parse is", text.strip())
    elif size == 1:
        yield Located(Tree(tree.labels, tree.parents, (True,)), file, line)
    elif size > limits.TREE_NODES:
        yield Problem(file, line, _TOO_LARGE, text)
    elif size > limits.TREE_DEPTH and tree.depth > limits.TREE_DEPTH:
        yield Problem(file, line, f"a tree more than {limits.TREE_DEPTH:,} levels deep", text)
    else:
        if hollow := tree.childless:
            yield Problem(file, line, f"({hollow[0]} ) has no word{KEPT}", text.strip())
        yield Located(tree, file, line, metadata)

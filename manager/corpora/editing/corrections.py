"""Gather trees that were corrected by hand, and make a corpus that has them in place."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from treebench.errors import NotFoundError, TreebenchError, UsageError
from treebench.store.corpora.corrections import (
    Gathered,
    corrected_from,
    gather,
    gathered,
    withdraw,
)
from treebench.store.corpora.places import positions_of
from treebench.store.corpora.reading import bodies_by_id, get_corpus, member_column
from treebench.store.corpora.writing import Draft, NewTree, NewTrees, add_corpora
from treebench.store.database import Store
from treebench.store.records import Corpus, Recipe
from treebench.trees.faults import annotation_faults
from treebench.trees.features import features_of
from treebench.trees.formats.bodies import from_body, to_body
from treebench.trees.formats.brackets import parse_tree
from treebench.trees.formats.chat.utterances import is_utterance
from treebench.trees.formats.conllu import read_conllu
from treebench.trees.items import TREE_FORMS, Form, Item, Located, Problem
from treebench.trees.tree import Tree


@dataclass(frozen=True)
class Correction:
    """What one tree of a corpus is, and what it should be, as brackets or as CoNLL-U."""

    tree_id: int
    file: str
    line: int
    before: str
    after: str
    note: str | None
    corrected_at: str
    applied_in: tuple[str, ...]
    """The corpora that have been made with it."""
    warnings: tuple[str, ...]
    """What may be a slip: other words than before, or a new fault of annotation."""


def editable_text(store: Store, corpus: str, tree_id: int) -> str:
    """A tree as text to correct: brackets, or CoNLL-U. If it has been corrected, that text."""
    found = get_corpus(store, corpus)
    earlier = gathered(store, found, positions_of(store, found, [tree_id])[tree_id])
    return earlier[0].after if earlier else next(bodies_by_id(store, [tree_id]))


def correct_tree(
    store: Store, corpus: str, tree_id: int, text: str, *, note: str | None = None
) -> Correction:
    """Check `text`, and keep it as what a tree should be, in place of any earlier correction.

    The corpus stays as it is. `apply_corrections()` makes a new one.
    """
    found = get_corpus(store, corpus)
    position = positions_of(store, found, [tree_id])[tree_id]
    if re.search("[\0\ud800-\udfff]", text + (note or "")):
        raise UsageError("The correction is not valid text.")
    body = to_body(read_correction(text, found))
    if body == next(bodies_by_id(store, [tree_id])):
        raise UsageError(
            f"This is what tree {tree_id} is already. "
            "To take back a correction, use `withdraw_corrections()`."
        )
    gather(store, found, position, body, note or None)
    return _described(store, found, gathered(store, found, position))[0]


def list_corrections(
    store: Store, corpus: str, tree_ids: Iterable[int] | None = None
) -> list[Correction]:
    """The corrections that have been gathered for a corpus, or for some trees, in its order."""
    found = get_corpus(store, corpus)
    places = [None] if tree_ids is None else sorted(positions_of(store, found, tree_ids).values())
    return _described(store, found, [c for place in places for c in gathered(store, found, place)])


def withdraw_corrections(store: Store, corpus: str, tree_ids: Iterable[int] | None = None) -> int:
    """Forget these trees' corrections, or all, and say how many. No corpus is changed by it."""
    found = get_corpus(store, corpus)
    positions = {each.tree_id: each.position for each in gathered(store, found)}
    ids = list(positions if tree_ids is None else tree_ids)
    for missing in (each for each in ids if each not in positions):
        raise NotFoundError(f"Tree {missing} of {corpus!r} has no correction.")
    return withdraw(store, found, [positions[each] for each in ids])


def apply_corrections(store: Store, corpus: str, name: str) -> Corpus:
    """A new corpus with the corrected trees in their places. It shares all the others.

    Its recipe holds the corrections. They also stay gathered, so that more can be added to them.
    """
    parent = get_corpus(store, corpus)
    if not (found := {each.position: each for each in gathered(store, parent)}):
        raise TreebenchError(f"No tree of {corpus!r} has been corrected. Use `correct_tree()`.")

    def entries() -> Iterator[NewTree | int]:
        for position, tree_id in enumerate(member_column(store, parent, "id")):
            if each := found.get(position):
                yield NewTree(from_body(each.after, parent.form), each.file, each.line, tree_id)
            else:
                yield tree_id

    listed = [{"position": c.position, "tree": c.after, "note": c.note} for c in found.values()]
    recipe = Recipe("correct", {"corrections": listed})
    return add_corpora(store, Draft(name, recipe, NewTrees(entries(), parent.form), [parent]))[0]


def read_correction(text: str, corpus: Corpus) -> Item:
    if corpus.form in TREE_FORMS:
        return _read_tree(text)
    found = list(read_conllu(re.split(r"\r\n?|\n", text), ""))
    for problem in (each for each in found if isinstance(each, Problem)):
        raise UsageError(f"The correction is not CoNLL-U: {problem.message}.")
    if len(found) != 1 or not isinstance(found[0], Located):
        raise UsageError(f"A correction is one sentence, and this is {len(found)}.")
    may_lack_heads = corpus.form == "dependency" and is_utterance(found[0].item)
    if features_of(found[0].item).form != corpus.form and not may_lack_heads:
        has = "need" if corpus.form == "dependency" else "cannot have"
        raise UsageError(f"{corpus.name!r} is a {corpus.form} corpus, so its words {has} heads.")
    return found[0].item


def _read_tree(text: str) -> Tree:
    try:
        return parse_tree(text.strip())
    except TreebenchError as error:
        raise UsageError(str(error)) from None


def _described(store: Store, corpus: Corpus, found: Iterable[Gathered]) -> list[Correction]:
    applied = {
        name: {(each["position"], each["tree"]) for each in recipe.arguments["corrections"]}
        for name, recipe in corrected_from(store, corpus).items()
    }
    return [
        Correction(
            *each[1:],
            applied_in=tuple(n for n, has in applied.items() if (each.position, each.after) in has),
            warnings=tuple(_doubts(each, corpus.form)),
        )
        for each in found
    ]


def _doubts(correction: Gathered, form: Form) -> Iterator[str]:
    before, after = from_body(correction.before, form), from_body(correction.after, form)
    was, now = features_of(before), features_of(after)
    if now.words != was.words:
        yield f"the words are now {' '.join(now.words)[:200]!r}"
    if (was.form, now.form) == ("dependency", "tags"):
        yield "the words have no heads now"
    new = Counter(annotation_faults(after)) - Counter(annotation_faults(before))
    yield from (message for _, message in new)
    if isinstance(before, Tree) and isinstance(after, Tree):
        hollow = Counter(after.childless) - Counter(before.childless)
        yield from (f"({label} ) has no word" for label in hollow)

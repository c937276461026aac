"""Give a corpus back: as the text of a file, or as `nltk.Tree`s."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from treebench.corpora.deriving.filtering import selected_ids
from treebench.errors import TreebenchError, UsageError, suggestion
from treebench.store.corpora.reading import bodies_by_id, get_corpus, rows_by_id, trees_by_id
from treebench.store.corpora.writing import located_by_id
from treebench.store.database import Store
from treebench.store.outputs import write_output
from treebench.trees.conversions.dependencies import as_tree
from treebench.trees.formats.conllu import write_file
from treebench.trees.formats.endings import as_bytes, format_by_ending, without_compression
from treebench.trees.formats.nltk_trees import to_nltk
from treebench.trees.formats.table import ENDINGS, WRITERS
from treebench.trees.items import TREE_FORMS

_FORMATS = (*WRITERS, "json")


def corpus_text(
    store: Store,
    name: str,
    pattern: str | None = None,
    *,
    where: str | None = None,
    format: str | None = None,
    macros: Mapping[str, str] | None = None,
) -> Iterator[str]:
    """The text of each tree, line breaks included. By default brackets or CoNLL-U, as stored.

    The format "json" gives the records of "jsonl" as one list.
    """
    if format is not None and format not in _FORMATS:
        raise UsageError(f"There is no export format {format!r}.{suggestion(format, _FORMATS)}")
    corpus = get_corpus(store, name)
    own = "bracket" if corpus.form in TREE_FORMS else "conllu"
    if format == "conllu" != own:
        raise TreebenchError(
            f"{name!r} is a {corpus.form} corpus, and CoNLL-U holds dependencies or tags. "
            'Make those from treebank trees with `convert_corpus(to="dependency")`.'
        )
    ids = selected_ids(store, corpus, pattern, where, macros)
    if format is None or format == own:
        # The store has this text already, so no tree need be built.
        if own == "bracket":
            return (body + "\n" for body in bodies_by_id(store, ids))
        rows = rows_by_id(store, ids, "body, metadata")
        return write_file((body, json.loads(fields or "{}") or {}) for _, body, fields in rows)
    trees = located_by_id(store, ids, corpus.form)
    return _as_list(WRITERS["jsonl"](trees)) if format == "json" else WRITERS[format](trees)


def export_corpus(
    store: Store,
    name: str,
    path: str | os.PathLike[str],
    pattern: str | None = None,
    *,
    where: str | None = None,
    format: str | None = None,
    macros: Mapping[str, str] | None = None,
) -> None:
    """Write a file, whole or not at all.

    An ending such as .conllu or .jsonl chooses the format, and .gz, .bz2 or .xz after it
    compresses the file. One that promises anything else, such as .svg, is refused.
    """
    format = format_by_ending(without_compression(path), {**ENDINGS, ".json": "json"}, format)
    texts = corpus_text(store, name, pattern, where=where, format=format, macros=macros)
    write_output(store, path, as_bytes(path, texts))


def read_trees(
    store: Store,
    name: str,
    pattern: str | None = None,
    *,
    where: str | None = None,
    macros: Mapping[str, str] | None = None,
) -> Iterator[Any]:
    """Stream a corpus as `nltk.Tree`s. A sentence comes as the tree that patterns see."""
    corpus = get_corpus(store, name)
    trees = trees_by_id(store, selected_ids(store, corpus, pattern, where, macros), corpus.form)
    return (to_nltk(as_tree(tree.item)) for tree in trees)


def _as_list(records: Iterable[str]) -> Iterator[str]:
    """Each piece is whole lines, so the comma after a record waits for the next record."""
    pending = None
    for record in records:
        if pending is not None:
            yield pending + ",\n"
        pending = ("[" if pending is None else " ") + record.rstrip("\n")
    yield (pending or "[") + "]\n"

"""Draw trees, sentences and matches: as text, as images, and into files."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from treebench.errors import NotFoundError, UsageError, suggestion
from treebench.notices import notices
from treebench.reports.document import ConstituencyTree, DependencyTree, Drawing
from treebench.reports.text import listed
from treebench.reports.trees.forest import forest_source
from treebench.reports.trees.images import ImageFormat, tree_image
from treebench.reports.trees.terminal import draw_tree
from treebench.store.database import Store
from treebench.store.outputs import checked_output, write_output
from treebench.trees.conversions.dependencies import as_tree
from treebench.trees.formats.nltk_trees import from_nltk
from treebench.trees.items import Item
from treebench.trees.sentence import Sentence
from treebench.trees.traces import find_gaps
from treebench.trees.tree import Tree

_IMAGES: dict[str, ImageFormat] = {"svg": "svg", "pdf": "pdf", "png": "png"}
_ENDINGS = {".svg": "svg", ".pdf": "pdf", ".png": "png", ".tex": "forest"}


@dataclass(frozen=True)
class Drawn:
    """A file that `draw_corpus` wrote, and the tree in it."""

    file: str
    corpus: str
    tree_id: int
    text: str


def to_drawing(thing: Any, marked: Iterable[int] | None = None, title: str = "") -> Drawing:
    """What to draw for a `Match`, a `Tree`, a `Sentence` or an `nltk.Tree`.

    A sentence with heads is drawn as arcs, and there `marked` counts words from 1. In any other
    drawing it holds the numbers of nodes. Without it, a match has its own nodes marked and named.
    """
    if isinstance(thing, ConstituencyTree | DependencyTree):
        return thing
    if not hasattr(thing, "searched"):
        item = thing if isinstance(thing, Tree | Sentence) else from_nltk(thing)
        return _of_item(item, marked or (), title)
    drawing = _of_item(thing.searched.item, marked or (), title)
    return _with_match(drawing, thing) if marked is None else drawing


def tree_text(thing: Any, width: int = 80, highlight: Callable[[str], str] = str) -> str:
    """Anything that `to_drawing` takes or gives, drawn in plain text for a terminal this wide.

    `highlight` is applied to each marked label, and must not change its visible width.
    """
    return draw_tree(to_drawing(thing), width, highlight)


def tree_figure(thing: Any, format: str) -> bytes:
    """Anything that `to_drawing` takes or gives, as a file's content: svg, pdf, png or forest."""
    _check_format(format)
    if format == "forest":
        return forest_source(to_drawing(thing)).encode()
    image, warnings = tree_image(to_drawing(thing), _IMAGES[format])
    for warning in dict.fromkeys(warnings):
        notices.warning(warning)
    return image


def draw_corpus(
    store: Store,
    name: str,
    pattern: str | None = None,
    *,
    where: str | None = None,
    macros: Mapping[str, str] | None = None,
    limit: int = 1,
    output: str | PathLike[str] = "treebench-tree.svg",
    format: str | None = None,
) -> list[Drawn]:
    """Draw the first match, or without a pattern the first tree, that passes `where`.

    `output` ends in .svg, .pdf, .png or, for LaTeX's forest, .tex; any other name needs `format`.
    With a `limit` above 1, the files are numbered: gap-1.svg, gap-2.svg and so on.
    """
    # Here, so that drawing a parse does not wait for the pattern language.
    from treebench.corpora.searching.matches import find_matches

    path = Path(output).expanduser()
    format = _format_of(path, format)
    if limit < 1:
        raise UsageError("`limit` must be at least 1.")
    matches = list(find_matches(store, name, pattern, where=where, macros=macros, limit=limit))
    if not matches:
        lack = "tree" if pattern is None and where is None else "match"
        raise NotFoundError(f"Corpus {name!r} has no {lack}, so nothing was drawn.")
    files = [path]
    if limit > 1:
        files = [path.with_stem(f"{path.stem}-{n}") for n in range(1, len(matches) + 1)]
        for file in files:
            checked_output(store, file)
    drawn = []
    for file, match in zip(files, matches, strict=True):
        drawing = to_drawing(match, () if pattern is None else None)
        write_output(store, file, [tree_figure(drawing, format)])
        drawn.append(Drawn(str(file), match.corpus, match.tree_id, match.text))
    return drawn


def _check_format(format: str) -> None:
    if format not in (known := _ENDINGS.values()):
        hint = suggestion(format, known) or f" The formats are {listed(list(known))}."
        raise UsageError(f"A tree cannot be drawn as {format!r}.{hint}")


def _format_of(path: Path, format: str | None) -> str:
    promised = _ENDINGS.get(path.suffix.lower())
    if format is None and promised:
        return promised
    if format is None:
        raise UsageError(
            f"Cannot tell the format of {path}. End its name in .svg, .pdf, .png or .tex, "
            "or give `format`."
        )
    _check_format(format)
    if promised not in (None, format):
        raise UsageError(f"The name {path} promises {promised}, but `format` is {format}.")
    return format


def _of_item(item: Item, marked: Iterable[int], title: str) -> Drawing:
    if isinstance(item, Sentence) and item.heads is not None:
        columns = item.words, item.heads, item.tags, item.relations
        return DependencyTree(*columns, marked=frozenset(marked))
    tree = as_tree(item)
    arrows = tuple(
        (gap.filler, gap.node)
        for gap in find_gaps(tree)
        if gap.filler is not None and not tree.dominates(gap.filler, gap.node)
    )
    return ConstituencyTree(tree.labels, tree.parents, title, frozenset(marked), arrows=arrows)


def _with_match(drawing: Drawing, match: Any) -> Drawing:
    searched = match.searched

    def place(node: int) -> int:
        """Arcs have no phrases, so there a node is shown by its own word."""
        if isinstance(drawing, DependencyTree):
            return int(searched.leaves.index(searched.head_leaf(node))) + 1
        return node

    names: dict[int, list[str]] = {}
    for name, node in match.named.items():
        if node:
            names.setdefault(place(node.number), []).append(name)
    spelled = {node: ", ".join(own) for node, own in names.items()}
    return replace(drawing, marked=frozenset({place(match.node.number)}), names=spelled)

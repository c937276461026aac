"""Convert a corpus to another form: when asked, or because a learner needs it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from functools import lru_cache, partial
from itertools import islice
from typing import Any, get_args

from treebench.corpora.deriving.recipes import canonical, derive, find_made, make
from treebench.corpora.parcels import convert_parcel, parcels
from treebench.errors import TreebenchError, UsageError, suggestion
from treebench.executors.ordered import in_order
from treebench.learners.grammar import Grammar
from treebench.learners.registry import learner_info
from treebench.notices import notices
from treebench.store.corpora.batches import Batch
from treebench.store.corpora.reading import get_corpus, lineage, placed_bodies, stored_trees
from treebench.store.corpora.writing import NewTrees
from treebench.store.database import Store
from treebench.store.records import Corpus, Recipe
from treebench.trees.conversions.attachments import HeadScheme
from treebench.trees.conversions.conversion import Conversion
from treebench.trees.conversions.erasures import Erased
from treebench.trees.conversions.skeleton import SkeletonOptions
from treebench.trees.historical import is_historical
from treebench.trees.items import Form
from treebench.trees.labels import is_untagged
from treebench.trees.tree import Tree

_SOURCES: dict[Form, tuple[Form, ...]] = {
    "skeleton": ("constituency",),
    "dependency": ("constituency",),
    "tags": ("constituency", "dependency"),
}
_SAMPLED_TREES = 200
_RECENT_TREES = 2_000


def convert_corpus(store: Store, corpus: str, name: str, to: Form, **options: Any) -> Corpus:
    """Store a corpus in another form. Each new tree records the one it came from.

    Skeletons take the switches `ditransitives`, `copulas`, `subject_gaps`, `head_classes` and
    `keep_unlicensed`; dependencies take `heads`, which is "collins" or "content". A notice says
    how many fillers and gaps were erased, and `erased_in_conversion()` gives the numbers.
    """
    return make(store, corpus, name, "convert", to=to, **options)


def erased_in_conversion(store: Store, corpus: str) -> Erased:
    """The fillers and gaps that were lost when `convert_corpus()` made this corpus."""
    made = get_corpus(store, corpus)
    if made.recipe.operation != "convert" or not made.parents:
        raise TreebenchError(f"{corpus!r} was not made by converting another corpus.")
    parent = get_corpus(store, made.parents[0])
    erased = lru_cache(_RECENT_TREES)(converter(parent, **canonical(made.recipe).arguments).erased)
    return sum(filter(None, (erased(tree.item) for tree in stored_trees(store, parent))), Erased())


def converter(
    corpus: Corpus, to: Form, heads: HeadScheme = "collins", **switches: bool
) -> Conversion:
    """The conversion with these options, if it suits the corpus."""
    if corpus.form not in _SOURCES.get(to, ()):
        raise TreebenchError(
            f"{corpus.name!r} is a {corpus.form} corpus, which cannot be made a {to} one. "
            f"Use a {' or '.join(dict.fromkeys([*_SOURCES.get(to, ()), to]))} corpus."
            if corpus.form != to
            else f"{corpus.name!r} is a {to} corpus already."
        )
    if heads not in get_args(HeadScheme):
        raise UsageError(f"`heads` cannot be {heads!r}.{suggestion(heads, get_args(HeadScheme))}")
    if heads != "collins" and to != "dependency":
        raise UsageError('`heads` applies only to `to="dependency"`.')
    if to != "skeleton" and (switch := next(filter(switches.get, switches), None)):
        raise UsageError(f'`{switch}` applies only to `to="skeleton"`.')
    return Conversion(to, heads, SkeletonOptions(**switches))


def converted(
    store: Store,
    parent: Corpus,
    to: Form | None = None,
    heads: HeadScheme = "collins",
    **switches: bool,
) -> NewTrees:
    """The content of a `convert` recipe."""
    if to is None or to not in _SOURCES:
        raise UsageError(f"`to` cannot be {to!r}.{suggestion(str(to), _SOURCES)}")
    return NewTrees(_batches(store, parent, converter(parent, to, heads, **switches)), to)


def warn_of_notation(
    store: Store, corpus: Corpus, used_as: Form, finds_heads: bool = False
) -> None:
    """Say so if a corpus's first trees are in a notation that this use of them cannot follow.

    `finds_heads` is for a learner that applies head rules to the trees itself.
    """
    if corpus.form != "constituency":
        return
    first = islice(stored_trees(store, corpus), _SAMPLED_TREES)
    trees = [each.item for each in first if isinstance(each.item, Tree)]
    if (finds_heads or used_as == "dependency") and any(map(is_historical, trees)):
        notices.warning(
            "%r is in the notation of the Penn historical corpora, for which there are no head "
            "rules. Heads, and whatever is learned or scored from them, are not to be trusted.",
            corpus.name,
        )
    elif 2 * sum(map(is_untagged, trees)) > len(trees):
        notices.warning(
            "The words of %r have no tags, so its verbs and heads cannot be told, and phrase "
            "labels stand in for tags. Use a tagged version of the treebank.",
            corpus.name,
        )


def in_form(
    store: Store, corpus: Corpus, forms: Sequence[Form], finds_heads: bool = False
) -> Corpus:
    """The corpus itself if it has one of these forms, else its stored default conversion."""
    if corpus.form in forms:
        warn_of_notation(store, corpus, corpus.form, finds_heads)
        return corpus
    converter(corpus, forms[0])
    recipe = Recipe("convert", {"to": forms[0]})
    verb = "Using" if find_made(store, corpus, recipe) else "Stored"
    if verb == "Using":
        warn_of_notation(store, corpus, forms[0])
    derived = derive(store, corpus, recipe, f"{corpus.name}.{forms[0]}")
    if not corpus.auxiliary:
        notices.info("%s %r, the %s form of %r.", verb, derived.name, forms[0], corpus.name)
    return derived


def conversion_of(store: Store, corpus: Corpus) -> Mapping[str, Any]:
    """The arguments of the conversion that gave a corpus its form; none if it was born so."""
    for ancestor in lineage(store, corpus):
        if ancestor.recipe.operation == "convert" and ancestor.form == corpus.form:
            return ancestor.recipe.arguments
    return {}


def conversion_like(
    corpus: Corpus, forms: Sequence[Form], model: Mapping[str, Any] | None = None
) -> Conversion | None:
    """How to give `corpus` one of these forms. None if it has one.

    `model` is an earlier conversion, whose options are used again if it led to the same form.
    """
    if corpus.form in forms:
        return None
    options = model if model and model.get("to") == forms[0] else {"to": forms[0]}
    return converter(corpus, **canonical(Recipe("convert", options)).arguments)


def conversion_for(grammar: Grammar, corpus: Corpus) -> Conversion:
    """Gives the corpus's trees the form that the grammar needs, as its training trees got it."""
    forms = learner_info(grammar.learner).test_forms
    return conversion_like(corpus, forms, grammar.conversion) or Conversion()


def _batches(store: Store, parent: Corpus, conversion: Conversion) -> Iterator[Batch]:
    warn_of_notation(store, parent, conversion.to or parent.form)
    convert = partial(convert_parcel, conversion, parent.form)
    trees = parcels(placed_bodies(store, parent), lambda tree: (1, len(tree[1])))
    wordless, erased = 0, Erased()
    with closing(in_order(convert, trees)) as outcomes:
        for made, lost in outcomes:
            erased += lost
            wordless += sum(batch.problems for batch in made)
            yield from made
    if wordless:
        notices.warning(
            "Left out %d tree(s) of %r with no spoken word. `corpus_problems()` lists them.",
            wordless,
            parent.name,
        )
    if erased:
        can_keep = conversion.to == "skeleton" and not conversion.skeleton.keep_unlicensed
        way_out = " `convert_corpus(keep_unlicensed=True)` keeps such faults."
        (notices.warning if erased.repaired else notices.info)(
            "Converting %r erased %s.%s",
            parent.name,
            erased,
            way_out if can_keep and erased.repaired else "",
        )

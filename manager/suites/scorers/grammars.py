"""Score conditions with a grammar of any learner. Nothing here touches the store."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from importlib.metadata import version

from treebench.errors import TreebenchError
from treebench.grammars.vocabularies import tokeniser_for
from treebench.learners.grammar import Grammar
from treebench.learners.plugins.origins import digest_in
from treebench.learners.registry import find_learner, learner_info, load_learner, origin_of
from treebench.learners.tokenising import Tokeniser, as_written, words_of
from treebench.store.suites.records import Condition, Score
from treebench.trees.conversions.conversion import Conversion
from treebench.trees.conversions.skeleton import SkeletonOptions
from treebench.trees.features import features_of
from treebench.trees.formats.brackets import parse_tree, write_tree
from treebench.trees.formats.tagged import is_tagged, read_tagged, write_tagged
from treebench.trees.items import Item, Located
from treebench.trees.labels import overt_words
from treebench.trees.sentence import Sentence
from treebench.trees.tree import Tree

_REPAIRED = (
    "its filler without a gap, or gap without a filler, is of a kind that skeletons leave out"
)
_SKELETON = "it is a skeleton, and this grammar needs a treebank's tree"
_NO_WORDS = "it has no words"


def scoring_version(learner: str) -> str:
    """Changes whenever the same grammar might score the same items differently."""
    origin = origin_of(learner)
    return f"{version('treebench')} {digest_in(origin.version) if origin else ''}".strip()


def skeleton_cautions(grammar: Grammar, conditions: Sequence[Condition]) -> list[str]:
    """A clause, if skeletons hide well-formed dependencies that the items may be about."""
    conversion = _without_repair(grammar)
    if conversion.to != "skeleton":
        return []
    trees = [parse_tree(each.tree) for each in conditions if each.tree]
    lost = sum(bool(each) and not each.repaired for each in map(conversion.erased, trees))
    hidden = "have a filler with its gap that their skeletons do not show, as of a subject"
    return [f"{lost:,} of the {len(trees):,} trees {hidden}"] if lost else []


class GrammarScorer:
    """A condition is scored by its tree if it has one, unless `sentences` is set."""

    def __init__(
        self,
        grammar: Grammar,
        training: Callable[[], Iterable[Item]] = tuple,
        sentences: bool = False,
    ) -> None:
        self._grammar, self._training, self._sentences = grammar, training, sentences
        self._learner = load_learner(grammar.learner, to="score")
        self._forms = learner_info(grammar.learner).test_forms
        self._conversion = _without_repair(grammar)

    def __call__(self, conditions: Sequence[Condition]) -> list[Score]:
        texts = [(each.sentence, each.tree) for each in conditions]
        read = {text: self._read(*text) for text in dict.fromkeys(texts)}
        items = list(dict.fromkeys(item for item in read.values() if not isinstance(item, str)))
        values = self._learner.score(self._grammar, items) if items else []
        if len(values) != len(items):
            raise TreebenchError(
                f"The {self._grammar.learner} learner gave {len(values):,} scores for "
                f"{len(items):,} items. It must give one for each."
            )
        scores = {item: self._score(item, value) for item, value in zip(items, values, strict=True)}
        found = []
        for text in texts:
            item = read[text]
            score = Score(None, item) if isinstance(item, str) else scores[item]
            found.append(replace(score, read_as=None) if score.read_as in text else score)
        return found

    def cautions(self, conditions: Sequence[Condition]) -> list[str]:
        return [] if self._sentences else skeleton_cautions(self._grammar, conditions)

    @cached_property
    def _tokeniser(self) -> Tokeniser:
        return tokeniser_for(self._grammar, self._training)

    def _read(self, sentence: str | None, tree: str | None) -> Item | str:
        """What the learner is to see, or why it cannot be shown the condition."""
        if tree and not self._sentences:
            return self._converted(parse_tree(tree))
        text = sentence or as_written(overt_words(parse_tree(str(tree))))
        for found in read_tagged([text], "") if is_tagged(text) else ():
            if isinstance(found, Located):
                return found.item
        return Sentence(words) if (words := self._tokeniser(text)) else _NO_WORDS

    def _converted(self, tree: Tree) -> Item | str:
        if (form := features_of(tree).form) in self._forms:
            return tree
        if form == "skeleton":
            return _SKELETON
        # Tags and dependencies have no place for any gap, so nothing is set right in them.
        if self._conversion.to == "skeleton" and self._conversion.erased(tree).repaired:
            return _REPAIRED
        return self._conversion(tree)

    def _score(self, item: Item, value: float | str) -> Score:
        if isinstance(item, Tree):
            read_as = write_tree(item)
        else:
            read_as = write_tagged(item) if item.tags else " ".join(item.words)
        if isinstance(value, str):
            return Score(None, _as_clause(value), read_as)
        if math.isnan(value) or value == math.inf:
            return Score(None, f"the model gave it {value}, which is no log probability", read_as)
        has_words = self._conversion.to != "skeleton"
        unknown = self._tokeniser.unknown(words_of(item)) if has_words else None
        return Score(float(value), None, read_as, None if unknown is None else len(unknown))


def _without_repair(grammar: Grammar) -> Conversion:
    """As its training trees were converted, except that faults are kept."""
    info = find_learner(grammar.learner)
    to = info.test_forms[0] if info else grammar.conversion.get("to", "constituency")
    arguments = dict(grammar.conversion) if grammar.conversion.get("to") == to else {}
    arguments.pop("to", None)
    heads = arguments.pop("heads", "collins")
    return Conversion(to, heads, SkeletonOptions(**arguments | {"keep_unlicensed": True}))


def _as_clause(reason: str) -> str:
    """Learners give reasons as sentences too, and these are listed within one."""
    first, _, rest = reason.strip().removesuffix(".").partition(" ")
    return f"{first.lower() if first.istitle() else first} {rest}".strip() or "no reason was given"

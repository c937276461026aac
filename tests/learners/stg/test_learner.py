"""The learner as its users meet it."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import treebench as tb
from tests.learners.stg.tugwell import ANALYSES, fit, learn, parse, spelled, state_tree, words_of
from tests.trees.odd_trees import odd_trees
from treebench.errors import TreebenchError, UsageError
from treebench.learners.protocol import Decoding
from treebench.learners.stg.inference.paradigms import CLASSES, induce_paradigms, orthographic_class
from treebench.learners.stg.learner import LEARNER
from treebench.trees.conversions.dependencies import to_dependency, to_tags
from treebench.trees.formats.brackets import parse_tree, write_tree
from treebench.trees.formats.reading import read_paths
from treebench.trees.items import Located
from treebench.trees.labels import overt_leaves
from treebench.trees.sentence import Sentence
from treebench.trees.synthetic.treebank import synthetic_treebank

QUESTION = (
    "(SBARQ (WHNP-1 (WP what)) (SQ (AUX did) (NP (PRP you)) (VP (VB eat) (NP (-NONE- *T*-1)))) "
    "(. ?))"
)


def clause(subject, verb, tag="VBZ"):
    return parse_tree(f"(S (NP (NN {subject})) (VP ({tag} {verb})) (. .))")


@pytest.fixture(scope="module")
def small():
    trees = [clause("ice", "melts"), clause("rain", "falls"), clause("ice", "melted", "VBD")]
    return fit([*trees, parse_tree(QUESTION)]).grammar


@pytest.fixture(scope="module")
def synthetic():
    return fit(islice(synthetic_treebank(0), 300)).grammar


def test_plain_text_gets_a_tree_with_its_trace_and_dependencies(small):
    found = parse(small, "what did you eat ?")
    assert write_tree(found.tree) == QUESTION
    assert (found.sentence.heads, found.sentence.fillers) == ((4, 4, 4, 0, 4), (1,))


def test_a_sentence_may_lack_its_stop_and_begin_with_a_capital(small):
    assert write_tree(parse(small, "Ice falls").tree) == "(S (NP (NN Ice)) (VP (VBZ falls)))"


def test_an_unknown_word_goes_by_its_orthographic_class(small):
    tags = [parse(small, f"ice {verb} .").sentence.tags[1] for verb in ("zorbs", "zorbed")]
    assert tags == ["VBZ", "VBD"]


def test_there_are_seven_orthographic_classes():
    words = ("1,200", "Jess", "well-fed", "gnawing", "gnawed", "bones", "bacon")
    assert [orthographic_class(word) for word in words] == list(range(7)) == [*range(len(CLASSES))]


def test_induced_paradigms_group_words_with_the_same_transitions():
    words, transitions = np.array([0, 1, 2, 3]), np.array([0, 0, 1, 1])
    first, second, third, fourth = induce_paradigms(words, transitions, np.ones(4))
    assert first == second != third == fourth


def test_given_tags_overrule_the_lexicon(small):
    sentence = Sentence(("ice", "melts", "."), ("NN", "VBD", "."))
    found = [next(LEARNER.parse(small, [sentence], Decoding(g))) for g in (None, "tags")]
    assert [each.sentence.tags[1] for each in found] == ["VBZ", "VBD"]


def test_a_sentence_without_a_parse_stops_no_other(small):
    texts = ["? ? ?", "ice " * 301, "", "ice *T*-1 .", "ice melts ."]
    found = list(LEARNER.parse(small, [Sentence(tuple(t.split())) for t in texts], Decoding()))
    reasons = ["No path", "301 words, and this parser takes at most 300", "no words", "empty"]
    assert all(why in each.failure for why, each in zip(reasons, found[:-1], strict=True))
    assert found[-1].tree == clause("ice", "melts")


def test_a_sentence_of_the_greatest_length_is_parsed():
    text = "I saw the cat" + " that scratched the dog" * 73 + " that scratched the bone"
    assert len(parse(learn("9", "1a"), text).sentence) == 300


def test_the_n_best_are_distinct_and_in_order(synthetic):
    text = "you zorb the blick in the car ."
    best = parse(synthetic, text, n_best=5)
    found = [best, *best.alternatives]
    assert best.tree == parse(synthetic, text).tree
    assert len({each.tree for each in found}) == 5
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)


def test_lexical_heads_decide_an_attachment():
    def seeing(preposition, is_adverbial):
        thing, place = "(NP (DT a) (NN dog))", f"(PP (IN {preposition}) (NP (PRP it)))"
        objects = f"{thing} {place}" if is_adverbial else f"(NP {thing} {place})"
        return parse_tree(f"(S (NP (PRP we)) (VP (VBD saw) {objects}))")

    # Without context features, a PP is the same category wherever it is attached.
    trees = [seeing("through", is_adverbial=True)] * 30 + [seeing("near", is_adverbial=False)] * 20

    def heads(**options):
        grammar = fit(trees, context_features=False, **options).grammar
        texts = ("we saw a dog through it", "we saw a dog near it")
        return [parse(grammar, text).sentence.heads[4] for text in texts]

    assert heads() == [2, 2]
    assert heads(lexical_heads=True) == [2, 4]


def test_lexical_heads_show_in_the_states():
    grammar = fit([clause("ice", "melts")], lexical_heads=True).grammar
    assert "melts S(np(ice)) [Stop]" in spelled(parse(grammar, "ice melts ."))


def test_evaluation_counts_right_wrong_unparsed_and_novel_sentences(small):
    hopeless = parse_tree("(X (SYM ?) (. ?) (. ?))")
    gold = [clause("ice", "melts"), clause("rain", "melts"), clause("ice", "falls", "MD"), hopeless]
    scores = LEARNER.evaluate(small, gold, Decoding())
    expected = {"right": 2, "wrong": 1, "unparsed": 1, "brackets_right": 3, "bracket_f1": 1}
    expected |= {"novel": 3, "novel_right": 1, "directed": 6 / 7, "coverage": 3 / 4}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


def test_a_dependency_corpus_gets_attachment_scores_alone(small):
    scores = LEARNER.evaluate(small, [to_dependency(clause("rain", "melts"))], Decoding())
    assert scores["directed"] == 1
    assert "right" not in scores


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"given": "supertags"}, "no supertags"),
        ({"given": "tags"}, "needs tagged sentences"),
        ({"beam": 10**6}, "`beam` must be"),
        ({"n_best": 10**6}, "`n_best` must be"),
    ],
)
def test_what_cannot_be_honoured_is_refused(small, how, message):
    with pytest.raises(UsageError, match=message):
        parse(small, "ice melts .", **how)


@pytest.mark.parametrize(
    ("trees", "options", "message"),
    [
        ([clause("ice", "melts")], {"max_length": 2}, "No tree has from 1 to 2 words"),
        ([clause("ice", "melts"), state_tree("6")], {}, "one kind at a time"),
        ([state_tree("6")], {"lexical_heads": True}, "write them as features"),
        ([parse_tree("(STATES (NP ice))")], {}, "each category begins with"),
        ([Sentence(("ice",))], {}, "needs bracketed trees"),
    ],
)
def test_an_unusable_corpus_is_refused(trees, options, message):
    with pytest.raises(TreebenchError, match=message):
        fit(trees, **options)


def test_trees_that_are_left_out_are_counted_in_warnings():
    huge = parse_tree("(S (NN ice)" + " (-NONE- *)" * 3000 + ")")
    trees = [clause("ice", "melts"), parse_tree(QUESTION), huge, parse_tree("(S (-NONE- *))")]
    assert fit(trees, max_length=3).warnings == (
        "Trees of over 3 words or 5,000 nodes were left out: 2.",
        "Trees without a spoken word were left out: 1.",
    )


def test_an_edited_grammar_is_refused(small):
    for edit in (
        {"settings": {**small.settings, "strings": []}},
        {"arrays": {}},
        {"rules": (replace(small.rules[0], probability=0.123), *small.rules[1:])},
    ):
        with pytest.raises(TreebenchError, match="Learn it again"):
            parse(replace(small, **edit), "ice melts .")


def test_the_description_reads_in_the_papers_notation():
    listings = {each.title: each.rows for each in LEARNER.describe(learn("1a", "2a"))}
    assert ("training words", 14) in listings["Grammar"]
    assert listings["Commonest transitions"][0] == ("NP [] -> N []", 2, "a the")
    assert listings["State lengths"] == [(1, 9, 1), (2, 5, 1)]


@settings(max_examples=40)
@given(
    st.lists(odd_trees(), min_size=1, max_size=4),
    st.fixed_dictionaries(
        dict.fromkeys(("factor_stack", "factor_features", "lexical_heads"), st.booleans())
        | {"paradigms": st.sampled_from(["tags", "induced", "none"])}
    ),
)
def test_any_corpus_gives_a_grammar_that_parses_it(trees, options):
    trees = [tree for tree in trees if overt_leaves(tree)]
    assume(trees)
    grammar = fit(trees, **options).grammar
    assert LEARNER.describe(grammar)
    for tree, found in zip(trees, LEARNER.parse(grammar, trees, Decoding(n_best=3)), strict=True):
        for each in (found, *found.alternatives):
            assert to_tags(each.tree).words == to_tags(tree).words


def test_most_unseen_synthetic_sentences_are_exactly_right(synthetic):
    scores = LEARNER.evaluate(synthetic, list(islice(synthetic_treebank(1), 50)), Decoding())
    assert scores["novel_right"] > scores["novel"] / 2


def test_eve_meets_the_targets_under_the_papers_protocol(eve_file):
    trees = (each.item for each in read_paths([eve_file]) if isinstance(each, Located))
    outcome = fit(islice(trees, 2_800))
    short = (tree for tree in islice(trees, 0, None, 10) if len(overt_leaves(tree)) < 15)
    scores = LEARNER.evaluate(outcome.grammar, list(islice(short, 100)), Decoding())
    assert outcome.metrics["training_words"] <= 16_000
    assert scores["right"] >= 50
    assert scores["unparsed"] <= 5


def test_the_papers_columns_go_through_the_command_line(cli, store):
    text = "\n\n".join(analysis.replace("; ", "\n") for analysis in ANALYSES.values())
    tb.import_corpus(store, "paper", cli.write("paper.txt", text))
    run = cli.json("learn", "stg", "paper", "--test", "paper", "--paradigms", "none")
    assert run["metrics"]["test_unparsed"] == 0
    tb.export_grammar(store, run["grammar"], cli.folder / "paper.json")
    tb.import_grammar(store, "copy", cli.folder / "paper.json")
    shown = cli("grammar", "parse", "copy", words_of("7a"), "--explain").stdout
    assert "[N(+) [NP(t)]]" in shown

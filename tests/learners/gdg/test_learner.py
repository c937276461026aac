import json
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from tests.learners.gdg.toy import EATING, train
from treebench.errors import TreebenchError, UsageError
from treebench.learners.gdg.learner import LEARNER
from treebench.learners.gdg.limits import LONGEST_SENTENCE
from treebench.learners.protocol import Decoding
from treebench.trees.conversions.dependencies import to_dependency
from treebench.trees.formats.brackets import parse_tree
from treebench.trees.formats.reading import read_paths
from treebench.trees.items import Located
from treebench.trees.sentence import Sentence
from treebench.trees.synthetic.treebank import synthetic_treebank

SILENT = parse_tree("(S (NP (-NONE- *)))")


@pytest.fixture(scope="module")
def eating():
    return train(EATING * 5).grammar


def words(text):
    return Sentence(tuple(text.split()))


def parse(grammar, *items, **how):
    return list(LEARNER.parse(grammar, items, Decoding(**how)))


def test_plain_words_get_tags_dependencies_a_tree_and_a_derivation(eating):
    (found,) = parse(eating, words("the old cat sleeps"))
    assert found.sentence.tags == ("DT", "JJ", "NN", "VBZ")
    assert found.sentence.heads == (3, 3, 4, 0)
    assert found.sentence.relations == ("det", "mod", "subj", "root")
    assert found.tree == parse_tree(
        "(ROOT (S (NP-SBJ (DT the) (JJ old) (NN cat)) (VP (VBZ sleeps))))"
    )
    assert found.explanation.rows[2] == ("cat", "(NP @NN)", "sleeps", "NP:subj")


def test_unknown_words_are_parsed_by_their_spelling_and_place(eating):
    (found,) = parse(eating, words("wugs eat blicket"))
    assert found.sentence.heads == (2, 0, 2)


def test_the_n_best_hold_both_attachments_of_a_prepositional_phrase(eating):
    (best,) = parse(eating, words("cats eat fish with forks"), n_best=2)
    (second,) = best.alternatives
    assert (best.sentence.heads[3], second.sentence.heads[3]) == (2, 3)
    assert best.score > second.score


def test_given_tags_are_kept_and_decide_the_parse(eating):
    noun, verb = (Sentence(("wug", "zib"), ("NN", tag)) for tag in ("NN", "VBZ"))
    universal = replace(verb, tags=("NOUN", "VERB"), fine_tags=verb.tags)
    found = [each.sentence for each in parse(eating, noun, verb, universal, given="tags")]
    assert [each.relations[0] for each in found] == ["mod", "subj", "subj"]
    assert [each.tags for each in found] == [noun.tags, verb.tags, verb.tags]


def test_tags_of_another_tag_set_are_refused(eating):
    universal = Sentence(("cats", "sleep"), ("NOUN", "VERB"))
    with pytest.raises(TreebenchError, match='`given="words"`'):
        parse(eating, *[universal] * 10, given="tags")


def test_by_default_a_trees_annotation_is_not_looked_at(eating):
    wrong = parse_tree("(PP (IN cats) (NP (NN sleep)))")
    assert parse(eating, wrong) == parse(eating, words("cats sleep"))
    assert parse(eating, wrong, given="supertags")[0].sentence.heads == (0, 1)


def test_no_failure_stops_a_batch():
    grammar = train(EATING[:1]).grammar
    long = Sentence(("fish",) * (LONGEST_SENTENCE + 1))
    found = parse(grammar, long, SILENT, words("eat eat"), words("cats eat fish"))
    assert "251 words" in found[0].failure
    assert "no words" in found[1].failure
    assert "do not combine" in found[2].failure
    assert found[3].sentence.heads == (2, 0, 2)


def test_the_longest_sentence_allowed_is_parsed(eating):
    (found,) = parse(eating, words("cats sleep" + " with forks" * (LONGEST_SENTENCE // 2 - 1)))
    assert found.sentence.heads.count(0) == 1


def test_a_lattice_without_a_parse_is_widened_unless_a_beam_is_given(eating):
    assert parse(eating, words("the often cats"), beam=1)[0].failure
    assert parse(eating, words("the often cats"))[0].sentence.heads == (3, 3, 0)


def test_an_unparsed_sentence_counts_as_wrong():
    grammar = train(EATING[:1]).grammar
    metrics = LEARNER.evaluate(grammar, [EATING[0], EATING[-1]], Decoding())
    assert (metrics["directed"], metrics["coverage"], metrics["unparsed"]) == (3 / 5, 1 / 2, 1)
    assert (metrics["unseen_supertags"], metrics["gold_supertags_directed"]) == (1 / 5, 1)


def test_dependencies_are_scored_as_their_trees_are(eating):
    sentences = [to_dependency(tree, "content") for tree in EATING]
    by_trees, by_arcs = (LEARNER.evaluate(eating, gold, Decoding()) for gold in (EATING, sentences))
    assert by_arcs["directed"] == by_trees["directed"] > 0.9
    assert "gold_supertags_directed" not in by_arcs


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"given": "tags"}, "tagged sentences"),
        ({"given": "supertags"}, "constituency corpus"),
        ({"given": "supertags", "beam": 2}, "Leave out `beam`"),
        ({"beam": 101}, "`beam` must be from 1 to 100"),
        ({"n_best": 101}, "`n_best` must be from 1 to 100"),
    ],
)
def test_what_cannot_be_honoured_is_refused(eating, how, message):
    with pytest.raises(UsageError, match=message):
        parse(eating, words("cats sleep"), **how)


def test_a_grammar_without_taggers_claims_no_score_from_words():
    grammar = train(EATING, tagger=False).grammar
    with pytest.raises(TreebenchError, match="`tagger=False`"):
        parse(grammar, words("cats sleep"))
    assert "directed" not in LEARNER.evaluate(grammar, EATING, Decoding())
    assert LEARNER.evaluate(grammar, EATING, Decoding("supertags"))["directed"] == 1


def test_trees_left_out_of_training_are_counted():
    outcome = train([*EATING, SILENT], tagger=False, max_length=4)
    assert (outcome.metrics["training_sentences"], outcome.metrics["too_long"]) == (3, 5)
    assert outcome.warnings == ("Trees without a spoken word were left out: 1.",)
    with pytest.raises(TreebenchError, match="spoken word"):
        train([SILENT])
    with pytest.raises(TreebenchError, match="`max_length`"):
        train(EATING, max_length=1)


def test_one_bare_word_is_enough_to_learn_from():
    grammar = train([parse_tree("(UH hello)")]).grammar
    assert parse(grammar, words("bye"))[0].sentence.heads == (0,)


def test_a_seed_gives_one_grammar_which_survives_json(eating):
    again = train(EATING * 5).grammar
    assert (again.rules, again.settings) == (eating.rules, eating.settings)
    assert all(np.array_equal(again.arrays[name], eating.arrays[name]) for name in eating.arrays)
    stored = replace(eating, settings=json.loads(json.dumps(eating.settings)))
    assert parse(stored, *EATING, n_best=3) == parse(eating, *EATING, n_best=3)


def test_the_rules_are_the_arcs_of_the_automata():
    trees = [parse_tree("(PP (IN of) (NP (NN it)))")]
    grammar = train(trees, tagger=False, adjuncts="independent").grammar
    assert [LEARNER.spell(rule) for rule in grammar.rules if "IN" in rule.state + rule.symbol] == [
        "(start) --root (PP @IN NP:pobj)-->",
        "(PP @IN NP:pobj) #0 --empty--> #1",
        "(PP @IN NP:pobj) #1 --lex IN--> #2",
        "(PP @IN NP:pobj) #2 --empty--> #3",
        "(PP @IN NP:pobj) #3 --pobj (NP @NN)--> #4",
        "(PP @IN NP:pobj) #4 --empty--> #5",
    ]


def test_the_description_lists_supertags_with_their_counts_and_words(eating):
    _, supertags, roots, sites = LEARNER.describe(eating)
    assert ("mod(@JJ NP*)", 15, "old grey") in supertags.rows
    assert roots.rows[0][0] == "(S NP:subj (VP @VB NP:obj))"
    assert sites.rows[0][:3] == ("(NP @NN)", "left of NP", "nothing")


def test_wh_dependencies_of_unseen_synthetic_sentences_are_recovered_from_words():
    trees = list(islice(synthetic_treebank(0), 700))
    metrics = LEARNER.evaluate(train(trees[:600]).grammar, trees[600:], Decoding())
    assert metrics["wh_words"] > 5
    assert metrics["wh"] > 0.75
    assert min(metrics["directed"], metrics["coverage"]) > 0.9


def test_a_few_hundred_penn_trees_are_enough_to_parse_the_tuning_files(data):
    def trees(numbers):
        files = [data / "ptb-sample" / f"wsj_{number:04}.mrg" for number in numbers]
        return [each.item for each in read_paths(files) if isinstance(each, Located)]

    grammar = train(trees(range(1, 37)), epochs=3).grammar
    metrics = LEARNER.evaluate(grammar, trees(range(160, 166)), Decoding())
    assert metrics["gold_supertags_directed"] >= 0.95
    assert metrics["directed"] >= 0.70
    assert metrics["coverage"] >= 0.95

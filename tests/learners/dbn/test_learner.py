import pytest

import treebench as tb
from tests.learners.dbn.toy import tagged, train
from treebench.learners.dbn.learner import LEARNER
from treebench.learners.parsing.punctuation import spoken_positions
from treebench.learners.protocol import Decoding
from treebench.trees.formats.reading import read_paths


@pytest.fixture(scope="module")
def penn(data):
    return [each.item for each in read_paths([data / "ptb-dependencies"])]


def is_short(sentence):
    return len(spoken_positions(sentence)) <= 10


@pytest.mark.parametrize(("model", "target"), [("paper", 0.70), ("joint", 0.79)])
def test_the_counted_models_reach_their_targets_in_ten_folds(penn, model, target):
    short, directed = list(filter(is_short, penn)), []
    for fold in range(10):
        grammar = train([s for n, s in enumerate(short) if n % 10 != fold], model=model).grammar
        directed.append(LEARNER.evaluate(grammar, short[fold::10], Decoding())["directed"])
    assert sum(directed) / 10 > target


def test_the_perceptron_finds_nine_heads_in_ten_in_unseen_short_sentences(penn):
    held_out = set(filter(is_short, penn[::2]))
    grammar = train([each for each in penn if each not in held_out], epochs=5).grammar
    assert LEARNER.evaluate(grammar, list(held_out), Decoding())["directed"] > 0.9


@pytest.mark.parametrize("model", ["paper", "joint", "perceptron"])
def test_the_description_says_how_each_tag_links_and_on_what_cues(model):
    grammar = train([tagged("the/D yak/N hums/V", 2, 3, 0)] * 6, model=model).grammar
    _, _, by_tag, cues = LEARNER.describe(grammar)
    assert sorted(by_tag.rows) == [("D", 6, 0, 0, 1), ("N", 12, 0.5, 0, 0.5), ("V", 12, 1, 0, 0)]
    assert {row[0] for row in cues.rows} == {"NONE", "RIGHT"}


def test_a_stored_grammar_is_learned_shown_evaluated_and_parses_text(cli, store):
    tb.generate_corpus(store, "talk", synthetic=True, trees=200)
    run = cli.json("learn", "dbn", "talk", "--model", "joint", "--test", "talk")
    metrics = tb.evaluate_grammar(store, run["grammar"], "talk").metrics
    assert metrics["directed"] == run["metrics"]["test_directed"] > 0.9
    assert "How each tag linked in training" in cli("grammar", "show", run["grammar"]).stdout
    parsed = cli("grammar", "parse", run["grammar"], "you want the ball .", "--format", "conllu")
    rows = [line.split("\t") for line in parsed.stdout.splitlines() if "\t" in line]
    assert [row[6] for row in rows] == ["2", "0", "4", "2", "2"]

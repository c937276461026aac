import math
import sqlite3
from contextlib import closing

import pytest

import treebench as tb
from tests.suites.items import licensing, logs, pairs


def execute(store, statement):
    with closing(sqlite3.connect(store.path)) as connection, connection:
        connection.execute(statement)


@pytest.fixture
def brought(store, tmp_path):
    pairs(store, "s", ("He left.", "Him left."), ("She left.", "Her left."))

    def scored(text, **options):
        (tmp_path / "lstm.csv").write_text(text)
        return tb.score_suite(store, "s", scores=tmp_path / "lstm.csv", **options)

    return scored


def test_stored_scores_are_not_computed_again_and_missing_ones_are(store):
    licensing(store)
    tb.score_suite(store, "licensing", "wh-goal")
    third = logs(store, "licensing", "wh-goal")[2]
    execute(store, "UPDATE suite_scores SET log_probability = -123 WHERE position = 0")
    execute(store, "DELETE FROM suite_scores WHERE position = 2")
    assert tb.score_suite(store, "licensing")[0].unscored == 1
    tb.score_suite(store, "licensing", "wh-goal")
    assert logs(store, "licensing", "wh-goal") == [-123, -math.inf, third, -math.inf]


def test_a_grammars_name_does_not_bring_back_the_scores_of_an_earlier_one(toy, tmp_path):
    licensing(toy)
    found = []
    for source in ("wh-goal", tb.learn(toy, "pfsta", "toy", restarts=1).grammar):
        tb.export_grammar(toy, source, tmp_path / "g.json")
        tb.import_grammar(toy, "mine", tmp_path / "g.json")
        tb.score_suite(toy, "licensing", "mine")
        found.append(logs(toy, "licensing", "mine"))
        tb.delete_grammar(toy, "mine")
        assert tb.get_suite(toy, "licensing").models == ()
    assert found[0] != found[1]


def test_scores_by_another_release_are_computed_again(store):
    licensing(store)
    tb.score_suite(store, "licensing", "wh-goal")
    right = logs(store, "licensing", "wh-goal")
    execute(store, "UPDATE suite_scores SET log_probability = -123")
    execute(store, "UPDATE suite_models SET fingerprint = 'of an older scorer'")
    tb.score_suite(store, "licensing", "wh-goal")
    assert logs(store, "licensing", "wh-goal") == right


def test_scores_from_elsewhere_are_matched_by_item_and_condition(brought):
    (found,) = brought("item;condition;logprob\n1;bad;-3,5\n1;good;-1\n2;good;-2\n2;bad;NA\n")
    assert (found.model, found.effect, found.unscored) == ("lstm", 2.5, 1)


def test_or_by_sentence_and_surprisals_become_natural_logs(brought):
    (found,) = brought("sentence,surprisal (bits)\nHe left.,1\nHim left.,3\n", model_name="m")
    assert (found.model, found.effect) == ("m", pytest.approx(math.log(4)))


def test_a_second_file_of_one_name_replaces_the_first_whole(brought, store):
    brought("sentence,score\nHe left.,-1\nHim left.,-3\n")
    brought("sentence,score\nShe left.,-5\nHer left.,-4\n")
    assert logs(store, "s", "lstm") == [None, None, -5, -4]
    assert tb.score_suite(store, "s", "lstm")[0].effect == -1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,condition,logp\n3,good,-1\n", r"csv:2: the suite has nothing with item '3'"),
        ("item,condition,logp\n1,good,-1\n1,good,-2\n", r"csv:3: line 2 has another score"),
        ("item,condition,logp\n1,good,12\n", r"csv:2: .* a probability above 1"),
        ("item,condition,surprisal\n1,good,12\n", r"what unit"),
        ("item,condition,sentence,logp\n1,good,She left.,-1\n", r"csv:2: .* another sentence"),
        ("item;condition;logp\n1;good;-998.5\n1;bad;-1,234\n", r"csv:3: .* one decimal mark"),
        ("item,logp\n1,-1\n", r"csv:2: .* which condition"),
        ("item,condition,logp\n1,good,\n", r"no score filled in"),
    ],
)
def test_scores_that_do_not_fit_the_suite_are_refused(brought, store, text, message):
    with pytest.raises(tb.TreebenchError, match=message):
        brought(text)
    assert tb.get_suite(store, "s").models == ()


@pytest.mark.parametrize("file", ["out.csv", "out.tsv", "out.jsonl", "out.csv.gz"])
def test_an_export_reads_back_as_the_same_items_and_scores(store, tmp_path, file):
    first = licensing(store)
    tb.score_suite(store, "licensing", "wh-goal")
    assert tb.export_suite(store, "licensing", tmp_path / file) == 4
    assert tb.import_suite(store, "again", tmp_path / file).content_hash == first.content_hash
    tb.score_suite(store, "again", scores=tmp_path / file, model_name="copy")
    assert logs(store, "again", "copy") == logs(store, "licensing", "wh-goal")


def test_an_export_does_not_overwrite_the_items_own_file(store, tmp_path):
    (path := tmp_path / "p.csv").write_text("good,bad\na,b\n")
    tb.import_suite(store, "s", path)
    with pytest.raises(tb.TreebenchError, match="Write to another file"):
        tb.export_suite(store, "s", path)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE suite_conditions SET weight = 2 WHERE position = 0",
        "UPDATE suite_scores SET position = 9 WHERE position = 0",
        "UPDATE suite_scores SET log_probability = NULL WHERE position = 0",
    ],
)
def test_checking_the_store_finds_a_damaged_suite(store, damage):
    licensing(store)
    tb.score_suite(store, "licensing", "wh-goal")
    assert tb.check_store(store).ok
    execute(store, damage)
    (problem,) = tb.check_store(store).problems
    assert "'licensing'" in problem


def test_a_run_has_one_set_of_scores_by_whatever_name_it_is_called(toy):
    licensing(toy)
    tb.learn(toy, "pfsta", "toy", restarts=1, name="first")
    found = tb.score_suite(toy, "licensing", 1, "run-1", "first")
    assert [each.model for each in found] == ["1", "run-1", "first"]
    assert tb.get_suite(toy, "licensing").models == ("run-1",)

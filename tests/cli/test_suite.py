import csv
import json

import treebench as tb
from tests.suites.items import FILLER_ALONE, FILLER_AND_GAP, GAP_ALONE, NEITHER


def test_a_suite_is_imported_scored_exported_reported_and_deleted(cli):
    cli.write("gaps.tsv", f"good\tbad\n{FILLER_AND_GAP}\t{FILLER_ALONE}\n{NEITHER}\t{GAP_ALONE}\n")
    imported, scored, listed, shown, exported, reported, deleted = cli.each(
        "suite import s gaps.tsv",
        "suite score s wh-goal --json",
        "suite list --json",
        "suite show s",
        "suite export s",
        "report suite s -o s.md",
        "suite delete s --json",
    )
    assert "2 items in 1 paradigm" in imported.stdout
    (row,) = json.loads(scored.stdout)
    fixed = {"model": "wh-goal", "paradigm": "gaps", "items": 2, "unscored": 0, "accuracy": 1.0}
    assert row.items() >= {**fixed, "effect": "Infinity", "low": None, "high": None}.items()
    assert json.loads(listed.stdout)[0]["models"] == ["wh-goal"]
    assert "gaps: the first of 2 items" in shown.stdout
    rows = list(csv.DictReader(exported.stdout.splitlines()))
    assert [float(each["log_probability"]) > -100 for each in rows] == [True, False, True, False]
    assert "100.0% of 2 items for wh-goal" in reported.stdout
    assert json.loads(deleted.stdout)["suites"] == ["s"]
    assert "`treebench suite import`" in cli("suite", "show", "s", status=1).stderr


def test_a_plug_in_is_scored_on_words_as_its_corpus_has_them_until_its_code_changes(cli, store):
    plugin = """
import treebench

@treebench.learner("known")
def known(trees, *, seed: int):
    yield {"log_likelihood": 0.0}
    return sorted({word for tree in trees for word in tree.leaves()})

@known.scorer
def score(model, tree):
    return -COST * sum(word not in model for word in tree.leaves())
"""
    cli.env["TREEBENCH_PLUGINS"] = str(cli.write("known.py", plugin.replace("COST", "1.0")))
    tb.import_corpus(store, "talk", cli.write("talk.mrg", FILLER_AND_GAP))
    tb.import_suite(store, "s", cli.write("p.csv", "good,bad\nWhat did you eat?,What's up?\n"))
    assert cli.json("learn", "known", "talk", "--suite", "s")["metrics"]["suite.s.p.effect"] == 2
    cli.write("known.py", plugin.replace("COST", "10.0"))
    assert cli.json("suite", "score", "s", "1")[0]["effect"] == 20
    learned = cli("learn", "known", "talk", "--name", "twin", "--suite", "s")
    assert "different versions" not in cli("suite", "score", "s").stderr + learned.stderr
    cli.write("known.py", plugin.replace("COST", "-1.0"))
    assert "run 2 is named 'twin' too" in cli("learn", "known", "talk", "--name", "twin").stderr
    *_, scored, reported = cli.each("suite score s 3", "suite score s", "report suite s -o s.md")
    for said in (scored.stderr, reported.stderr):
        assert "different versions of known, which may be why they differ: run-" in said

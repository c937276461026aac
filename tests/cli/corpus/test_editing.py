import csv
import json

import pytest

import treebench as tb
from tests.corpora.editing.test_editing import SCRIPT
from tests.corpora.editing.test_marks import TREES, held


@pytest.fixture
def corpus(store, cli):
    """Runs a `corpus` command on the corpus `few`."""
    tb.import_corpus(store, "few", cli.write("few.mrg", TREES))
    return lambda command, *more, **keywords: cli("corpus", command, "few", *more, **keywords)


def test_edit_shows_a_dry_run_and_then_stores(corpus, cli):
    cli.write("rules.txt", SCRIPT)
    ways = ("new --dry-run", "--dry-run --csv", "new --json")
    edits = cli.each(*(f"corpus edit few --script rules.txt {way}" for way in ways))
    shown, rules, done = edits[0].stdout, edits[1].stdout, json.loads(edits[2].stdout)
    assert "#1  few.mrg:1\n- (ROOT (S (NP-SBJ (NN ice)) " in shown
    assert "\n+ (ROOT (S (NP (NN ice)) " in shown
    assert shown.endswith("Would store 3 trees, 1 changed, 1 deleted.\n")
    assert [done[key] for key in ("corpus", "trees", "changed", "deleted")] == ["new", 3, 1, 1]
    assert list(csv.DictReader(rules.splitlines())) == [
        {key: str(value) for key, value in rule.items()} for rule in done["rules"]
    ]
    failed = corpus("edit", "other", "--script", "-", input="NP=n\n\ndelete m", status=2)
    assert "line 3, column 8" in failed.stderr


def test_marks_are_set_tabulated_and_removed(corpus, cli, store):
    _, table, removed = cli.each(
        "corpus mark few verdict=good seen --tree 1 --tree 3",
        "corpus tabulate few NP-SBJ --by verdict --json",
        "corpus mark few verdict --remove --pattern ice",
    )
    rows = json.loads(table.stdout)
    assert {row["verdict"]: (row["trees"], row["matches"]) for row in rows}["good"] == (2, 2)
    assert removed.stdout == "Removed 1 mark.\n"
    assert held(store) == [(1, "seen", "yes"), (3, "seen", "yes"), (3, "verdict", "good")]


def test_a_tree_is_printed_corrected_and_applied(corpus, cli):
    text = corpus("correct", "--tree", 2).stdout.replace("oh", "ah")
    assert "words are now 'ah'" in corpus("correct", "--tree", 2, "--from", "-", input=text).stderr
    listed, made = cli.each("corpus corrections few", "corpus corrections few --apply new --json")
    assert "+ (ROOT (INTJ (UH ah)))" in listed.stdout
    assert json.loads(made.stdout)["parents"] == ["few"]

import pytest

from tests.reports.samples import Page
from treebench.corpora.deriving.generating import generate_corpus
from treebench.errors import TreebenchError, UsageError
from treebench.store.corpora.reading import get_corpus, list_corpora
from treebench.store.runs.reading import list_runs
from treebench.studies.demo import run_demo
from treebench.suites.scoring import score_suite

QUESTION = "(SBARQ (WHNP-1 (WP what)) (SQ (NP (PRP we)) (VP (VB eat) (NP (-NONE- *T*-1)))))\n"
STATEMENT = "(S (NP (PRP we)) (VP (VB eat) (NP (NN rice))))\n"


def test_the_demo_shows_the_papers_failure_and_its_repair(cli, store):
    mine = generate_corpus(store, "demo-synthetic", trees=5)
    printed = " ".join(cli("demo").stdout.split())
    recovered = {
        (r.corpus, r.options["children"]): r.metrics["recovered"] for r in list_runs(store)
    }
    assert recovered == {
        ("demo-schematic", "unnormalised"): 1,
        ("demo-schematic", "unordered"): 1,
        ("demo-synthetic-2", "unnormalised"): 0,
        ("demo-synthetic-2", "unordered"): 1,
    }
    assert get_corpus(store, "demo-synthetic") == mine
    page = Page((cli.folder / "treebench-demo.html").read_text(encoding="utf-8"))
    for text in (printed, page.text):
        assert "synthetic English, the paper's setting does not recover the goal" in text
        assert "The default setting recovers the goal" in text
        assert "Suite accuracy" in text
    assert "With --children unnormalised the" in page.text and "`" not in page.text
    assert "How run 2 (demo-synthetic-2, default setting) analyses" in page.text
    # A grammar passes the suite just if it has recovered the goal.
    accuracies = {(each.model, each.accuracy) for each in score_suite(store, "demo-questions")}
    assert accuracies == {(run.grammar, run.metrics["recovered"]) for run in list_runs(store)}


def test_a_second_demo_reuses_the_first_unless_the_files_have_changed(cli, store):
    path, output = cli.write("my speech.mrg", QUESTION + STATEMENT * 3), cli.folder / "demo.md"
    first = run_demo(store, path, output=output)
    corpora, report = list_corpora(store), output.read_bytes()
    assert run_demo(store, path, output=output) == first
    assert (list_corpora(store), output.read_bytes()) == (corpora, report)
    path.write_text(STATEMENT * 3)
    changed = run_demo(store, path, output=output)
    assert (first.corpora[0], changed.corpora[0]) == ("demo-my-speech", "demo-my-speech-2")
    assert "no licensing to learn" in changed.report.warnings[0]
    assert len(list_runs(store)) == 6


def test_a_demo_that_cannot_be_done_leaves_nothing_behind(cli, store):
    with pytest.raises(UsageError, match="format"):
        run_demo(store, output=cli.folder / "demo.pdf")
    arcs = cli.write("arcs.conllu", "1\tgo\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n")
    with pytest.raises(TreebenchError, match="needs bracketed trees"):
        run_demo(store, arcs, output=cli.folder / "demo.html")
    assert not list_corpora(store)

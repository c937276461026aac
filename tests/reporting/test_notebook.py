import pickle
from copy import deepcopy
from dataclasses import replace

import pytest

import treebench as tb
from tests.reports.samples import Page


def shown(thing):
    return Page(thing._repr_html_())


def test_a_run_shows_its_figures_and_its_curves(studied):
    history = tb.run_history(studied, 2)
    page = shown(history)
    assert {"test_coverage", "Iteration", "Log likelihood"} <= set(page.texts)
    assert page.texts[0].startswith("Run 2: pfsta, on speech, tested on held-out, seed 0, finished")
    assert (
        shown(tb.get_run(studied, 2)).texts == shown(tb.list_runs(studied)[1]).texts == page.texts
    )


def test_a_run_is_a_plain_value_and_outlives_its_store(tmp_path):
    with tb.open_store(tmp_path / "a.db") as store:
        with tb.track(store, "lstm") as tracker:
            tracker.log(loss=2), tracker.log(loss=1)
        run = tb.get_run(store, 1)
    assert "Iteration" in shown(run).texts
    assert pickle.loads(pickle.dumps(run)) == deepcopy(run) == tb.Run(**vars(run)) == run
    store.close()
    store.path.unlink()
    assert "loss" in shown(run).texts and "Iteration" not in shown(run).texts


def test_a_run_of_an_absent_learner_with_no_corpus_shows_itself(studied):
    bare = dict.fromkeys(["corpus", "trained_on", "trained_on_hash", "test", "seed"])
    page = shown(replace(tb.run_history(studied, 2), learner="lstm", options={"n": 2}, **bare))
    assert page.texts[0].startswith("Run 2: lstm, n=2, finished")
    assert "Iteration" in page.texts


def test_a_grammar_shows_its_rules(studied):
    assert "N -> *(L UL)" in shown(tb.get_grammar(studied, "wh-goal")).texts


def test_corpus_text_stays_text_in_a_match_and_a_tree(store, cli):
    source = cli.write("odd.txt", "(S (PRP$ <script>) (WP$ &amp;))")
    tb.import_corpus(store, "<i>", source)
    (match,) = tb.find_matches(store, "<i>", "/^PRP/=owner")
    tree, sentence = match.searched.tree, tb.Sentence(("<script>", "&amp;"), heads=(2, 0))
    for page in map(shown, (match, tree, sentence)):
        assert {"<script>", "&amp;"} <= set(page.texts)
        assert not {"script", "i"} & set(page.tags)
        assert any("mathjax_ignore" in value for _, value in page.attributes)
    assert "=owner" in shown(match).texts
    assert tb.to_drawing(match.to_nltk())._repr_svg_() == tb.tree_figure(tree, "svg").decode()


def test_ipython_gets_html_and_only_a_short_plain_text():
    formatters = pytest.importorskip("IPython.core.formatters")
    forms, _ = formatters.DisplayFormatter().format(tb.Sentence(("word",) * 1_000))
    assert Page(forms["text/html"]).texts.count("word") == 1_000
    assert len(forms["text/plain"]) < 5_100

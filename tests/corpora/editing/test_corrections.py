import pytest

import treebench as tb
from tests.corpora.editing.test_marks import TREES
from tests.transcripts import DUCK, transcript

FIXED = "(ROOT (S (NP (NN snow)) (VP (VBZ falls))))"
CONLLU = (
    "# speaker = {}\n1\tice\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n"
    "2\tmelts\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n"
)


@pytest.fixture
def few(store, cli):
    tb.import_corpus(store, "few", cli.write("few.mrg", TREES))
    tb.import_corpus(store, "ud", cli.write("ud.conllu", CONLLU.format("A") + CONLLU.format("B")))
    return store


def test_gathered_corrections_make_a_corpus_that_shares_the_other_trees(few):
    tb.correct_tree(few, "few", 3, "(ROOT (NN snow))")
    correction = tb.correct_tree(
        few, "few", 3, "\n " + FIXED.replace(" (VP", "\r\n(VP"), note="why"
    )
    assert (correction.after, correction.note, correction.warnings) == (FIXED, "why", ())
    assert tb.editable_text(few, "few", 3) == FIXED
    tb.correct_tree(few, "few", 2, "(ROOT (FRAG (UH oh)))")
    assert tb.withdraw_corrections(few, "few", [2]) == 1

    made = tb.apply_corrections(few, "few", "fixed")
    assert (made.parents, made.recipe.operation) == (("few",), "correct")
    assert [(m.tree_id, m.line) for m in tb.find_matches(few, "fixed")] == [
        *((1, 1), (2, 2), (7, 3), (4, 4))
    ]
    assert [tb.count_matches(few, name, "NP").trees for name in ("few", "fixed")] == [0, 1]
    assert [each.applied_in for each in tb.list_corrections(few, "few")] == [("fixed",)]
    assert tb.withdraw_corrections(few, "few") == 1
    assert tb.describe_corpus(few, "fixed").recipe.arguments["corrections"][0]["tree"] == FIXED
    assert tb.check_store(few).ok


def test_a_corrected_sentence_keeps_its_metadata(few):
    text = tb.editable_text(few, "ud", 6).replace("nsubj", "obj")
    tb.correct_tree(few, "ud", 6, text.split("\n", 1)[1])
    tb.apply_corrections(few, "ud", "fixed")
    assert tb.count_matches(few, "fixed", "{} >obj {}", where="speaker = B").trees == 1


def test_what_may_be_a_slip_is_pointed_out(few):
    text = "(ROOT (S (NP (-NONE- *T*-1)) (VP (VBZ melt) (NP ))))"
    words, trace, empty = tb.correct_tree(few, "few", 1, text).warnings
    assert (words, empty) == ("the words are now 'melt'", "(NP ) has no word")
    assert "no antecedent" in trace


@pytest.mark.parametrize(
    ("corpus", "tree", "text", "cause"),
    [
        ("few", 1, "(ROOT (NN ice)", "never closed"),
        ("few", 1, "(A a) (B b)", "2 trees"),
        ("few", 1, "", "0 trees"),
        ("few", 1, "(A \ud800)", "not valid text"),
        ("few", 2, "(ROOT  (INTJ (UH oh)))", "already"),
        ("few", 5, FIXED, "no tree with the id 5"),
        ("ud", 5, FIXED, "not CoNLL-U"),
        ("ud", 5, CONLLU.replace("\t0\t", "\t1\t"), "cycle"),
        ("ud", 5, CONLLU * 2, "one sentence"),
        ("ud", 5, "1\tice\t_\tNOUN\t_\t_\t_\t_\t_\t_", "need heads"),
    ],
)
def test_a_bad_correction_is_refused_on_entry(few, corpus, tree, text, cause):
    with pytest.raises(tb.TreebenchError, match=cause):
        tb.correct_tree(few, corpus, tree, text)
    assert tb.list_corrections(few, corpus) == []


def test_corrections_are_not_lost_to_a_mistaken_request(few):
    with pytest.raises(tb.TreebenchError, match="has been corrected"):
        tb.apply_corrections(few, "few", "fixed")
    tb.correct_tree(few, "few", 3, FIXED)
    with pytest.raises(tb.NotFoundError, match="Tree 1 of 'few' has no correction"):
        tb.withdraw_corrections(few, "few", [3, 1])
    with pytest.raises(tb.TreebenchError, match="already exists"):
        tb.apply_corrections(few, "few", "ud")
    with pytest.raises(tb.TreebenchError, match="1 correction"):
        tb.delete_corpus(few, "few")
    assert len(tb.list_corrections(few, "few")) == 1


def test_an_utterance_without_heads_can_be_corrected_among_those_with_them(store, cli):
    tb.import_corpus(store, "talk", cli.write("a.cha", transcript("MOT:\tduk .", DUCK)))
    bare, linked = (tb.editable_text(store, "talk", tree) for tree in (1, 2))
    assert tb.draw_change(store, "talk", bare, linked)[1].words == ("duck", ".")
    assert len(tb.correct_tree(store, "talk", 1, bare.replace("duk", "duck")).warnings) == 1
    assert tb.correct_tree(store, "talk", 2, bare.replace("duk", "duck")).warnings == (
        "the words have no heads now",
    )
    assert tb.apply_corrections(store, "talk", "fixed").form == "dependency"

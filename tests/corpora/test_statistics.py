import pytest

from treebench.corpora.deriving.converting import convert_corpus
from treebench.corpora.files.importing import import_corpus
from treebench.corpora.files.problems import corpus_problems
from treebench.corpora.statistics import corpus_statistics

GAP = "(NP (-NONE-ABAR-WH- *T*-1))"
TREES = f"""
(SBARQ (WHNP-1 (WP what)) (SQ (AUX do) (NP we) (VP (VB see) {GAP})))
(SBARQ (WHNP-1 (WP who)) (SQ {GAP} (VP (VBD fell))))
(SBARQ (WHNP-1 (WP what)) (SQ (COP is) (NP it) {GAP}))
(S (NP-1 it) (VP (AUX was) (VP (VBN seen) (NP (-NONE-A-PASS- *T*-1)))))
(S (NP we) (VP (VB see) (NP it)))
(S (NP we) (VP (VB see) (NP it)))
"""
FUNNEL = {"trees": 6, "whnp": 3, "object_question": 2, "trace": 2, "lexical_verb": 1, "wh": 1}


@pytest.fixture
def bank(store, cli):
    import_corpus(store, "bank", cli.write("bank", TREES))


def test_the_counts_are_those_made_by_hand(store, bank):
    found = corpus_statistics(store, "bank")
    assert (found.trees, found.distinct_trees, found.words, found.distinct_words) == (6, 5, 18, 10)
    assert (found.wh_trees, found.trace_trees, found.mean_length) == (3, 4, 3.0)
    assert (found.lengths, found.depths) == ({2: 1, 3: 4, 4: 1}, {3: 2, 4: 2, 5: 2})
    assert found.kinds == {"wh": 1, "v_np": 2, "c_only": 3}
    assert found.mean_depth_by_kind == {"wh": 5, "v_np": 3, "c_only": 13 / 3}
    assert found.funnel == FUNNEL
    assert list(found.labels.items())[:3] == [("NP", 11), ("VP", 6), ("-NONE-", 4)]
    assert found.trace_types == {"wh": 3, "passive": 1}
    assert found.gap_positions == {"object": 2, "predicate": 1, "subject": 1}
    assert found.gap_distances == {0: 1, 2: 2, 3: 1}
    assert found.gap_paths == {"SQ": 2, "SQ-VP": 1, "VP-VP": 1}


def test_wh_paths_leave_out_the_traces_of_other_movement(cli, store, bank):
    assert corpus_statistics(store, "bank").wh_paths == {"SQ": 2, "SQ-VP": 1}
    printed = cli("corpus", "stats", "bank").stdout
    assert ("SQ-VP" in printed, "VP-VP" in printed) == (True, False)


def test_a_selection_and_a_trace_type_narrow_the_counts(store, bank):
    found = corpus_statistics(store, "bank", "VP", where="trace", trace_type="wh")
    assert (found.trees, found.gap_paths) == (3, {"SQ": 1, "SQ-VP": 1})


def test_an_empty_selection_has_no_means(store, bank):
    found = corpus_statistics(store, "bank", "XP")
    assert (found.trees, found.mean_depth, found.kinds["wh"]) == (0, None, 0)


def test_skeletons_have_their_own_depths_and_the_funnel_of_their_sources(store, bank):
    convert_corpus(store, "bank", "skeletons", "skeleton")
    found = corpus_statistics(store, "skeletons")
    assert found.mean_depth_by_kind == {"wh": 4, "v_np": 2, "c_only": 5 / 3}
    assert (found.funnel, found.labels) == (FUNNEL, {"C": 12, "V": 3, "NP": 2, "WH": 1})


def test_dependencies_have_tags_and_relations(store, cli):
    import_corpus(store, "c", cli.write("c", "a\tN\t2\tsubj\nb\tV\t0\troot\n\nb\tV\t0\troot\n"))
    found = corpus_statistics(store, "c")
    assert (found.labels, found.relations) == ({"V": 2, "N": 1}, {"root": 2, "subj": 1})
    assert (found.kinds, found.funnel) == ({}, {})


def test_problems_list_the_input_s_and_then_the_faults_of_annotation(store, cli):
    faulty = f"(VP (VB see) {GAP})\n(S (WHNP-1 what) (NP-1 we) {GAP})\n(S (WHNP-2 what))\nL7X"
    import_corpus(store, "c", cli.write("c", faulty + TREES))
    assert [(each.line, each.kind) for each in corpus_problems(store, "c")] == [
        (4, "input"),
        (1, "no_antecedent"),
        (2, "repeated_index"),
        (3, "no_trace"),
    ]
    [problem] = corpus_problems(store, "c", kind="no_trace")
    assert problem.text == "(S (WHNP-2 what))"


def test_two_roots_are_a_fault(store, cli):
    import_corpus(store, "c", cli.write("c", "a\tN\t0\nb\tV\t0\n\nb\tV\t0\n"))
    assert [each.kind for each in corpus_problems(store, "c")] == ["several_roots"]


def test_labels_are_those_of_the_chosen_trees_with_empty_brackets_but_no_word(store, cli):
    trees = "( (S (NP-SBJ NP) (HYPH ) (VP (VB go))) )\n(FRAG (NP é) (HYPH ))\n(S (VP (VB NP)))"
    import_corpus(store, "odd", cli.write("odd", trees))
    labels = corpus_statistics(store, "odd", where="line < 3").labels
    assert labels == {"HYPH": 2, "NP": 2, "FRAG": 1, "S": 1, "VB": 1, "VP": 1}

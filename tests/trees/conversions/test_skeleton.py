"""The conversion and the funnel. The sentences are the paper's examples, or made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.trees.odd_trees import odd_trees
from treebench.trees.conversions.funnel import FUNNEL, funnel_steps
from treebench.trees.conversions.skeleton import (
    TERMINALS,
    SkeletonOptions,
    skeleton_kind,
    to_skeleton,
)
from treebench.trees.formats.brackets import parse_tree, write_tree
from treebench.trees.tree import Tree

GAP = "(NP (-NONE-ABAR-WH- *T*-1))"
YOU = "(NP (PRP you))"


def question(clause):
    return f"(ROOT (SBARQ (WHNP-1-<INANIM> (WP what)) (SQ {clause}) (. ?)))"


def did_you(predicate):
    return question(f"(VP (AUX did) {YOU} (VP {predicate}))")


ATE_A_PIE = "(ROOT (S (NP (PRP she)) (VP (VBD ate) (NP (DT a) (NN pie))) (. .)))"
WHAT_DID_YOU_EAT = did_you(f"(VB eat) {GAP}")
LOOK_LIKE = did_you(f"(VB look) (PP (IN like) {GAP})")
CALL_YOU = did_you(f"(VB call) {YOU} {GAP}")
WHAT_IS_THAT = question(f"(VP (COP is) (NP (DT that)) {GAP})")
WHAT_FELL = question(f"{GAP} (VP (VBD fell))")


def skeleton(text, **switches):
    return write_tree(to_skeleton(parse_tree(text), SkeletonOptions(**switches)))


@pytest.mark.parametrize(
    "text, expected",
    [
        (ATE_A_PIE, "(* C (* V NP))"),
        (WHAT_DID_YOU_EAT, "(* WH (* C (* C (* V))))"),
        (did_you(f"(VB put) {GAP} (ADVP (RB there))"), "(* WH (* C (* C (* (* V) C))))"),
        (LOOK_LIKE, "(* WH (* C (* C (* C (* V)))))"),
        (CALL_YOU, "(* C (* C (* C (* V NP))))"),
        (WHAT_IS_THAT, "(* C (* C C))"),
        (WHAT_FELL, "(* C C)"),
        ("(ROOT (INTJ (UH oh) (. !)))", "(C)"),
        ("(ROOT (. .))", "(C)"),
        ("(S (NP-SBJ (PRP it)) (VP (VBZ is) (NP-PRD (NN tea))))", "(* C (* C C))"),
        ("(VP (VB eat) (, ,) (NP (NN jam)))", "(* V NP)"),
        (did_you(f"(VB talk) (PP (TO to) {GAP})"), "(* WH (* C (* C (* C (* V)))))"),
        ("(VP (VBN eaten) (NP (-NONE- *-1)) (RB up))", "(* C C)"),
        ("(VP (VB eat) (NP (NP (NN jam)) (PP (IN on) (NP (NN toast)))))", "(* V NP)"),
        (did_you("(VB eat) (NP (-NONE-ABAR-WH- *T*-2))"), "(* C (* C (* C C)))"),
        (did_you(f"(VB eat) (NP (NN lots) (PP (IN of) {GAP}))"), "(* C (* C (* C (* V NP))))"),
        (
            "(SBAR (WHNP-1 (WDT which) (NN pie)) (S (NP-SBJ (PRP I)) "
            "(VP (VBD ate) (NP (-NONE- *T*-1)))))",
            "(* WH (* C (* V)))",
        ),
        (
            f"(SBAR (WHNP-1 (-NONE- 0)) (S {YOU} (VP (VBD ate) (NP (-NONE- *T*-1)))))",
            "(* WH (* C (* V)))",
        ),
    ],
)
def test_the_papers_conversion(text, expected):
    assert skeleton(text) == expected


@pytest.mark.parametrize(
    "text, switches, expected",
    [
        (CALL_YOU, "ditransitives", "(* WH (* C (* C (* (* V NP) (* V)))))"),
        (CALL_YOU, "ditransitives head_classes", "(* WH (* C (* C (* (* DV NP) (* DV)))))"),
        (WHAT_IS_THAT, "copulas", "(* WH (* C (* V)))"),
        (WHAT_IS_THAT, "copulas subject_gaps head_classes", "(* WH (* (* T NP) (* COP)))"),
        ("(S (NP (PRP it)) (VP (VBZ is) (NP (NN tea))))", "copulas", "(* C (* V NP))"),
        ("(SQ (VP (COP is) (NP (PRP it)) (ADJP (JJ hot))))", "copulas", "(* C (* C C))"),
        (WHAT_FELL, "subject_gaps", "(* WH (* (* T) C))"),
        (WHAT_DID_YOU_EAT, "subject_gaps", "(* WH (* C (* (* T NP) (* V))))"),
        (LOOK_LIKE, "head_classes", "(* WH (* C (* C (* C (* P)))))"),
    ],
)
def test_the_papers_future_work(text, switches, expected):
    assert skeleton(text, **dict.fromkeys(switches.split(), True)) == expected


@pytest.mark.parametrize(
    "text, last_step, kind",
    [
        (ATE_A_PIE, "trees", "v_np"),
        (WHAT_FELL, "whnp", "c_only"),
        (did_you("(VB eat)"), "object_question", "c_only"),
        (WHAT_IS_THAT, "trace", "c_only"),
        (CALL_YOU, "lexical_verb", "v_np"),
        (LOOK_LIKE, "wh", "wh"),
    ],
)
def test_a_tree_leaves_the_funnel_where_the_paper_says(text, last_step, kind):
    tree = parse_tree(text)
    assert list(FUNNEL)[funnel_steps(tree) - 1] == last_step
    assert skeleton_kind(to_skeleton(tree)) == kind


@given(odd_trees(), st.builds(SkeletonOptions, *[st.booleans()] * 4))
def test_any_tree_gives_a_well_formed_skeleton(tree, options):
    made = to_skeleton(tree, options)
    for label, below in zip(made.labels, made.children, strict=True):
        assert (label == "*" and len(below) <= 2) if below else label in TERMINALS
    assert (funnel_steps(tree) == len(FUNNEL)) == ("WH" in to_skeleton(tree).labels)


def test_a_very_wide_or_deep_tree_is_converted():
    deep = ("NN", ["end"])
    for _ in range(4999):
        deep = ("S", [("NN", ["word"]), deep])
    wide = ("S", [("NN", ["word"])] * 5000)
    from_deep, from_wide = (to_skeleton(Tree.from_nested(nested)) for nested in (deep, wide))
    assert from_deep == from_wide and from_deep.depth == 4999


def test_only_a_preposition_in_a_pp_is_a_head():
    assert skeleton("(QP (IN about) (NP (CD ten)))") == "(* C C)"


def test_the_np_after_an_inverted_copula_is_its_subject_in_a_statement_too():
    assert skeleton("(SINV (VP (COP is) (NP (NN tea))))", copulas=True) == "(* C C)"


def test_of_two_nps_before_a_vp_only_the_second_is_the_subject():
    text = f"(S (NP (NNP Eve)) {YOU} (VP (VBD fell)))"
    assert skeleton(text, subject_gaps=True) == "(* C (* (* T NP) C))"


def test_a_trace_in_a_pp_passes_the_funnels_verb_step_without_a_verb():
    tree = parse_tree(question(f"(VP (COP is) {YOU} (PP (RB like) {GAP}))"))
    assert list(FUNNEL)[funnel_steps(tree) - 1] == "lexical_verb"

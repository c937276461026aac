"""A tree's kind is mostly told without building its skeleton, and must be that skeleton's."""

from itertools import islice

import pytest
from hypothesis import given

from tests.trees.odd_trees import odd_trees
from treebench.trees.conversions.skeleton import skeleton_kind, to_skeleton
from treebench.trees.features import features_of
from treebench.trees.formats.brackets import parse_tree
from treebench.trees.formats.reading import read_paths
from treebench.trees.synthetic.treebank import synthetic_treebank

WHAT, GAP = "(WHNP-1 (WP what))", "(NP (-NONE- *T*-1))"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f"(S {WHAT} (VP (VB see) {GAP}))", "wh"),
        (f"(S {WHAT} (PP (IN on) {GAP}))", "wh"),
        (f"(S {WHAT} (VP (VB *PRO*) {GAP}))", "c_only"),
        (f"(S {WHAT} (VP (VB call) (NP (PRP it)) {GAP}))", "v_np"),
        (f"(S {WHAT} (VP (VB see) (NP (NN top) (PP (IN of) {GAP}))))", "v_np"),
        (f"(S (VB say) (NP (NN it) {WHAT}) (VP (VB see) {GAP}))", "v_np"),
    ],
)
def test_a_tree_is_wh_only_if_its_skeleton_shows_both_filler_and_gap(text, kind):
    tree = parse_tree(text)
    assert features_of(tree).kind == skeleton_kind(to_skeleton(tree)) == kind


@given(odd_trees())
def test_the_stored_kind_is_that_of_the_skeleton(tree):
    assert features_of(tree).kind == skeleton_kind(to_skeleton(tree))


def test_the_stored_kinds_of_real_trees_are_those_of_their_skeletons(data):
    trees = [each.item for each in islice(read_paths([data / "ptb-sample"]), 1, 400)]
    trees += islice(synthetic_treebank(0), 400)
    kinds = [skeleton_kind(to_skeleton(tree)) for tree in trees]
    assert [features_of(tree).kind for tree in trees] == kinds

"""`cases.jsonl` has model-labelled trees and scripts, with what Stanford Tsurgeon made of each."""

import json
import re
from pathlib import Path
from threading import Event

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import treebench as tb
from treebench import limits
from treebench.query.deadline import Deadline
from treebench.query.editing.editor import Editor
from treebench.query.editing.scripts import parse_script
from treebench.trees.formats.brackets import parse_tree, parse_written, write_tree
from treebench.trees.tree import Tree

LINES = Path(__file__).with_name("cases.jsonl").read_text("utf-8").splitlines()
CASES = {case["name"]: case for case in map(json.loads, LINES)}
ABC = "(X (A a) (B b) (C c))"


def outcomes(script, trees, deadline=None):
    editor = Editor(parse_script(script), deadline or Deadline())
    return editor.edit(trees, [f"tree {number}" for number in range(len(trees))])


def edited(script, tree):
    (outcome,) = outcomes(script, [parse_tree(tree)])
    return outcome.after and write_tree(outcome.after)


@pytest.mark.parametrize("name", CASES)
def test_a_script_gives_what_tsurgeon_gave(name):
    case = CASES[name]
    found = edited(case["script"], case["tree"])
    # Tsurgeon prints a node without children as if it were a word.
    assert (found and re.sub(r"\(([^ ()]+)\)", r"\1", found)) == case["result"]


@pytest.mark.parametrize(
    ("script", "result"),
    [
        ("A < a=w\n\ndelete w", "(X (A) (B b) (C c))"),
        ("X=x\n\ndelete x\nrelabel x Y", None),
        ("X=x < __=k\n\ndelete k", None),
        ("A=n < a=w\n\nprune n w", "(X (B b) (C c))"),
        ("X <1 A=a <3 C=c\n\nmove a $- c", "(X (B b) (C c) (A a))"),
        ("X=x !< D\n\ninsert (D d) >-2 x", "(X (A a) (B b) (D d) (C c))"),
        ("a=w !< __\n\ninsert (D d) >1 w", "(X (A (a (D d))) (B b) (C c))"),
        ("A=a !<2 __\n\ninsert 1990 >2 a", "(X (A a 1990) (B b) (C c))"),
        ("X < A=a < B=b\n\ncreateSubtree Y=y b a\nrelabel y Z", "(X (Z (A a) (B b)) (C c))"),
        ("X=x !> __\n\ncreateSubtree TOP x", f"(TOP {ABC})"),
        (
            "X < A=a\n\nadjoin (Y=y Z=z@) a\ncoindex y z\ncoindex y",
            "(X (Y-1-2 (Z-1 a)) (B b) (C c))",
        ),
        ("A=a $ B=b\n\ndelete a\nreplace b a a", "(X (A a) (A a) (C c))"),
        ("A=a\n\nrelabel a /(?<x>A)/${x}\\={a}={a}/", "(X (A={a}A a) (B b) (C c))"),
        ("A=a\n\nrelabel a /(A)(Z)?/$2$12\\$\\%/", "(X (A2$% a) (B b) (C c))"),
        ("A=a\n\nrelabel a /|A/-/", "(X (-A- a) (B b) (C c))"),
        ("a=w\n\nrelabel w /f(x) y/", "(X (A f-LRB-x-RRB-_y) (B b) (C c))"),
        ("A=a $ B=b\n\n[relabel a /^[A-Z]$/Y/] [relabel b /Z/]", "(X (Y a) (Z b) (C c))"),
        ("A=a ?< Z=z\n\nif not exists z [relabel a Y] [coindex a]", "(X (Y-1 a) (B b) (C c))"),
        ("A=a ?< Z=z\n\nif exists z [delete z] [coindex a]\nrelabel a Y", "(X (Y a) (B b) (C c))"),
        ("a=w\r\n\r\n\r\nrelabel w 猫\u00e9\r\n", "(X (A 猫\u00e9) (B b) (C c))"),
    ],
)
def test_operations_do_what_they_say_at_their_edges(script, result):
    assert edited(script, ABC) == result


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("A=a ?< Z=z\n\ndelete z", "if exists z"),
        ("A=a < a=w\n\nmove a >1 w", "'w' has been taken out of the tree, or is being moved"),
        ("X=x < A=a\n\nmove x $+ a", "cannot be moved"),
        ("X=x\n\ninsert (D d) $+ x", "can have no sister"),
        ("X=x\n\ninsert (D d) >5 x", "too few children"),
        ("X=x\n\nreplace x (D d) (E e)", "only one tree"),
        ("A=a $ B=b\n\nexcise a b", "'a' does not dominate 'b'"),
        ("A=a $ (B < b=w)\n\ncreateSubtree Y a w", "not sisters"),
        ("/^(Z)?A/#1\\%v=a\n\nrelabel a /A/\\%{v}/", "variable %v no text"),
    ],
)
def test_an_impossible_operation_is_named_with_its_line_and_tree(script, cause):
    with pytest.raises(tb.EditError, match="line 3 cannot be performed on tree 0") as caught:
        edited(script, ABC)
    assert cause in str(caught.value)
    assert ABC in str(caught.value)


@pytest.mark.parametrize("node", ["a", "A"])
def test_a_tree_that_brackets_cannot_spell_is_refused(node):
    with pytest.raises(tb.EditError, match="empty word"):
        edited(f"{node}=n\n\nrelabel n //", ABC)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("A=a\n\nrelabel a A", "line 1 (A=a) never ends on tree 1: its operations change nothing"),
        ("X=x <1 __=k\n\nmove k >-1 x", "comes back to a tree"),
        ("X=x\n\ninsert (D d) >1 x", "still matches after 270 edits"),
        ("/^A/=a\n\nrelabel a /$/A/", "still matches after 270 edits"),
        ("/^A/=a\n\nrelabel a /A/AA/", "more than 100,000 characters. Its rule had been applied"),
        ("X=x\n\ninsert x >1 x", "more than 200,000 nodes. Its rule had been applied"),
    ],
)
def test_a_rule_that_never_ends_is_stopped_on_its_first_tree(script, cause):
    trees = [parse_tree("(Y y)"), *[parse_tree(ABC)] * 50]
    with pytest.raises(tb.EditError) as caught:
        outcomes(script, trees)
    assert cause in str(caught.value)
    assert " tree 1: " in str(caught.value)


def test_a_rule_may_edit_every_node_of_a_long_tree_and_a_deep_one_needs_no_recursion():
    wide = parse_tree(f"(X {'(A a) ' * (limits.EDITS + 50)})")
    first, second = outcomes("A=a\n\nrelabel a B", [wide, parse_tree(ABC)])
    assert (first.edits, "A" in first.after.labels) == ({1: limits.EDITS + 50}, False)
    assert write_tree(second.after) == "(X (B a) (B b) (C c))"
    deep = "(X " * 5_000 + "(A a) (B b)" + ")" * 5_000
    assert edited("A=a\n\nprune a", deep) == deep.replace("(A a) ", "")


def test_a_tree_that_gets_too_deep_is_refused():
    deepest = "(X " * (limits.TREE_DEPTH - 1) + "(A a)" + ")" * (limits.TREE_DEPTH - 1)
    with pytest.raises(tb.EditError, match="over 20,000 levels"):
        edited("A=a !> B\n\nadjoinF (B @) a", deepest)


@pytest.mark.parametrize(
    "word", ["$1", r"\1\\", "={w}", "%{v}%s", "a@", "a=b", "猫\u202e🦆", "';--"]
)
def test_an_awkward_word_stays_text_when_it_is_copied(word):
    script = (
        "A=a < /(.+)/#1\\%v=w\n\nrelabel a /A/={w}+\\%{v}/\ninsert w >1 a\nrelabel w /^(.+)$/$1!/"
    )
    assert edited(script, f"(X (A {word}))") == f"(X ({word}+{word} {word} {word}!))"


def test_an_edit_heeds_its_time_limit_and_cancel():
    slow = [parse_tree(f"(X {'a' * 60})")]
    with pytest.raises(tb.SearchTimeoutError):
        outcomes("X < __=w\n\nrelabel w /(a|aa)+\\1b/x/", slow, Deadline(0.05))
    (cancel := Event()).set()
    with pytest.raises(tb.SearchCancelledError):
        outcomes("X=x\n\nrelabel x Y", slow, Deadline(None, cancel))


NESTED = st.recursive(
    st.tuples(st.sampled_from("ABC"), st.lists(st.sampled_from("xyz"), min_size=1, max_size=1)),
    lambda inner: st.tuples(st.sampled_from("ABC"), st.lists(inner, min_size=1, max_size=3)),
    max_leaves=8,
)
BATCHES = st.lists(NESTED.map(lambda node: ("TOP", [node, ("END", ["."])])), min_size=1, max_size=4)


def rebuilt(node, change):
    """The oracle: bottom up, each bracket becomes the list of nodes that `change` returns."""
    if isinstance(node, str):
        return [node]
    return change(node[0], [new for child in node[1] for new in rebuilt(child, change)])


def pruned(label, below):
    return [(label, below)] if below and label != "A" else []


def binarised(label, below):
    while len(below) > 2:
        below = [*below[:-2], ("N", below[-2:])]
    return [(label, below)]


ORACLES = {
    "A=n\n\ndelete n": lambda label, below: [(label, below)] * (label != "A"),
    "A=n\n\nprune n": pruned,
    "A=n\n\nexcise n n": lambda label, below: below if label == "A" else [(label, below)],
    "A=n\n\nreplace n (D d)": lambda label, below: [
        ("D", ["d"]) if label == "A" else (label, below)
    ],
    "A=n\n\nadjoin (D (E e) F@) n": lambda label, below: [
        ("D", [("E", ["e"]), ("F", below)]) if label == "A" else (label, below)
    ],
    "A=n !> D\n\nadjoinF (D @) n": lambda label, below: [
        ("D", [(label, below)]) if label == "A" else (label, below)
    ],
    "A=n !< F\n\nadjoinH (D F@) n": lambda label, below: [
        (label, [("F", below)] if label == "A" else below)
    ],
    "__ <3 __ <-2 __=a <-1 __=b\n\ncreateSubtree N a b": binarised,
    "__=p < (A=a $+ !A=b)\n\nmove a $- b": lambda label, below: [
        (label, sorted(below, key=lambda child: child[0] == "A"))
    ],
}


@settings(max_examples=20)
@given(BATCHES)
@pytest.mark.parametrize("script", ORACLES)
def test_rules_agree_with_a_recursive_rewrite_on_random_trees(script, batch):
    found = outcomes(script, [Tree.from_nested(nested) for nested in batch])
    for nested, outcome in zip(batch, found, strict=True):
        assert outcome.after == Tree.from_nested(*rebuilt(nested, ORACLES[script]))


NAMES = st.sampled_from("abc")
OPERATIONS = st.builds(
    str.format,
    st.sampled_from(
        [
            *("delete {}", "prune {}", "excise {} {}", "replace {} {} {}", "coindex {} {}"),
            *("move {} $+ {}", "move {} >1 {}", "moveprune {} >-1 {}", "insert {} $- {}"),
            *("insert {} >1 {}", "createSubtree N {} {}", "adjoin (D=b E=c@) {}"),
            *("adjoinH (D=b E=c@) {}", "adjoinF (D=b E=c@) {}"),
        ]
    ),
    NAMES,
    NAMES,
    NAMES,
)


@settings(max_examples=150)
@given(BATCHES, st.lists(OPERATIONS, min_size=1, max_size=4))
def test_any_operations_give_an_error_or_a_tree_that_reads_back(batch, operations):
    script = "TOP=top < (__=a < __=b $ __=c)\n\nrelabel top DONE\n" + "\n".join(operations)
    trees = [Tree.from_nested(nested) for nested in batch]
    try:
        found = outcomes(script, trees)
    except tb.EditError:
        return
    for outcome in found:
        assert outcome.after is None or parse_written(write_tree(outcome.after)) == outcome.after
    assert outcomes(script, trees[-1:])[0].after == found[-1].after

"""A plain tree must convert as the whole tree does, since it stands in for it."""

from hypothesis import given
from hypothesis import strategies as st

from treebench.trees.conversions.conversion import Conversion
from treebench.trees.conversions.funnel import funnel_steps
from treebench.trees.conversions.plain_trees import plain_tree
from treebench.trees.conversions.skeleton import SkeletonOptions
from treebench.trees.formats.brackets import parse_written, write_tree
from treebench.trees.tree import Tree

PHRASES = "ROOT S SQ SBAR SBARQ VP VP NP NP NP-1 NP-SBJ PP WHNP WHNP-1 INTJ PRT IP-MAT NP-OB1"
TAGS = "NN PRP$ DT MD AUX CC EX RB CD VB VBZ VBD COP IN TO WP , . P BEP ID CODE -NONE-"
WORDS = "eat Eve is IS Is 's island where if 0 * *PRO* *T*-1 t-1 T-1 *-1 NP S VB VP W . , | X"
ROLES = ("", "", "-<ANIM>", "-<INANIM>-<THEME-V1>", "-<AGENT>-1")
GAPS = [("NP", [(empty, ["*T*-1"])]) for empty in ("-NONE-", "-NONE-ABAR-WH-")]


def labels(names):
    return st.builds(str.__add__, st.sampled_from(names.split()), st.sampled_from(ROLES))


def trees():
    def phrases(children):
        return st.tuples(labels(PHRASES), st.lists(children, min_size=1, max_size=4))

    words = st.sampled_from(WORDS.split())
    tagged = st.tuples(labels(TAGS), st.tuples(words))
    leaves = st.one_of(tagged, tagged, words, st.sampled_from(GAPS))
    return phrases(st.recursive(leaves, phrases, max_leaves=8)).map(Tree.from_nested)


def assert_converts_alike(text, options):
    whole, plain = parse_written(text), parse_written(plain_tree(text))
    conversion = Conversion("skeleton", skeleton=options)
    assert conversion.with_erased(plain) == (conversion(whole), conversion.erased(whole))
    assert funnel_steps(plain) == funnel_steps(whole)


@given(trees(), st.builds(SkeletonOptions, *[st.booleans()] * 5))
def test_ordinary_words_tags_and_roles_make_no_difference_to_a_conversion(tree, options):
    assert_converts_alike(write_tree(tree), options)

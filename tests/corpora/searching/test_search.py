import csv
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from treebench import limits
from treebench.corpora.deriving.converting import convert_corpus
from treebench.corpora.deriving.filtering import filter_corpus
from treebench.corpora.deriving.merging import merge_corpora
from treebench.corpora.files.importing import import_corpus
from treebench.corpora.searching.counts import (
    Count,
    count_matches,
    count_patterns,
    matching_tree_ids,
)
from treebench.corpora.searching.frequencies import Frequency, match_frequencies
from treebench.corpora.searching.matches import find_matches
from treebench.errors import TreebenchError, UsageError
from treebench.query.deadline import SearchCancelledError, SearchTimeoutError
from treebench.store.corpora.batches import CHUNK_TREES
from treebench.store.corpora.reading import get_corpus
from treebench.store.database import open_store
from treebench.store.upkeep.deletion import delete_corpus

TREES = """\
(ROOT (SBARQ (WHNP-1 (WP what)) (SQ (MD can) (NP (NNS otters)) \
(VP (VB juggle) (NP (-NONE- *T*-1))))))
(ROOT (S (NP-SBJ (NNS otters)) (VP (VBP juggle) (NP (DT the) (NNS pebbles)))))
(ROOT (SBARQ (WHNP-1 (WP who)) (SQ (NP (-NONE- *T*-1)) (VP (VBZ naps)))))
(ROOT (S (NP (NNS herons)) (VP (VP (VBP juggle) (NP (NNS eels))) (CC and) (VP (VBP juggle)))))
"""
SENTENCES = """\
# speaker_role = Mother
# speaker_age = 30.5
# text = What can otters juggle with
1 What _ PRON WP _ 4 obl _ _
2 can _ AUX MD _ 4 aux _ _
3 otters _ NOUN NNS _ 4 nsubj _ _
4 juggle _ VERB VB _ 0 root _ _
5 with _ ADP IN _ 1 case _ _

# speaker_role = Target_Child
# speaker_age = 9
1 pebbles _ NOUN NNS _ 0 root _ _
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    conllu = [x if x[:1] == "#" else x.replace(" ", "\t") for x in SENTENCES.split("\n")]
    (folder / "otters.mrg").write_text(TREES)
    (folder / "spoken.conllu").write_text("\n".join(conllu))
    with open_store(folder / "store.db") as opened:
        import_corpus(opened, "otters", folder / "otters.mrg")
        import_corpus(opened, "spoken", folder / "spoken.conllu")
        yield opened


def lines(store, corpus, pattern=None, **options):
    return [match.line for match in find_matches(store, corpus, pattern, **options)]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("wh and trace", [1, 3]),
        ("length = 4", [1, 2]),
        ("depth < 6", [2, 3]),
        ("text = 'who naps'", [3]),
        ("file ~ /otters[.]mrg$/ and line > 3", [4]),
        ("kind = wh and line < 3", [1]),
        ("gaps = 0", [2, 4]),
        ("trace_type = wh and filler = WHNP", [1, 3]),
        ("gap_position = subject", [3]),
        ("any(gap_position = object and gap_distance = 3)", [1]),
        ("gap_path = SQ-VP", [1]),
    ],
)
def test_each_field_selects_its_trees(store, where, expected):
    assert lines(store, "otters", where=where) == expected


def test_the_store_matches_text_in_the_java_dialect_and_within_the_time_limit(store):
    assert lines(store, "otters", where=r"text ~ /^(?i)\QWHO\E/") == [3]
    with pytest.raises(SearchTimeoutError):
        count_matches(store, "otters", where="text ~ /^(.|.|.|.)+[!?]{2}/", timeout=0.1)


def test_metadata_are_fields_and_numbers_in_them_compare_as_numbers(store):
    assert lines(store, "spoken", where="speaker_age > 10 and speaker_role = Mother") == [1]
    assert lines(store, "spoken", where="metadata.text is null") == [10]
    with pytest.raises(UsageError, match=r"Did you mean 'speaker_age'.* length, .* speaker_role"):
        count_matches(store, "spoken", where="speakerage > 1")


def test_a_tree_is_selected_by_the_id_that_its_match_has(store):
    (match,) = find_matches(store, "otters", "naps")
    assert lines(store, "otters", where=f"tree_id = {match.tree_id}") == [3]


def test_metadata_named_tree_id_keep_that_name(store, tmp_path):
    (tmp_path / "ids.conllu").write_text("# tree_id = 777\n1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n")
    import_corpus(store, "ids", tmp_path / "ids.conllu")
    assert lines(store, "ids", where="tree_id = 777") == [1]


def test_a_corpus_that_was_deleted_meanwhile_is_not_taken_for_empty(store):
    gone = filter_corpus(store, "otters", "gone", "naps")
    delete_corpus(store, "gone")
    with pytest.raises(TreebenchError, match="deleted 'gone'"):
        matching_tree_ids(store, gone, None, "wh")


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [("NP < *", "write __"), ('NP < "DT"', "Write DT without"), ("VB*", "/^VB/"), ("XP", None)],
)
def test_a_spelling_of_tgrep_that_matches_nothing_gets_a_hint(store, caplog, pattern, hint):
    assert count_matches(store, "otters", pattern).trees == 0
    assert hint in caplog.text if hint else not caplog.text


ENDLESS = [
    {"pattern": "__=a : __=b : __=c : __=d : (=a !== =a == =b == =c == =d)"},
    {"pattern": "/^(a|a)+$/"},
    {"where": "text ~ /^(a|a)+$/"},
]


@pytest.fixture(scope="module")
def long(store, tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "long.mrg"
    path.write_text("(S " + f"(NN {'a' * 60}!)" * 300 + ")")
    import_corpus(store, "long", path)
    return "long"


@pytest.mark.parametrize("endless", ENDLESS, ids=["names", "regex", "where"])
def test_a_search_in_a_thread_ends_at_its_time_limit_or_when_cancelled(store, long, endless):
    settings, cancel = (signal.getsignal(signal.SIGINT), sys.getrecursionlimit()), Event()
    with ThreadPoolExecutor(2) as threads:
        cancelled = threads.submit(count_matches, store, long, **endless, cancel=cancel)
        started = time.monotonic()
        timed = threads.submit(count_matches, store, long, **endless, timeout=0.2)
        try:
            assert isinstance(timed.exception(60), SearchTimeoutError)
            assert time.monotonic() - started >= 0.2
            assert not cancelled.done()
        finally:
            cancel.set()
        assert isinstance(cancelled.exception(60), SearchCancelledError)
    assert (signal.getsignal(signal.SIGINT), sys.getrecursionlimit()) == settings


def test_the_deepest_pattern_can_be_listed_in_a_thread(store):
    levels = limits.PATTERN_NESTING
    pattern = "naps=top " + "< B | == naps !<= (naps " * levels + "== =top" + ")" * levels
    with ThreadPoolExecutor(1) as threads:
        assert threads.submit(lines, store, "otters", pattern).result() == [3]


def test_a_pattern_is_counted_only_in_the_trees_that_pass_the_test(store):
    assert count_matches(store, "otters", "@NP < NNS") == Count(trees=3, nodes=5)
    assert count_matches(store, "otters", "@NP < NNS", where="not wh") == Count(trees=2, nodes=4)
    assert count_matches(store, "otters", "NP", where="length > 99") == Count(trees=0, nodes=0)
    assert lines(store, "otters", "ADJP") == []


def test_many_patterns_are_counted_in_many_corpora(store):
    patterns = {"verb": "VERBAL", "otters": "otters"}
    found = count_patterns(store, ["otters", "spoken"], patterns, macros={"VERBAL": "/^VB|^VERB/"})
    assert [(row.name, row.corpus, row.trees, row.nodes) for row in found] == [
        ("verb", "otters", 4, 5),
        ("verb", "spoken", 1, 1),
        ("otters", "otters", 2, 2),
        ("otters", "spoken", 1, 1),
    ]


def test_a_match_has_its_place_its_named_nodes_and_its_tree(store):
    first, second = find_matches(store, "otters", "VP < /^VB/=v ?< NP=o", where="wh")
    assert (first.line, first.text) == (1, "what can otters juggle")
    assert (first.node.label, first.node.words) == ("VP", "juggle *T*-1")
    assert str(first.to_nltk(first.named["o"])) == "(NP (-NONE- *T*-1))"
    assert first.to_nltk().label() == "ROOT"
    assert (second.named["v"].words, second.named["o"]) == ("naps", None)


def test_each_choice_of_named_nodes_is_a_match_and_the_limit_counts_matches(store):
    assert lines(store, "otters", "S << NNS") == [2, 4]
    assert lines(store, "otters", "S << NNS=n") == [2, 2, 4, 4]
    assert lines(store, "otters", "S << NNS=n", limit=3) == [2, 2, 4]
    assert lines(store, "otters", "S << NNS=n", limit=0) == []


def test_a_frequency_table_counts_a_node_once_however_many_matches_it_is_in(store):
    assert match_frequencies(store, "otters", "VP << /^VB/=v", "v") == [
        Frequency(("juggle",), trees=3, nodes=4),
        Frequency(("naps",), trees=1, nodes=1),
    ]


def test_a_table_can_be_grouped_by_any_property(store):
    pattern, properties = "@NP=n <# pebbles|NNS", ["n.label", "n.category", "n.head", "n.words"]
    found = match_frequencies(store, "otters", pattern, *properties, where="line = 2")
    assert [row.values for row in found] == [
        ("NP-SBJ", "NP", "otters", "otters"),
        ("NP", "NP", "pebbles", "the pebbles"),
    ]


@pytest.mark.parametrize(("group", "hint"), [("verbs", "'verb'"), ("verb.lable", "'label'")])
def test_a_mistyped_grouping_gets_the_nearest_real_one(store, group, hint):
    with pytest.raises(UsageError, match=f"Did you mean {hint}"):
        match_frequencies(store, "otters", "VB=verb", group)


def test_dependents_are_children_and_crossing_words_keep_their_spoken_order(store):
    (match,) = find_matches(store, "spoken", "@VERB <# __=verb < (/-obl/=obl < /-case/)")
    assert match.node.words == "What can otters juggle with"
    assert (match.named["verb"].words, match.named["obl"].words) == ("juggle", "What with")
    assert match_frequencies(store, "spoken", "/-obl/=x", "x.head")[0].values == ("What",)


def test_converted_corpora_can_be_searched(store):
    convert_corpus(store, "otters", "tagged", "tags")
    convert_corpus(store, "otters", "skeletons", "skeleton")
    assert count_matches(store, "tagged", "NNS . VBP") == Count(trees=2, nodes=2)
    assert count_matches(store, "skeletons", "* < WH", where="line < 3").trees == 1


def test_a_derived_corpus_is_searched_in_its_own_order_across_chunks(store, tmp_path):
    total = CHUNK_TREES + 2
    (tmp_path / "many.mrg").write_text("".join(f"(S (NN w{n}))\n" for n in range(1, total + 1)))
    import_corpus(store, "many", tmp_path / "many.mrg")
    filter_corpus(store, "many", "late", where=f"line >= {CHUNK_TREES}")
    filter_corpus(store, "many", "early", "w1|w2")
    merge_corpora(store, "mixed", "late", "otters", "early")
    pattern = f"w2|w3|naps|w{total}|w{CHUNK_TREES}"
    found = list(find_matches(store, "mixed", pattern))
    assert [match.node.label for match in found] == [f"w{CHUNK_TREES}", f"w{total}", "naps", "w2"]
    ids = matching_tree_ids(store, get_corpus(store, "mixed"), pattern, None)
    assert ids == [match.tree_id for match in found]


def test_more_matches_than_can_be_listed_are_refused_but_can_be_counted(store, tmp_path):
    words = int(limits.MATCHES_AT_ONCE**0.5) + 1
    (tmp_path / "wide.mrg").write_text(f"(S {'(NN w) ' * words})")
    import_corpus(store, "wide", tmp_path / "wide.mrg")
    assert count_matches(store, "wide", "NN : NN=other").nodes == words
    with pytest.raises(TreebenchError, match="Name fewer nodes"):
        lines(store, "wide", "NN : NN=other")


def test_every_count_equals_that_of_stanford_tregex(store, data, eve_file):
    table = data.parent / "cases" / "tregex-counts.tsv"
    if not table.exists():
        pytest.skip("there is no table of Stanford Tregex's counts beside the treebanks")
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    import_corpus(store, "eve", eve_file)
    import_corpus(store, "ptb-sample", data / "ptb-sample")
    patterns = {row["pattern"]: row["pattern"] for row in rows}
    found = {
        (count.pattern, count.corpus): (count.trees, count.nodes)
        for count in count_patterns(store, ["eve", "ptb-sample"], patterns)
    }
    expected = {(r["pattern"], r["corpus"]): (int(r["trees"]), int(r["nodes"])) for r in rows}
    assert len(expected) > 100
    assert {key: found[key] for key in expected} == expected

import pytest

import treebench as tb
from treebench.learners.tokenising import Tokeniser
from treebench.store.corpora.reading import trees_with_metadata
from treebench.trees.labels import overt_words

BANK = """
(ROOT (SBARQ (WHNP-1 (WP what)) (SQ (COP 's) (NP (DT that)) (NP (-NONE- *T*-1))) (. ?)))
(ROOT (S (NP (PRP you)) (VP (MD can) (NOT n't) (VP (VB eat) (NP (NN ice) (NN cream)))) (. .)))
"""
TRANSCRIPT = """@UTF8
@Begin
@Languages:\teng
@Participants:\tCHI Ann Target_Child, MOT Mother
@ID:\teng|Toy|CHI|2;00.00||||Target_Child|||
@ID:\teng|Toy|MOT|||||Mother|||
*MOT:\twhat's that ?
*CHI:\txxx .
*CHI:\twhat's [/] what's that ?
*MOT:\tyou can't eat ice+cream .
@End
"""


@pytest.fixture
def talk(store, cli):
    tb.import_corpus(store, "bank", cli.write("bank.mrg", BANK))
    tb.import_corpus(store, "talk", cli.write("talk.cha", TRANSCRIPT))
    tb.learn(store, "stg", "bank", name="gaps")
    return store


def test_written_text_is_split_as_the_treebank_was_and_split_text_is_left_alone(talk):
    found = tb.parse(talk, "gaps", "You can't eat ice cream.", "You can n't eat ice cream .")
    assert [" ".join(each.tree.leaves()) for each in found] == [
        "you can n't eat ice cream .",
        "You can n't eat ice cream .",
    ]


@pytest.mark.parametrize(
    "line", ["Acme Corp. fell ; I ca n't say why .", 'he said " no " ( twice )', "What now"]
)
def test_a_line_with_nothing_to_split_keeps_even_what_the_treebank_lacks(line):
    split = Tokeniser({"can", "n't", "what", "."}).unless_tokenised
    assert split(line.split()) == tuple(line.split())


def test_equal_utterances_keep_their_own_speakers_and_sources(talk):
    parsed = tb.parse_corpus(talk, "gaps", "talk", "parsed")
    sources = {
        tree.line: tree.id for tree, _ in trees_with_metadata(talk, tb.get_corpus(talk, "talk"))
    }
    found = list(trees_with_metadata(talk, parsed))
    assert [(" ".join(overt_words(t.item)), m["speaker"], m["child_age"]) for t, m in found] == [
        ("what 's that ?", "MOT", 24),
        ("what 's that ?", "CHI", 24),
        ("you can n't eat ice cream .", "MOT", 24),
    ]
    assert [tree.source_id for tree, _ in found] == [sources[line] for line in (7, 9, 10)]
    streamed = list(tb.stream_parses(talk, "gaps", corpus="talk"))
    assert [each.metadata["speaker"] for each in streamed] == ["MOT", "CHI", "CHI", "MOT"]
    blocks = "".join(tb.parses_text(streamed, "conllu")).strip().split("\n\n")
    assert ["# speaker = CHI" in block for block in blocks] == [False, True, True, False]


def test_all_that_comes_from_a_parser_says_so(talk, cli):
    tb.parse_corpus(talk, "gaps", "talk", "parsed")
    tb.merge_corpora(talk, "mixed", "bank", "parsed")
    marked = [corpus.name for corpus in tb.list_corpora(talk) if corpus.automatic]
    assert marked == ["parsed", "mixed"]
    assert cli("corpus", "list").stdout.count(" yes\n") == 2
    (note,) = tb.describe_corpus(talk, "mixed").notes
    assert "source parsed" in note and "1 of 4 utterances (25.0%) had no parse" in note
    assert note in tb.corpus_document(talk, "mixed").cautions
    assert "gaps came from a parser" in tb.learn(talk, "stg", "mixed").warnings[0]
    assert "agreement with a parser" in tb.learn(talk, "stg", "bank", test="parsed").warnings[0]
    assert not tb.get_run(talk, "gaps").warnings


def test_an_evaluation_has_the_scores_of_gaps(talk, cli):
    assert cli("grammar", "evaluate", "gaps", "bank", "--gaps", "--csv").stdout.splitlines()[
        :2
    ] == [
        "construction,position,gold,parsed,matched,precision,recall,f1",
        "matrix_question,any,1,1,1,1.0,1.0,1.0",
    ]

import gzip
import json

import pytest

import treebench as tb
from tests.suites.items import FILLER_ALONE, FILLER_AND_GAP

LONG = "paradigm,item,condition,weight,sentence\n"
PAIR = [("good", 1.0, "Who left, Zoë?"), ("bad", -1.0, "Who he left?")]


@pytest.fixture
def read(store, tmp_path):
    def imported(content, file="p.csv", **options):
        path = tmp_path / file
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        tb.import_suite(store, "s", path, **options)
        return tb.suite_conditions(store, "s")

    return imported


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("p.csv", 'good,bad\n"Who left, Zoë?",Who he left?\n'),
        ("p.csv", "sep=;\r\nMy items;;\r\n;;\r\n Bad ;GOOD;notes\r\n"
                  "Who he left?;Who left, Zoë?;x\r\n;;\r\n"),
        ("p.txt", "good\tbad\r\nWho\u00a0left,  Zoë?\t*Who he left?\r\n".encode("utf-16")),
        ("p.tsv.gz", gzip.compress("good\tbad\nWho left, Zoë?\tWho he left?".encode(), mtime=0)),
        ("x.csv", '\ufeff' + LONG + 'p,1,good,+1,"Who left, Zoë?"\n'
                  ',,bad,"\u22121,0",Who he left?\n'),
        ("p.txt", "Who he left?\nWho left, Zoë?\n\n"),
        ("x.jsonl", json.dumps({"sentence_good": PAIR[0][2], "sentence_bad": PAIR[1][2],
                                "UID": "p", "pairID": 1})),
    ],
)  # fmt: skip
def test_a_pair_is_read_alike_however_it_was_saved(read, file, content):
    found = read(content, file)
    assert [(each.condition, each.weight, each.sentence) for each in found] == PAIR
    assert {(each.paradigm, each.item) for each in found} == {("p", "1")}


def test_a_file_in_a_code_page_is_refused_until_that_is_named(read):
    content = "good;bad\nWho left, Zoë?;Who he left?\n".encode("cp1252")
    with pytest.raises(tb.TreebenchError, match=r"line 2, is not utf-8"):
        read(content)
    assert read(content, encoding="cp1252")[0].sentence == PAIR[0][2]


def test_quotation_marks_in_a_table_with_tabs_stay_in_the_sentence(read):
    found = read('good\tbad\n"Go," he said.\t"Go," him said.\n', "p.tsv")
    assert found[0].sentence == '"Go," he said.'


def test_brackets_under_good_and_bad_are_trees_and_are_not_repaired(read):
    found = read(f"good\tbad\n{FILLER_AND_GAP}\t{FILLER_ALONE}\n", "p.tsv")
    assert [(c.sentence, c.tree) for c in found] == [(None, FILLER_AND_GAP), (None, FILLER_ALONE)]


def test_weights_can_be_fractions(read):
    rows = "p,1,a,1,w\np,1,b,-1/3,x\np,1,c,-1/3,y\np,1,d,-1/3,z\n"
    assert [each.weight for each in read(LONG + rows)] == [1, -1 / 3, -1 / 3, -1 / 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LONG + "p,1,a,1,x\np,1,b,one,y\n", r"csv:3: the weight 'one' is not a number"),
        (LONG + "p,1,a,1,x\np,1,b,,y\n", r"csv:3: the weight '' is not a number"),
        (LONG + "p,1,a,inf,x\np,1,b,-inf,y\n", r"csv:2: .* not a finite number"),
        (LONG + "p,1,a,1,x\np,1,b,1,y\n", r"csv:2: .* weights \+1, \+1, which must add up to 0"),
        (LONG + "p,1,a,1,x\np,1,b,-1,y\np,1,c,-1,z\n", r"csv:2: .* Is a condition missing"),
        (LONG + "p,1,a,0,x\np,1,b,0,y\n", r"csv:2: .* no weight but 0"),
        (LONG + "p,1,a,1,x\np,1,a,-1,y\n", r"csv:3: .* condition 'a' twice, here and at .*csv:2"),
        (LONG + "p,1,a,1,x\np,2,b,-1,y\n", r"csv:2: .* has one condition"),
        (LONG + "p,1,a,1,x\np,1,b,-1,\n", r"csv:3: .* neither a sentence nor a tree"),
        (LONG + "p,1,a,1,x\np,1,,-1,y\n", r"csv:3: the condition is empty"),
        (LONG + "p,,a,1,x\n", r"csv:2: the item is empty"),
        (LONG + "p,1,a,1,Well, no\n", r"csv:2: this row has more cells"),
        (LONG + 'p,1,a,1,"x\np,1,b,-1,y\n', r"csv:2: the quotation marks"),
        ("item,condition,sentence\n1,a,x\n", r"csv:2: there is no weight"),
        ("good,bad\n(S (NP a) b,(S (NP b) a)\n", r"csv:2: Cannot read"),
        ("good,bad\n(S (NP a) b),b a\n", r"csv:2: .* a tree for some conditions"),
        ("good,bad\n*him left,he left\n", r"csv:2: .* the wrong way round"),
        ("good,bad,good\na,b,c\n", r"csv:1: there are two columns 'good'"),
        ("good,bad\n", r"has no items"),
        ("he left,him left\nshe left,her left\n", r"has no header"),
        ('{"sentence_good": "a", "sentence_bad": "b"}\n{"sentence_good": "a"', r"csv:2: .* JSON"),
        ('{"good": "a", "bad": "b", "bad": "c"}', r"csv:1: there are two columns 'bad'"),
    ],
)
def test_an_item_that_makes_no_sense_is_refused_with_its_line(read, store, content, message):
    with pytest.raises(tb.TreebenchError, match=message):
        read(content)
    assert tb.list_suites(store) == []


def test_a_line_without_a_partner_is_named(read):
    with pytest.raises(tb.TreebenchError, match=r"txt:3: this sentence has no partner"):
        read("him left .\nhe left .\nher left .\n", "p.txt")


@pytest.mark.parametrize(
    "content",
    [
        f"{FILLER_AND_GAP}\n{FILLER_ALONE}\n",
        "It rained all night.\nWe stayed at home.\n",
        '```\n{"sentence_good": "a", "sentence_bad": "b"}\n',
        "He left.,Him left.\nShe left.,Her left.\n",
    ],
)
def test_other_text_is_not_taken_for_paired_lines(read, content):
    with pytest.raises(tb.TreebenchError, match="has no header"):
        read(content, "p.txt")


def test_two_spellings_of_a_paradigm_get_a_warning(read, caplog):
    read("paradigm,good,bad\nObject,a,b\nobject,c,d\n")
    assert "Is one a slip?" in caplog.text


def test_an_item_unlike_the_rest_of_its_paradigm_gets_a_warning(read, caplog):
    read(LONG + "p,1,a,1,w\np,1,b,-1,x\np,2,a,-1,y\np,2,b,1,z\n")
    assert "other conditions or weights" in caplog.text
    assert "csv:4" in caplog.text


def test_a_study_finds_its_own_suite_again_and_leaves_a_users_alone(read, store):
    from treebench.suites.importing import keep_suite

    users = read("good,bad\na,b\n")
    ours = [tb.Condition("p", "1", "x", 1, "c"), tb.Condition("p", "1", "y", -1, "d")]
    assert keep_suite(store, "s", ours) == keep_suite(store, "s", ours)
    assert len(tb.list_suites(store)) == 2
    assert tb.suite_conditions(store, "s") == users


def test_blimp_and_zorro_are_read_as_published(store, data):
    files = ("blimp/adjunct_island.jsonl", "zorro/island-effects-adjunct_island.txt")
    suite = tb.import_suite(store, "s", *(data / "suites" / file for file in files))
    assert (suite.paradigms, suite.items) == (2, 3_000)
    first_line = (data / "suites" / files[1]).read_text().splitlines()[0]
    found = tb.suite_conditions(store, "s")
    assert {each.weight for each in found if each.sentence == first_line} == {-1}


def test_a_misspelt_column_is_named_since_its_paradigms_would_be_pooled(read, caplog):
    read("paradgim,good,bad,notes\nx,he left,him left,\n")
    assert [message.partition(":1: ")[2] for message in caplog.messages] == [
        "the column 'paradgim' was not read. Is it paradigm?"
    ]

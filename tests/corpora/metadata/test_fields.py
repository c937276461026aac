import csv

import pytest

import treebench as tb
from tests.transcripts import QUESTION, session


def values(store, corpus, field):
    return [each.fields[field] for each in tb.find_matches(store, corpus, fields=[field])]


def test_metadata_follows_conversions_filters_merges_and_parses(gaps):
    for form in ("skeleton", "dependency", "tags"):
        tb.convert_corpus(gaps, "gaps", form, to=form)
        assert values(gaps, form, "speaker") == ["A", "A", "A", "B"]
    tb.filter_corpus(gaps, "skeleton", "b", where="speaker = B")
    tb.filter_corpus(gaps, "skeleton", "a", where="line = 3")
    tb.merge_corpora(gaps, "both", "b", "a")
    tb.parse_corpus(gaps, "wh-goal", "both", "parsed")
    assert values(gaps, "parsed", "speaker") == ["B", "A"]
    assert "came from a parser" in tb.tabulate_corpus(gaps, "parsed", by="speaker").notes[0]


def test_a_match_has_a_value_for_each_gap(gaps):
    relative, question = "relative_clause", "matrix_question"
    assert values(gaps, "gaps", "construction") == [[relative] * 2, [question, relative], [], []]
    assert values(gaps, "gaps", "container_path")[1] == ["IP", "IP-VP"]
    assert tb.corpus_statistics(gaps, "gaps").constructions == {relative: 3, question: 1}


def test_context_comes_from_the_original_file_and_stops_at_its_ends(talk):
    tb.filter_corpus(talk, "talk", "asked", where="text ~ /^what/ and child_age = 24")
    tb.convert_corpus(talk, "asked", "tags", to="tags")
    first, _, last = (each.context for each in tb.find_matches(talk, "tags", context=2))
    assert (first.before, first.utterance.line) == ((), 8)
    assert list(map(str, last.after)) == ["*MOT: you see it .", "*CHI: duck ."]
    assert [(each.speaker, each.text) for each in last.before] == [("MOT", QUESTION)] * 2


def test_the_command_shows_fields_and_context_in_every_format(talk, cli):
    command = (
        *[
            "corpus",
            "query",
            "talk",
            "duck",
            "--limit",
            "1",
            "--field",
            "child_age",
            "--context",
            "1",
        ],
    )
    shown = cli(*command).stdout
    assert "child_age=18.0" in shown
    assert "9  *MOT: you see it .\n>     10  *CHI: duck ." in shown
    (match,) = cli.json(*command)
    assert (match["fields"], match["context"]["after"][0]["line"]) == ({"child_age": 18}, 13)
    (row,) = csv.DictReader(cli(*command, "--csv").stdout.splitlines())
    assert (row["child_age"], row["context.before"]) == ("18.0", "*MOT: you see it .")


def test_added_fields_reach_the_whole_family_and_change_no_corpus(talk, cli):
    tb.filter_corpus(talk, "talk", "child", where="speaker = CHI")
    tb.convert_corpus(talk, "talk", "tags", to="tags")
    before = tb.list_corpora(talk)
    table = cli.write("t.csv", "File;Visit;Mother age\na.cha;1,5;30;\nToy\\b;2;\nz;3;\n")
    added = tb.add_fields(talk, "child", table)
    assert (added.fields, added.unmatched_rows) == (("visit", "mother_age"), ("z",))
    assert [file[-5:] for file in added.files_without_row] == ["c.cha"]
    for corpus in ("talk", "tags"):
        assert values(talk, corpus, "visit") == [1.5] * 7 + [2] * 5 + [None] * 2
    assert tb.list_corpora(talk) == before


def test_a_value_changes_only_with_replace_and_what_it_selected_stays(talk, cli, caplog):
    tb.filter_corpus(talk, "talk", "young", where="child_age < 20")
    table = cli.write("t.csv", "file,child_age\nc,1;0\na,2;06.15\n")
    with pytest.raises(tb.TreebenchError, match="already has child_age = 18"):
        tb.add_fields(talk, "talk", table)
    assert values(talk, "talk", "child_age")[-1] is None
    tb.add_fields(talk, "talk", table, replace=True)
    assert values(talk, "young", "child_age") == [30.5] * 7
    assert "keep their trees: young" in caplog.text


def test_a_word_in_a_column_of_numbers_is_pointed_out(talk, cli, caplog):
    tb.add_fields(talk, "talk", cli.write("t.csv", "file,visit\na,1\nb,about 2\nc,3\n"))
    assert "t.csv:3: 'about 2' is no number" in caplog.text


def test_a_name_that_two_files_have_needs_its_folder(store, cli):
    for child in ("Kim", "Lou"):
        (cli.folder / child).mkdir()
        cli.write(f"{child}/01.cha", session("2;", 1, 0))
    tb.import_corpus(store, "two", cli.folder / "Kim", cli.folder / "Lou")
    with pytest.raises(tb.TreebenchError, match="Write its folder too"):
        tb.add_fields(store, "two", cli.write("t.csv", "file,site\n01.cha,x\n"))
    cli.write("t.csv", "file,site\nKim/*,x\nLou/01,007\n")
    assert "2 files" in cli("corpus", "fields", "two", "--add", "t.csv").stdout
    listed = {each["name"]: each for each in cli.json("corpus", "fields", "two")}
    assert listed["site"] == {
        "name": "site",
        "built_in": False,
        "trees": 2,
        "examples": ["x", "007"],
    }


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,visit\na,1", "needs a header"),
        ("file,length\na,1", "Rename the column"),
        ("file,visit\nz,1", "No row"),
        ("file,visit\na,1\na.cha,2", "t.csv:3: an earlier row"),
        ('file,visit\na,"1,234"', "thousands or decimals"),
    ],
)
def test_a_table_that_could_mislead_is_refused(talk, cli, table, message):
    with pytest.raises(tb.TreebenchError, match=message):
        tb.add_fields(talk, "talk", cli.write("t.csv", table))


def test_the_columns_of_every_table_in_a_folder_are_added(talk, cli):
    (cli.folder / "tables").mkdir()
    cli.write("tables/1.csv", "file,visit\na,1\n")
    cli.write("tables/2.csv", "file,site\nc,York\n")
    assert tb.add_fields(talk, "talk", cli.folder / "tables").fields == ("visit", "site")
    assert values(talk, "talk", "site")[-1] == "York"


def test_a_bare_number_among_ages_in_years_and_months_is_pointed_out(talk, cli, caplog):
    tb.add_fields(talk, "talk", cli.write("t.csv", "file,age\na,2;6\nb,3\n"))
    assert "t.csv:3: the age 3 is taken for months" in caplog.text


def test_a_field_named_like_a_column_of_matches_keeps_a_column_of_its_own(talk, cli):
    tb.add_fields(talk, "talk", cli.write("t.csv", "file,corpus,label\na,Brown,early\n"))
    flags = ("--field", "corpus", "--field", "label", "--field", "line", "--context", "0")
    printed = cli("corpus", "query", "talk", "duck", *flags, "--limit", "1", "--csv").stdout
    (row,) = csv.DictReader(printed.splitlines())
    assert (row["corpus"], row["label"]) == ("talk", "duck")
    assert list(row.items())[7:9] == [("metadata.corpus", "Brown"), ("metadata.label", "early")]
    cli.write("hits.csv", printed.replace("\n", ",ok\n"))
    tb.import_marks(talk, "talk", cli.folder / "hits.csv")
    assert [each.name for each in tb.mark_counts(talk, "talk")] == ["ok"]


def test_true_and_false_from_a_spreadsheet_are_no_mere_text(talk, cli):
    tb.add_fields(talk, "talk", cli.write("t.csv", "file,ill\na,FALSE\nb,False\nc,TRUE\n"))
    tests = ("ill", "ill = true", "not ill", "ill = false")
    assert [tb.count_matches(talk, "talk", where=each).trees for each in tests] == [2, 2, 12, 12]

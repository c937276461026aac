import csv

import pytest

import treebench as tb

ASKS = "text ~ /^what/"


def counts(store, *arguments, **options):
    found = tb.tabulate_corpus(store, *arguments, **options)
    return [(*row.values, row.trees, row.matches) for row in found.rows]


def test_bands_start_at_their_lower_edge_and_missing_values_come_last(talk):
    assert counts(talk, "talk", by=["speaker", "child_age:12"], where=ASKS) == [
        ("CHI", 12, 3, 0),
        ("CHI", 24, 1, 0),
        ("MOT", 12, 4, 1),
        ("MOT", 24, 4, 3),
        ("MOT", None, 2, 2),
    ]


def test_among_narrows_the_trees_and_the_pattern_only_the_matches(talk):
    assert counts(talk, "talk", "see", among="speaker = MOT", where="length = 4") == [(10, 4)]


def test_the_interval_is_wilsons(talk):
    (row,) = tb.tabulate_corpus(talk, "talk", where=ASKS, among="speaker = MOT").rows
    # For 6 of 10: (6 + 1.92 ± 1.96 sqrt(2.4 + 0.96)) / 13.84.
    assert (row.per_1000, row.low, row.high) == pytest.approx((600, 312.7, 831.8), abs=0.1)


def test_a_tree_counts_once_for_each_kind_of_gap_out_of_all_its_group(gaps):
    assert counts(gaps, "gaps", by=["construction", "speaker"]) == [
        ("matrix_question", "A", 3, 1),
        ("matrix_question", "B", 1, 0),
        ("relative_clause", "A", 3, 2),
        ("relative_clause", "B", 1, 0),
        (None, "A", 3, 1),
        (None, "B", 1, 1),
    ]


def test_where_tests_the_gap_that_is_grouped(gaps):
    for where in ("gap_position = subject", "any(container_path = IP and filler = WHNP)"):
        assert counts(gaps, "gaps", by="construction", where=where) == [("matrix_question", 4, 1)]


def test_a_field_that_one_corpus_lacks_is_missing_there(talk, gaps):
    rows = tb.tabulate_corpus(talk, ["gaps", "talk"], by="corpus_name").records()
    found = [(row["corpus"], row["corpus_name"], row["trees"]) for row in rows]
    assert found == [("gaps", None, 4), ("talk", "Toy", 14)]


def test_numerals_in_comments_are_numbers_and_bands_are_exact(store, cli):
    values = ["0.3", "10", "9.0", "9", "NA"]
    text = "".join(f"# x = {x}\n# trees = a\n1\tgo" + "\t_" * 8 + "\n\n" for x in values)
    tb.import_corpus(store, "ud", cli.write("a.conllu", text))
    assert counts(store, "ud", by="x") == [(0.3, 1, 1), (9, 2, 2), (10, 1, 1), ("NA", 1, 1)]
    assert [row[0] for row in counts(store, "ud", by="x:0.1")] == [0.3, 9, 10, None]
    (record,) = tb.tabulate_corpus(store, "ud", by="trees").records()
    assert (record["metadata.trees"], record["trees"]) == ("a", 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "speeker"}, "no field 'speeker'.*speaker"),
        ({"by": "child_age:0"}, "width above 0"),
        ({"by": "speaker:2"}, "'MOT' is not a number"),
        ({"by": "text:2"}, "no bands"),
        ({"by": ["length", "length:2"]}, "twice"),
        ({"among": "lenght > 2"}, "`among` expression"),
    ],
)
def test_what_cannot_be_counted_is_refused(talk, options, message):
    with pytest.raises(tb.TreebenchError, match=message):
        tb.tabulate_corpus(talk, "talk", **options)


def test_the_command_prints_json_csv_and_a_table_and_plots(talk, cli):
    command = "corpus", "tabulate", "talk", "--where", ASKS, "--by", "child_age:6"
    first = cli.json(*command, "-o", "rates.pdf")[0]
    assert list(first) == ["corpus", "child_age", "trees", "matches", "per_1000", "low", "high"]
    assert (first["child_age"], first["trees"], first["matches"]) == (18, 7, 1)
    assert (cli.folder / "rates.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader(cli(*command, "--csv").stdout.splitlines()))
    assert [row["child_age"] for row in rows] == ["18", "24", ""]
    assert "18 to <24" in cli(*command).stdout


def test_bands_are_drawn_as_curves_and_other_groups_as_bars(talk, tmp_path):
    rates = tb.tabulate_corpus(talk, "talk", by=["speaker", "child_age:6"], where=ASKS)
    chart = tb.rates_chart(rates)
    curves = {each.label: (each.x, [y.value for y in each.y]) for each in chart.series}
    assert curves == {"CHI": ([18, 24], [0, 0]), "MOT": ([18, 24], [250, 750])}
    assert "no child_age are not drawn" in chart.caption
    tb.draw_rates(talk, rates, tmp_path / "rates.svg")
    assert ">MOT<" in (tmp_path / "rates.svg").read_text(encoding="utf-8")
    bars = tb.rates_chart(tb.tabulate_corpus(talk, "talk", by="speaker", where=ASKS))
    assert (bars.categories, [x.value for x in bars.series[0].values]) == (["CHI", "MOT"], [0, 600])


def test_a_report_has_rates_only_where_there_are_speakers_or_ages(gaps, toy):
    def sections(name):
        return {each.title: each.blocks for each in tb.corpus_document(gaps, name).sections}

    speaker, trees, matrix, embedded, relative = sections("gaps")["Speakers and ages"][0].rows[0]
    assert (speaker, trees) == ("A", 3)
    assert [round(each.value) for each in (matrix, embedded, relative)] == [333, 0, 667]
    assert "Speakers and ages" not in sections("toy")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"among": "speaker = mot"}, "has speaker = 'mot'. Choose from: CHI, MOT."),
        ({"where": "speaker in (MOT, CHIL)", "by": "speaker"}, "'CHIL'. Did you mean 'CHI'?"),
        ({"among": "child_age > 2"}, "child_age is in months"),
        ({"where": f"{ASKS} and speaker = MOT"}, "test speaker in `among`"),
    ],
)
def test_a_test_that_can_hardly_be_what_was_meant_is_remarked_on(talk, caplog, options, said):
    with caplog.at_level("INFO", "treebench"):
        tb.tabulate_corpus(talk, "talk", **options)
    assert [said in message for message in caplog.messages] == [True]


def test_an_age_may_be_written_as_chat_writes_it(talk, caplog):
    with caplog.at_level("INFO", "treebench"):
        assert counts(talk, "talk", among="child_age >= 2;0 and speaker = MOT") == [(4, 4)]
    assert not caplog.messages

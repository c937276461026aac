import sys

import pytest

import treebench as tb

pytest.importorskip("pandas")


def test_runs_get_a_column_for_each_option_and_metric(studied):
    runs = tb.list_runs(studied, limit=4)
    frame = tb.to_frame(runs)
    assert list(frame["options.children"]) == ["unordered"] * 2 + ["unnormalised", "ordered"]
    assert list(frame["metrics.recovered"]) == [run.metrics["recovered"] for run in runs]
    assert frame["metrics.test_coverage"].isna().tolist() == [True, False, False, False]


def test_a_history_gives_its_iterations_but_in_a_list_one_row(studied):
    history = tb.run_history(studied, 2)
    frame = tb.to_frame(history)
    assert tuple(frame[frame.restart == 3].log_likelihood) == history.restarts[3].log_likelihoods
    stored = tb.query_sql(studied, "SELECT restart, number FROM iterations WHERE run_id = 2")
    assert sorted(zip(frame.restart, frame.iteration, strict=True)) == sorted(
        map(tuple, stored.rows)
    )
    assert len(tb.to_frame([history, history])) == 2


def test_matches_have_columns_for_their_named_nodes(studied):
    frame = tb.to_frame(tb.find_matches(studied, "tiny", "V ?$ NP=object"))
    assert frame["named.object.words"].fillna("-").tolist() == ["-", "NP", "NP", "NP"]
    assert not {"searched", "named.object"} & set(frame.columns)


def test_an_estimate_becomes_three_numbers():
    table = tb.Table("", ["rule", "rate"], [[tb.Code("a"), tb.Estimate(0.5, 0.25, 1, True)]])
    assert tb.to_frame(table).to_dict("records") == [
        {"rule": "a", "rate": 0.5, "rate.low": 0.25, "rate.high": 1}
    ]


def test_a_comparison_has_a_row_for_each_run(studied):
    frame = tb.to_frame(tb.compare_runs(studied, 2, 4))
    assert frame[["run", "options.children"]].values.tolist() == [[2, "unordered"], [4, "ordered"]]


def test_statistics_have_a_row_for_each_count(studied):
    frame = tb.to_frame(tb.corpus_statistics(studied, "tiny"))
    assert frame[frame.statistic == "lengths"][["key", "value"]].values.tolist() == [[1, 4], [3, 4]]


def test_every_kind_of_result_is_flat(studied):
    results = [
        tb.list_corpora(studied),
        tb.list_grammars(studied),
        tb.list_experiments(studied),
        tb.get_run(studied, 3),
        tb.get_grammar(studied, "wh-goal"),
        tb.describe_grammar(studied, "wh-goal"),
        tb.diff_grammars(studied, "3", "wh-goal"),
        tb.evaluate_grammar(studied, "wh-goal", "tiny"),
        tb.get_run(studied, 3).metrics,
        tb.match_frequencies(studied, "tiny", "V $ __=sister", "sister"),
        tb.count_matches(studied, "tiny", "V"),
        tb.query_sql(studied, "SELECT id, status FROM runs"),
    ]
    for result in results:
        cells = [cell for row in tb.to_frame(result).to_dict("records") for cell in row.values()]
        assert cells
        assert all(isinstance(cell, str | int | float | None) for cell in cells), result


def test_an_empty_table_keeps_its_columns(studied):
    frame = tb.to_frame(tb.query_sql(studied, "SELECT id, status FROM runs WHERE 0"))
    assert (len(frame), list(frame.columns)) == (0, ["id", "status"])


def test_what_is_no_table_is_refused():
    with pytest.raises(tb.UsageError, match="not str"):
        tb.to_frame("eve")


def test_without_pandas_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(tb.TreebenchError, match=r"treebench\[pandas\]"):
        tb.to_frame([])

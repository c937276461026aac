import pytest

import treebench as tb
from tests.suites.items import FILLER_ALONE, FILLER_AND_GAP, NEITHER, pairs
from treebench.reporting.suites.interactions import crossed

NAMES = {"what gap": 1, "what full": -1, "that gap": -1, "that full": 1}
LOGS = {"1": (-10, -14, -15, -11), "2": (-20, -22, -23, -21), "3": (-33, -30, -30, -31)}


@pytest.fixture
def scored(store, tmp_path):
    conditions = [
        tb.Condition("gaps", item, name, weight, f"<b>{name} {item}</b>")
        for item in LOGS
        for name, weight in NAMES.items()
    ]
    tb.create_suite(store, "s", conditions)
    rows = [f"{i},{name},{log}" for i in LOGS for name, log in zip(NAMES, LOGS[i], strict=True)]
    (tmp_path / "lstm.csv").write_text("\n".join(["item,condition,logp", *rows]))
    tb.score_suite(store, "s", "wh-goal", scores=tmp_path / "lstm.csv")
    return store


def blocks(document, title):
    return next(each.blocks for each in document.sections if each.title == title)


def test_the_finding_gives_each_accuracy_and_a_caution_says_who_could_not_score(scored):
    document = tb.suite_document(scored, "s")
    assert "66.7% of 3 items for lstm" in document.finding
    assert "wh-goal could not score 3 of 3 items" in document.cautions[0]


def test_the_slopes_of_an_interaction_plot_differ_by_the_mean_effect(scored):
    (chart,) = blocks(tb.suite_document(scored, "s"), "Interactions")[1].charts
    slopes = {line.label: line.y[0].value - line.y[1].value for line in chart.series}
    assert chart.x_names == ("what", "that")
    assert slopes["gap"] - slopes["full"] == pytest.approx((8 + 4 - 4) / 3)


def test_only_wrong_items_are_among_the_most_wrong(scored):
    (table,) = blocks(tb.suite_document(scored, "s"), "The items most wrong")
    assert [row[:2] for row in table.rows if row[0]] == [("gaps 3", -4)]


@pytest.mark.parametrize("format", ["html", "markdown", "latex"])
def test_every_format_shows_an_items_text_as_text(scored, format):
    text = tb.render_document(tb.suite_document(scored, "s"), format).text
    assert "what gap 3" in text
    assert "<b>what" not in text.replace("\\<", "")


def test_factors_are_read_from_names_in_the_usual_spellings():
    signed = crossed({"+wh +gap": 1, "+wh -gap": -1, "-wh +gap": -1, "-wh -gap": 1})
    assert (signed.ends, list(signed.lines)) == (("+wh", "-wh"), ["+gap", "-gap"])
    assert list(crossed({"a": 1, "b": -1, "c": -1, "d": 1}).lines) == ["a to b", "c to d"]
    assert crossed({"a x": 1, "a y": 1, "b x": -1, "b y": -1}) is None
    assert crossed({"good": 1, "bad": -1}) is None


def test_an_unknown_paradigm_or_model_is_named(scored):
    with pytest.raises(tb.UsageError, match="Did you mean 'gaps'"):
        tb.suite_document(scored, "s", paradigms=["gap"])
    with pytest.raises(tb.TreebenchError, match="no scores of 'lstn'"):
        tb.suite_document(scored, "s", "lstn")


def test_a_caution_counts_the_dependencies_that_skeletons_hide(store):
    subject = "(ROOT (SBARQ (WHNP-1 (WP who)) (SQ (NP (-NONE-ABAR-WH- *T*-1)) (VP (VBD left)))))"
    pairs(store, "s", (subject, NEITHER), (FILLER_AND_GAP, FILLER_ALONE))
    tb.score_suite(store, "s", "wh-goal", "pearl-sprouse")
    (hidden,) = (text for text in tb.suite_document(store, "s").cautions if "skeletons" in text)
    assert hidden.endswith(
        "wh-goal: 1 of the 4 trees have a filler with its gap that their skeletons do not show, "
        "as of a subject."
    )


def test_a_report_on_runs_says_how_much_of_a_suite_they_could_score(toy):
    pairs(toy, "s", (FILLER_AND_GAP, FILLER_ALONE), ("no tree", "tree no"))
    for seed in (0, 1):
        tb.learn(toy, "pfsta", "toy", seed=seed, restarts=1, suites=["s"])
    cautions = " ".join(tb.runs_document(toy, 1, 2).cautions)
    assert "Runs 1 and 2 could score only 50.0% of the items of suite 's'" in cautions
    tb.annotate_run(toy, 1, name="mine")
    document = tb.suite_document(toy, "s")
    assert "mine (pfsta)" in document.finding and "run 2 (pfsta)" in document.finding
    assert blocks(document, "Models")[0].rows[1] == ("run 2 (pfsta)", "toy", "defaults", "1")


def test_ties_are_counted_by_paradigm_lest_they_pass_for_a_wrong_preference(store, cli):
    tb.import_suite(store, "s", cli.write("p.csv", "good,bad\na,b\nc,d\ne,f\n"))
    logs = "sentence,logp\na,-1\nb,-1\nc,-2\nd,-2\ne,-1\nf,-2\n"
    tb.score_suite(store, "s", scores=cli.write("m.csv", logs))
    assert blocks(tb.suite_document(store, "s"), "Accuracy")[-1].rows == [("m", "p", 2, 1)]
    assert "ties" in cli("suite", "score", "s").stdout

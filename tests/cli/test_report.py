import re

import pytest

from tests.command_line import CommandLine
from tests.reports.reading import commands
from tests.reports.samples import Page, chromium
from treebench import corpus_document, runs_document, write_report
from treebench.corpora.deriving.filtering import filter_corpus
from treebench.corpora.deriving.generating import generate_corpus
from treebench.corpora.deriving.sampling import sample_corpus
from treebench.corpora.files.importing import import_corpus
from treebench.errors import TreebenchError, UsageError
from treebench.reports.document import ConstituencyTree, Document, Drawings, Section
from treebench.reports.html import render_html
from treebench.runs.learning import learn
from treebench.store.database import open_store
from treebench.store.runs.reading import annotate_run, get_run

NAME = "<img src=x>$y$"
WORDS = ("<script>", "</svg>", "[red]", r"\input{x}", "$x$", "&amp;")


def test_treebank_text_stays_text_in_a_browser(cli, store, tmp_path):
    words = " ".join(f"(NN {word})" for word in WORDS)
    import_corpus(store, NAME, cli.write("odd.txt", f"(S {words})\n(S (VP (VB go) (NP (NN on))))"))
    learn(store, "pfsta", NAME, restarts=2)
    annotate_run(store, 1, note="</table><b>")
    written = cli.json("report", "runs", "--where", "run = 1", "-o", "odd.html")
    assert (written["file"], written["figures"]) == ("odd.html", [])
    page = Page(chromium(cli.folder / "odd.html", tmp_path / "profile", "--dump-dom"))
    assert not {"script", "img"} & set(page.tags)
    assert page.texts[0] == f"Run 1: pfsta on {NAME}"
    assert {" ".join(WORDS), "</table><b>", written["finding"]} <= set(page.texts)
    # The title of the likelihood curves, which matplotlib drew.
    assert f"pfsta on {NAME}" in page.texts


def test_a_wide_report_fits_its_page_in_a_browser(cli, store, tmp_path):
    generate_corpus(store, "speech", synthetic=True, trees=100)
    for children in ("ordered", "unordered"):
        for seed in (0, 1):
            learn(store, "pfsta", "speech", restarts=2, seed=seed, children=children, test="speech")
    # A report forbids scripts, so a copy without that policy measures itself.
    source = render_html(runs_document(store, 1, 2, 3, 4))
    source = re.sub(r"<meta http-equiv[^>]*>", "", source)
    probe = """<script>
        const all = selector => [...document.querySelectorAll(selector)];
        const cut = all("html, .scroll").filter(box => box.scrollWidth > box.clientWidth);
        const drawn = all("figure div > svg").filter(svg => svg.clientHeight > 40);
        document.title = `${cut.length} cut, ${drawn.length} drawn`;
    </script>"""
    copy = cli.write("measured.html", source + probe)
    shown = chromium(copy, tmp_path / "profile", "--window-size=1100,900", "--dump-dom")
    figures = len(re.findall(r"<div>\s*<svg", source))
    assert figures > 5
    assert Page(shown).texts[0] == f"0 cut, {figures} drawn"


def test_the_commands_in_a_report_give_the_same_run_in_an_empty_store(store, tmp_path):
    generate_corpus(store, "all of it", synthetic=True, trees=80, seed=3)
    filter_corpus(store, "all of it", "verbs", "VP < /^NP/", where="length > 2")
    sample_corpus(store, "verbs", "few", trees=10, shares={"wh": 0.2}, seed=2)
    run = learn(store, "pfsta", "few", seed=5, restarts=2, children="ordered")
    (tmp_path / "elsewhere").mkdir()
    elsewhere = CommandLine(tmp_path / "elsewhere")
    elsewhere.each(*(line.removeprefix("treebench ") for line in commands(runs_document(store, 1))))
    with open_store(elsewhere.db) as other:
        again = get_run(other, 1)
    assert (again.corpus_hash, again.log_likelihood) == (run.corpus_hash, run.log_likelihood)


def test_latex_comes_with_its_figures_in_a_folder(cli, store):
    generate_corpus(store, "trees", trees=10)
    written = cli.json("report", "corpus", "trees", "-o", "trees.tex")
    cited = re.findall(r"includegraphics\{(.*?)\}", (cli.folder / "trees.tex").read_text("utf-8"))
    assert [cli.folder / name for name in cited] == [cli.folder / n for n in written["figures"]]
    assert {(cli.folder / name).read_bytes()[:4] for name in cited} == {b"%PDF"}


def test_characters_that_a_pdf_figure_lacks_get_one_warning(cli, store, caplog):
    drawings = Drawings("Trees", [ConstituencyTree(["名詞", "猫"], [-1, 0])])
    write_report(store, Document("T", "F", [Section("S", [drawings])]), cli.folder / "cat.tex")
    assert caplog.text.count("as boxes") == 1


def test_a_report_replaces_nothing_that_matters(cli, store):
    source = cli.write("trees.md", "(S (NN ice))\n")
    import_corpus(store, "ice", source, format="bracket")
    document = corpus_document(store, "ice")
    with pytest.raises(TreebenchError, match="imported from"):
        write_report(store, document, source)
    with pytest.raises(UsageError, match=r"\.html, \.md or \.tex"):
        write_report(store, document, cli.folder / "report.pdf")
    assert source.read_text() == "(S (NN ice))\n"
    assert not (cli.folder / "trees-figures").exists()


def test_the_command_takes_runs_by_name_and_metrics_to_show(cli, store):
    generate_corpus(store, "trees", trees=10)
    learn(store, "pfsta", "trees", supervised="wh-goal", restarts=1)
    annotate_run(store, 1, name="counted")
    written = cli.json("report", "runs", "counted", "--metric", "missing_rules", "-o", "r.md")
    assert written["finding"].endswith("The number of missing rules is 1.")
    assert "or with --where" in cli("report", "runs", status=2).stderr


def test_a_report_on_nothing_makes_neither_file_nor_store(cli):
    assert "no store" in cli("report", "experiment", "study", status=1).stderr
    assert not list(cli.folder.iterdir())

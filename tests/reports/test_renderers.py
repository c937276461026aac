import math
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from tests.reports.samples import AWKWARD, Page, document_saying
from treebench.reports.document import (
    BarChart,
    Bars,
    Code,
    Commands,
    ConstituencyTree,
    Document,
    Drawings,
    HeatMap,
    LineChart,
    Paragraph,
    Section,
    Series,
    Table,
)
from treebench.reports.files import figure_folder, render_files
from treebench.reports.html import render_html
from treebench.reports.markdown import render_markdown
from treebench.reports.text import printable

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
SHORT_AND_AWKWARD = r"_<script>$x$\input{x}[red]&lt;"


@cache
def html_saying(word):
    return render_html(document_saying(word))


def of_blocks(*blocks):
    return Document("Title", "Finding.", [Section("Section", blocks)])


def test_markup_stays_text_everywhere_in_html_plot_labels_included():
    plain, page = Page(html_saying("harmless")), Page(html_saying(SHORT_AND_AWKWARD))
    assert page.tags == plain.tags
    assert page.texts == [text.replace("harmless", SHORT_AND_AWKWARD) for text in plain.texts]
    # 9 in the head and prose, 6 in the table, 4 + 5 + 4 + 6 in charts, 4 + 7 + 1 in the drawings.
    assert page.texts.count(SHORT_AND_AWKWARD) == 9 + 6 + 4 + 5 + 4 + 6 + 4 + 7 + 1


def test_html_refers_to_nothing_outside_itself():
    page = Page(html_saying("harmless"))
    links = [value for name, value in page.attributes if name in ("src", "href", "xlink:href")]
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)
    assert not {"script", "link", "iframe"} & set(page.tags)
    identifiers = [value for name, value in page.attributes if name == "id"]
    assert len(identifiers) == len(set(identifiers))


def test_the_same_document_gives_the_same_bytes():
    assert render_html(document_saying("harmless")) == html_saying("harmless")


@settings(max_examples=50)
@given(st.sampled_from(AWKWARD) | st.text("ab1.)-+=#>*_`|\\[]()<&;!~ \n") | st.text())
def test_any_text_reads_back_from_markdown(text):
    wanted = printable(text).strip()
    table = Table("Caption", ["Column"], [[text], [Code(text)]])
    source, _ = render_markdown(of_blocks(Paragraph(text), table, Commands([text])), "figures")
    page = Page(MARKDOWN.render(source))
    words = [wanted] if wanted else []
    assert page.texts[4:] == [*words, "Table 1.", "Caption", "Column", *words * 3]
    assert page.tags.count("td") == 2


def test_markdown_figures_are_well_formed_files_beside_it():
    path = Path("out/my report (1).md")
    files = render_files(document_saying("<b>\x00\ud800中"), path)
    page = Page(MARKDOWN.render(files.pop(path).decode()))
    assert {path.parent / value for name, value in page.attributes if name == "src"} == set(files)
    assert len(files) == 6
    for image in files.values():
        assert r"<b>\x00\ud800中" in "".join(ElementTree.fromstring(image).itertext())


def test_reports_with_unusual_names_do_not_share_a_figure_folder():
    assert figure_folder(Path("甲.tex")) != figure_folder(Path("乙.tex"))


def test_empty_infinite_and_very_deep_content_is_drawn():
    deep = ConstituencyTree(["S"] * 400, range(-1, 399))
    page = Page(
        render_html(
            of_blocks(
                Table("", ["a"], []),
                Table("", ["a"], [[-math.inf], [math.nan], [None]]),
                LineChart("", "", "", []),
                LineChart("", "", "", [Series("", [0, 1], [-math.inf, math.nan])], log_x=True),
                BarChart("", "", ["a", "b"], [Bars("", [None, math.inf])]),
                HeatMap("", "", [], [], []),
                Drawings("", [deep, ConstituencyTree(["C"], [-1])]),
            )
        )
    )
    assert "-∞" in page.texts
    assert page.texts.count("S") == 400


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex, pdftotext"
)
def test_latex_compiles_and_prints_every_word_as_it_was_given(tmp_path):
    words = [*AWKWARD, "*", "naïve Łódź"]
    long_table = Table("Long", ["Word", "Count"], [[word, 1] for word in [*words * 5, "中"]])
    sections = [*document_saying(r"$x$\input{x}").sections, Section("More", [long_table])]
    path = tmp_path / "a report.tex"
    for file, content in render_files(Document("T", " ".join(words), sections), path).items():
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(content)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-jobname=out", path.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    printed = subprocess.check_output(["pdftotext", tmp_path / "out.pdf", "-"], encoding="utf-8")
    printed = re.sub(r"\s", "", printed)
    for word in AWKWARD:
        assert printed.count(word.replace(" ", "")) >= 6, word
    assert printed.count(r"$x$\input{x}") >= 30
    assert "[U+4E2D]" in printed


def test_an_infinite_value_has_a_label_in_place_of_its_bar():
    chart = BarChart("", "Effect", ["a", "b", "c"], [Bars("", [math.inf, 1.5, None])])
    texts = Page(render_html(Document("", "", [Section("", [chart])]))).texts
    assert "∞" in texts and "1.500" in texts and "\N{EN DASH}" not in texts

"""The manual says what is so. On the pages in `RUN`, the `sh` and `python` blocks are run."""

import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import treebench as tb
from tests.command_line import TREEBENCH
from tests.processes import posix_only
from tests.release.interface import commands
from tests.release.reference import GENERATED
from tests.transcripts import session
from treebench import limits, models
from treebench.web import limits as web_limits

ROOT = Path(__file__).parents[2]
PAGES = {
    str(path.relative_to(ROOT).as_posix()): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
RUN = [
    "README.md",
    *(f"docs/guides/{page}.md" for page in ("tutorial", "corpora", "experiments", "python")),
    "docs/guides/editing.md",
    "docs/guides/transcripts.md",
    "docs/guides/tracking.md",
    "docs/guides/sharing.md",
    "docs/reference/store.md",
]
FILE = re.compile(r"# (\S+\.(?:toml|csv|py))\n")
TREEBANKS = ["brown-eve+animacy+theta.parsed", "brown-adam3to4+animacy+theta.parsed"]


def blocks(text):
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def provide_treebanks(folder, page):
    """Small synthetic files under the real names. The README gets the real Eve if she is here."""
    with zipfile.ZipFile(folder / "Brown.zip", "w") as archive:
        archive.writestr("Brown/Eve/010600a.cha", session("1;06.00", 2, 3))
        archive.writestr("Brown/Eve/020100a.cha", session("2;01.00", 3, 2))
    for seed, name in enumerate(name for name in TREEBANKS if name in PAGES[page]):
        if (data := os.environ.get("TREEBENCH_DATA")) and page == "README.md":
            (folder / name).symlink_to(Path(data, "childes", name).resolve())
            continue
        with tb.open_store(folder / "stand-ins.db") as store:
            tb.generate_corpus(store, name, synthetic=True, trees=800, seed=seed)
            tb.export_corpus(store, name, folder / name)


@posix_only
@pytest.mark.parametrize("page", RUN)
def test_the_examples_run(page, cli):
    if page != "README.md" and not os.environ.get("TREEBENCH_TEST_GUIDES"):
        pytest.skip("TREEBENCH_TEST_GUIDES runs the examples of the guides too, in two minutes")
    provide_treebanks(cli.folder, page)
    environment = cli.env | {"PATH": f"{Path(TREEBENCH).parent}{os.pathsep}{cli.env['PATH']}"}
    runners, ran = {"sh": ["bash", "-eo", "pipefail", "-c"], "python": [sys.executable, "-c"]}, 0
    for _, code in blocks(PAGES[page]):
        if named := FILE.match(code):
            cli.write(named[1], code)
    for language, code in blocks(PAGES[page]):
        if language in runners and not FILE.match(code):
            command = [*runners[language], code]
            done = subprocess.run(command, cwd=cli.folder, env=environment, capture_output=True)
            assert done.returncode == 0, f"{code}\n{done.stderr.decode()}"
            ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES)
def test_every_command_shown_has_its_flags(page):
    known = commands()
    for _, code in blocks(PAGES[page].replace("\\\n", " ")):
        for line in re.findall(r"^ *(?:\$ |Example: )?treebench ([a-z].*)", code, re.MULTILINE):
            words = shlex.split(re.sub("'.*?'|\".*?(\"|$)", "X", line).split("|")[0], comments=True)
            command = known.get(" ".join(words[:2])) or known[words[0]]
            flags = {"--help", *(f for p in command.params for f in p.opts + p.secondary_opts)}
            assert {word.split("=")[0] for word in words if word.startswith("--")} <= flags, line


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", PAGES[page], flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_path_on_the_architecture_page_exists():
    folders = "manager|models|migrations|reports|tests|docs"
    paths = re.findall(rf"`((?:{folders})/[\w/.]*)`", PAGES["docs/architecture.md"])
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_architecture_page_shows_every_package():
    (_, layout), *_ = blocks(PAGES["docs/architecture.md"])
    packages = {path.parent.name for path in ROOT.glob("manager/*/__init__.py")} - {"alias"}
    assert set(re.findall(r"^  (\w+)/", layout, re.MULTILINE)) == packages


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if f"({page})" not in PAGES["README.md"]] == ["README.md"]


@pytest.mark.parametrize("page", GENERATED)
def test_the_reference_is_current(page):
    assert PAGES.get(f"docs/reference/{page}") == GENERATED[page](), "run `make reference`"


def test_every_table_and_column_is_documented():
    for name, table in models.Base.metadata.tables.items():
        page = PAGES["docs/reference/store.md"]
        (row,) = re.findall(rf"^\| `{name}` \|.*", page, re.MULTILINE)
        if name == "runs":
            row = page.partition("### The columns of a run")[2]
        assert [each for each in table.columns if f"`{each.name}`" not in row] == []


def test_every_limit_is_documented():
    for name, value in vars(limits).items():
        if name.isupper():
            spellings = (f"{value:,}", f"{value >> 20} MiB", f"{value >> 30} GiB")
            assert any(f" {each} " in PAGES["docs/reference/limits.md"] for each in spellings), name


def test_every_limit_of_the_workbench_is_documented():
    section = PAGES["docs/reference/limits.md"].split("## The workbench")[1].split("##")[0]
    for name, value in vars(web_limits).items():
        if name.isupper():
            spelled = f"{value >> 20} MiB" if name.endswith("BYTES") else f"{value:,.0f}"
            assert re.search(rf" {spelled}\b", section), name

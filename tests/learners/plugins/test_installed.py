import subprocess
import sys

import pytest

import treebench as tb
from tests.learners.plugins.samples import UNIGRAM, attempt

PROJECT = """
[build-system]
requires = ["setuptools"]
build-backend = "setuptools.build_meta"
[project]
name = "lab-models"
version = "1.0"
[project.entry-points."treebench.learners"]
unigram = "lab_models.counting:unigram"
"""


@pytest.fixture
def site(cli):
    """A folder of installed packages, on the path of `cli` alone."""
    (folder := cli.folder / "site").mkdir()
    cli.env["PYTHONPATH"] = str(folder)
    return folder


def lay_out(site, package, entry, text):
    """What an installer leaves of a package with one module."""
    (site / f"{package}.py").write_text(text)
    (record := site / f"{package}-1.0.dist-info").mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[treebench.learners]\n{entry} = {package}:unigram\n")


def test_a_package_that_pip_installs_offers_its_learner_and_a_new_release_is_new_cells(
    toy, cli, site
):
    (cli.folder / "project" / "lab_models").mkdir(parents=True)
    cli.write("project/pyproject.toml", PROJECT)
    cli.write("project/lab_models/__init__.py", "")
    cli.write("project/lab_models/counting.py", UNIGRAM)
    install = "-m pip install -q --no-index --no-deps --no-build-isolation --target site ./project"
    subprocess.run([sys.executable, *install.split()], cwd=cli.folder, check=True)

    study = cli.write("s.toml", 'corpora = ["toy"]\n[learners.unigram]\n')
    assert cli.json("experiment", "run", study, "--jobs", 1)["finished"] == 1
    assert tb.get_run(toy, 1).versions["plug-in unigram"].startswith("lab-models-1.0@")
    assert cli.json("experiment", "run", study, "--dry-run")["skipped"] == 1
    (record,) = site.glob("*.dist-info/METADATA")
    record.write_text(record.read_text().replace("Version: 1.0", "Version: 1.1"))
    assert cli.json("experiment", "run", study, "--dry-run")["skipped"] == 0


def test_broken_and_clashing_entry_points_are_named_and_break_nothing_else(toy, cli, site):
    lay_out(site, "good", "unigram", UNIGRAM)
    lay_out(site, "ill", "sick", UNIGRAM.replace('"unigram"', '"sick"') + "import not_there\n")
    lay_out(site, "bold", "pfsta", UNIGRAM.replace('"unigram"', '"pfsta"'))
    for package in ("twin_a", "twin_b"):
        lay_out(site, package, "twin", UNIGRAM.replace('"unigram"', '"twin"'))

    listed = cli("learn", "--help")
    assert "unigram" in listed.stdout and "sick" not in listed.stdout
    assert "twin" not in listed.stdout and listed.stdout.count("Words drawn") == 1
    for cause in ("'sick' of ill-1.0", "'pfsta' already, built in", "from the package twin_a-1.0"):
        assert cause in listed.stderr
    done = attempt(cli, "learn", "sick", "toy")
    assert done.returncode == 1 and "    import not_there" in done.stderr
    assert cli.json("learn", "unigram", "toy")["status"] == "finished"
    refused = cli("--plugin", cli.write("mine.py", UNIGRAM), "learn", "unigram", "toy", status=2)
    assert "from the package good-1.0" in refused.stderr


def test_a_script_may_import_the_package_itself(cli, site):
    lay_out(site, "good", "unigram", UNIGRAM)
    script = (
        "import good, treebench as tb\n"
        "from treebench.learners.registry import origin_of\n"
        "assert tb.list_learners()[-1] is good.unigram.info\n"
        "assert origin_of('unigram').version.startswith('good-1.0@')"
    )
    subprocess.run([sys.executable, "-c", script], env=cli.env, check=True)


def test_without_plugins_none_of_their_machinery_is_loaded():
    script = (
        "import sys, treebench as tb\n"
        "tb.list_learners(), tb.metric_of('absent', 'loss')\n"
        "assert not {'importlib.metadata', 'treebench.learners.plugins.catalogue'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", script], check=True)

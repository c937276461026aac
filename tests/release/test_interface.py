"""What a release has offered stays. A line of interface.txt is never removed or changed."""

import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import pytest
from typer.core import TyperGroup

import treebench
from tests.release.interface import (
    JSON_COMMANDS,
    PINNED,
    api_lines,
    command_lines,
    commands,
    json_lines,
)
from tests.release.users_project import MODELS, write_project


def assert_pinned(lines, *kinds):
    offered = set(lines)
    pinned = {x for x in PINNED.read_text(encoding="utf-8").splitlines() if x.startswith(kinds)}
    assert sorted(pinned - offered) == [], "programs rely on these"
    assert sorted(offered - pinned) == [], "new: pin them with `make reference`"


def test_commands_and_flags_stay():
    assert_pinned(command_lines(), "command")


def test_the_api_stays():
    assert_pinned(api_lines(), "api", "record")


def test_json_keys_stay(tmp_path):
    assert_pinned(json_lines(tmp_path), "json")


def test_every_command_has_an_example_and_pinned_json():
    for words, command in commands().items():
        if not isinstance(command, TyperGroup):
            assert f"Example: treebench {words}" in command.help
            shares_keys, prints_a_result = words.startswith("learn "), words != "serve"
            assert f"\n{words} |" in JSON_COMMANDS or shares_keys or not prints_a_result


def test_every_command_whose_json_is_a_table_takes_csv():
    """The exceptions make corpora, files or trees, and their JSON lists what they made."""
    lines = PINNED.read_text(encoding="utf-8").splitlines()
    tables = {line[5:].split(":")[0].split(" --")[0] for line in lines if ": []." in line}
    having = {w for w, each in commands().items() if any("--csv" in p.opts for p in each.params)}
    assert tables - having == {"corpus draw", "corpus export", "corpus split", "grammar parse"}


def test_the_api_is_what_all_lists():
    """The lists are read as text at run time, and followed as imports by type checkers."""
    lists = [f"treebench.api.{each.name}" for each in iter_modules(treebench.api.__path__)]
    listed = [pair for name in lists for pair in vars(import_module(name)).items()]
    public = [(name, thing) for name, thing in listed if name[0] != "_"]
    assert sorted(name for name, _ in public) == treebench.__all__
    assert all(getattr(treebench, name) is thing for name, thing in public)
    assert all(f"from {name} import *" in inspect.getsource(treebench.api) for name in lists)
    assert not {each.name for each in iter_modules(treebench.__path__)} & set(treebench.__all__)
    with pytest.raises(AttributeError):
        _ = treebench.plan_run


@pytest.mark.parametrize("in_checkout", [False, True])
def test_the_old_name_gives_the_same_objects(tmp_path, in_checkout):
    code = (
        "import manager, treebench; from manager import *; assert learn is treebench.learn; "
        "assert all(getattr(manager, n) is getattr(treebench, n) for n in treebench.__all__)"
    )
    folder = Path(__file__).parents[2] if in_checkout else tmp_path
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)


@pytest.mark.parametrize("models", MODELS)
def test_it_works_beside_a_users_own_models_reports_and_migrations(tmp_path, models):
    subprocess.run([sys.executable, write_project(tmp_path, models)], cwd=tmp_path, check=True)
    assert "<svg" in (tmp_path / "reports" / "toy.html").read_text(encoding="utf-8")


def test_a_name_loads_its_own_module_alone():
    code = "import sys, treebench; treebench.count_matches; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "treebench.corpora.searching.counts" in loaded
    assert {"numba", "matplotlib", "nltk", "alembic"}.isdisjoint(loaded)

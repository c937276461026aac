"""Fixtures for every test: a real store, the real command line, and the real treebanks."""

import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.command_line import CommandLine

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Tests spend a while waiting for disks and other processes, so there is a worker to spare."""
    from treebench.executors.choosing import checked_jobs

    return checked_jobs(None) + 1


@pytest.fixture(scope="session")
def data():
    """The folder of real treebanks, which are not ours to ship."""
    folder = os.environ.get("TREEBENCH_DATA")
    if not folder:
        pytest.skip("TREEBENCH_DATA does not name a folder of real treebanks")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def eve_file(data):
    return data / "childes" / "brown-eve+animacy+theta.parsed"


@pytest.fixture(scope="session")
def adam_file(data):
    return data / "childes" / "brown-adam3to4+animacy+theta.parsed"


@pytest.fixture
def cli(tmp_path):
    return CommandLine(tmp_path)


@pytest.fixture
def store(cli):
    """An empty store, the same one that `cli` uses."""
    from treebench.store.database import open_store

    with open_store(cli.db) as opened:
        yield opened


@pytest.fixture
def toy(store):
    """The same store, with the corpus `toy`: 150 skeletons from the goal automaton."""
    from treebench.corpora.deriving.generating import generate_corpus

    generate_corpus(store, "toy")
    return store

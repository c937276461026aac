"""Wait for other processes, and start them under limits."""

import ctypes
import os
import sqlite3
import sys
import time
from contextlib import closing

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process limits")

ENDLESS = ("--tolerance", 0, "--max-iterations", 10**9)
"""Options with which `learn pfsta` goes on until it is stopped."""


def wait_until(condition, seconds=120):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)
    return value


def rows(db, query, *parameters):
    """Read a store with nothing of treebench's in between."""
    with closing(sqlite3.connect(f"{db.as_uri()}?mode=rw", uri=True, timeout=60)) as connection:
        return connection.execute(query, parameters).fetchall()


def count(db, table):
    return rows(db, f"SELECT count(*) FROM {table}")[0][0]


def change(db, script):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript(script)


def dump(db):
    with closing(sqlite3.connect(db)) as connection:
        return list(connection.iterdump())


def limited(**limits):
    """A `preexec_fn` that sets resource limits, as in `limited(FSIZE=1000)`."""
    import resource

    def apply():
        for name, value in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (value, value))

    return apply


def bound_by_permissions():
    """A `preexec_fn` after which even root cannot write to a read-only file."""
    drop_capability, override_permissions = 24, 1
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0)

"""Run the installed `treebench` command as a real process."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig

TREEBENCH = shutil.which("treebench", path=sysconfig.get_path("scripts"))
_IN_TURN = """
import json, sys
from treebench.cli import main
from treebench.cli.common import current_store
for sys.argv[1:] in json.loads(sys.argv[1]):
    current_store.cache_clear()
    try:
        main()
    except SystemExit as end:
        print(end="\\x1e", flush=True)
        print(end=f"\\x1f{end.code}\\x1e", file=sys.stderr, flush=True)
"""


def refuse_constant(name):
    raise AssertionError(f"{name} is not valid JSON")


class CommandLine:
    """Runs commands in `folder`, on the store `folder/treebench.db`."""

    def __init__(self, folder):
        self.folder = folder
        self.db = folder / "treebench.db"
        self.env = {**os.environ, "TREEBENCH_DB": str(self.db), "COLUMNS": "160"}

    def __call__(self, *arguments, status=0, **keywords):
        """Run to the end; check the exit status, and that no traceback was printed."""
        done = subprocess.run(
            [TREEBENCH, *map(str, arguments)],
            cwd=self.folder,
            env=self.env,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            **keywords,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout, parse_constant=refuse_constant)

    def each(self, *lines, status=0):
        """Run command lines in turn in one process, since its start is most of their time."""
        arguments = [shlex.split(line) for line in lines]
        done = subprocess.run(
            [sys.executable, "-c", _IN_TURN, json.dumps(arguments)],
            cwd=self.folder,
            env=self.env,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert "Traceback" not in done.stderr and not done.returncode, done.stderr
        outputs = (text.split("\x1e")[:-1] for text in (done.stdout, done.stderr))
        results = []
        for line, printed, ending in zip(lines, *outputs, strict=True):
            errors, code = ending.split("\x1f")
            assert code == str(status), (line, errors)
            results.append(subprocess.CompletedProcess(line, status, printed, errors))
        return results

    def start(self, *arguments, **keywords):
        """Start a command and leave it running."""
        return subprocess.Popen(
            [TREEBENCH, *map(str, arguments)],
            cwd=self.folder,
            env=self.env,
            encoding="utf-8",
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **keywords},
        )

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

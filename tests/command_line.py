"""Run the installed `treebench` command as a real process."""

import json
import os
import shutil
import subprocess
import sysconfig

TREEBENCH = shutil.which("treebench", path=sysconfig.get_path("scripts"))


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

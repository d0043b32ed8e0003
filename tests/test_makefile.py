"""How make sets up .venv, with a stand-in for Python that has the version we choose and installs nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.requirements import require

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
PYTHON = """#!/bin/sh
case "$1 $2" in
"-m venv") for folder; do :; done; mkdir -p "$folder/bin"; cp "$0" "$folder/bin/python"; cp "$0" "$folder/bin/pip";;
"-m pip") echo "$@" >>installs; case "$*" in *constraints.txt*) exit {pinned_status};; esac;;
*) exec "{real}" -c "import sys; sys.version_info = {version}; $2";;
esac
"""


def set_up(folder, version, pinned_status=0):
    """Returns the finished make, and whether each install that it tried used the pins."""
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(Path(__file__).parents[1] / name, folder)
    (folder / "python").write_text(PYTHON.format(real=sys.executable, version=version, pinned_status=pinned_status))
    (folder / "python").chmod(0o755)
    (folder / "installs").write_text("")
    command = [require(shutil.which("make"), "make"), "PYTHON=./python", "VENV=.venv", ".venv/.runtime"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return done, ["constraints.txt" in line for line in (folder / "installs").read_text().splitlines()]


def test_an_old_python_is_refused_before_anything_is_made(tmp_path):
    done, installs = set_up(tmp_path, (3, 10))
    assert (done.returncode, installs, (tmp_path / ".venv").exists()) == (2, [], False)
    assert "needs Python 3.11 or later" in done.stderr


@pytest.mark.parametrize(
    ("version", "pinned_status", "expected"),
    [((3, 11), 0, (0, [True])), ((3, 11), 1, (2, [True])), ((3, 15), 0, (0, [True])), ((3, 15), 1, (0, [True, False]))],
)
def test_only_a_newer_python_falls_back_to_unpinned_versions(tmp_path, version, pinned_status, expected):
    done, installs = set_up(tmp_path, version, pinned_status)
    assert (done.returncode, installs) == expected

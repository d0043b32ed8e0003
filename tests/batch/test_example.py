"""The command in each of the example's schedules, run as its scheduler would run it."""

import configparser
import json
import re
import shlex
import shutil
import subprocess

import pytest
import yaml

from reportgen.cli.app import execute
from reportgen.resources import EXAMPLES
from tests.batch.sites import COMMAND

SCHEDULES = EXAMPLES / "batch" / "schedules"
NAMES = {"poisons / I", "poisons / II", "poisons / III", "looms / wool-A", "looms / wool-B"}


@pytest.fixture
def home(tmp_path):
    for place in ("batch", "examples/batch"):
        shutil.copytree(EXAMPLES / "batch", tmp_path / place, ignore=shutil.ignore_patterns("reports"))
    command = tmp_path / ".local/bin/reportgen"
    command.parent.mkdir(parents=True)
    command.write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    command.chmod(0o755)
    return tmp_path


def built(folder):
    reports = json.loads((folder / "reports/index.json").read_text())["reports"]
    return {report["name"] for report in reports if report["status"] == "built"}


def test_the_row_that_the_readme_adds_is_found_not_to_follow(home):
    folder = home / "batch"
    command = ["batch", str(folder / "poisons.yaml"), "--out", str(folder / "reports"), "--format", "html"]
    execute(command)
    with (folder / "poisons.csv").open("a") as file:
        file.write(re.search(r"Add the row `(.*?)`", (folder / "README.md").read_text())[1])
    execute(command)
    alerts = json.loads((folder / "reports/index.json").read_text())["alerts"]
    assert [alert["reports"] for alert in alerts if alert["kind"] == "shifted"] == [["I"]]


def test_cron_is_silent_when_all_is_well(home):
    command = (SCHEDULES / "crontab").read_text().splitlines()[-1].split(maxsplit=5)[5]
    assert "%" not in command  # cron would read it as a line break
    ran = subprocess.run(
        ["/bin/sh", "-c", command], env={"HOME": str(home), "PATH": "/usr/bin:/bin"}, capture_output=True
    )
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, b"", b"")
    assert built(home / "batch") == NAMES


def test_the_systemd_service_runs(home):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string((SCHEDULES / "reportgen-batch.service").read_text().replace("%h", str(home)))
    subprocess.run(unit["Service"]["ExecStart"].split(), cwd=unit["Service"]["WorkingDirectory"], check=True)
    assert built(home / "batch") == NAMES


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
def test_systemd_accepts_the_units(home):
    for unit in SCHEDULES.glob("reportgen-batch.*"):
        (home / unit.name).write_text(unit.read_text().replace("%h", str(home)))
    ran = subprocess.run(["systemd-analyze", "verify", *home.glob("reportgen-batch.*")], capture_output=True, text=True)
    assert ran.returncode == 0
    assert "reportgen-batch" not in ran.stderr


def test_the_workflow_builds_into_the_folder_that_it_keeps(home):
    steps = yaml.safe_load((SCHEDULES / "github-actions.yaml").read_text())["jobs"]["reports"]["steps"]
    (command,) = [step["run"] for step in steps if step.get("run", "").startswith("reportgen")]
    subprocess.run(f".local/bin/{command}", shell=True, cwd=home, check=True)
    assert built(home) == NAMES
    assert [step["with"]["path"] for step in steps if "path" in step.get("with", {})] == ["reports"] * 3

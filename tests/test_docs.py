"""The manual names all of the public surface, and its Python runs."""

import re
import shutil
from pathlib import Path

import pytest
import typer

import reportgen
from reportgen.cli.app import app
from reportgen.resources import EXAMPLES, finding_codes

DOCS = Path(__file__).parent.parent / "docs"
PYTHON, COMMANDS = ((DOCS / name).read_text(encoding="utf-8") for name in ("python.md", "commands.md"))


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*(keys_in(inner) for key, inner in value.items() if key != "at"))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


@pytest.mark.parametrize("example", ["fuel", "innovation", "poisons", "vaso", "hbk"])
def test_every_field_and_column_is_described(example):
    report = reportgen.analyze(EXAMPLES / example / "analysis.yaml")
    names = keys_in(report.to_dict()) | {column.split(":")[0] for column in report.cases}
    assert names - set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", PYTHON)))) == set()


def test_the_codes_described_are_those_that_exist():
    assert set(re.findall(r"`(\w+\.\w+)`", PYTHON.partition("## Finding codes")[2])) == set(finding_codes())


def test_every_command_and_option_of_run_is_described():
    commands = typer.main.get_command(app).commands
    options = [name for option in commands["run"].params for name in option.opts if name.startswith("-")]
    assert [name for name in (*commands, *options) if f"`{name}" not in COMMANDS] == []


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLES / "fuel", tmp_path / "examples/fuel")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", PYTHON, re.DOTALL)[1], {})
    assert "case 40" in capsys.readouterr().out
    assert (tmp_path / "out/report.html").exists()

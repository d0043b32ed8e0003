"""The manual names all of the public surface, its links lead somewhere, and what it shows runs."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import reportgen
from reportgen.cli.app import app, execute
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


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def assert_printed(excerpt, output):
    assert [line for line in excerpt.splitlines() if " ".join(line.split()) not in " ".join(output.split())] == []


def test_the_tutorial_runs_and_ends_with_the_table_that_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(DOCS / "tutorial.md"):
        if language == "yaml":
            Path("paper.yaml").write_text(text, encoding="utf-8")
        elif language == "text":
            assert_printed(text, capsys.readouterr().out)
        else:
            for program, *arguments in map(shlex.split, text.splitlines()):
                if program == "cd":
                    monkeypatch.chdir(*arguments)
                else:
                    assert (program, execute(arguments)) == ("reportgen", 0)
    (file,) = Path("paper-report/tables").glob("*paper.md")
    table = "".join(re.findall(r"^\|.*\n", file.read_text(encoding="utf-8"), re.MULTILINE))
    assert "| 1.19 | 1.01 to 1.40 | 0.034 |" in table  # exp(coef(m)) and exp(confint(m)) in R
    assert table in (DOCS / "tutorial.md").read_text(encoding="utf-8")


def test_the_readme_quotes_what_is_printed(tmp_path, capsys):
    (excerpt,) = (text for language, text in blocks(DOCS.parent / "README.md") if language == "text")
    assert execute(["run", str(EXAMPLES / "rehabilitation"), "--format", "html", "--out", str(tmp_path)]) == 0
    assert_printed(excerpt, capsys.readouterr().out)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_is_listed():
    pages = {DOCS.parent / "README.md", DOCS.parent / "CHANGELOG.md", *DOCS.rglob("*.md")}
    broken, listed = [], {DOCS.parent / "README.md"}
    for page in pages:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = (page.parent / path).resolve() if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
            if page.name == "README.md":
                listed.add(target)
    assert (broken, pages - listed) == ([], set())

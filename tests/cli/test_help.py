import re

import pytest

from reportgen.cli.app import COMMANDS, execute


@pytest.mark.parametrize("name", [command.__name__ for command in COMMANDS])
def test_help_shows_no_python_types(name, capsys):
    assert execute([name, "--help"]) == 0
    shown = capsys.readouterr().out
    assert "Options:" in shown
    assert not re.findall(r"<[^<>\n]+>|list\[|\b(?:TEXT|INTEGER|FLOAT)\b", shown)

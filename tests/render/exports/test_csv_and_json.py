import csv
import io
import json

import numpy as np
import pytest

from reportgen.data.table import Factor
from reportgen.findings.finding import Severity
from reportgen.omitted import Omitted
from reportgen.render.exports import csv_text
from reportgen.render.exports.strict_json import json_bytes


@pytest.mark.parametrize("arrow_from", [0, 10**9], ids=["pyarrow", "plain"])
def test_both_writers_give_the_same_cells(monkeypatch, arrow_from):
    monkeypatch.setattr(csv_text, "ARROW_FROM_CELLS", arrow_from)
    monkeypatch.setattr(csv_text, "CHUNK_CELLS", 12)
    columns = {
        "case": np.array([1, 2, 4]),
        "label": Factor(np.array([0, -1, 1]), ("=1+1", 'a,"b"\rc')),
        "@x": np.array([[-0.1, 0], [np.nan, 0], [1 / 3, 0]])[:, 0],
        "flag": np.ma.array([True, False, True], mask=[False, False, True]),
        "nothing": None,
        "text": ["-a", None, "Ελλάδα"],
    }
    assert list(csv.reader(io.StringIO(csv_text.csv_bytes(columns).decode(), newline=""))) == [
        ["case", "label", "'@x", "flag", "nothing", "text"],
        ["1", "'=1+1", "-0.1", "true", "", "'-a"],
        ["2", "", "", "false", "", ""],
        ["4", 'a,"b"\rc', "0.3333333333333333", "", "", "Ελλάδα"],
    ]


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@x", "\t=1", "  =1"])
def test_a_formula_is_guarded(text):
    assert csv_text.guard_cell(text) == "'" + text


def test_json_is_strict_and_keeps_every_digit():
    document = {"a": np.array([1 / 3, np.nan, -np.inf]), "b": (np.int64(2), np.True_, Severity.NOTE, Omitted("x"))}
    assert json.loads(json_bytes(document)) == {"a": [1 / 3, None, None], "b": [2, True, "note", None]}

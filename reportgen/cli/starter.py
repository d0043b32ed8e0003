"""The short, commented spec that `init` writes."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reportgen.cli.doubts import doubts
from reportgen.cli.proposal import propose_family, propose_formula, propose_label
from reportgen.data.read import read_data
from reportgen.data.table import Table
from reportgen.errors import InputError
from reportgen.formula.expand import named_columns, parse_formula
from reportgen.formula.slips import check_no_term_is_lost
from reportgen.formula.syntax import column_names
from reportgen.model.build import build_model
from reportgen.model.loading import load_table
from reportgen.model.model import Model
from reportgen.spec.analysis import DataSpec
from reportgen.spec.load import load_spec
from reportgen.spec.origin import Origin
from reportgen.spec.yaml_tree import parse_tree

# A choice: past the end of the usual lines, so that their comments align.
COMMENT_COLUMN = 34


@dataclass(frozen=True)
class Starter:
    text: str
    model: Model
    doubts: list[str]


def read_plainly(path: str, formula: str | None, response: str | None = None) -> Table:
    check_no_term_is_lost(formula or "")
    wanted = tuple(filter(None, [response])) if formula is None else named_columns(formula)
    return read_data(DataSpec(path=path), Origin(folder=Path()), wanted)


def starter_for(path: str, table: Table, formula: str | None, response_name: str | None = None) -> Starter:
    """A spec for the table. It is loaded and fitted before it is returned, so it is known to run."""
    text = str(propose_formula(table, response_name)) if formula is None else formula.strip()
    label = propose_label(table, named_columns(text))
    response = parse_formula(text, table.names).response
    family = propose_family(response, table)
    written = _commented(path, label, text, family, next(iter(column_names(response)), "y"))
    tree: Any = parse_tree(written)[0]
    spec = load_spec(tree)
    model = build_model(spec, load_table(spec))
    return Starter(written, model, doubts(model.formula, model.frame, spec))


def _scalar(text: str) -> str:
    """The text as a YAML value, quoted only where YAML would read it otherwise."""
    try:
        is_plain = text.isprintable() and parse_tree(f"key: {text}")[0] == {"key": text}
    except InputError:
        is_plain = False
    return text if is_plain else _quoted(text)


def _quoted(text: str) -> str:
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in escaped)


def _commented(path: str, label: str | None, formula: str, family: str, response: str) -> str:
    key = response if response.isidentifier() else _quoted(response)
    lines = [
        ("# Run it with: reportgen run analysis.yaml", ""),
        ("# title: My analysis", ""),
        ("data:", ""),
        (f"  path: {_scalar(path)}", ""),
        (f"  label: {_scalar(label)}" if label else "  # label: name", "the column that names the cases"),
        ("  # missing: [-99]", "codes that mean no value"),
        ("  # exclude: [3]", "cases to leave out, by data row or by label"),
        ("  # variables:", "the words and units that the report uses"),
        (f"  #   {key}: {{label: My response, unit: kg}}", ""),
        ("model:", ""),
        (f"  formula: {_scalar(formula)}", "as in R: a + b, a * b, log(a), I(a^2), factor(a)"),
        (f"  family: {family}", "gaussian, binomial, poisson, negative_binomial, ordinal, gamma, ..."),
        ("# report: {template: brief}", "full, brief or teaching"),
    ]
    return "".join(f"{line:<{COMMENT_COLUMN}}  # {note}\n" if note else f"{line}\n" for line, note in lines)

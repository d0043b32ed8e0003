"""What the report calls cases and variables."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from reportgen.arrays import Indices
from reportgen.data.table import Table
from reportgen.render.numbers import MINUS, MOST_LISTED, Number, listed, significant, whole

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

LONGEST_LABEL = 40
MOST_LABELLED = 5
SHORTEST_RANGE = 3
# Choices that keep a refit's name within two lines of its column.
MOST_IN_CELL = 10
LONGEST_CELL = 34
CURRENCIES = ("$", "£", "€", "¥")


def shortened(text: str, length: int) -> str:
    """One line of at most this length. The middle goes, because names often differ only at their ends."""
    line = " ".join(text.split())
    if len(line) <= length:
        return line
    tail = length // 3
    return line[: length - tail - 1].rstrip() + "…" + line[len(line) - tail :].lstrip()


def case_label(table: Table, case: int) -> str:
    row = int(np.searchsorted(table.cases, case))
    if table.labels is None or row == len(table.cases) or table.cases[row] != case:
        return ""
    code = table.labels.codes[row]
    return shortened(table.labels.levels[code], LONGEST_LABEL) if code >= 0 else ""


def case_tag(table: Table, case: int) -> str:
    label = case_label(table, case)
    return f"{case} ({label})" if label and label != str(case) else str(case)


def case_name(table: Table, case: int) -> str:
    return f"case {case_tag(table, case)}"


def case_names(table: Table, cases: Iterable[int] | Indices, most: int = MOST_LISTED) -> str:
    """A few cases by number and label; more of them as ranges, and past `most` ranges a count of the rest."""
    numbers = np.unique(cases if isinstance(cases, np.ndarray) else np.fromiter(cases, np.int64))
    if len(numbers) < 2:
        return case_name(table, int(numbers[0])) if len(numbers) else "no cases"
    if table.labels is not None and len(numbers) <= MOST_LABELLED:
        return "cases " + listed(case_tag(table, case) for case in numbers.tolist())
    ends = np.append(np.flatnonzero(np.diff(numbers) > 1) + 1, len(numbers))
    parts: list[str] = []
    start = 0
    for end in ends[:most].tolist():
        run = numbers[start:end]
        parts += [f"{run[0]}–{run[-1]}"] if len(run) >= SHORTEST_RANGE else [str(case) for case in run]
        start = end
    if rest := len(numbers) - start:
        parts.append(f"{whole(rest)} more" if rest > 1 else str(numbers[-1]))
    return "cases " + listed(parts, most=len(parts))


def refit_cases(table: Table, cases: tuple[int, ...]) -> str:
    """The cases that a refit drops, short enough for a table's cell."""
    if len(cases) > MOST_IN_CELL:
        return f"{whole(len(cases))} cases"
    named = case_names(table, cases).split(" ", 1)[1]
    if len(named) <= LONGEST_CELL:
        return named
    return shortened(named, LONGEST_CELL) if len(cases) == 1 else listed(cases, most=MOST_IN_CELL)


def _described(analysis: "Analysis", name: str, attribute: str) -> str:
    sources = (analysis.spec.data.variables.get(name), analysis.table.columns.get(name))
    return next((text for source in sources if (text := getattr(source, attribute, None))), "")


def variable_label(analysis: "Analysis", name: str) -> str:
    return _described(analysis, name, "label") or name


def most_to_list(analysis: "Analysis", variables: Iterable[str]) -> int:
    """How many of these variables one sentence has room to name."""
    return 2 if any(len(variable_label(analysis, name)) > LONGEST_LABEL for name in variables) else MOST_LABELLED


def variable_unit(analysis: "Analysis", name: str) -> str:
    return _described(analysis, name, "unit")


def variable_title(analysis: "Analysis", name: str) -> str:
    label, unit = variable_label(analysis, name), variable_unit(analysis, name)
    return f"{label} ({unit})" if unit else label


def amount(analysis: "Analysis", value: Number, name: str, digits: int = 3) -> str:
    return with_unit(analysis, significant(value, digits), name)


def with_unit(analysis: "Analysis", figure: str, name: str) -> str:
    unit = variable_unit(analysis, name)
    if unit in CURRENCIES:
        return f"{MINUS}{unit}{figure[1:]}" if figure.startswith(MINUS) else unit + figure
    if unit in ("", "%"):
        return figure + unit
    return f"{figure} × {unit}" if unit[0].isdigit() else f"{figure} {unit}"

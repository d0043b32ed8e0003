"""What a path points to in a key. A path that points to nothing raises InputError."""

from typing import Any

from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.marking.glossary import FLAGS
from reportgen.marking.key import AnswerKey
from reportgen.marking.paths import AnswerPath, PathStep, spelling, split_outside_brackets

# The first of these that a row has is what the brackets name it by.
ROW_NAMES = ("term", "name", "case", "method", "pair", "dropped", "formula", "hypothesis", "terms")
LARGEST = "largest "

Row = dict[str, Any]


def look_up(path: AnswerPath, key: AnswerKey) -> Any:
    if path.root == "cases":
        return _in_cases(path, key)
    if path.root == "findings":
        return _in_findings(path, key)
    value: Any = key.results | {"cases": None}
    for depth, step in enumerate(path.steps):
        where = str(AnswerPath(path.steps[:depth])) or "The results"
        if isinstance(value, list):
            return _rows_where(value, step.name, key.alpha, where)
        value = _field(value, step.name, key.alpha, where)
        if value is None and depth == 0 and step.name in key.results["omitted"]:
            raise InputError(f"The {step.name} stage is left out because {key.results['omitted'][step.name]}.")
        if step.row is not None:
            value = _row(value, step)
    return value


def _field(holder: Any, name: str, alpha: float, where: str) -> Any:
    if not isinstance(holder, dict):
        raise InputError(f"{where} {'is undefined' if holder is None else 'is one value'}, so it has no {name}.")
    if "p_value" in holder:
        holder = {"significant": None if holder["p_value"] is None else holder["p_value"] < alpha} | holder
    if name not in holder:
        raise InputError(
            f"There is no {excerpt(name)} in {where[0].lower() + where[1:]}. {suggestion(name, holder, 'keys')}"
        )
    return holder[name]


def _row_name(row: Row, position: int) -> Any:
    return next((row[name] for name in ROW_NAMES if name in row), position)


def _as_text(name: Any) -> str:
    return ", ".join(map(str, name)) if isinstance(name, list) else str(name)


def _identity(text: str) -> list[str]:
    return sorted(map(spelling, split_outside_brackets(text, ",+")))


def _row(rows: Any, step: PathStep) -> Row:
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{step.name} has no rows to choose from. Remove [{excerpt(step.row)}].")
    named = {_as_text(_row_name(row, position)): row for position, row in enumerate(rows, 1)}
    wanted = _identity(step.row or "")
    found: Row | None = next((row for name, row in named.items() if _identity(name) == wanted), None)
    if found is None:
        raise InputError(f"{step.name} has no row {excerpt(step.row)}. {suggestion(step.row or '', named, 'rows')}")
    return found


def _rows_where(rows: list[Any], name: str, alpha: float, where: str) -> list[Any]:
    """The names of the rows in which a yes-or-no field holds."""
    verdicts = [_field(row, name, alpha, where) for row in rows]
    if not all(ruling is None or isinstance(ruling, bool) for ruling in verdicts):
        example = f"{where}[{_as_text(_row_name(rows[0], 1))}].{name}"
        raise InputError(f"{where} has a {name} in each row. Choose one, as in {example}.")
    return [_row_name(row, position) for position, row in enumerate(rows, 1) if verdicts[position - 1]]


def case_column(name: str, key: AnswerKey) -> list[Any]:
    found = next((column for column in key.cases if spelling(column) == spelling(name)), None)
    if found is None:
        raise InputError(f"cases has no column {excerpt(name)}. {suggestion(name, key.cases, 'columns')}")
    return key.cases[found]


def flagged_cases(name: str, key: AnswerKey) -> list[int]:
    flags = case_column(name, key)
    if all(flag is None for flag in flags):
        raise InputError(f"cases.{excerpt(name)} is undefined for every case.")
    if not all(flag is None or isinstance(flag, bool) for flag in flags):
        raise InputError(f"Each case has its own {name}. Choose one, as in cases[{key.cases['case'][0]}].{name}.")
    return [case for case, flag in zip(key.cases["case"], flags, strict=True) if flag]


def _in_cases(path: AnswerPath, key: AnswerKey) -> Any:
    if len(path.steps) == 1:
        raise InputError(f"Name a column after {path}, as in cases[1].leverage or cases.outlier.")
    if path.row is None:
        return flagged_cases(path.field, key)
    return case_column(path.field, key)[_case_row(path.row, key)]


def ranked_sizes(name: str, key: AnswerKey) -> list[tuple[float, int]]:
    """Each row's size in this column, with the row: largest first."""
    sizes = [(abs(value), row) for row, value in enumerate(case_column(name, key)) if isinstance(value, float)]
    if not sizes:
        raise InputError(f"cases.{excerpt(name)} holds no measurements, so none is largest.")
    return sorted(sizes, key=lambda size: -size[0])


def _case_row(name: str, key: AnswerKey) -> int:
    if name.startswith(LARGEST):
        return ranked_sizes(name.removeprefix(LARGEST), key)[0][1]
    numbers = [str(case) for case in key.cases["case"]]
    if name in numbers:
        return numbers.index(name)
    if name.isdigit():
        raise InputError(f"Case {excerpt(name)} is not among the {len(numbers):,} cases used.")
    labels = key.cases.get("label", [])
    if labels.count(name) != 1:
        raise InputError(f"No single case is labelled {excerpt(name)}. Give its number, or set data.label.")
    return labels.index(name)


def _in_findings(path: AnswerPath, key: AnswerKey) -> Any:
    code = path.steps[0].row or ""
    if code not in key.codes:
        raise InputError(f"The finding {excerpt(code)} was not looked for.")
    found = [finding for finding in key.results["findings"] if finding["code"] == code]
    parts = {
        "cases": sorted({case for finding in found for case in finding["cases"]}),
        "terms": list(dict.fromkeys(term for finding in found for term in finding["terms"])),
        "text": " ".join(finding["text"] for finding in found) or "The report has no such finding.",
    }
    holds = bool(found)
    # A case has one finding, under its gravest flag; but an influential outlier is still an outlier.
    if (flag := code.removeprefix("case.")) in FLAGS:
        parts["cases"] = flagged_cases(flag, key)
        holds = bool(parts["cases"])
    if len(path.steps) == 1:
        return holds
    if len(path.steps) > 2 or path.field not in parts:
        raise InputError(f"A finding has no {excerpt(path.field)}. It has {listed(list(parts))}.")
    return parts[path.field]

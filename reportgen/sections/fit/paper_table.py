"""The coefficients as a journal prints them: by label and level, with reference rows, counts and ratios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.table import Factor
from reportgen.findings.remarks import applying
from reportgen.formula.design import DesignColumn, Part
from reportgen.formula.syntax import Name, column_names
from reportgen.formula.terms import Term
from reportgen.model.coefficients import Coefficient
from reportgen.stages.fit.predictors import values_of
from reportgen.stages.fit.scale import EffectScale
from reportgen.stages.fit.splines import Stretch, stretch_table, stretches_of
from reportgen.stages.fit.stage import FitResult
from reportgen.stats.families import Support

PaperNote = Literal["crude", "sum_coded", "conditional", "stretches", "infinite", "aliased", "unweighted"]


@dataclass(frozen=True)
class PaperEstimate:
    """A coefficient on the scale of the table. A word stands in for an `estimate` that is no number."""

    estimate: float | Literal["Reference", "Separated"] | None
    conf_low: float | None = None
    conf_high: float | None = None
    p_value: float | None = None

    @property
    def limits(self) -> tuple[float | None, float | None]:
        return self.conf_low, self.conf_high


@dataclass(frozen=True)
class LevelCount:
    """The cases at one level, and their events if the response counts any."""

    cases: int
    events: int | None

    @property
    def share(self) -> float | None:
        return None if self.events is None or not self.cases else self.events / self.cases


@dataclass(frozen=True)
class PaperLine:
    """What one row is about: the `coefficient` of that name, a spline's `stretch`, or else a reference level.

    A plain number's coefficient is for a `step` of it. `reference` is the level that a factor's is set against.
    """

    term: Term | None
    variables: tuple[str, ...]
    levels: tuple[str, ...] = ()
    coefficient: str | None = None
    stretch: Stretch | None = None
    step: float | None = None
    is_dated: bool = False
    reference: str | None = None
    count: LevelCount | None = None


@dataclass(frozen=True)
class PaperRow:
    """The variables are named on the row that `opens_term`. There is an estimate for each model of the table."""

    line: PaperLine
    opens_term: bool
    estimates: tuple[PaperEstimate | None, ...]


@dataclass(frozen=True)
class PaperTable:
    """The model's estimates come first in each row, and any crude ones second.

    If its rows were chosen from more (`is_chosen`), it has no reference rows.
    """

    name: str
    scale: EffectScale
    rows: tuple[PaperRow, ...]
    has_crude: bool
    counts: Literal["cases", "events", "totals"] | None
    notes: tuple[PaperNote, ...]
    is_chosen: bool = False

    def column(self, model: int, field: str) -> list[float | str | tuple[float | None, float | None] | None]:
        """One field of one model's estimates. It is blank for a reference level, and where the model lacks the term."""
        found = (row.estimates[model] for row in self.rows)
        is_detail = field != "estimate"
        return [
            "" if not each or (is_detail and each.estimate == "Reference") else getattr(each, field) for each in found
        ]


def paper_tables(result: FitResult, name: str, *, with_crude: bool) -> tuple[PaperTable, ...]:
    """A table for the model, or for each of its parts. With a focus, its rows come first."""
    names = (name, f"zero-{name}")
    return tuple(
        _table(result, position, names[position], with_crude) for position in range(len(result.parts or (result,)))
    )


def part_of(result: FitResult, position: int) -> FitResult:
    return result.parts[position] if result.parts else result


def _table(whole: FitResult, position: int, name: str, with_crude: bool) -> PaperTable:
    result = part_of(whole, position)
    model, lines = result.model, paper_lines(result)
    if whole.parts:
        lines = [replace(line, count=None) for line in lines]
    columns = [estimates_in(result, lines)]
    if with_crude and any(crude := list(_crude_estimates(whole, position, lines))):
        columns.append(crude)
    rows, counts = paper_rows(lines, columns), [line.count for line in lines if line.count]
    notes: dict[PaperNote, object] = {
        "crude": columns[1:],
        "sum_coded": model.design.coding == "sum"
        and any(part.contrast for each in model.design.columns for part in each.parts),
        "conditional": result.interpretation.lower_terms,
        "stretches": any(line.stretch for line in lines),
        "infinite": any(each and each.estimate == "Separated" for column in columns for each in column),
        "aliased": result.inference.aliased.size,
        "unweighted": counts and model.is_sampled,
    }
    tallied: Literal["cases", "events", "totals"] = "cases"
    if counts and counts[0].events is not None:
        tallied = "totals" if model.response.event is None else "events"
    scale = result.interpretation.scale
    return PaperTable(name, scale, rows, len(columns) > 1, tallied if counts else None, applying(notes))


def paper_rows(lines: Sequence[PaperLine], columns: Sequence[Sequence[PaperEstimate | None]]) -> tuple[PaperRow, ...]:
    return tuple(
        PaperRow(line, not row or line.variables != lines[row - 1].variables, tuple(column[row] for column in columns))
        for row, line in enumerate(lines)
    )


def paper_lines(result: FitResult) -> list[PaperLine]:
    """A line for each coefficient that can be read. The exponential of an intercept is no ratio, so it has none."""
    design, focus, lines = result.model.design, result.roles.focus, []
    stretches = stretches_of(result.model)
    for term, columns in design.term_columns.items():
        if term in design.spline_terms:
            own = (stretch for stretch in stretches if stretch.term == term.label)
            lines += [PaperLine(term, (stretch.start.name,), stretch=stretch) for stretch in own]
            continue
        own_lines = [_line(result, term, design.columns[column]) for column in columns.tolist()]
        if own_lines and (reference := own_lines[0].reference) is not None:
            count = _count(result, design.columns[columns[0]].parts[0], 0)
            lines.append(PaperLine(term, own_lines[0].variables, (reference,), count=count))
        lines += own_lines
    lines.sort(key=lambda line: line.term is None or line.term.columns != (focus,))
    if result.model.formula.intercept and not result.first_shown and not result.interpretation.scale.is_ratio:
        lines.append(PaperLine(None, ("Intercept",), coefficient=design.names[0]))
    return lines


def _line(result: FitResult, term: Term, column: DesignColumn) -> PaperLine:
    design, read = result.model.design, result.interpretation
    names, levels = zip(*(_named(result, part) for part in column.parts), strict=True)
    line = PaperLine(term, names, tuple(level for level in levels if level is not None), column.name)
    part, value = column.parts[0], design.values[column.parts[0].variable]
    if len(column.parts) > 1:
        return line
    if isinstance(value, Factor):
        reference = value.levels[0] if part.contrast and design.coding == "treatment" else None
        return replace(line, reference=reference, count=_count(result, part, part.index or 0))
    if not isinstance(part.variable, Name):
        return line
    if read.grid.predictors[part.variable.name].has_levels:
        return replace(line, levels=("1",), reference="0", count=_count(result, part, 1))
    effect = next(effect for effect in read.effects if effect.column == part.variable.name)
    steps = [move.step for move in effect.moves if move.kind == "step"]
    return replace(line, step=steps[0] if steps else 1.0, is_dated=effect.is_dated)


def _named(result: FitResult, part: Part) -> tuple[str, str | None]:
    """A variable's name and level. factor(x) and relevel(x, …) are called x."""
    value, columns = result.model.design.values[part.variable], column_names(part.variable)
    if not isinstance(value, Factor):
        return str(part.variable), part.suffix or None
    predictor = result.interpretation.grid.predictors[columns[0]] if len(columns) == 1 else None
    is_own = predictor and [level.spelled for level in predictor.settings] == list(value.levels)
    return predictor.name if predictor and is_own else str(part.variable), value.levels[part.index or 0]


def _count(result: FitResult, part: Part, code: int) -> LevelCount:
    model, value = result.model, result.model.design.values[part.variable]
    rows: Mask = (values_of(value) if isinstance(value, Factor) else value) == code
    response = model.response
    counts_trials = response.event is not None and not model.is_sampled
    weights = response.weights[rows] if counts_trials else np.ones(rows.sum())
    events = weights * response.values[rows]
    has_events = model.family.support in (Support.PROPORTION, Support.COUNT) and np.allclose(events, events.round())
    return LevelCount(round(weights.sum()), round(events.sum()) if has_events else None)


def estimates_in(result: FitResult, lines: Sequence[PaperLine]) -> list[PaperEstimate | None]:
    """Each line's estimate in this model. None where the model lacks the term."""
    rows, scale = enumerate(result.coefficients), result.interpretation.scale
    by_name = {row.term: replace(row, estimate=result.estimates.get(column)) for column, row in rows}

    def estimate(line: PaperLine) -> PaperEstimate | None:
        if line.term is not None and line.term not in result.model.formula.terms:
            return None
        if line.stretch:
            return _on_scale(stretch_table((line.stretch,), result.model, result.alpha)[0], scale, 1.0)
        if line.coefficient is None:
            return PaperEstimate("Reference")
        return _on_scale(by_name[line.coefficient], scale, line.step or 1.0) if line.coefficient in by_name else None

    return list(map(estimate, lines))


def _on_scale(row: Coefficient, scale: EffectScale, step: float) -> PaperEstimate:
    if row.infinite:
        return PaperEstimate("Separated")
    estimate, *limits = (
        None if each is None else scale.effect(each * step) for each in (row.estimate, row.conf_low, row.conf_high)
    )
    return (
        PaperEstimate(estimate) if row.p_value is None else PaperEstimate(estimate, limits[0], limits[1], row.p_value)
    )


def _crude_estimates(whole: FitResult, position: int, lines: Sequence[PaperLine]) -> Iterator[PaperEstimate | None]:
    """Each predictor's own terms, fitted alone. A coefficient beneath an interaction has no crude counterpart."""
    predictors = whole.interpretation.grid.predictors
    for line in lines:
        columns = line.term.columns if line.term else ()
        is_alone = len(columns) == 1 and not predictors[columns[0]].moderators and whole.model.formula.intercept
        crude = whole.crude(columns[0]) if is_alone and columns[0] not in whole.roles.nuisance else None
        yield estimates_in(part_of(crude, position), [line])[0] if crude else None

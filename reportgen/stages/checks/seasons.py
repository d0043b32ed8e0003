"""Do the residuals repeat with a period, in the order of collection?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.data.table import Numeric
from reportgen.formula.expand import parse_formula
from reportgen.formula.syntax import Name
from reportgen.formula.terms import Term
from reportgen.kinds.kind import Assumption
from reportgen.model.frame import keys_of
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.clustering import as_factor, can_predict_with
from reportgen.stages.checks.spare_groupings import table_groupings
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.group_likeness import tamed
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.seasons import LONGEST_BY_POSITION, MOST_PLAIN_HARMONICS, Series

# Choices: the fewest times in which a cycle is sought, and the most steps, as a limit on the work.
FEWEST_TIMES, MOST_STEPS = 16, 30_000
# A choice: a cycle that holds less of the residual variance is too faint to see in a plot.
SHARE_THAT_MATTERS = 0.05
# A choice: a factor is plainer than waves for a cycle this short.
SHORT_CYCLE = 7
# A choice: as many stems as half a page holds.
MOST_LAGS = 106
DAYS_IN_YEAR = 365.25
# Alpha is shared among the customary periods, the other short ones, and a wave of any length.
FAMILIES = 3


@dataclass(frozen=True, eq=False)
class Timeline:
    """The mean residual at each time. A `step` is in the units of the order's column, and `rows` has a row for each."""

    series: Series
    step: float
    rows: Indices
    unit: str
    has_ties: bool


@dataclass(frozen=True, eq=False)
class Season:
    """A cycle of `period` steps that holds a `share` of the residual variance, and needs so many `harmonics`."""

    timeline: Timeline
    period: float
    share: float
    harmonics: int

    @property
    def length(self) -> float:
        """The period in the units of the order's column."""
        return float(f"{self.period * self.timeline.step:.6g}")

    @property
    def autocorrelations(self) -> Vector:
        """As many as R's acf gives, or enough to show the cycle twice."""
        series = self.timeline.series
        wanted = max(10 * math.log10(len(series.times)), 2 * self.period + 1 if self.period <= MOST_LAGS / 2 else 0)
        return series.autocorrelations(int(min(wanted, len(series.times) / 2)))

    @property
    def is_whole(self) -> bool:
        return self.timeline.series.is_regular and self.period == round(self.period)


def timeline_of(model: Model) -> Timeline | None:
    """None when the times are too few."""
    order = model.frame.order
    if order is None or model.frame.order_name is None:
        return None
    column = model.frame.table.column(model.frame.order_name)
    moments = GroupedRows.of(keys_of(column)[order])
    if moments.count < FEWEST_TIMES:
        return None
    rows, values = order[moments.starts], moments.means(tamed(model.fit.pearson_residuals)[order])
    times = keys_of(column)[rows].astype(float)
    step, unit = float(np.median(np.diff(times))), "steps"
    if not np.isfinite(times).all():
        return None
    if isinstance(column, Numeric) and column.is_date:
        months = times.astype("datetime64[D]").astype("datetime64[M]").astype(float)
        unit = {1.0: "days", 7.0: "weeks"}.get(step, unit)
        if step >= 28 and np.diff(months).min() > 0:
            gap = float(np.median(np.diff(months)))
            times, step = months * DAYS_IN_YEAR / 12, gap * DAYS_IN_YEAR / 12
            unit = {1.0: "months", 3.0: "quarters", 12.0: "years"}.get(gap, "steps")
    elif (counts := np.round(np.diff(times) / step)).min() > 0 and np.abs(np.diff(times) / step - counts).max() < 0.2:
        step = float((times[-1] - times[0]) / counts.sum())  # Twelfths of a year are often rounded.
    steps = (times - times[0]) / step
    if (near := int(np.searchsorted(steps, MOST_STEPS))) < FEWEST_TIMES or not np.ptp(values[:near]):
        return None
    return Timeline(Series(steps[:near], values[:near]), step, rows[:near], unit, moments.count < len(order))


def check_seasons(checked: CheckedFit, spec: Spec) -> CheckResult[Season] | Omitted:
    model = checked.model
    timeline = timeline_of(model)
    if timeline is None:
        return Omitted(f"a cycle is sought only among {FEWEST_TIMES} or more times")
    series, column = timeline.series, model.frame.table.column(model.frame.order_name or "")
    is_date = isinstance(column, Numeric) and column.is_date
    cycles = list(series.cycles((DAYS_IN_YEAR / timeline.step, 7 / timeline.step) if is_date else ()))
    if not cycles:
        return Omitted("the series is too short to repeat")
    p_value = min(1.0, FAMILIES * min(each.p_value * each.choices for each in cycles))
    clear = [each for each in cycles if FAMILIES * each.p_value * each.choices <= max(spec.alpha, p_value)]
    cycle = max(clear or cycles, key=lambda each: each.merit)
    harmonics = series.harmonics(cycle.period) if p_value < spec.alpha else 1
    season = Season(timeline, cycle.period, series.share(cycle.period, harmonics), harmonics)
    terms = (f"{model.frame.order_name} %% {season.length:g}",)
    test = Test("season", "Strongest cycle", "F", cycle.statistic, cycle.p_value, (cycle.df, cycle.df_residual))
    return CheckResult(test, (test,), p_value, season.share >= SHARE_THAT_MATTERS, season, terms=terms)


def _model_the_cycle(result: CheckResult[Season], situation: Situation) -> Iterator[Offer]:
    season, model = result.evidence, situation.model
    for name in season_columns(season, model):
        if not can_predict_with((name,), situation.spec):
            continue
        term = as_factor((name,), model)
        if Term((Name(name),)) in model.formula.terms:
            yield Offer(Remedy(RemedyKind.PREDICTOR, result.terms, old=Name(name), new=term.variables[0]), 0)
        else:
            yield Offer(Remedy(RemedyKind.TERMS, result.terms, added=(term,)), 0)
    for text in _cycle_terms(season, model):
        yield Offer(Remedy(RemedyKind.TERMS, result.terms, added=parse_formula(f"y ~ {text}").terms), 0)


def season_columns(season: Season, model: Model) -> Iterator[str]:
    """The columns that give the place in the cycle: those that follow it exactly, or a calendar's in a year of days."""
    timeline, is_year = season.timeline, season.length == DAYS_IN_YEAR
    places = timeline.series.positions(round(season.period)) if season.is_whole else None
    groupings = table_groupings(model.frame.table).values()
    for grouping in sorted(groupings, key=lambda each: -each.groups.count):
        at_times = GroupedRows.of(grouping.groups.codes[timeline.rows])
        follows = places is not None and places.count == at_times.count and places.lies_within(at_times)
        is_month = is_year and grouping.naming == "calendar" and at_times.count == 12
        if (follows or is_month) and as_factor(grouping.names, model) not in model.formula.terms:
            yield grouping.name


def _cycle_terms(season: Season, model: Model) -> list[str]:
    """Waves, and a factor of the position where the order is in whole numbers or quarters; the plainer first."""
    name = model.frame.order_name or ""
    column, length = model.frame.table.column(name), f"{season.length:g}"
    time = (
        Name(name).source if isinstance(column, Numeric) and not column.is_date else f"as.numeric({Name(name).source})"
    )
    divided = "" if length == "1" else f" / {length}"
    waves = " + ".join(
        f"{wave}({2 * k} * pi * {time}{divided})"
        for k in range(1, season.harmonics + 1)
        for wave in ("sin", "cos")
        if 2 * k < season.period or wave == "cos"
    )
    is_counted = season.is_whole and (4 * season.timeline.step).is_integer() and not (4 * keys_of(column) % 1 > 0).any()
    if not is_counted or season.period > 2 * LONGEST_BY_POSITION:
        return [waves]
    factor = f"factor({time} %% {length})"
    return (
        [factor, waves] if season.period <= SHORT_CYCLE or season.harmonics > MOST_PLAIN_HARMONICS else [waves, factor]
    )


SEASONS: Check[Season] = Check(
    name="seasons",
    code="design.seasonal",
    title="Seasons",
    topic="seasons",
    fault="the season",
    priority=Priority.DESIGN,
    assumption=Assumption.INDEPENDENCE,
    run=check_seasons,
    remedies=_model_the_cycle,
    needs=lambda model: model.frame.order_name is not None,
)

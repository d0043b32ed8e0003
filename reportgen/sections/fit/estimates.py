"""The brief layout's one table."""

from dataclasses import dataclass
from itertools import cycle, islice

from reportgen.model.coefficients import Coefficient, every_coefficient
from reportgen.pipeline import Analysis
from reportgen.sections.fit.caveats import trusted_fit
from reportgen.stages.fit.splines import stretch_table, stretches_of
from reportgen.stages.fit.stage import FitResult

# A choice: what keeps the brief to two pages.
MOST_ROWS = 10


@dataclass(frozen=True)
class EstimatesSection:
    """The coefficients, or the most significant of them if they are `chosen_from` more than `limit`."""

    rows: tuple[Coefficient, ...]
    chosen_from: int | None
    is_widened: bool
    limit: int = MOST_ROWS


def estimates_section(analysis: Analysis, own: FitResult) -> EstimatesSection | None:
    result = trusted_fit(analysis, own)
    design, stretches = result.model.design, stretches_of(result.model)
    every = every_coefficient(result.model, result.alpha) if result.parts else result.coefficients
    plain = (
        row
        for row, column in islice(zip(every, cycle(design.columns)), result.first_shown, None)
        if column.term not in design.spline_terms
    )
    rows = tuple(
        row for row in (*plain, *stretch_table(stretches, result.model, result.alpha)) if row.estimate is not None
    )
    if not rows or not result.model.has_estimates:
        return None
    tested = [row for row in rows[result.model.formula.intercept - result.first_shown :] if row.p_value is not None]
    if len(rows) <= MOST_ROWS or not tested:
        return EstimatesSection(rows, None, result is not own)
    tested.sort(key=lambda row: row.p_value or 0.0)
    return EstimatesSection(tuple(tested[:MOST_ROWS]), len(rows), result is not own)

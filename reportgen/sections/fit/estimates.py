"""The brief layout's table."""

from dataclasses import dataclass, replace

from reportgen.pipeline import Analysis
from reportgen.sections.fit.caveats import trusted_fit
from reportgen.sections.fit.paper_table import PaperRow, PaperTable, paper_tables
from reportgen.stages.fit.stage import FitResult

# Choices: what keeps the brief to two pages, with every row or with the most significant.
MOST_ROWS = 14
MOST_CHOSEN = 10


@dataclass(frozen=True)
class BriefTable:
    """The paper's table, or its most significant rows if they are `chosen_from` too many."""

    table: PaperTable
    chosen_from: int | None


@dataclass(frozen=True)
class EstimatesSection:
    tables: tuple[BriefTable, ...]
    is_widened: bool
    limit: int = MOST_ROWS


def estimates_section(analysis: Analysis, own: FitResult) -> EstimatesSection | None:
    result = trusted_fit(analysis, own)
    if not result.model.has_estimates or result.is_wholly_separated:
        return None
    tables = paper_tables(result, "coefficients", with_crude=False)
    brief = tuple(_shortened(table, len(tables), own.roles.focus) for table in tables if table.rows)
    return EstimatesSection(brief, result is not own) if brief else None


def _shortened(table: PaperTable, parts: int, focus: str | None) -> BriefTable:
    def p_value(row: PaperRow) -> float | None:
        return row.estimates[0].p_value if row.estimates[0] and row.line.term else None

    tested = [row for row in table.rows if p_value(row) is not None]
    if len(table.rows) <= MOST_ROWS // parts or not tested:
        return BriefTable(table, None)
    ranked = sorted(tested, key=lambda row: (not row.line.term or row.line.term.columns != (focus,), p_value(row)))
    rows = tuple(replace(row, opens_term=True) for row in ranked[: MOST_CHOSEN // parts])
    return BriefTable(replace(table, rows=rows, is_chosen=True), len(tested) if len(rows) < len(tested) else None)

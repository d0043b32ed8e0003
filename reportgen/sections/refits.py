"""The two tables of fits without cases."""

from dataclasses import dataclass
from typing import Literal

from reportgen.pipeline import Analysis
from reportgen.stages.influence.conclusions import borderline_range
from reportgen.stages.influence.lower_order import outside_the_data
from reportgen.stages.influence.overview import ComparedShift
from reportgen.stages.influence.refits import Refit

# A choice: above this p-value an estimate is within about one standard error of zero.
NEAR_ZERO_P = 0.3

RefitVerdict = Literal[
    "full_fit",
    "failed",
    "changed",  # A conclusion changes by more than its Wald test.
    "wald_only",
    "lost",  # A coefficient has no finite estimate, and no other conclusion changes.
    "never_used",  # None of its cases was in the fit.
    "borderline",  # The only p-values that pass alpha stay near it.
    "unchanged",  # Some conclusion was compared, and no p-value passes alpha.
    "untested",
]


@dataclass(frozen=True)
class RefitRow:
    """One fit, with the coefficient that it moves most and that move in standard errors."""

    refit: Refit
    verdict: RefitVerdict
    term: str
    move: float | None


@dataclass(frozen=True)
class RefitsSection:
    """`fits` start with the full fit. `comparisons` is empty when there is no refit to compare with it."""

    fits: tuple[RefitRow, ...]
    borderline: tuple[float, float]
    confidence: float
    outside_data: tuple[str, ...]  # The coefficients that describe a point outside the data.
    comparisons: tuple[ComparedShift, ...]
    relearns_basis: bool  # The formula has poly() or scale().
    has_splines: bool
    is_abridged: bool  # Some coefficient or refit is missing from the comparisons.

    @property
    def terms(self) -> list[str]:
        """Each coefficient's name, on the first of its rows only."""
        return ["" if row.refit.dropped else row.shift.term for row in self.comparisons]

    @property
    def relative_changes(self) -> list[float | str | None]:
        return [row.shift.relative_change if row.refit.dropped else "" for row in self.comparisons]

    @property
    def changed_rows(self) -> list[int]:
        return [position for position, row in enumerate(self.comparisons) if row.shift.change]

    @property
    def has_estimate_near_zero(self) -> bool:
        return any((row.shift.before.p_value or 0) > NEAR_ZERO_P for row in self.comparisons)

    @property
    def has_lost_baseline(self) -> bool:
        return any(not row.shift.comparable for row in self.comparisons)


def refits_section(analysis: Analysis) -> RefitsSection | None:
    """The tables' contents, or None when no refit was made."""
    influence, model, alpha = analysis.influence, analysis.model, analysis.spec.alpha
    if not influence or not (overview := influence.overview).refits:
        return None
    outside = outside_the_data(model)
    return RefitsSection(
        tuple(_row(refit, model.fit.n) for refit in (influence.deletions.full, *overview.refits)),
        borderline_range(alpha),
        1 - alpha,
        tuple(s.term for s in influence.deletions.full.shifts if s.term in outside and not s.is_basis),
        tuple(overview.comparisons) if overview.compared_refits else (),
        relearns_basis=bool(model.design.learned.polynomials or model.design.learned.scales),
        has_splines=bool(model.design.spline_terms),
        is_abridged=len(overview.compared_columns) < sum(shift.is_shown for shift in influence.deletions.full.shifts)
        or len(overview.compared_refits) < len(overview.refits),
    )


def _row(refit: Refit, n: int) -> RefitRow:
    shift = refit.most_moved if refit.dropped else None
    return RefitRow(
        refit, refit_verdict(refit, n), shift.term if shift else "", shift.standard_errors if shift else None
    )


def refit_verdict(refit: Refit, n: int) -> RefitVerdict:
    if not refit.dropped:
        return "full_fit"
    if refit.failure:
        return "failed"
    if refit.changes:
        return "changed" if refit.firm_changes else "wald_only"
    if refit.lost:
        return "lost"
    if refit.n == n:
        return "never_used"
    if refit.narrow_crossings:
        return "borderline"
    return "unchanged" if refit.is_tested else "untested"

"""Which cases stand out, and under which flag each is reported."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.kinds.deletion import CaseDeletion
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.influence.diagnostics import Diagnostics, worst_first
from reportgen.stages.influence.flags import (
    Cutoffs,
    Flag,
    Flags,
    cutoffs_for,
    flag_cases,
    plain_flags,
    tested_residuals,
)
from reportgen.stages.influence.masking import MaskedGroup, find_masked_group
from reportgen.stages.influence.outliers import (
    ExtraSpread,
    extra_spread,
    judged_flags,
    judged_influence,
    judged_residuals,
)
from reportgen.stats.distributions import chi_squared_p_value

# Choices of length: up to ten cases under one flag get a finding each, and of more only the worst three.
MOST_WORDED = 10
WORDED_OF_MANY = 3


@dataclass(frozen=True, eq=False)
class FlaggedRows:
    """The rows whose gravest flag this is, worst first. Those tied to a masked group are set apart."""

    flag: Flag
    singly: Indices
    gathered: Indices
    masked: Indices
    swamped: Indices


@dataclass(frozen=True, eq=False)
class Screening:
    """Every case against the cut-offs. `plain` are the flags of cases.csv; `flags` allow for extra spread.

    A `swamped` row is flagged in the full fit, but is no outlier once the masked group is set aside.
    """

    model: Model
    deletion: CaseDeletion
    diagnostics: Diagnostics
    cutoffs: Cutoffs
    spread: ExtraSpread | None
    plain: Flags
    flags: Flags
    group: MaskedGroup | None
    masked: Mask
    swamped: Mask

    @cached_property
    def assessable(self) -> Mask:
        separation = self.model.separation
        if self.model.response.is_tabulated:
            return np.zeros(self.model.fit.n, dtype=bool)
        return np.asarray((self.model.fit.leverage < 1) & (True if separation is None else ~separation.rows))

    @property
    def needs_quasi(self) -> bool:
        """Whether the model's own p-values are too small to compare between fits."""
        return bool(self.spread and not self.model.family.estimates_dispersion and not self.model.options.errors)

    @cached_property
    def residuals(self) -> Vector:
        return judged_residuals(tested_residuals(self.diagnostics, self.cutoffs.thresholds), self.spread)

    @cached_property
    def influence(self) -> Vector:
        return judged_influence(self.diagnostics, self.cutoffs, self.spread)

    @cached_property
    def cooks_d(self) -> Vector:
        return self.diagnostics.cooks_d / self.spread.scale if self.spread else self.diagnostics.cooks_d

    @cached_property
    def outliers(self) -> Indices:
        return worst_first(self.flags.outlier & self.assessable & ~self.swamped, self.residuals)

    @cached_property
    def influential(self) -> Indices:
        return worst_first(self.flags.influential & self.assessable & ~self.swamped, self.influence)

    @cached_property
    def unassessable(self) -> Indices:
        return np.flatnonzero(self.model.fit.leverage == 1)

    @cached_property
    def deviance_scale(self) -> float:
        """The dispersion, which puts a change in deviance on the χ² scale."""
        return self.spread.dispersion if self.spread else self.model.fit.dispersion

    @property
    def deviance_cutoff(self) -> float:
        return self.cutoffs.thresholds.deviance_change * self.deviance_scale

    @cached_property
    def poorly_fitted(self) -> Indices:
        if not self.deletion.screens_deviance or self.model.response.is_tabulated:
            return np.empty(0, dtype=int)
        change = self.diagnostics.deviance_change
        return worst_first(change > self.deviance_cutoff, change)

    @cached_property
    def poorly_fitted_by_chance(self) -> float:
        """About how many cases a correct model would fit poorly."""
        fit = self.model.fit
        if self.model.response.is_binary:
            unlikely = np.minimum(fit.mu, 1 - fit.mu)
            return float(unlikely[-2 * fit.problem.weights * np.log(unlikely) > self.deviance_cutoff].sum())
        return fit.n * chi_squared_p_value(self.cutoffs.thresholds.deviance_change, 1)

    @cached_property
    def excused(self) -> Indices:
        """The rows flagged in cases.csv for no more than the extra spread explains."""
        flagged = (self.plain.outlier & ~self.flags.outlier) | (self.plain.influential & ~self.flags.influential)
        return np.flatnonzero(flagged)

    @cached_property
    def by_flag(self) -> tuple[FlaggedRows, ...]:
        flags = self.flags
        return (
            self._flagged(Flag.INFLUENTIAL, flags.influential, self.influence),
            self._flagged(Flag.OUTLIER, flags.outlier & ~flags.influential, self.residuals),
            self._flagged(
                Flag.HIGH_LEVERAGE, flags.high_leverage & ~flags.outlier & ~flags.influential, self.model.fit.leverage
            ),
        )

    def _flagged(self, flag: Flag, chosen: Mask, size: Vector) -> FlaggedRows:
        rows = worst_first(chosen & self.assessable, size)
        masked, swamped = self.masked[rows], self.swamped[rows]
        own = rows[~masked & ~swamped]
        worded = len(own) if len(own) <= MOST_WORDED else WORDED_OF_MANY
        return FlaggedRows(flag, own[:worded], own[worded:], rows[masked], rows[swamped])


def screen_cases(model: Model, deletion: CaseDeletion, spec: Spec) -> Screening:
    diagnostics, spread = Diagnostics(model.fit), extra_spread(model)
    cutoffs = cutoffs_for(model.fit, spec.thresholds, spec.alpha)
    plain = plain_flags(diagnostics, cutoffs)
    flags = judged_flags(diagnostics, cutoffs, spread) if spread else plain
    group = find_masked_group(model, spec.alpha, flags)
    masked = np.isin(model.frame.cases, group.cases if group else ())
    swamped = _swamped(model, spec, masked, (flags.outlier | flags.influential) & ~masked)
    return Screening(model, deletion, diagnostics, cutoffs, spread, plain, flags, group, masked, swamped)


def _swamped(model: Model, spec: Spec, masked: Mask, accused: Mask) -> Mask:
    swamped = np.zeros(len(masked), dtype=bool)
    if masked.any() and accused.any() and (fit := model.refit(model.fit.problem.rows(~masked))):
        swamped[~masked] = ~flag_cases(fit, spec.thresholds, spec.alpha).outlier
    return swamped & accused

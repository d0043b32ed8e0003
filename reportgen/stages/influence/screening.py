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
    case_flags,
    cutoffs_for,
    flag_cases,
    influence_sizes,
    tested_residuals,
)
from reportgen.stages.influence.masking import MaskedGroup, find_masked_group
from reportgen.stages.influence.outliers import judging_model, within_long_tail
from reportgen.stats.distributions import chi_squared_p_value

# Choices of length: up to ten cases under one flag get a finding each, and of more only the worst three.
MOST_WORDED = 10
WORDED_OF_MANY = 3
DISTRIBUTION_NAMES = {"poisson": "Poisson"}


@dataclass(frozen=True, eq=False)
class FlaggedRows:
    """The rows whose gravest flag this is, worst first. Those of a masked group or long tail are apart."""

    flag: Flag
    singly: Indices
    gathered: Indices
    masked: Indices
    swamped: Indices
    long_tail: Indices


@dataclass(frozen=True, eq=False)
class Screening:
    """Every case against the cut-offs, in the `model` that judges it. That `is_quasi` if it is not the user's own.

    A `swamped` row is flagged in the full fit, but is no outlier once the masked group is set aside. A row in the
    `long_tail` is an outlier, and not influential, that the long tail of overdispersed counts could hold.
    """

    model: Model
    is_quasi: bool
    deletion: CaseDeletion
    diagnostics: Diagnostics
    cutoffs: Cutoffs
    flags: Flags
    group: MaskedGroup | None
    masked: Mask
    swamped: Mask
    long_tail: Mask

    @cached_property
    def assessable(self) -> Mask:
        separation = self.model.separation
        if self.model.response.is_tabulated:
            return np.zeros(self.model.fit.n, dtype=bool)
        return np.asarray((self.model.fit.leverage < 1) & (True if separation is None else ~separation.rows))

    @property
    def refits_are_quasi(self) -> bool:
        """Robust errors already allow for overdispersion, and then the conclusions to compare are the user's own."""
        return self.is_quasi and not self.model.options.errors

    @property
    def distribution_name(self) -> str:
        name = self.model.family.name.removeprefix("quasi")
        return DISTRIBUTION_NAMES.get(name, name)

    @cached_property
    def residuals(self) -> Vector:
        return tested_residuals(self.diagnostics, self.cutoffs.thresholds)

    @cached_property
    def influence(self) -> Vector:
        return influence_sizes(self.diagnostics, self.cutoffs.thresholds)

    @cached_property
    def outliers(self) -> Indices:
        return worst_first(self.flags.outlier & self.assessable & ~self.swamped & ~self.long_tail, self.residuals)

    @cached_property
    def influential(self) -> Indices:
        return worst_first(self.flags.influential & self.assessable & ~self.swamped, self.influence)

    @cached_property
    def unassessable(self) -> Indices:
        return np.flatnonzero((self.model.fit.leverage == 1) & (not self.model.response.is_tabulated))

    @property
    def deviance_cutoff(self) -> float:
        """The threshold times the dispersion, which puts a change in deviance on the χ² scale."""
        return self.cutoffs.thresholds.deviance_change * self.model.fit.dispersion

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
        masked, swamped, long_tail = self.masked[rows], self.swamped[rows], self.long_tail[rows]
        own = rows[~masked & ~swamped & ~long_tail]
        worded = len(own) if len(own) <= MOST_WORDED else WORDED_OF_MANY
        return FlaggedRows(flag, own[:worded], own[worded:], rows[masked], rows[swamped], rows[long_tail])


def screen_cases(own: Model, deletion: CaseDeletion, spec: Spec) -> Screening:
    model = judging_model(own)
    diagnostics, cutoffs = Diagnostics(model.fit), cutoffs_for(model.fit, spec.thresholds, spec.alpha)
    flags = case_flags(diagnostics, cutoffs)
    group = find_masked_group(model, spec.alpha, flags)
    masked = np.isin(model.frame.cases, group.cases if group else ())
    swamped = _swamped(model, spec, masked, (flags.outlier | flags.influential) & ~masked)
    long_tail = flags.outlier & ~flags.influential & within_long_tail(model, cutoffs.residual)
    masked &= ~_strays(masked, flags)
    return Screening(model, model is not own, deletion, diagnostics, cutoffs, flags, group, masked, swamped, long_tail)


def _strays(members: Mask, flags: Flags) -> Mask:
    """Outliers that the search swept up with a remote group, though they lie among the other cases."""
    remote = flags.high_leverage[members]
    strays: Mask = members & flags.outlier & ~flags.high_leverage
    return strays if remote.sum() >= 2 * strays.sum() else np.zeros_like(strays)


def _swamped(model: Model, spec: Spec, masked: Mask, accused: Mask) -> Mask:
    swamped = np.zeros(len(masked), dtype=bool)
    if masked.any() and accused.any() and (fit := model.refit(model.fit.problem.rows(~masked))):
        swamped[~masked] = ~flag_cases(fit, spec.thresholds, spec.alpha).outlier
    return swamped & accused

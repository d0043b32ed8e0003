"""A remedy, fitted and checked again."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from reportgen.errors import InputError
from reportgen.model.model import Model
from reportgen.model.unbounded import has_unbounded_part
from reportgen.stages.checks.check import AnyCheck, CheckResults
from reportgen.stages.checks.obstacles import FEWEST_DF, fits_exactly
from reportgen.stages.judgement.error_shift import ErrorShift, largest_error_shift
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.mixed.wide_effects import is_degenerate


@dataclass(frozen=True, eq=False)
class Trial:
    """`remedies` lead from the user's model to `after`, and `faults` has the check that each answers.

    `before` is the model that the last of them changed. `settled` are the checks that fail in the report on `after`,
    when it has been diagnosed in its turn.
    """

    remedies: tuple[Remedy, ...]
    faults: tuple[AnyCheck, ...]
    before: ModelChecks
    after: ModelChecks
    settled: tuple[AnyCheck, ...] | None = None

    @property
    def remedy(self) -> Remedy:
        return self.remedies[-1]

    @property
    def check(self) -> AnyCheck:
        return self.faults[-1]

    @cached_property
    def gain(self) -> float:
        """The fall in BIC from the last remedy. A density and a probability cannot be compared."""
        before, after = self.before, self.after
        if before.model.family.distribution.is_discrete != after.model.family.distribution.is_discrete:
            return math.nan
        fall = before.misfit - after.misfit + 2 * self.remedy.log_jacobian
        if self.remedy.cases:
            # On other cases, only the misfit that a model could remove is comparable.
            fall -= before.least_misfit - after.least_misfit
        n = before.model.fit.n
        return n * fall - math.log(n) * (after.parameters - before.parameters)

    @cached_property
    def error_shift(self) -> ErrorShift | None:
        """What the last remedy does to the standard error that a reader would care about most."""
        return largest_error_shift(self.before.model, self.after.model, self.before.spec.alpha)

    @property
    def cases_lost(self) -> int:
        """How many cases lack a column that the last remedy brings in."""
        return self.before.model.fit.n - self.after.model.fit.n - len(self.remedy.cases)

    @property
    def aic_fall(self) -> float:
        """How far the last remedy lowers R's AIC, once a new response is taken back to the old scale."""
        before, after = self.before.model, self.after.model
        jacobian = 2 * after.fit.n * self.remedy.log_jacobian
        return before.information_criterion(2) - after.information_criterion(2) + jacobian

    @property
    def set_aside(self) -> tuple[int, ...]:
        return tuple(sorted(case for remedy in self.remedies for case in remedy.cases))

    @property
    def outcome(self) -> Literal["exact", "unchecked", "passes", "fails"]:
        if not self.after.made:
            return "exact" if fits_exactly(self.after.model) else "unchecked"
        return "fails" if self.failed else "passes"

    @property
    def failed(self) -> tuple[AnyCheck, ...]:
        return self.after.failed if self.settled is None else self.settled

    @property
    def cases_left(self) -> tuple[int, ...]:
        """The cases that fail a check even after the remedies: a masked group, or else the outliers."""
        named = [cases for check in self.failed if (cases := self.after.made[check].cases)]
        return named[-1] if named else ()

    @property
    def clears_its_check(self) -> bool:
        """Whether the check that the remedy answers is no longer signalled, in the terms that the remedy changed."""
        if self.check not in self.after.signalled:
            return True
        if not (terms := self.after.made[self.check].terms) or not self.remedy.terms:
            return False
        return not {":".join(self.remedy.terms), str(self.remedy.new), self.remedy.column} & set(terms)


def try_remedy(before: ModelChecks, check: AnyCheck, remedy: Remedy, earlier: Trial | None = None) -> Trial | None:
    """Fits the remedy for `check`'s fault. None when the model cannot be fitted, or leaves too little to check."""
    try:
        model = remedy.applied_to(before.model)
    except InputError:
        return None
    exact_is_fine = model.fit.is_exact and not remedy.keeps_estimates
    fewest_df = FEWEST_DF if model.family.estimates_dispersion or remedy.cases else 0
    if not (model.is_regular or exact_is_fine) or model.fit.df_residual < fewest_df:
        return None
    if not remedy.cases and is_degenerate(model.fit):
        return None
    if remedy.cases and _frees_a_level(before.model, model):
        return None
    if has_unbounded_part(model) and not has_unbounded_part(before.model):
        return None
    before.tried[remedy] = check
    after = ModelChecks(model, before.spec, before.results if remedy.kind is RemedyKind.ERRORS else CheckResults())
    remedies, faults = (earlier.remedies, earlier.faults) if earlier else ((), ())
    return Trial((*remedies, remedy), (*faults, check), before, after)


def _frees_a_level(before: Model, after: Model) -> bool:
    """Whether setting cases aside leaves a coefficient with one case or none. That only hides the level."""
    lone, lone_before = (int(np.sum(model.fit.leverage == 1)) for model in (after, before))
    return after.fit.rank < before.fit.rank or lone > lone_before

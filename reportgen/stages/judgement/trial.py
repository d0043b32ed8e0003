"""A remedy, fitted and checked again."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from reportgen.errors import InputError
from reportgen.stages.checks.check import AnyCheck, CheckResults
from reportgen.stages.checks.obstacles import FEWEST_DF
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.remedy import Remedy, RemedyKind


@dataclass(frozen=True, eq=False)
class Trial:
    """`remedies` lead from the user's model to `after`, and `faults` has the check that each answers.

    `before` is the model that the last of them changed.
    """

    remedies: tuple[Remedy, ...]
    faults: tuple[AnyCheck, ...]
    before: ModelChecks
    after: ModelChecks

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

    @property
    def outcome(self) -> Literal["exact", "passes", "fails"]:
        return "exact" if not self.after.counted else "fails" if self.after.failed else "passes"

    @property
    def cleared(self) -> tuple[AnyCheck, ...]:
        """The checks that failed before, were made again, and no longer fail."""
        return tuple(
            each for each in self.before.failed if each in self.after.counted and each not in self.after.failed
        )

    @property
    def remaining(self) -> tuple[AnyCheck, ...]:
        return tuple(check for check in self.after.failed if check in self.before.failed)

    @property
    def revealed(self) -> tuple[AnyCheck, ...]:
        return tuple(check for check in self.after.failed if check not in self.before.failed)

    @property
    def cases_left(self) -> tuple[int, ...]:
        """The cases that fail a check even after the remedies: a masked group, or else the outliers."""
        named = [cases for check in self.after.failed if (cases := self.after.counted[check].cases)]
        return named[-1] if named else ()


def try_remedy(before: ModelChecks, check: AnyCheck, remedy: Remedy, earlier: Trial | None = None) -> Trial | None:
    """Fits the remedy for `check`'s fault. None when the model cannot be fitted, or leaves too little to check."""
    try:
        model = remedy.applied_to(before.model)
    except InputError:
        return None
    exact_is_fine = model.fit.is_exact and remedy.kind is not RemedyKind.ERRORS
    if not (model.is_regular or exact_is_fine) or model.fit.df_residual < FEWEST_DF:
        return None
    after = ModelChecks(model, before.spec, before.plain if model.fit is before.model.fit else CheckResults())
    remedies, faults = (earlier.remedies, earlier.faults) if earlier else ((), ())
    return Trial((*remedies, remedy), (*faults, check), before, after)

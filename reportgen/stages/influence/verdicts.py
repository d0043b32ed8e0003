"""All that the report says of one case."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.table import Numeric
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.stages.influence.deletions import Deletions
from reportgen.stages.influence.flags import IMMENSE, Cutoffs
from reportgen.stages.influence.refits import Refit
from reportgen.stages.influence.screening import Screening
from reportgen.stats.deletion import bonferroni_p_values, cooks_percentile
from reportgen.stats.ordinal.fitted import OrdinalFit

# A predictor's most extreme value is named from this many standard deviations out: the customary rule of thumb.
UNUSUAL = 2.0
# Within this share of its cut-off, two figures could make a value read as equal to it.
NEAR_CUTOFF = 0.05

# The first word is the case's gravest flag, and "remote" is high leverage.
CaseHeadline = Literal[
    "influential_remote_outlier",
    "influential_outlier",  # Its leverage is not high.
    "influential_remote",  # Tested, and no outlier.
    "influential_only",  # Tested, no outlier, and its leverage is not high.
    "influential_untested",  # Too few cases remain without it to test it.
    "outlier_harmless",  # Refitted without it, and nothing is lost or changes, alone or with others.
    "outlier_decisive",  # A conclusion changes without it alone.
    "outlier_paired",  # One of an influential pair.
    "outlier_in_set",  # One of a set without which a conclusion changes, though it may play no part in that.
    "outlier_only",  # None of those can be said.
    "remote_harmless",  # Tested and no outlier; otherwise as the outlier's four.
    "remote_decisive",
    "remote_paired",
    "remote_in_set",
    "remote_no_outlier",
    "remote_only",  # Whether it is an outlier cannot be said.
]
Departure = Literal[
    "outcome_probability", "observed_proportion", "above_prediction", "below_prediction", "against_fit", "against_grade"
]


@dataclass(frozen=True)
class Extreme:
    """A predictor's highest or lowest value, which one case alone holds."""

    column: str
    value: float
    end: Literal["highest", "lowest"]


@dataclass(frozen=True)
class CaseNumbers:
    """One case's diagnostics. `dfbetas` is the largest in size."""

    observed: float
    fitted: float
    residual: float
    standardized: float
    studentized: float
    deleted: float
    leverage: float
    cooks_d: float
    cooks_percentile: float
    dffits: float
    dfbetas: float
    deviance_change: float
    grade_probability: float | None = None

    @property
    def outcome_probability(self) -> float:
        """The fitted probability of what a yes-or-no response turned out to be."""
        return self.fitted if self.observed else 1 - self.fitted


@dataclass(frozen=True)
class CaseVerdict:
    """How one case stands against the cut-offs, and what deleting it does.

    `tested`, `bonferroni_p` and `influence` are what the rules judged, by the spec's measures.
    `check` is the fit without the case. `sensitive` is a refit without it, perhaps among others, that firmly
    changes a conclusion.
    """

    gathering: ClassVar[None] = None

    case: int
    cutoffs: Cutoffs
    numbers: CaseNumbers
    departure: Departure
    tested: float
    bonferroni_p: float
    influence: float
    outlier: bool
    high_leverage: bool
    very_high_leverage: bool
    influential: bool
    poorly_fitted: bool
    masked: bool
    partners: tuple[int, ...]
    check: Refit | None
    sensitive: Refit | None
    extreme: Extreme | None

    @property
    def is_harmless(self) -> bool:
        """Whether "not influential" may be said of it."""
        if self.influential or self.masked or self.partners or self.sensitive or self.check is None:
            return False
        return bool(np.isfinite(self.influence)) and not (self.check.failure or self.check.lost or self.check.changes)

    @property
    def is_tested(self) -> bool:
        """Whether enough cases remain without it to say if it is an outlier."""
        return bool(np.isfinite(self.tested))

    @property
    def is_measured(self) -> bool:
        """Whether both its residual and its influence are defined."""
        return self.is_tested and bool(np.isfinite(self.influence))

    @property
    def decides_alone(self) -> bool:
        """Whether a conclusion changes when only this case is left out."""
        return self.sensitive is not None and len(self.sensitive.dropped) == 1

    @property
    def residual_test(self) -> Literal["untested", "others_exact", "bonferroni_test", "residual_cutoff"]:
        if not self.is_tested:
            return "untested"
        if abs(self.tested) > IMMENSE:
            return "others_exact"
        return "bonferroni_test" if self.cutoffs.is_bonferroni else "residual_cutoff"

    @property
    def leverage_grade(self) -> Literal["leverage_unjudged", "leverage_high", "leverage_not_high"]:
        if not self.cutoffs.leverage_can_be_high:
            return "leverage_unjudged"
        return "leverage_high" if self.high_leverage else "leverage_not_high"

    @property
    def influence_size(self) -> Literal["influence_unknown", "influence_immense", "influence_near", "influence_plain"]:
        if not np.isfinite(self.influence):
            return "influence_unknown"
        if self.influence > IMMENSE:
            return "influence_immense"
        return "influence_near" if abs(self.influence / self.cutoffs.influence - 1) < NEAR_CUTOFF else "influence_plain"

    @property
    def influence_side(self) -> Literal["over", "at", "under"]:
        return "over" if self.influence > self.cutoffs.influence else "at" if self.influential else "under"

    @property
    def reservation(self) -> Literal["yet_alone", "yet_paired", "yet_together", "yet_no_fit", "yet_lost"] | None:
        """Why a case under the cut-off for influence is still not called harmless."""
        if self.decides_alone:
            return "yet_alone"
        if self.partners or self.sensitive:
            return "yet_paired" if self.partners else "yet_together"
        if self.check and (self.check.failure or self.check.lost):
            return "yet_no_fit" if self.check.failure else "yet_lost"
        return None

    @property
    def headline(self) -> CaseHeadline:
        if self.influential:
            return self._influential_headline()
        if self.outlier:
            if self.is_harmless or self.decides_alone:
                return "outlier_harmless" if self.is_harmless else "outlier_decisive"
            return "outlier_paired" if self.partners else "outlier_in_set" if self.sensitive else "outlier_only"
        if not self.is_tested:
            return "remote_only"
        if self.is_harmless or self.decides_alone:
            return "remote_harmless" if self.is_harmless else "remote_decisive"
        return "remote_paired" if self.partners else "remote_in_set" if self.sensitive else "remote_no_outlier"

    def _influential_headline(self) -> CaseHeadline:
        if self.outlier:
            return "influential_remote_outlier" if self.high_leverage else "influential_outlier"
        if not self.is_tested:
            return "influential_untested"
        return "influential_remote" if self.high_leverage else "influential_only"


@dataclass(frozen=True, eq=False)
class CaseVerdicts:
    """Gives the verdict on any row."""

    screening: Screening
    deletions: Deletions

    def of_row(self, row: int) -> CaseVerdict:
        screening, deletions, fit = self.screening, self.deletions, self.screening.model.fit
        case, flags = int(screening.model.frame.cases[row]), screening.flags
        check = deletions.checks.get(case)
        changing = (check, *deletions.sensitive)
        return CaseVerdict(
            case,
            screening.cutoffs,
            self._numbers(row),
            _departure(screening.model, row),
            tested=float(screening.residuals[row]),
            bonferroni_p=float(bonferroni_p_values(screening.residuals[row], fit)),
            influence=float(screening.influence[row]),
            outlier=bool(flags.outlier[row]),
            high_leverage=bool(flags.high_leverage[row]),
            very_high_leverage=bool(fit.leverage[row] > screening.cutoffs.very_high_leverage),
            influential=bool(flags.influential[row]),
            poorly_fitted=row in screening.poorly_fitted,
            masked=bool(screening.masked[row]),
            partners=tuple(c for pair in deletions.pairs if case in pair.cases for c in pair.cases if c != case),
            check=check,
            sensitive=next(
                (refit for refit in changing if refit and refit.firm_changes and case in refit.dropped), None
            ),
            extreme=self._extremes.get(row),
        )

    def _numbers(self, row: int) -> CaseNumbers:
        model, diagnostics = self.screening.model, self.screening.diagnostics
        fit, column = model.fit, int(np.argmax(np.abs(diagnostics.dfbetas[row])))
        observed, fitted, leverage = float(fit.problem.y[row]), float(fit.mu[row]), float(fit.leverage[row])
        names = ("standardized", "studentized", "cooks_d", "dffits", "deviance_change")
        return CaseNumbers(
            observed=observed,
            fitted=fitted,
            grade_probability=float(fit.own_chance[row]) if isinstance(fit, OrdinalFit) else None,
            residual=float(self._residuals[row]),
            deleted=(observed - fitted) / (1 - leverage) if leverage < 1 else np.nan,
            leverage=leverage,
            cooks_percentile=float(cooks_percentile(diagnostics.cooks_d[row], fit)),
            dfbetas=float(diagnostics.dfbetas[row, column]),
            **{name: float(getattr(diagnostics, name)[row]) for name in names},
        )

    @cached_property
    def _residuals(self) -> Vector:
        return self.screening.deletion.residuals(self.screening.model.fit)

    @cached_property
    def _extremes(self) -> dict[int, Extreme]:
        """The most unusual value of each row that alone holds a predictor's highest or lowest."""
        model, found = self.screening.model, []
        for name in model.formula.predictor_columns:
            column = model.frame.columns[name]
            if not isinstance(column, Numeric) or column.is_date or not (spread := float(column.values.std())):
                continue
            values, centre = column.values, float(column.values.mean())
            for row in (int(values.argmin()), int(values.argmax())):
                if np.count_nonzero(values == values[row]) == 1:
                    extreme = Extreme(name, float(values[row]), "highest" if values[row] > centre else "lowest")
                    found.append((abs(extreme.value - centre) / spread, row, extreme))
        return {row: extreme for size, row, extreme in sorted(found, key=lambda item: item[0]) if size > UNUSUAL}


def _departure(model: Model, row: int) -> Departure:
    """Names the way to set a case's response beside its fitted value."""
    if model.response.grades:
        return "against_grade"
    if model.response.event is not None:
        return "outcome_probability" if model.response.is_binary else "observed_proportion"
    if Assumption.NORMAL_ERRORS not in model.assumptions:
        return "against_fit"
    return "above_prediction" if model.fit.problem.y[row] > model.fit.mu[row] else "below_prediction"

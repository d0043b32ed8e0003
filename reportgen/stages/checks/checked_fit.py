"""What the checks examine: a model's fit, or that fit once unequal or correlated errors are allowed for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from reportgen.arrays import Matrix, Vector
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.stages.predictors import Predictor, predictors_of
from reportgen.stats.added_columns import Addition, jackknife_p_value, robust_score_test, score_addition
from reportgen.stats.deletion import standardized_residuals
from reportgen.stats.distributions import f_p_value
from reportgen.stats.fitted import Fit

# The customary level: a larger p-value raises no alarm, so it needs no second opinion.
CONFIRM_BELOW = 0.05
# In larger samples the score test is accurate, and a refit is dear.
MOST_CASES_CONFIRMED = 20_000


@dataclass(frozen=True, eq=False)
class CheckedFit:
    """A model, and the fit whose residuals are checked.

    A fit that models faults of the errors takes further `parameters`. `whiten` is what was done to its rows, and
    `correction` brings its −2 log-likelihood back to the scale of the data.
    """

    model: Model
    fit: Fit
    whiten: Callable[[Matrix], Matrix] | None = None
    parameters: int = 0
    correction: float = 0.0

    @classmethod
    def of(cls, model: Model) -> "CheckedFit":
        return cls(model, model.fit)

    @property
    def as_model(self) -> Model:
        """The model with this fit in place of its own."""
        return self.model if self.fit is self.model.fit else replace(self.model, fit=self.fit)

    @cached_property
    def residuals(self) -> Vector:
        """The standardized residuals; NaN for a case of leverage 1."""
        return standardized_residuals(self.fit)

    @cached_property
    def predictors(self) -> tuple[Predictor, ...]:
        return predictors_of(self.model)

    @cached_property
    def _is_unweighted(self) -> bool:
        return bool((self.fit.root_weights == 1).all())

    def addition(self, columns: Matrix) -> Addition | None:
        prepared = self.whiten(columns) if self.whiten else columns
        weighted = prepared if self._is_unweighted else prepared * self.fit.root_weights[:, None]
        addition = score_addition(self.fit, weighted)
        if addition is None or not self.model.has_sampling_design or self.model.formula.random:
            return addition
        return robust_score_test(self.fit, weighted, addition, self.model.frame.groups)

    def sturdy_p(self, columns: Matrix, addition: Addition) -> float:
        """The confirmed p-value, or that under HC3 errors if they find nothing: a few remote cases then carry it."""
        p_value, model = self.confirmed_p(columns, addition), self.model
        is_plain = Assumption.NORMAL_ERRORS in model.assumptions and not (model.formula.random or self.whiten)
        if not is_plain or model.has_sampling_design or p_value > CONFIRM_BELOW or self.fit.n > MOST_CASES_CONFIRMED:
            return p_value
        robust = jackknife_p_value(self.fit, columns * self.fit.root_weights[:, None], addition.df)
        return robust if robust and robust > CONFIRM_BELOW else p_value

    def with_columns(self, columns: Matrix) -> Fit | None:
        """A real refit with further columns. None if it fails."""
        fit = self.fit
        larger = self.model.refit(fit.problem.with_columns(columns), fit.eta, 1e-4)
        return larger if larger and larger.converged and larger.common_deviance <= fit.common_deviance else None

    def confirmed_p(self, columns: Matrix, addition: Addition) -> float:
        """The addition's p-value, or a real refit's if that is larger: a few cases can carry a score test."""
        fit = self.fit
        is_exact = Assumption.NORMAL_ERRORS in self.model.assumptions or (
            self.model.has_sampling_design and not self.model.formula.random
        )
        if is_exact or addition.p_value > CONFIRM_BELOW or fit.n > MOST_CASES_CONFIRMED:
            return addition.p_value
        if (larger := self.with_columns(columns)) is None:
            return addition.p_value
        f = (fit.common_deviance - larger.common_deviance) / addition.df / max(larger.dispersion, 1e-300)
        return max(addition.p_value, f_p_value(f, addition.df, addition.df_residual))

"""Runs the fit stage. What the spec asks for is checked and computed at once; the rest waits until it is read."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from reportgen.model.coefficients import Coefficient, coefficient_table
from reportgen.model.model import Model
from reportgen.spec.analysis import SelectionSpec, Spec
from reportgen.stages.fit.anova import (
    FitSummary,
    OrderDependence,
    TermTest,
    order_dependence,
    sequential,
    summarize,
    type_two,
)
from reportgen.stages.fit.comparable import ComparableCoefficient, comparable_coefficients
from reportgen.stages.fit.comparisons import NestedComparison, compare
from reportgen.stages.fit.curves import EffectCurves, effect_curves
from reportgen.stages.fit.effects import Effect
from reportgen.stages.fit.focus import FocusRow, crude_model, focus_rows
from reportgen.stages.fit.grade_effects import GradeEffects
from reportgen.stages.fit.grades import GradeInference
from reportgen.stages.fit.group_curves import GroupCurves, group_curves
from reportgen.stages.fit.hypotheses import Hypothesis, judge_hypothesis
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.interpretation import Interpretation
from reportgen.stages.fit.means import MeansTable, marginal_means
from reportgen.stages.fit.performance import Performance, performance_of
from reportgen.stages.fit.predictions import Prediction, predict
from reportgen.stages.fit.predictors import Grid, Setting
from reportgen.stages.fit.random_effects import RandomEffects, random_effects
from reportgen.stages.fit.roles import Roles, find_roles
from reportgen.stats.negative_binomial import log_theta_variance

Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class FitResult:
    """The estimates, tests and predictions of one model."""

    inference: Inference
    alpha: float
    comparisons: tuple[NestedComparison, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    roles: Roles = field(default_factory=Roles)
    folds: int = SelectionSpec.model_fields["folds"].default
    _crude: dict[str, "FitResult | None"] = field(default_factory=dict, repr=False)

    @property
    def model(self) -> Model:
        return self.inference.model

    @cached_property
    def coefficients(self) -> tuple[Coefficient, ...]:
        rows = list(coefficient_table(self.model, self.alpha))
        if not self.inference.has_estimates:
            return tuple(Coefficient(row.term, row.estimate, infinite=row.infinite) for row in rows)
        units = np.eye(self.model.fit.rank)
        errors = self.inference.std_errors(units)
        for unit, error, column in zip(units, errors, self.model.fit.kept.tolist(), strict=True):
            row = rows[column]
            if row.p_value is not None and not error:
                rows[column] = Coefficient(row.term, row.estimate, 0.0)
            elif row.p_value is not None and self.inference.uses_profiles and not self.model.kind.distrusts_wald:
                low, high = self.inference.profile(unit, self.alpha)
                rows[column] = replace(row, conf_low=low, conf_high=high)
        return tuple(rows)

    @cached_property
    def parts(self) -> tuple["FitResult", ...]:
        """The count part and the zero part of a two-part model. Others have none."""
        return tuple(FitResult(Inference(part), self.alpha, roles=self.roles) for part in self.model.parts)

    @cached_property
    def grades(self) -> GradeInference | None:
        return GradeInference(self.model, self.alpha) if self.model.family.is_ordinal else None

    @cached_property
    def grade_effects(self) -> GradeEffects | None:
        is_usable = self.model.has_estimates and not self.is_wholly_separated
        return GradeEffects(self.grades, self.interpretation) if self.grades and is_usable else None

    @property
    def first_shown(self) -> int:
        """The first coefficient that is reported. An ordinal model's intercept is among its thresholds."""
        return int(self.model.family.is_ordinal)

    @property
    def theta_error(self) -> float:
        """The standard error of a finite θ."""
        return self.model.family.theta * math.sqrt(log_theta_variance(self.model.fit))

    @cached_property
    def summary(self) -> FitSummary:
        return summarize(self.inference)

    @cached_property
    def random(self) -> RandomEffects | None:
        return random_effects(self.model)

    @cached_property
    def group_curves(self) -> GroupCurves | None:
        return group_curves(self.random) if self.random and self.model.is_regular else None

    @cached_property
    def anova(self) -> tuple[TermTest, ...]:
        return sequential(self.inference)

    @cached_property
    def term_tests(self) -> tuple[TermTest, ...]:
        return type_two(self.inference)

    @cached_property
    def order_dependence(self) -> OrderDependence | None:
        return order_dependence(self.anova, self.term_tests, self.alpha)

    @cached_property
    def interpretation(self) -> Interpretation:
        return Interpretation(self.inference, self.alpha)

    @cached_property
    def means(self) -> tuple[MeansTable, ...]:
        return marginal_means(self.interpretation, self.roles)

    def crude(self, column: str) -> "FitResult | None":
        """The fit of one predictor alone. None if it is the only one, or cannot be fitted alone."""
        if column not in self._crude:
            model = crude_model(self.model, column) if len(self.model.formula.predictor_columns) > 1 else None
            self._crude[column] = FitResult(Inference(model), self.alpha) if model else None
        return self._crude[column]

    @cached_property
    def focus_effects(self) -> list[tuple["FitResult", Effect]]:
        """The effects that hold the focus, in the model or in each of its parts."""
        every = ((part, effect) for part in self.parts or (self,) for effect in part.interpretation.effects)
        return [(part, effect) for part, effect in every if effect.is_about(self.roles.focus)]

    @cached_property
    def focus_rows(self) -> tuple[FocusRow, ...]:
        if self.roles.focus is None or not self.model.has_estimates or self.is_wholly_separated:
            return ()
        crude = self.crude(self.roles.focus)
        return focus_rows(self.interpretation, crude.interpretation if crude else None, self.roles.focus)

    @cached_property
    def performance(self) -> Performance | None:
        return performance_of(self.model, self.alpha, self.folds)

    @cached_property
    def comparable_coefficients(self) -> tuple[ComparableCoefficient, ...]:
        return comparable_coefficients(self.model, self.coefficients, self.interpretation.lower_terms)

    @cached_property
    def effect_curves(self) -> list[EffectCurves]:
        return effect_curves(self.interpretation) if self.inference.has_estimates else []

    @property
    def held_in_curves(self) -> list[Setting]:
        panels = self.effect_curves
        return [
            held for held in self.interpretation.typical if any(held.column not in panel.columns for panel in panels)
        ]

    @property
    def curves_extrapolate(self) -> bool:
        """Whether a curve holds a factor at a level whose cases do not reach the value that it holds a covariate at."""
        grid = self.interpretation.grid
        for panel in self.effect_curves:
            held = [setting for setting in self.interpretation.typical if setting.column not in panel.columns]
            levels = [setting for setting in held if grid.predictors[setting.column].has_levels]
            if not all(grid.covers(level, setting) for level in levels for setting in held):
                return True
        return False

    @property
    def is_wholly_separated(self) -> bool:
        return self.model.separation is not None and self.model.separation.is_complete

    @property
    def has_nothing_to_explain(self) -> bool:
        return self.summary.explained is None

    @cached_property
    def estimates(self) -> dict[int, float]:
        """The estimate of each kept column of the design, with zero for what is only rounding."""
        fit = self.model.fit
        return dict(zip(fit.kept.tolist(), map(self.inference.value, np.eye(fit.rank)), strict=True))

    @cached_property
    def shown_estimates(self) -> list[float | str | None]:
        rows = enumerate(self.coefficients)
        return ["infinite" if row.infinite else self.estimates.get(column) for column, row in rows]

    @cached_property
    def allowing_overdispersion(self) -> "FitResult":
        """The same fit with its dispersion estimated."""
        return FitResult(Inference(self.model.as_quasi()), self.alpha, roles=self.roles)


def run_fit(model: Model, spec: Spec) -> FitResult:
    inference = Inference(model)

    def each(key: str, texts: tuple[str, ...], answer: Callable[[str], Answer]) -> Iterator[Answer]:
        for position, text in enumerate(texts):
            with spec.origin.blame("fit", key, position):
                yield answer(text)

    comparisons = each("compare", spec.fit.compare, lambda text: compare(model, text, spec))
    hypotheses = each("hypotheses", spec.fit.hypotheses, lambda text: judge_hypothesis(inference, text, spec.alpha))
    answers = tuple(comparisons), tuple(hypotheses), predict(inference, spec)
    result = FitResult(inference, spec.alpha, *answers, find_roles(Grid(model), spec), spec.selection.folds)
    if spec.fit.means:
        with spec.origin.blame("fit", "means"):
            _ = result.means
    return result

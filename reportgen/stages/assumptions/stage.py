"""The assumptions stage: each check on the model as it was specified. The judgement weighs them together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.assumptions.collinearity import Collinearity, measure_collinearity
from reportgen.stages.assumptions.left_out import LeftOut, find_left_out
from reportgen.stages.checks.catalogue import run_checks, suited_checks
from reportgen.stages.checks.check import HINT, CheckResults, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.independence import INDEPENDENCE, durbin_watson_in_file_order
from reportgen.stages.checks.obstacles import why_unchecked
from reportgen.stages.predictors import Predictor

# As many panels as fit in three rows, and in two.
MOST_PLOTTED = 7
MOST_PARTIAL = 6


@dataclass(frozen=True, eq=False)
class AssumptionsResult:
    """The checks of the residuals. `obstacle` says why the residuals could not be checked at all."""

    checked: CheckedFit
    checks: CheckResults
    tests: tuple[Test, ...]
    collinearity: Collinearity | Omitted
    left_out: LeftOut | None
    obstacle: Omitted | None

    @cached_property
    def plotted(self) -> tuple[Predictor, ...]:
        """The predictors whose residuals are drawn."""
        return self._leading(self.checked.predictors, MOST_PLOTTED)

    def _leading(self, predictors: Sequence[Predictor], count: int) -> tuple[Predictor, ...]:
        """Up to `count` of them, in their own order: first any that a check points to, then the strongest."""
        named = {name for each in self.checks.made.values() if each.p_value < HINT for name in each.lead.terms}
        chosen = sorted(predictors, key=lambda each: (each.name not in named, -each.strength))[:count]
        return tuple(each for each in predictors if each in chosen)

    @property
    def added_variables(self) -> tuple[int, ...]:
        """The kept columns that get an added-variable plot. With one slope it would only repeat the scatterplot."""
        model = self.checked.model
        straight = [
            each for each in self.plotted if not each.is_factor and each.variable not in model.design.learned.splines
        ]
        plotted = {each.variable for each in self._leading(straight, MOST_PARTIAL)}
        columns = [model.design.columns[column] for column in model.fit.kept.tolist()]
        slopes = [k for k, column in enumerate(columns) if any(part.variable in plotted for part in column.parts)]
        return tuple(slopes[:MOST_PARTIAL]) if model.fit.rank > 1 + model.formula.intercept else ()

    @property
    def components(self) -> tuple[Predictor, ...]:
        """The numeric predictors that have a part of the fit to themselves, outside any interaction."""
        formula = self.checked.model.formula
        numeric = [each for each in self.plotted if not each.is_factor and each.distinct > 2]
        alone = [each for each in numeric if all(len(term.columns) == 1 for term in each.terms_in(formula))]
        return self._leading(alone, MOST_PARTIAL) if len(self.checked.predictors) > 1 else ()


def run_assumptions(model: Model, spec: Spec) -> AssumptionsResult:
    checked, suited = CheckedFit.of(model), suited_checks(model, ("assumptions",))
    checks = run_checks(suited, checked, spec)
    obstacle = why_unchecked(checked) if suited else Omitted("no check suits this kind of model")
    tests = [test for result in checks.made.values() for test in result.tests]
    is_least_squares = Assumption.NORMAL_ERRORS in model.assumptions and not model.formula.random
    if obstacle is None and is_least_squares and not checks.of(INDEPENDENCE):
        tests.append(durbin_watson_in_file_order(checked))
    left_out = find_left_out(checked, spec, checks) if obstacle is None else None
    collinearity = measure_collinearity(model, spec.thresholds)
    return AssumptionsResult(checked, checks, tuple(tests), collinearity, left_out, obstacle)

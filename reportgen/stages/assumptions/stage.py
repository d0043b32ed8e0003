"""The assumptions stage: each check on the model as it was specified. The judgement weighs them together."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.assumptions.check import HINT, Checks, Test, Topic
from reportgen.stages.assumptions.checks import run_checks, why_unchecked
from reportgen.stages.assumptions.collinearity import Collinearity, measure_collinearity
from reportgen.stages.assumptions.independence import durbin_watson_in_file_order
from reportgen.stages.assumptions.left_out import LeftOut, find_left_out
from reportgen.stages.assumptions.subject import Predictor, Subject

MOST_PLOTTED = 7
MOST_PARTIAL = 6


@dataclass(frozen=True, eq=False)
class AssumptionsResult:
    """`obstacle` says why the residuals could not be checked at all."""

    subject: Subject
    checks: Checks
    tests: tuple[Test, ...]
    collinearity: Collinearity | Omitted
    left_out: LeftOut | None
    obstacle: Omitted | None

    @cached_property
    def plotted(self) -> tuple[Predictor, ...]:
        """The predictors whose residuals are drawn: first any that a check points to, then the strongest."""
        named = {name for check in self.checks.values() if check and check.p_value < HINT for name in check.lead.terms}
        predictors = self.subject.predictors
        chosen = sorted(predictors, key=lambda each: (each.name not in named, -each.strength))[:MOST_PLOTTED]
        return tuple(each for each in predictors if each in chosen)

    @property
    def added_variables(self) -> tuple[int, ...]:
        """Positions among the kept columns. With one slope the plot would only repeat the scatterplot."""
        model = self.subject.model
        plotted = {each.variable for each in self.plotted if not each.is_factor}
        columns = [model.design.columns[column] for column in model.fit.kept.tolist()]
        slopes = [k for k, column in enumerate(columns) if any(part.variable in plotted for part in column.parts)]
        return tuple(slopes[:MOST_PARTIAL]) if model.fit.rank > 1 + model.formula.intercept else ()

    @property
    def components(self) -> tuple[Predictor, ...]:
        """The numeric predictors that have a part of the fit to themselves, outside any interaction."""
        formula = self.subject.model.formula
        numeric = [each for each in self.plotted if not each.is_factor and each.distinct > 2]
        alone = [each for each in numeric if all(len(term.columns) == 1 for term in each.terms_in(formula))]
        return tuple(alone[:MOST_PARTIAL]) if len(self.subject.predictors) > 1 else ()


def run_assumptions(model: Model, spec: Spec) -> AssumptionsResult:
    subject = Subject(model, model.fit)
    checks, obstacle = run_checks(subject), why_unchecked(subject)
    tests = [test for check in checks.values() if not isinstance(check, Omitted) for test in check.tests]
    if obstacle is None and model.family.is_linear and not checks[Topic.INDEPENDENCE]:
        tests.append(durbin_watson_in_file_order(subject))
    left_out = find_left_out(subject, spec) if obstacle is None else None
    collinearity = measure_collinearity(model, spec.thresholds)
    return AssumptionsResult(subject, checks, tuple(tests), collinearity, left_out, obstacle)

"""Do the means of replicated cases stray from the model by more than the replicates stray from each other?"""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.formula.syntax import Call, Name
from reportgen.kinds.kind import Assumption
from reportgen.model.replicates import predictor_groups
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.additions import LARGE_SHARE
from reportgen.stages.checks.check import Check, CheckResult, Offer, Priority, Situation, Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.predictors import predictors_of
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.distributions import f_p_value
from reportgen.stats.summaries import group_means

# As for the residuals themselves: with fewer, the estimate of error is too rough to test against.
FEWEST_PURE_DF = 3
# A choice: with more values than this, a curve is easier to read than a mean for each.
MOST_LEVELS = 8
# A choice: among more settings of a measured predictor, replicates are accidents, and often the same unit again.
MOST_SETTINGS = 20


@dataclass(frozen=True)
class ResidualSplit:
    """The residual sum of squares in two parts. It `is_designed` if the replicates look planned."""

    lack_of_fit: float
    lack_of_fit_df: int
    pure_error: float
    pure_error_df: int
    is_designed: bool


def check_lack_of_fit(checked: CheckedFit, spec: Spec) -> CheckResult[ResidualSplit] | Omitted:
    fit = checked.fit
    if checked.whiten:
        return Omitted("allowing for autocorrelation leaves no replicates")
    if checked.model.has_sampling_design:
        return Omitted("the test needs independent cases of known precision")
    groups = predictor_groups(checked.model)
    count = int(groups.max()) + 1
    if fit.n - count < FEWEST_PURE_DF:
        return Omitted("too few cases repeat another’s predictor values to measure pure error")
    if count <= fit.rank:
        return Omitted("the model already fits a separate mean to each set of replicates")
    weights, residuals = fit.problem.weights, fit.problem.y - fit.mu
    means = group_means(residuals, weights, groups, count)
    pure = float(weights @ (residuals - means[groups]) ** 2)
    if pure <= 1e-20 * fit.deviance:
        return Omitted("the replicates agree exactly, so there is no pure error to compare with")
    is_designed = count <= MOST_SETTINGS or all(each.distinct <= MOST_LEVELS for each in checked.predictors)
    split = ResidualSplit(max(fit.deviance - pure, 0.0), count - fit.rank, pure, fit.n - count, is_designed)
    f = split.lack_of_fit / split.lack_of_fit_df / (pure / split.pure_error_df)
    p_value = f_p_value(f, split.lack_of_fit_df, split.pure_error_df)
    test = Test("lack_of_fit", "Against pure error", "F", f, p_value, (split.lack_of_fit_df, split.pure_error_df))
    excess = 1 - pure / split.pure_error_df / fit.dispersion
    return CheckResult(test, (test,), p_value, is_designed and excess >= LARGE_SHARE, split)


def _give_each_value_a_mean(result: CheckResult[ResidualSplit], situation: Situation) -> Iterator[Offer]:
    """Makes a predictor a factor, unless the spec asks for predictions, which could fall between its levels."""
    formula = situation.model.formula
    for predictor in () if situation.spec.fit.predict else predictors_of(situation.model):
        variable = predictor.variable
        is_alone = all(variable in term.variables for term in predictor.terms_in(formula))
        is_number = isinstance(variable, Name) and not predictor.is_factor
        if is_number and is_alone and 2 < predictor.distinct <= MOST_LEVELS:
            remedy = Remedy(RemedyKind.PREDICTOR, (predictor.name,), old=variable, new=Call("factor", (variable,)))
            yield Offer(remedy, 0, is_last_resort=True)


LACK_OF_FIT: Check[ResidualSplit] = Check(
    name="lack_of_fit",
    code="assumption.lack_of_fit",
    title="Lack of fit",
    topic="lack of fit",
    priority=Priority.MEAN,
    assumption=Assumption.NORMAL_ERRORS,
    run=check_lack_of_fit,
    remedies=_give_each_value_a_mean,
    needs=lambda model: not model.formula.random,
)

"""Checks that offer the model more columns: whether they help, and whether that would change what a reader quotes."""

import math

import numpy as np

from reportgen.arrays import Matrix
from reportgen.stages.checks.check import Test
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stats.added_columns import Addition
from reportgen.stats.families import Support

# A missing term matters in any of three ways. The figures are choices, made by reading reports on real data.
# It holds so much of the residual variation that every interval is a tenth too wide.
LARGE_SHARE = 0.2
# It is visible beside the scatter, or moves a ratio by a tenth, and is a quarter the size of the effects that it
# alters, or two fifths the size of the smaller.
VISIBLE_SHARE, VISIBLE_SHIFT, PART_OF_EFFECT, PART_OF_SMALLER = 0.01, 0.1, 1 / 4, 2 / 5
# A term of few columns that is a fifth of the scatter need be only a quarter the size of the smaller.
PLAIN_SHARE, FEW_COLUMNS = 0.04, 6
# It is a quarter of the scatter, and a twelfth the size of all the effects together.
CLEAR_SHARE, PART_OF_MODEL = 0.06, 1 / 12
# Only the strongest few terms are given a trial, since each costs a refit and a round of checks.
TERMS_TRIED = 2
# Choices. A term that is beyond doubt moves the fit far if, in a twentieth of the cases, it moves a probability by a
# tenth, or a mean by half of itself and by a quarter of the average response.
BEYOND_DOUBT, SHARE_MOVED, FAR_IN_PROBABILITY, FAR_RATIO, PART_OF_AVERAGE = 0.001, 0.05, 0.1, 1.5, 0.25
# However small the means, ratios to them are far out if this share of the cases move by that half.
SHARE_IN_RATIO = 1 / 3


def addition_test(name: str, title: str, addition: Addition, terms: tuple[str, ...] = ()) -> Test:
    known = math.isinf(addition.df_residual)
    df = (addition.df,) if known else (addition.df, addition.df_residual)
    return Test(name, title, "χ²" if known else "F", addition.statistic, addition.p_value, df, terms)


def addition_matters(
    addition: Addition, checked: CheckedFit, columns: tuple[str, ...] = (), strictness: float = 1
) -> bool:
    """Whether the addition changes the effect of these data columns, or with none the whole fit, enough to act on.

    Short of a large share of the residuals, it must be `strictness` times the usual size.
    """
    fit = checked.fit
    total, is_discrete = fit.pearson_chi_squared, fit.family.distribution.is_discrete
    scatter = (total - addition.gain) / max(fit.df_residual - addition.df, 1)
    noise = 1.0 if checked.model.response.is_binary else max(scatter, float(is_discrete))
    excess = addition.gain - addition.df * noise
    if fit.family.support is Support.COUNT and not fit.family.zeros:
        # A few counts where the mean is tiny can swell Pearson's χ² without limit, but not the deviance.
        total = min(total, max(fit.deviance, fit.df_residual))
    if checked.model.formula.random and addition.share > 0:
        total = addition.gain / addition.share  # That of the level at which the columns vary.
    if excess >= LARGE_SHARE * total and (fit.family.estimates_dispersion or total > fit.df_residual):
        return True
    excess /= strictness
    shifts = is_discrete and excess >= VISIBLE_SHIFT**2 * float(np.sum(fit.root_weights**2))
    if excess < VISIBLE_SHARE * total and not shifts:
        return False
    if excess >= PART_OF_EFFECT**2 * _effect_size(checked, set(columns)):
        return True
    part = PART_OF_EFFECT if excess >= PLAIN_SHARE * total and addition.df <= FEW_COLUMNS else PART_OF_SMALLER
    if any(excess >= part**2 * _effect_size(checked, {name}) for name in columns):
        return True
    return excess >= CLEAR_SHARE * total and excess >= PART_OF_MODEL**2 * _effect_size(checked, set())


def moves_fit_far(columns: Matrix, p_value: float, checked: CheckedFit) -> bool:
    """Whether a refit with these columns gives many cases quite another fitted mean or probability."""
    fit = checked.fit
    if p_value >= BEYOND_DOUBT or (larger := checked.with_columns(columns)) is None:
        return False
    if fit.family.is_ordinal:
        splits = (np.full(fit.n, grade) for grade in np.unique(fit.problem.y)[:-1])
        far = np.any([np.abs(larger.cdf(at) - fit.cdf(at)) >= FAR_IN_PROBABILITY for at in splits], axis=0)
    elif fit.family.support is Support.PROPORTION:
        far = np.abs(larger.mu - fit.mu) >= FAR_IN_PROBABILITY
    else:
        low, high = np.sort(np.abs([fit.mu, larger.mu]), axis=0)
        if np.average(high >= FAR_RATIO * low, weights=fit.problem.weights) >= SHARE_IN_RATIO:
            return True
        far = (high >= FAR_RATIO * low) & (high - low >= PART_OF_AVERAGE * np.abs(fit.problem.y).mean())
    return bool(np.average(far, weights=fit.problem.weights) >= SHARE_MOVED)


def _effect_size(checked: CheckedFit, names: set[str]) -> float:
    """The weighted sum of squares of the part of the linear predictor that these columns give, or that all do."""
    fit = checked.fit
    estimates = fit.spread(fit.estimates, 0)
    for term, columns in checked.model.design.term_columns.items():
        if names and not names & set(term.columns):
            estimates[columns] = 0
    effects = fit.triangle.r @ estimates[fit.kept]
    # The first coordinate is along the intercept, so leaving it out centres the part.
    return float(np.sum(effects[int(checked.model.formula.intercept) :] ** 2))

"""Putting something to find into a response."""

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.data.table import Factor
from reportgen.errors import InputError
from reportgen.marking.assignment import Planted
from reportgen.marking.setting.response_columns import possible_rows, response_columns
from reportgen.model.model import Model
from reportgen.stages.influence.flags import Cutoffs

FEWEST_VALUES_TO_BEND = 3  # A line passes through any two.
# The sizes in this file are choices: large enough to pass a check clearly, and varied so that classmates differ.
# A poor one costs only another draw, since suitability.py tests each result.
CANDIDATES_FOR_INFLUENCE = 4
SHARE_WITH_LEAST_PULL = 0.35


def bendable_terms(model: Model) -> dict[str, Vector]:
    """For each numeric predictor, the part of its square that the model cannot fit: weighted, and of length 1."""
    bends = {}
    for term in model.formula.terms:
        x = model.design.values[term.variables[0]]
        if len(term.variables) > 1 or isinstance(x, Factor) or x.ndim > 1 or len(np.unique(x)) < FEWEST_VALUES_TO_BEND:
            continue
        square = model.fit.root_weights * (x - x.mean()) ** 2
        bend = model.fit.residualize(square)
        if (length := np.linalg.norm(bend)) > 1e-6 * np.linalg.norm(square):
            bends[term.label] = bend / length
    return bends


def bent_means(rng: np.random.Generator, model: Model, others: int) -> tuple[Vector, Planted]:
    """Means bent by a square term whose t is about 6.

    It is more in a large sample, so that it matters, and beside `others` planted.
    """
    fit, bends = model.fit, bendable_terms(model)
    if not bends:
        raise InputError("No numeric predictor has room for a curve.")
    term = list(bends)[rng.integers(len(bends))]
    t = rng.choice([-1, 1]) * rng.uniform(1, 1.4) * (1 + 0.2 * others) * max(5.5, 0.4 * np.sqrt(fit.n))
    mu = fit.family.link.inverse(fit.eta + t * fit.sigma * bends[term] / fit.root_weights)
    low, high = fit.family.distribution.mean_range
    if not ((mu > low) & (mu < high)).all():
        raise InputError("The curve took a mean outside the family's range.")
    return mu, Planted("curvature", term=term)


def fanned_spread(rng: np.random.Generator, mu: Vector) -> Vector:
    """Multiples of the error's standard deviation that grow with the mean, and leave its average variance alone."""
    scaled = np.round(mu / np.abs(mu).max(), 10)
    ordered = np.sort(scaled)
    midranks = (np.searchsorted(ordered, scaled) + np.searchsorted(ordered, scaled, side="right")) / (2 * len(mu))
    spread = 1 + rng.uniform(5, 9) * midranks
    return np.asarray(spread / np.sqrt(np.mean(spread**2)))


def outlier_response(rng: np.random.Generator, model: Model, cutoffs: Cutoffs, free: Mask) -> tuple[int, float]:
    """A response well past the cut-off, in one of the rows where it would have the smallest Cook's distance."""
    fit = model.fit
    leverage = np.minimum(fit.leverage, 0.99)
    sizes = cutoffs.residual * rng.uniform(1.15, 1.5) / np.sqrt(1 - leverage)
    rows, y = _displacements(model, sizes, np.flatnonzero(free))
    pearson_squares = (y - fit.mu[rows]) ** 2 * (fit.problem.weights / fit.family.distribution.variance(fit.mu))[rows]
    pull = pearson_squares * leverage[rows] / (1 - leverage[rows]) ** 2
    chosen = rng.choice(np.flatnonzero(pull <= np.quantile(pull, SHARE_WITH_LEAST_PULL) * (1 + 1e-9)))
    return int(rows[chosen]), float(y[chosen])


def influential_response(rng: np.random.Generator, model: Model, cutoffs: Cutoffs, free: Mask) -> tuple[int, float]:
    """A row of high leverage, and the residual that gives it about twice the cut-off in Cook's distance."""
    fit = model.fit
    leverage = np.clip(fit.leverage, 1e-9, 0.99)
    squares = rng.uniform(1.4, 2.6) * max(cutoffs.cooks_d, 0.5) * fit.rank * (1 - leverage) / leverage
    if fit.family.estimates_dispersion:
        # A standardized residual cannot pass √df, because the case inflates the scale that judges it.
        squares = np.minimum(squares, 0.9 * fit.df_residual)
        squares = squares * (fit.df_residual - 1) / (fit.df_residual - squares)
    order = np.argsort(-(leverage + 1e-9 * rng.random(fit.n)))
    candidates = order[(free & (fit.leverage < 0.99))[order]][:CANDIDATES_FOR_INFLUENCE]
    rows, y = _displacements(model, np.sqrt(squares / (1 - leverage)), candidates)
    chosen = rng.integers(len(rows))
    return int(rows[chosen]), float(y[chosen])


def _displacements(model: Model, sizes: Vector, rows: Indices) -> tuple[Indices, Vector]:
    """Each way to move one of the rows, down or up, to a response that the data could hold."""
    moved, responses = [], []
    for sign in (-1, 1):
        y = _response_at(model, sign * sizes)
        reached = np.isfinite(y)
        possible = reached & possible_rows(response_columns(model, np.where(reached, y, model.response.values)))
        moved.append(rows[possible[rows]])
        responses.append(y[moved[-1]])
    if not any(map(len, moved)):
        raise InputError("No case can be moved that far and still have a possible response.")
    return np.concatenate(moved), np.concatenate(responses)


def _response_at(model: Model, residuals: Vector) -> Vector:
    """The responses with these scaled deviance residuals, by bisection. NaN where the family's range stops short."""
    fit, distribution = model.fit, model.family.distribution
    wanted = residuals**2 * fit.dispersion / fit.problem.weights
    reach = np.sign(residuals) * (1 + wanted) * 1e3 * np.sqrt(wanted * distribution.variance(fit.mu))
    near, far = fit.mu, np.clip(fit.mu + reach, *distribution.mean_range)
    with np.errstate(all="ignore"):
        reachable = ~(distribution.unit_deviance(far, fit.mu) < wanted)
        for _ in range(60):
            middle = (near + far) / 2
            beyond = distribution.unit_deviance(middle, fit.mu) > wanted
            near, far = np.where(beyond, near, middle), np.where(beyond, middle, far)
    return np.where(reachable, far, np.nan)

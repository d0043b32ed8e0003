"""Seeded data sets of many sizes and shapes, sound or with named faults planted in them."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Column, Factor, Numeric, Source, Table

# A warning with one of these codes, on sound data, is a false alarm.
ALARMS = ("assumption.", "transform.", "design.", "case.outlier", "case.masked_group")
SHAPES = ("normal", "uniform", "skewed", "replicated", "correlated")
# The t statistic that a planted term would have, or the standard deviations by which a planted case is moved.
PLAIN = (7.0, 11.0)


@dataclass(frozen=True)
class Sample:
    table: Table
    spec: dict[str, object]
    planted_cases: frozenset[int]


def simulate(seed: int, n: int, family: str = "gaussian", faults: tuple[str, ...] = ()) -> Sample:
    rng = np.random.default_rng([seed, n, *map(len, faults)])
    fewest = 2 if "interaction" in faults else 1
    x = _predictors(rng, n, int(rng.integers(fewest, min(6, n // 8) + 1)), SHAPES[seed % len(SHAPES)])
    levels = int(rng.choice([1, 1, 2, 4] if n >= 30 else [1, 2]))
    groups = rng.permutation(np.arange(n) % levels)
    planted = _planted_rows(rng, x, faults)
    signal = _standardized(_standardized(x) @ rng.uniform(0.4, 1, x.shape[1]) + rng.normal(0, 0.5, levels)[groups])
    design = np.column_stack([x, groups[:, None] == np.arange(levels)])
    missed = _missed_terms(rng, x, design, faults)

    columns: dict[str, Column] = {f"x{k + 1}": Numeric(x[:, k].copy()) for k in range(x.shape[1])}
    if levels > 1:
        columns["g"] = Factor(groups, tuple("abcd"[:levels]))
    formula = "y ~ " + " + ".join(columns)
    if family == "gaussian":
        columns["y"] = Numeric(_measurements(rng, x, signal, missed, planted, faults))
    else:
        columns |= _outcomes(rng, signal, missed, family, faults)
    model = {"formula": formula, "family": family}
    if family == "grouped":
        model = {"formula": formula.replace("y", "cbind(y, trials - y)"), "family": "binomial"}
    if family == "gamma":
        model["link"] = "log"
    columns["t"] = Numeric(np.arange(float(n)))
    order = {"data": {"order": "t"}} if "autocorrelation" in faults or seed % 2 else {}
    table = Table(np.arange(1, n + 1), tuple(columns), columns, Source("simulated", ""))
    cases = frozenset(row + 1 for rows in planted.values() for row in rows)
    return Sample(table, {"model": model, **order}, cases)


def _standardized(values: Matrix) -> Matrix:
    return (values - values.mean(axis=0)) / values.std(axis=0)


def _predictors(rng: np.random.Generator, n: int, k: int, shape: str) -> Matrix:
    if shape == "uniform":
        return rng.uniform(1, 10, (n, k))
    if shape == "skewed":
        return rng.lognormal(0, 0.7, (n, k))
    if shape == "replicated":
        return np.column_stack([rng.permutation(np.arange(n) % 5 + 1.0) for _ in range(k)])
    return 10 + rng.normal(size=(n, k)) + (shape == "correlated") * rng.normal(size=(n, 1))


def _planted_rows(rng: np.random.Generator, x: Matrix, faults: tuple[str, ...]) -> dict[str, list[int]]:
    """A cluster is also moved, in place, far out along the first predictor."""
    rows, planted = rng.permutation(len(x)).tolist(), {}
    if "outlier" in faults:
        planted["outlier"] = [rows.pop()]
    if "cluster" in faults:
        members = planted["cluster"] = rows[: int(rng.integers(3, max(len(x) // 10, 3) + 1))]
        centre = x.mean(axis=0)
        centre[0] = x[:, 0].max() + rng.uniform(1.5, 4) * x[:, 0].std()
        x[members] = centre + 0.15 * x.std(axis=0) * rng.normal(size=(len(members), x.shape[1]))
    return planted


def _missed_terms(rng: np.random.Generator, x: Matrix, design: Matrix, faults: tuple[str, ...]) -> Vector:
    """In units of the error's standard deviation, and large enough to matter at any n."""
    z, total = _standardized(x), np.zeros(len(x))
    curve = (z[:, 0] ** 2, z[:, 0] ** 2, np.log(z[:, 0] - z[:, 0].min() + 0.5), np.exp(np.minimum(z[:, 0], 3)))
    for fault, term in (("curvature", curve[rng.integers(4)]), ("interaction", z[:, 0] * z[:, -1])):
        if fault in faults:
            new = term - design @ np.linalg.lstsq(design, term, rcond=None)[0]
            size = max(rng.uniform(*PLAIN), 0.3 * np.sqrt(len(x)))
            total += rng.choice([-1, 1]) * size * new / np.linalg.norm(new)
    return total


def _measurements(
    rng: np.random.Generator,
    x: Matrix,
    signal: Vector,
    missed: Vector,
    planted: dict[str, list[int]],
    faults: tuple[str, ...],
) -> Vector:
    n = len(signal)
    errors = rng.normal(size=n)
    if "autocorrelation" in faults:
        correlation = rng.uniform(0.65, 0.85)
        for row in range(1, n):
            errors[row] = correlation * errors[row - 1] + np.sqrt(1 - correlation**2) * errors[row]
    if "variance" in faults:
        place = np.argsort(np.argsort(x[:, 0] if rng.random() < 0.6 else signal)) / n
        ratio = rng.uniform(8, 15)
        spread = 1 + (ratio - 1) * place if rng.random() < 0.5 else ratio**place
        errors *= spread / np.sqrt(np.mean(spread**2))
    if "harmless" in faults:
        errors = _with_harmless_departure(rng, x, errors)
    for fault, rows in planted.items():
        errors[rows] = rng.choice([-1, 1]) * rng.uniform(*PLAIN) + (fault == "cluster") * errors[rows] / 2
    y = rng.uniform(1, 3) * signal + missed + errors
    if "log" in faults:
        return np.exp(3 + rng.uniform(0.8, 1.2) * _standardized(y))
    return y - y.min() + rng.uniform(0.5, 6) * y.std()


def _with_harmless_departure(rng: np.random.Generator, x: Matrix, errors: Vector) -> Vector:
    """A slight curve, interaction, change of spread, skew or long tail: significant only in a large sample."""
    z = _standardized(x)
    return (
        errors + 0.07 * _standardized(z[:, 0] ** 2),
        errors + 0.07 * _standardized(z[:, 0] * z[:, -1]),
        errors * (1 + 0.35 * np.argsort(np.argsort(z[:, 0])) / len(z)),
        _standardized(rng.gamma(8, size=len(z))),
        _standardized(rng.standard_t(8, len(z))),
    )[rng.integers(5)]


def _outcomes(
    rng: np.random.Generator, signal: Vector, missed: Vector, family: str, faults: tuple[str, ...]
) -> dict[str, Column]:
    n, slope = len(signal), rng.uniform(0.3, 0.7)
    if family == "gamma":
        return {"y": Numeric(rng.gamma(8, np.exp(1 + slope * signal + missed / np.sqrt(8)) / 8))}
    if family == "ordinal":
        shares = np.cumsum(rng.dirichlet(np.full(rng.choice([3, 4, 5, 7]), 4.0)))[:-1]
        score = 2 * slope * signal + 2 * missed + rng.logistic(size=n)
        return {"y": Numeric(np.searchsorted(np.log(shares / (1 - shares)), score) + 1.0)}
    if family == "poisson":
        level = rng.uniform(1.5, 3) if faults else rng.uniform(-0.5, 3)
        mean = np.exp(level + slope * signal + missed * np.exp(-level / 2))
        if "overdispersion" in faults:
            size = np.exp(level) / rng.uniform(2.5, 5)
            mean *= rng.gamma(size, 1 / size, n)
        return {"y": Numeric(rng.poisson(mean).astype(float))}
    trials = rng.integers(8, 30, n) if family == "grouped" else np.ones(n, dtype=int)
    logit = rng.uniform(-1, 1) + 2 * slope * signal + missed * 3 / np.sqrt(trials.mean())
    if "overdispersion" in faults:
        logit += rng.normal(0, 1.1, n)
    successes = rng.binomial(trials, 1 / (1 + np.exp(-logit)))
    return {"y": Numeric(successes.astype(float))} | ({"trials": Numeric(trials + 0.0)} if family == "grouped" else {})

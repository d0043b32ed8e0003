"""Grouped and seasonal data: whether the design is found, and whether the advised model's intervals hold.

Run it with `python -m benchmarks.designs [REPLICATES] [FIRST_SEED]`. The judgement benchmark includes these rows.
"""

import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.simulated import ALARMS, Sample, simulate
from reportgen.arrays import Indices, Vector
from reportgen.data.table import Column, Factor, Numeric, Source, Table
from reportgen.model.coefficients import coefficient_table
from reportgen.model.model import Model
from reportgen.pipeline import Analysis, run_analysis
from reportgen.spec.load import load_spec

Random = np.random.Generator


@dataclass(frozen=True)
class Study:
    """`truth` holds the coefficients whose intervals are scored, and `code` is the finding that should be raised."""

    sample: Sample
    truth: dict[str, float]
    code: str


def _sample(columns: dict[str, Vector | Indices], model: object, **data: str) -> Sample:
    table: dict[str, Column] = {name: Numeric(values.astype(float)) for name, values in columns.items()}
    cases = np.arange(1, len(columns["y"]) + 1)
    spec = {"model": model} | ({"data": data} if data else {})
    return Sample(Table(cases, tuple(table), table, Source("simulated", "")), spec, frozenset())


def grouped(
    rng: Random, count: int, size: int, name: str = "subject", family: str = "gaussian", slopes: float = 0
) -> Study:
    """Groups of uneven size that hold 20% to 60% of the variance. Both a trait `z` and a covariate `x` are scored."""
    group = np.repeat(np.arange(count), rng.integers(max(size // 2, 2), size * 3 // 2 + 1, count))
    n, share = len(group), rng.uniform(0.2, 0.6)
    x, z = rng.normal(size=n), rng.normal(size=count)[group]
    effects = np.sqrt(share / (1 - share)) * (
        rng.normal(size=count)[group] + slopes * rng.normal(size=count)[group] * x
    )
    # A yes-or-no response has no slopes, since only then do marginal and conditional models have the same ones.
    slope = {"gaussian": 0.5, "poisson": 0.3, "binomial": 0.0}[family]
    y: Vector | Indices = 10 + slope * (x + z) + effects + rng.normal(size=n)
    if family == "poisson":
        y = rng.poisson(np.exp(1 + slope * (x + z) + effects / 2))
    if family == "binomial":
        y = rng.binomial(1, 1 / (1 + np.exp(-1.8 * effects)))
    columns = {"y": y, "x": x, "z": z, name: rng.permutation(count)[group] + 101}
    return Study(
        _sample(columns, {"formula": "y ~ x + z", "family": family}), {"x": slope, "z": slope}, "design.clustered"
    )


def blocked(rng: Random, count: int, plots: float = 0) -> Study:
    """Three doses on plots within blocks, each plot split for two treatments `x`, in two replicates."""
    block, dose, x, _ = (each.ravel() for each in np.indices((count, 3, 2, 2)))
    effects = rng.normal(size=count)[block] + plots * rng.normal(size=(count, 3))[block, dose]
    columns = {"y": 10 + x + dose + effects + rng.normal(size=len(x)), "x": x, "dose": dose, "block": block + 1}
    return Study(_sample(columns, "y ~ x + factor(dose)"), {"x": 1, "factor(dose)1": 1}, "design.clustered")


def crossed(rng: Random) -> Study:
    """Twenty subjects answer sixteen items. `x` is a trait of the item, and `z` of the subject."""
    subject, item = (each.ravel() for each in np.indices((20, 16)))
    x, z = rng.normal(size=16)[item], rng.normal(size=20)[subject]
    y = 10 + (x + z) / 2 + rng.normal(0, 0.8, 20)[subject] + rng.normal(0, 0.6, 16)[item] + rng.normal(size=len(x))
    columns = {"y": y, "x": x, "z": z, "subject": subject + 1, "item": item + 1}
    return Study(_sample(columns, "y ~ x + z"), {"x": 0.5, "z": 0.5}, "design.clustered")


def seasonal(rng: Random, period: float, n: int) -> Study:
    """A predictor that follows the season, as the response does for reasons of its own."""
    t = np.arange(1, n + 1)
    angle = 2 * np.pi * t / period + rng.uniform(0, 2 * np.pi)
    season = rng.normal(size=int(period))[t % int(period)] if period < 10 else np.sin(angle) + np.cos(2 * angle) / 3
    season *= rng.uniform(1, 2) / season.std()
    x = season / 3 + rng.normal(size=n)
    columns = {"y": 20 + x / 2 + season + rng.normal(size=n), "x": x, "t": t}
    return Study(_sample(columns, "y ~ x", order="t"), {"x": 0.5}, "design.seasonal")


def surveyed(rng: Random) -> Study:
    x = rng.normal(size=400)
    columns = {"y": rng.binomial(1, 1 / (1 + np.exp(-x / 2))), "x": x, "w": rng.lognormal(6, 0.6, 400)}
    model = {"formula": "y ~ x", "family": "binomial", "weights": "w"}
    return Study(_sample(columns, model), {"x": 0.5}, "design.weights")


STUDIES: dict[str, Callable[[Random], Study]] = {
    "40 subjects of 2 to 6 rows": partial(grouped, count=40, size=4),
    "the same, in a column called v7": partial(grouped, count=40, size=4, name="v7"),
    "15 subjects of 5 to 15 rows": partial(grouped, count=15, size=10),
    "25 subjects, with slopes of their own": partial(grouped, count=25, size=8, slopes=0.7),
    "6 sites of 10 to 30 rows": partial(grouped, count=6, size=20, name="site"),
    "6 sites, with slopes of their own": partial(grouped, count=6, size=20, name="site", slopes=0.7),
    "60 subjects, yes or no": partial(grouped, count=60, size=6, family="binomial"),
    "40 subjects, counts": partial(grouped, count=40, size=6, family="poisson"),
    "5 blocks": partial(blocked, count=5),
    "6 blocks of split plots": partial(blocked, count=6, plots=1),
    "subjects crossed with items": crossed,
    "a cycle of 12 in 96 times": partial(seasonal, period=12, n=96),
    "a cycle of 7 in 70 times": partial(seasonal, period=7, n=70),
    "a cycle of 52.2 in 260 times": partial(seasonal, period=52.2, n=260),
    "survey weights in a logit": surveyed,
}


def spare_columns(rng: Random, y: Vector, x: Vector) -> dict[str, Column]:
    """Columns of every sort, none of which marks rows with like errors."""
    n = len(y)

    def drawn(count: int) -> Indices:
        return rng.permutation(np.arange(n) % max(count, 2))

    def text(codes: Indices) -> Factor:
        kept, codes = np.unique(codes, return_inverse=True)
        return Factor(codes, tuple(f"k{code:04}" for code in kept))

    numbers = {
        "subject": drawn(n // 4),
        "serial": np.arange(n),
        "age": rng.integers(18, 70, n),
        "v1": rng.poisson(4, n),
        "v2": drawn(n // 3),
        "v3": rng.normal(size=n),
        "year": 2010 + drawn(10),
        "rounded": np.round(3 * y / y.std()),
        "coarse": np.round(3 * x / x.std()),
    }
    texts = {"site": drawn(6), "colour": drawn(3), "code": drawn(n // 5), "band": np.argsort(np.argsort(y)) * 5 // n}
    columns: dict[str, Column] = {name: Numeric(values.astype(float)) for name, values in numbers.items()}
    return columns | {name: text(codes) for name, codes in texts.items()}


def with_spare_columns(seed: int, family: str, sizes: tuple[int, ...]) -> Sample:
    sample = simulate(seed, sizes[seed // 10 % len(sizes)], family)
    y, x = (sample.table.column(name) for name in ("y", "x1"))
    assert isinstance(y, Numeric) and isinstance(x, Numeric)
    columns = {**sample.table.columns, **spare_columns(np.random.default_rng(seed), y.values, x.values)}
    return replace(sample, table=Table(sample.table.cases, tuple(columns), columns, sample.table.source))


def with_allowed_groups(seed: int) -> Sample:
    sample = grouped(np.random.default_rng(seed), 40, 6).sample
    return replace(sample, spec={"model": {"formula": "y ~ x + z", "cluster": "subject"}})


def with_sampling_weights(seed: int, family: str) -> Sample:
    """Weights that vary some thirtyfold, and are declared."""
    sample = simulate(seed, 400, family)
    columns = {**sample.table.columns, "w": Numeric(np.random.default_rng(seed).lognormal(5, 0.8, 400))}
    model = sample.spec["model"]
    assert isinstance(model, dict)
    spec = sample.spec | {"model": model | {"weights": "w", "weights_are": "sampling"}}
    return Sample(Table(sample.table.cases, tuple(columns), columns, sample.table.source), spec, frozenset())


def without_a_season(seed: int) -> Sample:
    """Autocorrelated errors, which wander as if they had a cycle. The spec's errors allow for them."""
    rng, n = np.random.default_rng(seed), 120
    x, errors, correlation = rng.normal(size=n), rng.normal(size=n), rng.uniform(0.3, 0.8)
    for row in range(1, n):
        errors[row] += correlation * errors[row - 1]
    return _sample({"y": 20 + x + errors, "x": x, "t": np.arange(n)}, {"formula": "y ~ x", "errors": "HAC"}, order="t")


SOUND: dict[str, Callable[[int], Sample]] = {
    "13 spare columns, gaussian n=30/60": partial(with_spare_columns, family="gaussian", sizes=(30, 60)),
    "13 spare columns, gaussian n=200/1000": partial(with_spare_columns, family="gaussian", sizes=(200, 1000)),
    "13 spare columns, binomial n=100/500": partial(with_spare_columns, family="binomial", sizes=(100, 500)),
    "13 spare columns, poisson n=50/300": partial(with_spare_columns, family="poisson", sizes=(50, 300)),
    "40 groups, under model.cluster": with_allowed_groups,
    "sampling weights, gaussian n=400": partial(with_sampling_weights, family="gaussian"),
    "sampling weights, binomial n=400": partial(with_sampling_weights, family="binomial"),
    "autocorrelated with no season, under HAC": without_a_season,
}


def analysis_of(sample: Sample) -> Analysis:
    spec = load_spec({**sample.spec, "stages": ["assumptions", "influence", "transformation"]})
    return run_analysis(spec, sample.table)


def _covered(model: Model, truth: dict[str, float]) -> list[bool]:
    rows = (row for row in coefficient_table(model, 0.05) if row.term in truth)
    return [row.conf_low <= truth[row.term] <= row.conf_high for row in rows if row.conf_low and row.conf_high]


def coverage(name: str, seeds: range) -> str:
    """The report stands behind the model that it suggests, or else the user's. A new scale has no true slopes."""
    found, given, advised, followed = 0, list[bool](), list[bool](), list[bool]()
    for seed in seeds:
        study = STUDIES[name](np.random.default_rng(seed))
        analysis = analysis_of(study.sample)
        suggestion = analysis.judgement.suggestion if analysis.judgement else None
        is_found = any(each.code == study.code and each.is_concern for each in analysis.findings)
        found += is_found
        given += _covered(analysis.model, study.truth)
        model = suggestion.after.model if suggestion else analysis.model
        if model.formula.response == analysis.model.formula.response:
            advised += _covered(model, study.truth)
            followed += _covered(model, study.truth) if is_found else []
    return f"{found / len(seeds):7.1%}{np.mean(given):10.1%}{np.mean(advised):10.1%}{np.mean(followed):10.1%}"


def false_alarms(name: str, seeds: range) -> str:
    firsts = Counter(
        next(
            (
                each.code
                for each in analysis_of(SOUND[name](seed)).findings
                if each.is_concern and each.code.startswith(ALARMS)
            ),
            "",
        )
        for seed in seeds
    )
    quiet = firsts.pop("", 0)
    return f"{quiet / len(seeds):7.1%}  " + ", ".join(f"{code} {times}" for code, times in firsts.most_common(4))


def main(replicates: int = 400, first_seed: int = 100_000) -> None:
    seeds = range(first_seed, first_seed + replicates)
    tables = (
        ("Sound models with no alarm", SOUND, false_alarms),
        ("Designs found; 95% intervals that cover as given, as advised, and as advised where found", STUDIES, coverage),
    )
    with ProcessPoolExecutor() as pool:
        for title, rows, score in tables:
            print(f"\n{title} ({len(seeds)} data sets a row)")
            for name, line in zip(rows, pool.map(partial(score, seeds=seeds), rows), strict=True):
                print(f"  {name:<55}{line}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

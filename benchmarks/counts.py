"""False alarms and the coverage of 95% intervals, on sound data for the models of counts and for Firth's.

It ends the judgement benchmark, and runs alone as `python -m benchmarks.counts [REPLICATES] [FIRST_SEED]`. It also
shows which family is advised to a Poisson model of each kind of counts.
"""

import sys
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from benchmarks.simulated import ALARMS
from reportgen.arrays import Vector
from reportgen.data.table import Column, Factor, Numeric, Source, Table
from reportgen.findings.finding import Severity
from reportgen.pipeline import Analysis, run_analysis
from reportgen.spec.load import load_spec
from reportgen.stats.count_density import draw_counts

FORMULA = "y ~ x1 + x2 + g"


@dataclass(frozen=True)
class CountSetting:
    family: str
    sizes: tuple[int, ...]
    zeros: str | None = None
    estimator: str | None = None

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.zeros, self.estimator, self.family)))

    @property
    def model(self) -> dict[str, str]:
        keys = {"formula": FORMULA, "family": self.family, "zeros": self.zeros, "estimator": self.estimator}
        return {key: value for key, value in keys.items() if value}


SETTINGS = (
    CountSetting("negative_binomial", (50, 100, 300, 1000)),
    CountSetting("binomial", (40, 80, 200), estimator="firth"),
    *(
        CountSetting(family, (200, 400, 1000), zeros)
        for zeros in ("hurdle", "inflated")
        for family in ("poisson", "negative_binomial")
    ),
)
PROPORTIONAL = CountSetting("quasipoisson", (100, 300, 1000))


def simulate(setting: CountSetting, seed: int) -> tuple[Table, Vector]:
    """A data set, and its true slopes: the count part's, and then any zero part's."""
    rng, n = np.random.default_rng(seed), setting.sizes[seed % len(setting.sizes)]
    x = np.column_stack([rng.normal(size=n), rng.uniform(-1.7, 1.7, n), np.arange(n) % 2])
    slopes, zero_slopes = rng.uniform(-0.5, 0.5, 3), rng.uniform(-0.7, 0.7, 3)
    if setting.estimator:
        slopes *= 2.5
        y = (rng.random(n) < special.expit(rng.uniform(-1.5, 0) + x @ slopes)).astype(float)
    else:
        y = _counts(rng, setting, np.exp(rng.uniform(0.8, 2.2) + x @ slopes), rng.uniform(-1, 0) + x @ zero_slopes)
    columns: dict[str, Column] = {"y": Numeric(y), "x1": Numeric(x[:, 0].copy()), "x2": Numeric(x[:, 1].copy())}
    columns["g"] = Factor(np.arange(n) % 2, ("a", "b"))
    signs = {"hurdle": [-zero_slopes], "inflated": [zero_slopes]}.get(setting.zeros or "", [])
    return Table(np.arange(1, n + 1), tuple(columns), columns, Source("simulated", "")), np.concatenate(
        [slopes, *signs]
    )


def _counts(rng: np.random.Generator, setting: CountSetting, mu: Vector, zero_odds: Vector) -> Vector:
    if setting.family == "quasipoisson":
        excess = rng.uniform(1, 5)
        return rng.poisson(rng.gamma(mu / excess, excess)).astype(float)
    theta = float(np.exp(rng.uniform(0, 2))) if setting.family == "negative_binomial" else np.inf
    y = draw_counts(rng, mu, theta)
    while setting.zeros == "hurdle" and not y.all():
        y = np.where(y > 0, y, draw_counts(rng, mu, theta))
    return y * (rng.random(len(y)) >= special.expit(zero_odds)) if setting.zeros else y


def analyse(setting: CountSetting, table: Table) -> Analysis:
    stages = ["fit", "assumptions", "influence", "transformation"]
    return run_analysis(load_spec({"model": setting.model, "stages": stages}), table)


def sound(setting: CountSetting, seeds: range) -> str:
    alarms: Counter[str] = Counter()
    covered = []
    for seed in seeds:
        table, truth = simulate(setting, seed)
        analysis = analyse(setting, table)
        assert analysis.fit
        warned = (finding.code for finding in analysis.findings if finding.severity is not Severity.NOTE)
        alarms.update([code for code in warned if code.startswith((*ALARMS, "fit."))][:1])
        rows = [row for part in analysis.fit.parts or (analysis.fit,) for row in part.coefficients[1:]]
        limits = ((row.conf_low, value, row.conf_high) for row, value in zip(rows, truth, strict=True))
        covered += [low <= value <= high for low, value, high in limits if low is not None and high is not None]
    codes = ", ".join(f"{code} {times}" for code, times in alarms.most_common(3))
    return f"alarms {alarms.total() / len(seeds):5.1%}  coverage {np.mean(covered):5.1%}  {codes}"


def advice(setting: CountSetting, seeds: range) -> str:
    advised: Counter[str] = Counter()
    for seed in seeds:
        judgement = analyse(replace(setting, family="poisson", zeros=None), simulate(setting, seed)[0]).judgement
        trial = judgement.suggestion if judgement else None
        advised[trial.after.model.family.title if trial else "nothing"] += 1
    return ", ".join(f"{title} {times / len(seeds):.0%}" for title, times in advised.most_common(4))


def main(replicates: int = 400, first_seed: int = 100_000) -> None:
    seeds = range(first_seed, first_seed + replicates)
    print(f"Sound models ({len(seeds)} data sets a row)")
    for setting in SETTINGS:
        print(f"  {setting.name:<28}{sound(setting, seeds)}", flush=True)
    seeds = seeds[: replicates // 4]
    print(f"The family advised to a Poisson model ({len(seeds)} data sets a row)")
    for setting in (PROPORTIONAL, *(each for each in SETTINGS if not each.estimator)):
        print(f"  {setting.name:<28}{advice(setting, seeds)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

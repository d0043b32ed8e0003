"""Ordinal models: false alarms and coverage on sound data, how often unequal effects are named, and speed beside R.

Run it with `python -m benchmarks.ordinal [REPLICATES] [FIRST_SEED]`.
"""

import shutil
import subprocess
import sys
import tempfile
import timeit
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy import special

from benchmarks.judgement import ALARMS
from reportgen.arrays import Vector
from reportgen.data.table import Column, Factor, Numeric, Source, Table
from reportgen.findings.finding import Severity
from reportgen.model.build import build_model
from reportgen.pipeline import run_analysis
from reportgen.spec.load import load_spec

CODE = "assumption.proportional_odds"
TIMED = ((200, 4), (5_000, 10), (100_000, 20))
R_TIMING = """
d <- read.csv(commandArgs(TRUE)[1]); d$y <- factor(d$y); times <- as.integer(commandArgs(TRUE)[2])
fit <- function() ordinal::clm(y ~ ., data = d)
cat(min(replicate(3, system.time(for (i in seq_len(times)) fit())[["elapsed"]])) / times)
"""


@dataclass(frozen=True)
class GradeSetting:
    """One level's thresholds are `stretched` by this share. With `group_size`, rows share a random effect."""

    sizes: tuple[int, ...]
    link: str = "logit"
    stretched: float = 0.0
    group_size: int = 0

    @property
    def name(self) -> str:
        notes = f" stretched {self.stretched:.0%}" * bool(self.stretched) + " clustered" * bool(self.group_size)
        return f"{self.link} n={'/'.join(map(str, self.sizes))}{notes}"


SOUND = (
    *(GradeSetting((n,)) for n in (40, 100, 300, 2000)),
    GradeSetting((60, 200, 1000), "probit"),
    GradeSetting((120, 400), group_size=8),
)
UNEQUAL = (GradeSetting((300,), stretched=0.8), GradeSetting((1000,), stretched=0.8))
HARMLESS = GradeSetting((20_000,), stretched=0.1)


def simulate(setting: GradeSetting, seed: int) -> tuple[Table, Vector, float]:
    """A data set of 3 to 11 uneven grades, its true slopes, and the true chance of its lowest grade where x is 0."""
    rng, n = np.random.default_rng(seed), setting.sizes[seed % len(setting.sizes)]
    level, groups = rng.permutation(n) % 3, np.arange(n) // (setting.group_size or 5)
    x = np.column_stack([rng.normal(size=n), rng.lognormal(0, 0.5, n) - 1, level == 1, level == 2])
    slopes, grades = rng.uniform(-0.8, 0.8, 4), rng.choice([3, 4, 5, 5, 7, 11])
    quantile, cdf = (special.logit, special.expit) if setting.link == "logit" else (special.ndtri, special.ndtr)
    cuts = quantile(np.cumsum(rng.dirichlet(np.full(grades, 4.0)))[:-1])
    # The shared part is mixed in on the normal scale, so each row's own error keeps its distribution.
    shared = 0.3 * bool(setting.group_size)
    normal = np.sqrt(shared) * rng.normal(size=n)[groups] + np.sqrt(1 - shared) * rng.normal(size=n)
    score = x @ slopes + quantile(special.ndtr(normal))
    y = np.searchsorted(cuts, score / np.where(level == 2, 1 + setting.stretched, 1)) + 1.0
    columns: dict[str, Column] = {"y": Numeric(y), "x1": Numeric(x[:, 0].copy()), "x2": Numeric(x[:, 1].copy())}
    columns |= {"g": Factor(level, tuple("abc")), "site": Factor(groups, tuple(f"s{k}" for k in np.unique(groups)))}
    table = Table(np.arange(1, n + 1), tuple(columns), columns, Source("simulated", ""))
    return table, slopes, float(cdf(cuts[int(y.min()) - 1]))


def outcomes(setting: GradeSetting, seeds: range) -> str:
    model = {"formula": "y ~ x1 + x2 + g", "family": "ordinal", "link": setting.link}
    spec = load_spec(
        {
            "model": model | ({"cluster": "site"} if setting.group_size else {}),
            "fit": {"predict": [{"x1": 0, "x2": 0, "g": "a"}]},
            "stages": ["fit", "assumptions", "influence", "transformation"],
        }
    )
    alarms: Counter[str] = Counter()
    slopes_covered, chances_covered, named = [], [], 0
    for seed in seeds:
        table, slopes, chance = simulate(setting, seed)
        analysis = run_analysis(spec, table)
        assert analysis.fit
        warned = [finding.code for finding in analysis.findings if finding.severity is not Severity.NOTE]
        alarms.update([code for code in warned if code.startswith((*ALARMS, "design."))][:1])
        named += CODE in warned
        limits = (
            (row.conf_low, b, row.conf_high) for row, b in zip(analysis.fit.coefficients[1:], slopes, strict=True)
        )
        slopes_covered += [low <= b <= high for low, b, high in limits if low is not None and high is not None]
        chances_covered += [
            each.conf_low <= chance <= each.conf_high for each in analysis.fit.predictions[0].grades[:1]
        ]
    if setting.stretched:
        return f"proportional odds fails {named / len(seeds):6.1%}"
    codes = ", ".join(f"{code} {times}" for code, times in alarms.most_common(3))
    coverage = f"slopes {np.mean(slopes_covered):5.1%}, a probability {np.mean(chances_covered):5.1%}"
    return f"alarms {alarms.total() / len(seeds):5.1%}  coverage of {coverage}  {codes}"


def speed(n: int, width: int) -> str:
    """From a table in memory to the estimates and their covariance, in each program."""
    rng, times = np.random.default_rng(n), max(20_000 // n, 1)
    x = rng.normal(size=(n, width))
    y = np.searchsorted([-2, -0.5, 0.5, 2], x @ rng.uniform(-0.5, 0.5, width) + rng.logistic(size=n)) + 1.0
    columns: dict[str, Column] = {"y": Numeric(y)} | {f"x{k}": Numeric(x[:, k].copy()) for k in range(width)}
    table = Table(np.arange(1, n + 1), tuple(columns), columns, Source("simulated", ""))
    spec = load_spec({"model": {"formula": "y ~ .", "family": "ordinal"}})
    ours = min(timeit.repeat(partial(build_model, spec, table), number=times, repeat=3)) / times
    if not (program := shutil.which("Rscript")):
        return f"{1000 * ours:7.1f} ms; R is not installed"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "d.csv")
        np.savetxt(path, np.column_stack([y, x]), "%.8g", ",", header=",".join(columns), comments="")
        run = subprocess.run([program, "-e", R_TIMING, path, str(times)], capture_output=True, text=True, check=True)
    return f"{1000 * ours:7.1f} ms, {ours / float(run.stdout):.2f} of ordinal::clm's time"


def main(replicates: int = 400, first_seed: int = 100_000) -> None:
    seeds = range(first_seed, first_seed + replicates)
    for title, settings, used in (
        ("Sound models", SOUND, seeds),
        ("One level's effect differs between the splits", UNEQUAL, seeds[: replicates // 4]),
        ("It differs harmlessly", (HARMLESS,), seeds[: replicates // 20]),
    ):
        print(f"{title} ({len(used)} data sets a row)")
        for setting in settings if used else ():
            print(f"  {setting.name:<32}{outcomes(setting, used)}", flush=True)
    print("One fit of five grades")
    for n, width in TIMED:
        print(f"  {f'{n:,} cases, {width} predictors':<32}{speed(n, width)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

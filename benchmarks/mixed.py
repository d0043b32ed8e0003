"""How often reportgen cries wolf on sound mixed models, and how often its first warning names a planted fault.

Run it with `python -m benchmarks.mixed [REPLICATES] [FIRST_SEED]`.
"""

import sys
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

from reportgen.data.table import Column, Factor, Numeric, Source, Table
from reportgen.findings.finding import Finding
from reportgen.pipeline import run_analysis
from reportgen.spec.load import load_spec

NAMED_BY = {
    "slope": ("assumption.random_slope",),
    "curvature": ("assumption.nonlinear",),
    "group_curvature": ("assumption.nonlinear",),
    "interaction": ("assumption.nonadditive",),
    "log": ("transform.response",),
    "variance": ("assumption.heteroscedastic",),
    "autocorrelation": ("assumption.autocorrelated",),
    "outlier": ("case.outlier", "case.influential"),
    "group": ("group.outlier", "group.influential"),
    "context": ("assumption.between_within",),
    "outer": ("design.clustered",),
    "overdispersion": ("assumption.overdispersed",),
}
RANDOM_TERMS = {
    "intercept": "(1 | subject)",
    "slope": "(time | subject)",
    "nested": "(1 | site/subject)",
    "crossed": "(1 | subject) + (1 | item)",
}
# The number of groups and their mean size.
ANY_SHAPE = ((8, 10), (15, 4), (20, 8), (40, 3), (40, 15), (150, 5))
AMPLE = ((20, 10), (40, 8), (40, 15), (100, 6))


@dataclass(frozen=True)
class MixedSetting:
    family: str
    structure: str
    fault: str = ""

    def sample(self, seed: int) -> tuple[dict[str, object], Table]:
        """Uneven groups, with a time and a measurement within them, two traits between them, and spare columns."""
        rng, fault = np.random.default_rng([seed, len(self.family), len(self.structure), len(self.fault)]), self.fault
        shapes = AMPLE if fault or self.family == "binary" else ANY_SHAPE
        # Large groups leave a coefficient all but that within them, whatever the slope between them.
        count, size = (150, 3) if fault == "context" else shapes[seed % len(shapes)]
        sizes = size + rng.integers(-(size // 3), size // 3 + 1, count)
        subject, site = np.repeat(np.arange(count), sizes), np.repeat(np.arange(count) // 4, sizes)
        n, item = len(subject), np.concatenate([rng.permutation(2 * size)[:each] for each in sizes])
        time = np.concatenate([np.arange(each) for each in sizes]).astype(float)
        t, level = (time - time.mean()) / time.std(), rng.normal(size=count)[subject]
        x, age, arm = rng.normal(size=n) + 0.7 * level, rng.normal(size=count)[subject], subject % 2

        def effects(codes: np.ndarray, sd: float) -> np.ndarray:
            return rng.normal(0, sd, codes.max() + 1)[codes]

        eta = 0.5 * t + 0.5 * x + 0.4 * age + 0.5 * arm + effects(subject, rng.choice([0.3, 0.7, 1.5]))
        eta += t * effects(subject, 0.8 * (fault == "slope") + rng.choice([0.2, 0.6]) * (self.structure == "slope"))
        eta += effects(site, 3 * (fault == "outer") + 0.7 * (self.structure == "nested"))
        eta += effects(item, 0.7 * (self.structure == "crossed"))
        planted = {
            "curvature": 0.4 * x**2,
            "group_curvature": 1.5 * age**2,
            "interaction": 0.9 * x * arm,
            "context": -1.5 * level,
            "group": 14.0 * (subject == 0),
            "outlier": 9.0 * (np.arange(n) == n // 2),
        }
        values = self._response(rng, eta + planted.get(fault, 0), x)
        values |= {"time": time, "x": x, "age": age, "subject": subject + 100.0, "site": site, "item": item}
        columns: dict[str, Column] = {name: Numeric(each.astype(float)) for name, each in values.items()}
        columns["arm"] = Factor(arm, ("control", "treated"))
        response = "cbind(y, trials - y)" if self.family == "grouped" else "y"
        model = {
            "formula": f"{response} ~ time + x + age + arm + {RANDOM_TERMS[self.structure]}",
            "family": "binomial" if self.family in ("binary", "grouped") else self.family,
        }
        table = Table(np.arange(1, n + 1), tuple(columns), columns, Source("simulated", ""))
        return {"data": {"order": "time"}, "model": model}, table

    def _response(self, rng: np.random.Generator, eta: np.ndarray, x: np.ndarray) -> dict[str, np.ndarray]:
        errors = rng.normal(size=len(eta))
        if self.fault == "autocorrelation":
            for row in range(1, len(errors)):
                errors[row] = 0.7 * errors[row - 1] + 0.7 * errors[row]
        if self.family == "gaussian":
            y = eta + errors * (np.exp(0.5 * x) if self.fault == "variance" else 1)
            return {"y": np.exp(2 + 0.45 * y) if self.fault == "log" else 50 + y}
        eta = 0.6 * eta + 0.8 * errors * (self.fault == "overdispersion")
        if self.family == "poisson":
            return {"y": rng.poisson(np.exp(eta + (1.5 if self.fault else rng.choice([-0.5, 0.7, 2]))))}
        trials = rng.integers(5, 30, len(eta)) if self.family == "grouped" else np.ones(len(eta), dtype=int)
        return {"y": rng.binomial(trials, 1 / (1 + np.exp(-eta))), "trials": trials}

    def warnings(self, seed: int) -> list[Finding]:
        """The three stages that are left out raise no finding that is counted here."""
        keys, table = self.sample(seed)
        spec = load_spec({**keys, "stages": ["assumptions", "influence", "transformation"]})
        return [finding for finding in run_analysis(spec, table).findings if finding.is_concern]


SOUND = (
    *(MixedSetting("gaussian", structure) for structure in RANDOM_TERMS),
    *(MixedSetting(family, "intercept") for family in ("binary", "grouped", "poisson")),
    MixedSetting("poisson", "slope"),
)
ONE_FAULT = (
    *(MixedSetting("gaussian", "intercept", fault) for fault in NAMED_BY if fault != "overdispersion"),
    *(MixedSetting("poisson", "intercept", fault) for fault in ("overdispersion", "slope", "curvature")),
    MixedSetting("grouped", "intercept", "overdispersion"),
)


def outcomes(setting: MixedSetting, seeds: Iterable[int]) -> Counter[str]:
    """Counts "right" (no warning at all when sound, or the fault named first), and each wrong first code."""
    firsts = (next((finding.code for finding in setting.warnings(seed)), "no warning") for seed in seeds)
    return Counter("right" if code in NAMED_BY.get(setting.fault, ("no warning",)) else code for code in firsts)


def report(title: str, settings: tuple[MixedSetting, ...], seeds: range) -> None:
    print(f"\n{title} ({len(seeds)} data sets a row)")
    right = 0
    with ProcessPoolExecutor() as pool:
        for setting, counts in zip(settings, pool.map(outcomes, settings, [seeds] * len(settings)), strict=True):
            name = f"{setting.family} {RANDOM_TERMS[setting.structure]} {setting.fault}"
            right += (named := counts.pop("right", 0))
            wrong = ", ".join(f"{code} {times}" for code, times in counts.most_common(4))
            print(f"  {name:<56}{named / len(seeds):6.1%}  {wrong}", flush=True)
    print(f"  {'all':<56}{right / len(seeds) / len(settings):6.1%}")


def main(replicates: int = 100, first_seed: int = 100_000) -> None:
    report("Sound mixed models with no warning", SOUND, range(first_seed, first_seed + 3 * replicates))
    report(
        "One fault in a mixed model, named by the first warning", ONE_FAULT, range(first_seed, first_seed + replicates)
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

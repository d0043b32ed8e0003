"""How often reportgen cries wolf on sound models, and how often its first warning names a planted fault.

Run it with `python -m benchmarks.judgement [REPLICATES] [FIRST_SEED]`.
"""

import sys
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import combinations, count

from benchmarks import counts as count_models
from benchmarks import designs, mixed
from benchmarks.simulated import ALARMS, Sample, simulate
from reportgen.findings.finding import Finding, Severity
from reportgen.model.build import build_model
from reportgen.pipeline import run_analysis
from reportgen.spec.load import load_spec
from reportgen.stages.influence.flags import flag_cases

NAMED_BY = {
    "curvature": ("assumption.nonlinear",),
    "interaction": ("assumption.nonadditive",),
    "variance": ("assumption.heteroscedastic",),
    "log": ("transform.response",),
    "autocorrelation": ("assumption.autocorrelated",),
    "outlier": ("case.outlier", "case.influential", "case.revealed"),
    "cluster": ("case.masked_group", "case.revealed"),
    "overdispersion": ("assumption.overdispersed",),
}
LINEAR_FAULTS = tuple(fault for fault in NAMED_BY if fault != "overdispersion")
FAULT_SIZES = (60, 100, 200, 500)


@dataclass(frozen=True)
class Setting:
    family: str
    sizes: tuple[int, ...]
    faults: tuple[str, ...] = ()

    def sample(self, seed: int) -> Sample:
        n = self.sizes[seed // 10 % len(self.sizes)]
        samples = (simulate(seed + 10**7 * redraw, n, self.family, self.faults) for redraw in count())
        return next(sample for sample in samples if "cluster" not in self.faults or is_masked(sample))


SOUND = (
    *(Setting("gaussian", (n,)) for n in (20, 30, 50, 100, 300, 1000, 5000)),
    *(Setting(family, (60, 100, 300, 2000)) for family in ("binomial", "ordinal")),
    *(Setting(family, (20, 50, 200, 2000)) for family in ("grouped", "poisson", "gamma")),
)
HARMLESS = (Setting("gaussian", (4000,), ("harmless",)),)
ONE_FAULT = (
    *(Setting("gaussian", FAULT_SIZES, (fault,)) for fault in LINEAR_FAULTS),
    *(Setting(family, FAULT_SIZES, ("overdispersion",)) for family in ("poisson", "grouped")),
    *(Setting("poisson", FAULT_SIZES, (fault,)) for fault in ("curvature", "interaction")),
    *(Setting("binomial", (200, 500), (fault,)) for fault in ("curvature", "interaction")),
    *(Setting("ordinal", (200, 500), (fault,)) for fault in ("curvature", "interaction")),
)
FEW_CASES = tuple(Setting("gaussian", (30,), (fault,)) for fault in LINEAR_FAULTS)
TWO_FAULTS = tuple(Setting("gaussian", FAULT_SIZES[1:], pair) for pair in combinations(LINEAR_FAULTS, 2))


def warnings_on(sample: Sample) -> list[Finding]:
    """The three stages that are left out raise no finding that is counted here."""
    spec = load_spec({**sample.spec, "stages": ["assumptions", "influence", "transformation"]})
    return [finding for finding in run_analysis(spec, sample.table).findings if finding.severity is not Severity.NOTE]


def names(finding: Finding, fault: str, sample: Sample) -> bool:
    right_cases = not finding.code.startswith("case.") or bool(sample.planted_cases & set(finding.cases))
    return finding.code in NAMED_BY[fault] and right_cases


def is_masked(sample: Sample) -> bool:
    """A planted cluster whose members the single-case rules all flag hides nothing, so it is drawn again."""
    spec = load_spec(sample.spec)
    model = build_model(spec, sample.table)
    flags = flag_cases(model.fit, spec.thresholds, spec.alpha)
    return not sample.planted_cases <= set(model.frame.cases_at(flags.outlier | flags.influential))


def outcomes(setting: Setting, seeds: Iterable[int]) -> Counter[str]:
    """Counts "right" (quiet when sound, or a fault named first), "both" faults named, and each wrong first code."""
    counts: Counter[str] = Counter()
    for seed in seeds:
        sample = setting.sample(seed)
        found = warnings_on(sample)
        if NAMED_BY.keys().isdisjoint(setting.faults):
            counts[next((each.code for each in found if each.code.startswith(ALARMS)), "right")] += 1
        elif found and any(names(found[0], fault, sample) for fault in setting.faults):
            counts["right"] += 1
            counts["both"] += all(any(names(each, fault, sample) for each in found) for fault in setting.faults)
        else:
            counts[found[0].code if found else "no warning"] += 1
    return counts


def report(title: str, settings: tuple[Setting, ...], seeds: range) -> None:
    print(f"\n{title} ({len(seeds)} data sets a row)")
    right = both = 0
    with ProcessPoolExecutor() as pool:
        for setting, counts in zip(settings, pool.map(outcomes, settings, [seeds] * len(settings)), strict=True):
            name = f"{setting.family} {' + '.join(setting.faults)} n={'/'.join(map(str, setting.sizes))}"
            named, whole = counts.pop("right", 0), counts.pop("both", 0)
            right, both = right + named, both + whole
            pair = f" both {whole / len(seeds):6.1%}" if len(setting.faults) > 1 else ""
            wrong = ", ".join(f"{code} {times}" for code, times in counts.most_common(4))
            print(f"  {name:<56}{named / len(seeds):6.1%}{pair}  {wrong}", flush=True)
    total = len(seeds) * len(settings)
    print(f"  {'all':<56}{right / total:6.1%}" + (f" both {both / total:6.1%}" if settings is TWO_FAULTS else ""))


def main(replicates: int = 400, first_seed: int = 100_000) -> None:
    seeds = range(first_seed, first_seed + replicates)
    report("Sound models with no alarm", SOUND, range(first_seed, first_seed + 2 * replicates))
    report("A harmless departure with no alarm", HARMLESS, seeds)
    report("One fault, named by the first warning", ONE_FAULT, seeds)
    report("One fault among 30 cases", FEW_CASES, seeds)
    report("Two faults, one of them named by the first warning", TWO_FAULTS, seeds[: replicates // 4])
    count_models.main(replicates, first_seed)
    designs.main(replicates, first_seed)
    mixed.main(replicates // 4, first_seed)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

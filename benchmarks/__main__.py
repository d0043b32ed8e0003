"""Times whole reportgen commands beside R, in one run.

    python -m benchmarks [fuel real batch large logistic subsets mixed]

The peer, report.Rmd, is an R Markdown report of the same six stages. R needs pandoc and the packages rmarkdown, car,
MASS, leaps, lmtest, lmerTest, ggplot2 and robustbase. The exit status is 1 if a target is missed.
"""

import argparse
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from benchmarks.commands import REPORTGEN, Timing, side_by_side, timed

ROOT = Path(__file__).parents[1]
HTML = ("--format", "html", "--quiet")
# Each data set's R package and spec, and how many times the fuel report's time it may take.
REAL_DATA = {
    "Boston": ("MASS", "data: Boston.csv\nmodel: medv ~ .\n", 2),
    "diamonds": ("ggplot2", "data: diamonds.csv\nmodel: price ~ .\n", 3),
    "NOxEmissions": ("robustbase", "data: {path: NOxEmissions.csv, factors: {julday: []}}\nmodel: LNOx ~ .\n", 6),
}


@dataclass(frozen=True)
class Result:
    """The target is that `ours` is at most `most` times `theirs`."""

    work: str
    ours: float
    beside: str
    theirs: float
    most: float
    unit: str = "s"
    processor_ratio: float | None = None

    @property
    def is_met(self) -> bool:
        return self.ours <= self.most * self.theirs

    def __str__(self) -> str:
        ratio = self.ours / self.theirs
        times = f"{self.ours:7.2f} {self.unit:<2} {self.beside:<22}{self.theirs:7.2f} {self.unit:<2}"
        outcome = "met" if self.is_met else "MISSED"
        outcome += f" ({self.processor_ratio:.3g} in processor time)" if self.processor_ratio else ""
        return f"{self.work:<36}{times}  ratio {ratio:6.3f} (1/{1 / ratio:.1f}), at most {self.most:.3g}: {outcome}"


def compared(work: str, ours: Timing, beside: str, theirs: Timing, most: float) -> Result:
    """The target is for wall-clock time. A ratio of processor times that differs much shows a busy machine."""
    return Result(
        work, ours.seconds, beside, theirs.seconds, most, "s", ours.processor_seconds / theirs.processor_seconds
    )


def write_analysis(
    folder: Path, name: str, x: np.ndarray, y: np.ndarray, family: str = "gaussian", keys: str = ""
) -> str:
    """Writes NAME.csv and NAME.yaml, and returns the formula."""
    columns = {f"x{k + 1}": x[:, k].round(5) for k in range(x.shape[1])}
    pyarrow.csv.write_csv(pyarrow.table({"y": y.round(5), **columns}), folder / f"{name}.csv")
    formula = "y ~ " + " + ".join(columns)
    (folder / f"{name}.yaml").write_text(f"data: {name}.csv\nmodel:\n  formula: {formula}\n  family: {family}\n{keys}")
    return formula


def correlated(rng: np.random.Generator, n: int, p: int) -> np.ndarray:
    return rng.normal(size=(n, p)) + 0.7 * rng.normal(size=(n, 1))


def chained(rng: np.random.Generator, n: int, p: int) -> np.ndarray:
    """Each predictor has a correlation of 0.9 with the next."""
    return rng.multivariate_normal(
        np.zeros(p), 0.9 ** np.abs(np.subtract.outer(range(p), range(p))), n, method="cholesky"
    )


def write_linear(folder: Path, name: str, n: int, p: int, seed: int = 0, has_faults: bool = False) -> str:
    """Seven in ten of the predictors matter. The response is positive, so that Box–Cox runs.

    The faults are a curve in one predictor, and a spread that grows with another.
    """
    rng = np.random.default_rng([n, seed])
    x = correlated(rng, n, p)
    slopes = np.where(np.arange(p) < 0.7 * p, rng.uniform(0.5, 2, p), 0)
    curve, spread = (x[:, 0] ** 2 / 2, 2 * np.exp(x[:, 1] / 3)) if has_faults else (0, 2)
    return write_analysis(folder, name, x, 100 + x @ slopes + curve + spread * rng.normal(size=n))


def peer(files: str, formula: str) -> tuple[str, ...]:
    render = f'rmarkdown::render("report.Rmd", params = list(data = f, formula = "{formula}"), quiet = TRUE)'
    return ("Rscript", "-e", f"for (f in {files}) {render}")


def fuel(folder: Path) -> Iterator[Result]:
    shutil.copytree(ROOT / "examples" / "fuel", folder, dirs_exist_ok=True)
    commands = [
        (*REPORTGEN, "run", "analysis.yaml", *HTML),
        peer('"fuel.csv"', "FUEL ~ TAX + DLIC + INC + ROAD"),
        (*REPORTGEN, "run", "analysis.yaml", "--format", "pdf", "--quiet"),
        (*REPORTGEN, "--help"),
    ]
    # One untimed round fills the caches of bytecode, templates and fonts, on both sides.
    side_by_side(commands, folder, 1)
    html, theirs, pdf, usage = side_by_side(commands, folder, 7)
    yield compared("The fuel report, from a cold start", html, "the peer", theirs, 1 / 2)
    yield compared("The fuel PDF", pdf, "the HTML run", html, 2.5)
    yield compared("reportgen --help", usage, "the HTML run", html, 1 / 5)


def real(folder: Path) -> Iterator[Result]:
    """Real data with several faults, each of which costs trials of remedies."""
    shutil.copytree(ROOT / "examples" / "fuel", folder, dirs_exist_ok=True)
    for name, (package, spec, _) in REAL_DATA.items():
        timed(("Rscript", "-e", f'write.csv({package}::{name}, "{name}.csv", row.names = FALSE)'), folder)
        (folder / f"{name}.yaml").write_text(spec)
    commands = [(*REPORTGEN, "run", f"{name}.yaml", *HTML) for name in ("analysis", *REAL_DATA)]
    small, *timings = side_by_side(commands, folder, 3)
    for (name, (package, _, most)), timing in zip(REAL_DATA.items(), timings, strict=True):
        yield compared(f"{package}::{name}", timing, "the fuel report", small, most)


def batch(folder: Path) -> Iterator[Result]:
    formulas = [write_linear(folder, f"part{k:02d}", 50, 4, k) for k in range(40)]
    specs = sorted(path.name for path in folder.glob("part*.yaml"))
    ours = (*REPORTGEN, "batch", *specs, "--out", "reports", "--force", *HTML)
    mine, theirs = side_by_side([ours, peer('Sys.glob("part*.csv")', formulas[0])], folder, 1)
    yield compared("40 reports of 50 rows", mine, "one R process", theirs, 1 / 12)


def large(folder: Path) -> Iterator[Result]:
    formula = write_linear(folder, "large", 100_000, 10)
    write_linear(folder, "huge", 1_000_000, 10)
    write_linear(folder, "faulty", 1_000_000, 10, has_faults=True)
    (mine,) = side_by_side([(*REPORTGEN, "run", "large.yaml", *HTML)], folder, 3)
    huge, faulty = side_by_side([(*REPORTGEN, "run", f"{name}.yaml", *HTML) for name in ("huge", "faulty")], folder, 1)
    yield compared("1,000,000 rows × 10", huge, "100,000 rows", mine, 10)
    yield Result("  its peak memory", huge.peak_bytes / 1e9, "the limit", 1, 1, "GB")
    yield compared("The same with two faults", faulty, "the sound model", huge, 2)
    yield Result("  its peak memory", faulty.peak_bytes / 1e9, "the limit", 1.2, 1, "GB")
    theirs = timed(peer('"large.csv"', formula), folder)
    yield compared("100,000 rows × 10", mine, "the peer", theirs, 1 / 50)


def logistic(folder: Path) -> Iterator[Result]:
    rng = np.random.default_rng(2)
    x = correlated(rng, 100_000, 10)
    chance = 1 / (1 + np.exp(0.5 - x[:, :7] @ rng.uniform(-0.5, 0.5, 7)))
    formula = write_analysis(folder, "logistic", x, rng.binomial(1, chance), "binomial")
    script = f'd <- read.csv("logistic.csv"); m <- glm({formula}, binomial, d); i <- suppressMessages(confint(m))'
    in_r = ("Rscript", "-e", f"{script}; s <- step(m, trace = 0)")
    (mine,) = side_by_side([(*REPORTGEN, "run", "logistic.yaml", *HTML)], folder, 3)
    yield compared("Logistic, 100,000 × 10", mine, "glm, confint and step", timed(in_r, folder), 1)


def subsets(folder: Path) -> Iterator[Result]:
    """How hard the search is depends on the signal and on the predictors' likeness, so four patterns are tried."""
    patterns = (("5 strong", 5, 1.0), ("20 weak", 20, 0.2), ("no signal", 0, 0), ("a chain", 10, 0.5))
    for seed, (pattern, count, size) in enumerate(patterns):
        rng = np.random.default_rng(seed)
        x = chained(rng, 200, 40) if pattern == "a chain" else correlated(rng, 200, 40)
        y = size * x[:, rng.permutation(40)[:count]] @ rng.choice([-1, 1], count) + rng.normal(size=200)
        formula = write_analysis(folder, "wide", x, y, keys="stages: [fit, selection]\n")
        script = (
            f's <- summary(leaps::regsubsets({formula}, read.csv("wide.csv"), nvmax = 40, really.big = TRUE)); '
            # leaps leaves out the empty model, whose BIC on its scale is log n.
            "if (min(s$bic) < log(200)) cat(names(which(s$which[which.min(s$bic), -1])))"
        )
        ours = (*REPORTGEN, "run", "wide.yaml", "--out", "wide", *HTML)
        mine, theirs = side_by_side([ours, ("Rscript", "-e", script)], folder, 1)
        searches = json.loads((folder / "wide" / "results.json").read_text())["selection"]["searches"]
        found = next((search["terms"] for search in searches if search["method"] == "exhaustive"), None)
        if found is None or set(found) != set(theirs.output.split()):
            sys.exit(f"With {pattern}, reportgen chose {found} and leaps chose {theirs.output.split()}.")
        yield compared(f"Best subset of 40, {pattern}", mine, "leaps", theirs, 1)


def mixed(folder: Path) -> Iterator[Result]:
    """R also times itself, which leaves out its start, its packages and its reading of the file."""
    rng, groups = np.random.default_rng(3), np.repeat(np.arange(2_000), 25)
    x, z, errors = rng.normal(size=(3, len(groups)))
    trait, levels, slopes = rng.normal(size=(3, 2_000))[:, groups]
    y = 20 + x + z / 2 + trait + levels + slopes * x / 2 + errors
    columns = {name: values.round(5) for name, values in {"y": y, "x": x, "z": z, "trait": trait}.items()}
    pyarrow.csv.write_csv(pyarrow.table(columns | {"g": groups}), folder / "mixed.csv")
    formula = "y ~ x + z + trait + (x | g)"
    (folder / "mixed.yaml").write_text(f"data: mixed.csv\nmodel: {formula}\n")
    script = 'suppressMessages(library(lmerTest)); d <- read.csv("mixed.csv"); '
    script += f"cat(system.time(summary(lmer({formula}, d)))[3])"
    commands = [(*REPORTGEN, "run", "mixed.yaml", *HTML), ("Rscript", "-e", script)]
    rounds = [side_by_side(commands, folder, 1) for _ in range(5)]
    times = [(mine.seconds, in_r.seconds, float(in_r.output)) for mine, in_r in rounds]
    ours, theirs, calls = np.median(times, axis=0).tolist()
    yield Result("Random slope, 50,000 in 2,000 groups", ours, "lmerTest's command", theirs, 1)
    yield Result("The same", ours, "its two calls alone", calls, 1)


BENCHMARKS = {work.__name__: work for work in (fuel, real, batch, large, logistic, subsets, mixed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(BENCHMARKS), metavar="|".join(BENCHMARKS))
    parser.add_argument("--peer", type=Path, default=Path(__file__).with_name("report.Rmd"))
    asked = parser.parse_args()
    if not asked.peer.is_file() or not shutil.which("Rscript") or not set(asked.names) <= set(BENCHMARKS):
        parser.error(f"it needs Rscript on the PATH, the peer at {asked.peer}, and names from the list above")
    print(f"Wall-clock times on {os.cpu_count()} cores")
    missed = False
    for name in asked.names:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copyfile(asked.peer, Path(folder) / "report.Rmd")
            for result in BENCHMARKS[name](Path(folder)):
                print(result, flush=True)
                missed |= not result.is_met
    sys.exit(missed)


if __name__ == "__main__":
    main()

"""Times whole reportgen commands beside R, in one run.

    python -m benchmarks [--peer report.Rmd] [fuel batch large logistic subsets mixed]

The peer is an R Markdown report of the same six stages, with the parameters `data` and `formula`. R needs pandoc and
the packages rmarkdown, car, MASS, leaps, lmtest and lmerTest. The exit status is 1 if a target is missed.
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

from benchmarks.commands import REPORTGEN, side_by_side, timed

ROOT = Path(__file__).parents[1]
HTML = ("--format", "html", "--quiet")


@dataclass(frozen=True)
class Result:
    """The target is that `ours` is at most `most` times `theirs`."""

    work: str
    ours: float
    beside: str
    theirs: float
    most: float
    unit: str = "s"

    @property
    def is_met(self) -> bool:
        return self.ours <= self.most * self.theirs

    def __str__(self) -> str:
        ratio = self.ours / self.theirs
        times = f"{self.ours:7.2f} {self.unit:<2} {self.beside:<22}{self.theirs:7.2f} {self.unit:<2}"
        outcome = "met" if self.is_met else "MISSED"
        return f"{self.work:<36}{times}  ratio {ratio:6.3f} (1/{1 / ratio:.1f}), at most {self.most:.3g}: {outcome}"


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


def write_linear(folder: Path, name: str, n: int, p: int, seed: int = 0) -> str:
    """Seven in ten of the predictors matter. The response is positive, so that Box–Cox runs."""
    rng = np.random.default_rng([n, seed])
    x = correlated(rng, n, p)
    slopes = np.where(np.arange(p) < 0.7 * p, rng.uniform(0.5, 2, p), 0)
    return write_analysis(folder, name, x, 100 + x @ slopes + 2 * rng.normal(size=n))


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
    yield Result("The fuel report, from a cold start", html.seconds, "the peer", theirs.seconds, 1)
    yield Result("The fuel PDF", pdf.seconds, "the HTML run", html.seconds, 2.5)
    yield Result("reportgen --help", usage.seconds, "the HTML run", html.seconds, 1 / 5)


def batch(folder: Path) -> Iterator[Result]:
    formulas = [write_linear(folder, f"part{k:02d}", 50, 4, k) for k in range(40)]
    specs = sorted(path.name for path in folder.glob("part*.yaml"))
    ours = (*REPORTGEN, "batch", *specs, "--out", "reports", "--force", *HTML)
    mine, theirs = side_by_side([ours, peer('Sys.glob("part*.csv")', formulas[0])], folder, 1)
    yield Result("40 reports of 50 rows", mine.seconds, "one R process", theirs.seconds, 1 / 3)


def large(folder: Path) -> Iterator[Result]:
    formula = write_linear(folder, "large", 100_000, 10)
    write_linear(folder, "huge", 1_000_000, 10)
    mine, huge = side_by_side([(*REPORTGEN, "run", f"{name}.yaml", *HTML) for name in ("large", "huge")], folder, 3)
    yield Result("1,000,000 rows × 10", huge.seconds, "100,000 rows", mine.seconds, 10)
    yield Result("1,000,000 rows × 10, peak memory", huge.peak_bytes / 1e9, "the limit", 1.5, 1, "GB")
    theirs = timed(peer('"large.csv"', formula), folder)
    yield Result("100,000 rows × 10", mine.seconds, "the peer", theirs.seconds, 1 / 20)


def logistic(folder: Path) -> Iterator[Result]:
    rng = np.random.default_rng(2)
    x = correlated(rng, 100_000, 10)
    chance = 1 / (1 + np.exp(0.5 - x[:, :7] @ rng.uniform(-0.5, 0.5, 7)))
    formula = write_analysis(folder, "logistic", x, rng.binomial(1, chance), "binomial")
    script = f'd <- read.csv("logistic.csv"); m <- glm({formula}, binomial, d); i <- suppressMessages(confint(m))'
    in_r = ("Rscript", "-e", f"{script}; s <- step(m, trace = 0)")
    (mine,) = side_by_side([(*REPORTGEN, "run", "logistic.yaml", *HTML)], folder, 3)
    yield Result("Logistic, 100,000 × 10", mine.seconds, "glm, confint and step", timed(in_r, folder).seconds, 1)


def subsets(folder: Path) -> Iterator[Result]:
    """How hard the search is depends on the signal, so three patterns are tried."""
    for seed, (pattern, count, size) in enumerate((("5 strong", 5, 1.0), ("20 weak", 20, 0.2), ("no signal", 0, 0))):
        rng = np.random.default_rng(seed)
        x = correlated(rng, 200, 40)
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
        yield Result(f"Best subset of 40, {pattern}", mine.seconds, "leaps", theirs.seconds, 3)


def mixed(folder: Path) -> Iterator[Result]:
    """R times itself, so that neither its start nor its reading of the file counts against it."""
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
    ours, theirs = np.median([(mine.seconds, float(in_r.output)) for mine, in_r in rounds], axis=0).tolist()
    yield Result("Random slope, 50,000 in 2,000 groups", ours, "lmer and summary", theirs, 1)


BENCHMARKS = {work.__name__: work for work in (fuel, batch, large, logistic, subsets, mixed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(BENCHMARKS), metavar="|".join(BENCHMARKS))
    parser.add_argument("--peer", type=Path, default=ROOT.parent / "shared" / "peers" / "report.Rmd")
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

"""Times each fit of counts, and Firth's, beside R's: processor time, the best of three, with the data in memory.

Run it with `python -m benchmarks.count_fits`. R needs MASS, pscl and brglm2. The exit status is 1 if R is ever quicker.
"""

import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.counts import FORMULA, SETTINGS, CountSetting, simulate
from reportgen.model.build import build_model
from reportgen.spec.load import load_spec

SIZES = (1000, 100_000)
REPEATS = 3


def r_call(setting: CountSetting) -> str:
    """R's fit, with its default tolerances."""
    if setting.estimator:
        return f'glm({FORMULA}, binomial, d, method = brglm2::brglmFit, type = "AS_mean")'
    if setting.zeros is None:
        return f"MASS::glm.nb({FORMULA}, d)"
    function = "hurdle" if setting.zeros == "hurdle" else "zeroinfl"
    return f'pscl::{function}({FORMULA}, d, dist = "{"poisson" if setting.family == "poisson" else "negbin"}")'


def both_times(setting: CountSetting, n: int, folder: Path) -> tuple[float, float]:
    table = simulate(replace(setting, sizes=(n,)), 1)[0]
    spec = load_spec({"model": setting.model})
    ours = min(timeit.repeat(lambda: build_model(spec, table), timer=time.process_time, repeat=REPEATS, number=1))
    problem, path = build_model(spec, table).fit.problem, folder / "counts.csv"
    np.savetxt(path, np.column_stack([problem.y, problem.x[:, 1:]]), delimiter=",", header="y,x1,x2,g", comments="")
    timing = f"min(replicate({REPEATS}, sum(system.time({r_call(setting)})[1:2])))"
    script = f"d <- read.csv(commandArgs(TRUE)); cat({timing})"
    return ours, float(subprocess.run(["Rscript", "-e", script, path], capture_output=True, check=True).stdout)


def main() -> int:
    is_slower = False
    with tempfile.TemporaryDirectory() as folder:
        for setting in SETTINGS:
            for n in SIZES:
                ours, theirs = both_times(setting, n, Path(folder))
                is_slower |= ours > theirs
                print(
                    f"{setting.name:<28}n={n:<8}{ours:8.3f} s  R {theirs:8.3f} s  ratio {ours / theirs:.2f}", flush=True
                )
    return int(is_slower)


if __name__ == "__main__":
    sys.exit(main())

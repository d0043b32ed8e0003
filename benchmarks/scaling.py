"""How the cost of a whole report grows, for each kind of model: with ten times the rows, and with 500 spare columns.

Run it with `python -m benchmarks.scaling [KIND ...]`. The times are processor times, imports included.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv
from scipy.special import expit

from benchmarks.commands import REPORTGEN, timed

SHAPES = ((2_000, 0), (20_000, 0), (2_000, 500))
GROUP_SIZE = 20
TERMS = "x0 + x1 + x2 + x3"
MODELS = {
    "unnamed_groups": f"formula: grouped ~ {TERMS}",
    "clustered": f"formula: grouped ~ {TERMS}, cluster: site",
    "mixed": f"formula: grouped ~ {TERMS} + (1 | site)",
    "mixed_binary": f"formula: grouped_event ~ {TERMS} + (1 | site), family: binomial",
    "negative_binomial": f"formula: count ~ {TERMS}, family: negative_binomial",
    "zero_inflated": f"formula: sparse_count ~ {TERMS}, family: negative_binomial, zeros: inflated",
    "hurdle": f"formula: sparse_count ~ {TERMS}, family: negative_binomial, zeros: hurdle",
    "firth": f"formula: event ~ {TERMS}, family: binomial, estimator: firth",
    "ordinal": f"formula: grade ~ {TERMS}, family: ordinal",
}


def write_table(path: Path, n: int, spare: int) -> None:
    """A response for each kind of model. Most spare columns could be groupings."""
    rng, site = np.random.default_rng(n), np.arange(n) // GROUP_SIZE
    x, level = rng.normal(size=(4, n)), rng.normal(size=n)[site]
    eta = np.array([0.5, -0.4, 0.3, 0]) @ x
    count = rng.negative_binomial(2, 2 / (2 + np.exp(1 + eta)))
    columns = {f"x{k}": values.round(4) for k, values in enumerate(x)} | {
        "site": np.char.add("s", site.astype(str)),
        "grouped": (20 + eta + level + rng.normal(size=n)).round(4),
        "grouped_event": rng.binomial(1, expit(eta + level)),
        "count": count,
        "sparse_count": count * rng.binomial(1, 0.7, n),
        "event": rng.binomial(1, expit(eta)),
        "grade": 1 + np.digitize(eta + rng.logistic(size=n), [-1.5, -0.5, 0.5, 1.5]),
    }
    columns |= {f"c{k}": rng.integers(0, (10**6, n // 5, 40, 25, 2)[k % 5], n) for k in range(spare)}
    pyarrow.csv.write_csv(pyarrow.table(columns), path)


def main() -> None:
    print(" " * 18 + "".join(f"{f'{n:,} rows, {spare} spare':>24}" for n, spare in SHAPES))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A command's peak memory starts from that of this process, so another one writes the tables.
        with ProcessPoolExecutor(1) as pool:
            for n, spare in SHAPES:
                pool.submit(write_table, folder / f"{n}-{spare}.csv", n, spare).result()
        for kind in sys.argv[1:] or MODELS:
            cells = []
            for n, spare in SHAPES:
                (folder / "analysis.yaml").write_text(f"data: {n}-{spare}.csv\nmodel: {{{MODELS[kind]}}}\n")
                run = timed((*REPORTGEN, "run", "--format", "html", "--quiet"), folder)
                cells.append(f"{run.processor_seconds:.1f} s, {run.peak_bytes / 1e6:.0f} MB")
            print(f"{kind:<18}" + "".join(f"{cell:>24}" for cell in cells), flush=True)


if __name__ == "__main__":
    main()

"""What looking for groups adds to a whole HTML report. Run it with `python -m benchmarks.group_search`."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import reportgen
from reportgen.stages.checks.clustering import CLUSTERING

SHAPES = ((1000, 10), (1000, 500), (20_000, 20), (20_000, 500))
REPEATS = 3


def write_table(path: Path, n: int, spare: int, needs_remedies: bool) -> None:
    """Spare columns of five sorts: measurements, ids, codes, text and flags."""
    rng = np.random.default_rng(1)
    columns: dict[str, Any] = {f"x{k}": rng.normal(size=n) for k in range(4)}
    y = sum(columns.values()) + rng.normal(size=n)
    columns["y"] = np.exp(y / 3) + columns["x0"] ** 2 / 4 if needs_remedies else y
    for k in range(spare):
        values = rng.integers(0, (10**6, n // 5, 40, 25, 2)[k % 5], n)
        columns[f"c{k}"] = (
            values / 1000 if k % 5 == 0 else np.char.add("k", values.astype(str)) if k % 5 == 3 else values
        )
    pd.DataFrame(columns).to_csv(path, index=False)


@contextmanager
def timing_the_search() -> Iterator[list[float]]:
    """Collects the processor time of each call of the check. Timing a run with and without it is too noisy."""
    spent: list[float] = []
    own = {name: getattr(CLUSTERING, name) for name in ("needs", "run")}

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start = time.process_time()
            result = function(*arguments)
            spent.append(time.process_time() - start)
            return result

        return call

    vars(CLUSTERING).update({name: timed(function) for name, function in own.items()})
    try:
        yield spent
    finally:
        vars(CLUSTERING).update(own)


def added_share(path: Path) -> float:
    with timing_the_search() as spent:
        start = time.process_time()
        reportgen.analyze({"data": str(path), "model": "y ~ x0 + x1 + x2 + x3"}).write(path.parent, formats=["html"])
        return sum(spent) / (time.process_time() - start - sum(spent))


def main() -> None:
    print("Added to a report, with imports not counted: for a sound model, and for one that needs remedies")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for n, spare in SHAPES:
            shares = []
            for needs_remedies in (False, True):
                write_table(path, n, spare, needs_remedies)
                shares.append(np.median([added_share(path) for _ in range(REPEATS)]))
            print(f"  {n:>6,} rows, {spare:>3} spare columns {shares[0]:7.1%}{shares[1]:7.1%}", flush=True)


if __name__ == "__main__":
    main()

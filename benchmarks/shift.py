"""How often the test of a batch's new rows raises a false alarm, and how often it finds a changed slope.

    python -m benchmarks.shift [--batches 200] [--groups 20] [--earlier 60] [--new 30]

A false alarm is a shift found in any group of a batch in which nothing changed. It should be in about 5% at most.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from reportgen.batch.history import NewRowsShift
from reportgen.batch.shift import ErrorBudget, shift_in_new_rows
from reportgen.model.build import build_model
from reportgen.model.loading import load_table
from reportgen.spec.load import load_spec

ALPHA = 0.05
SLOPE, CHANGED_SLOPE, NOISE = -20, -45, 15


@dataclass(frozen=True)
class Setting:
    """`draw` makes the response from a random generator, the price's effect on the mean, and the price less 10."""

    draw: Callable[[np.random.Generator, np.ndarray, np.ndarray], np.ndarray]
    model: dict[str, str] = field(default_factory=dict)


def _noise(random: np.random.Generator, like: np.ndarray) -> np.ndarray:
    return random.normal(scale=NOISE, size=len(like))


def _autocorrelated(random: np.random.Generator, like: np.ndarray) -> np.ndarray:
    return lfilter([0.8], [1, -0.6], _noise(random, like))


def _clumped_counts(random: np.random.Generator, effect: np.ndarray, price: np.ndarray) -> np.ndarray:
    return random.poisson(random.gamma(5, 4 * np.exp(effect / 100)))


SETTINGS = {
    "linear": Setting(lambda r, effect, x: effect + _noise(r, x)),
    "unequal variance, HC3": Setting(lambda r, effect, x: effect + _noise(r, x) * np.exp(x / 2), {"errors": "HC3"}),
    "autocorrelated, HAC": Setting(lambda r, effect, x: effect + _autocorrelated(r, x), {"errors": "HAC"}),
    "poisson": Setting(lambda r, effect, x: r.poisson(20 * np.exp(effect / 100)), {"family": "poisson"}),
    "overdispersed poisson": Setting(_clumped_counts, {"family": "poisson"}),
    "gamma": Setting(lambda r, effect, x: r.gamma(10, np.exp(effect / 100)), {"family": "gamma", "link": "log"}),
    "yes or no": Setting(lambda r, effect, x: 1 * (r.logistic(size=len(x)) < effect / 30 - 1), {"family": "binomial"}),
}


def shifts(
    setting: Setting, count: int, groups: int, earlier: int, new: int, slope: float = SLOPE
) -> Iterator[NewRowsShift | None]:
    """The test in each of `count` simulated groups whose new rows have this slope."""
    random, size = np.random.default_rng([earlier, new, -int(slope)]), earlier + new
    is_new = np.arange(size) >= earlier
    price, adverts = random.uniform(-2, 2, (2, count * size))
    effect = np.tile(np.where(is_new, slope, SLOPE), count) * price + 6 * adverts
    columns = {"y": setting.draw(random, effect, price), "price": price + 10, "adverts": adverts}
    spec = load_spec({"model": {"formula": "y ~ price + adverts", **setting.model}, "data": {"order": "day"}})
    whole = build_model(spec, load_table(spec, pd.DataFrame(columns | {"day": np.arange(count * size)})))
    for rows in np.arange(count * size).reshape(count, size):
        yield shift_in_new_rows(whole.on_rows(rows), is_new, ErrorBudget(ALPHA, groups))


def false_alarm_rate(setting: Setting, batches: int, groups: int, earlier: int, new: int) -> float:
    found = [bool(shift and shift.found) for shift in shifts(setting, batches * groups, groups, earlier, new)]
    return float(np.reshape(found, (batches, groups)).any(axis=1).mean())


def power(setting: Setting, count: int, groups: int, earlier: int, new: int) -> float:
    """The share of changed groups in which the shift is found and the price is named first."""
    tests = shifts(setting, count, groups, earlier, new, CHANGED_SLOPE)
    return float(np.mean([bool(shift and shift.terms and shift.terms[0].term == "price") for shift in tests]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in {"batches": 200, "groups": 20, "earlier": 60, "new": 30}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    sizes = vars(parser.parse_args()).values()
    print(f"{'':<24}false alarms  slope found")
    for name, setting in SETTINGS.items():
        print(f"{name:<24}{false_alarm_rate(setting, *sizes):>12.1%}{power(setting, *sizes):>13.1%}", flush=True)


if __name__ == "__main__":
    main()

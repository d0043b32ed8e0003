"""Short ways for a test to run the selection stage, and data for it to search."""

import numpy as np

from reportgen.model.build import build_model
from reportgen.stages.selection.candidates import find_candidates
from reportgen.stages.selection.stage import run_selection
from tests.analyses import spec_and_table

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"
HALD = "heat ~ aluminate + tri.silicate + ferite + di.silicate"
MTCARS = "mpg ~ cyl + disp + hp + drat + wt + qsec + vs + am + gear + carb"


def selected(source, model, **selection):
    spec, table = spec_and_table(source, model, selection=selection)
    return run_selection(build_model(spec, table), spec)


def candidates_of(source, model, **selection):
    spec, table = spec_and_table(source, model, selection=selection)
    model = build_model(spec, table)
    return find_candidates(model, model.kind.subset_search, spec)


def correlated(p, slopes, n=200, seed=5):
    """Predictors x1, x2, … whose neighbours correlate at 0.7. The slopes repeat as often as needed."""
    rng = np.random.default_rng(seed)
    steps = np.arange(p)
    x = rng.standard_normal((n, p)) @ np.linalg.cholesky(0.7 ** abs(steps[:, None] - steps)).T
    return {f"x{k + 1}": x[:, k] for k in steps} | {"y": x @ np.resize(slopes, p) + rng.standard_normal(n)}


def binary(columns):
    return columns | {"y": (columns["y"] > 0).astype(int)}

"""What each predictor is to the study: its subject, a factor to compare, or only something to allow for."""

import math
from dataclasses import dataclass

import numpy as np

from reportgen.data.meaning.blocks import is_named_as_block
from reportgen.errors import InputError, excerpt, suggestion
from reportgen.formula.expand import parse_formula
from reportgen.formula.terms import Formula
from reportgen.spec.analysis import Spec
from reportgen.stages.fit.predictors import Grid, values_of

# Choices, to bound the time: the comparisons grow with the square of the levels.
MOST_LEVELS_ASKED = 50
MOST_CELLS_ASKED = 200
# Choices: a central composite design has five settings, unevenly replicated. A longer series is replicated evenly.
FEW_SETTINGS = 5
MOST_SETTINGS = 12


@dataclass(frozen=True)
class Roles:
    """Predictors are named by their columns. Each entry of `means` is a set of factors from fit.means.

    `measured` are the numbers in an experiment that lack the few, replicated values of a design.
    """

    focus: str | None = None
    means: tuple[tuple[str, ...], ...] = ()
    nuisance: tuple[str, ...] = ()
    is_experiment: bool = False
    measured: tuple[str, ...] = ()

    def is_cause(self, column: str | None) -> bool:
        """Whether the predictor may be spoken of as a cause. None stands for a term of several columns."""
        if self.focus:
            return self.is_experiment and column == self.focus
        is_measured = column in self.measured if column else bool(self.measured)
        return self.is_experiment and not is_measured and column not in self.nuisance


def find_roles(grid: Grid, spec: Spec) -> Roles:
    model, means = grid.model, []
    for position, text in enumerate(spec.fit.means):
        with spec.origin.blame("fit", "means", position):
            means.append(_factors(grid, text))
    focus = focus_column(model.formula, spec)
    wanted = {focus, *(name for factors in means for name in factors)}
    nuisance = tuple(
        name for name in model.formula.predictor_columns if name not in wanted and _is_nuisance(grid, name)
    )
    if len(nuisance) == len(model.formula.predictor_columns):
        nuisance = ()
    is_experiment = spec.study == "experiment"
    measured = tuple(name for name in model.formula.predictor_columns if is_experiment and not _is_designed(grid, name))
    return Roles(focus, tuple(dict.fromkeys(means)), nuisance, is_experiment, measured)


def _is_designed(grid: Grid, name: str) -> bool:
    """Whether it is a factor, or a number with a few replicated values. Each trial of a binomial row is a replicate."""
    if grid.predictors[name].has_levels:
        return True
    model = grid.model
    codes = np.unique(values_of(model.frame.columns[name]), return_inverse=True)[1]
    counts = np.bincount(codes, model.response.weights if model.response.event is not None else None)
    if len(counts) <= FEW_SETTINGS:
        return bool(counts.mean() >= 2)
    # The most replicated value may be a control.
    return bool(len(counts) <= MOST_SETTINGS and counts.min() >= 2 and np.sort(counts)[-2] <= 2 * counts.min())


def _is_nuisance(grid: Grid, name: str) -> bool:
    predictor = grid.predictors[name]
    if not predictor.has_levels:
        return is_named_as_block(name, levels=0)
    return (name,) == grid.model.frame.cluster_names or is_named_as_block(name, len(predictor.settings))


def focus_column(formula: Formula, spec: Spec) -> str | None:
    """The column that fit.focus names, by itself or inside a term such as log(dose)."""
    if spec.fit.focus is None:
        return None
    with spec.origin.blame("fit", "focus"):
        columns = _columns(formula, spec.fit.focus)
        if len(columns) > 1:
            raise InputError(f"{excerpt(spec.fit.focus)} holds several predictors. Choose one.")
    return columns[0]


def _columns(formula: Formula, text: str) -> tuple[str, ...]:
    known = formula.predictor_columns
    if text in known:
        return (text,)
    try:
        columns = parse_formula(f"{formula.response.source} ~ {text}").predictor_columns
    except InputError:
        columns = ()
    if unknown := [name for name in columns or (text,) if name not in known]:
        advice = suggestion(unknown[0], known, "predictors") if known else "The model has none."
        raise InputError(f"{excerpt(unknown[0])} is not a predictor of the model. {advice}")
    return columns


def _factors(grid: Grid, text: str) -> tuple[str, ...]:
    columns = _columns(grid.model.formula, text)
    sizes = [len(grid.predictors[name].settings) for name in columns]
    for name in columns:
        if not grid.predictors[name].has_levels:
            raise InputError(
                f"{excerpt(name)} is fitted as a number, so it has no levels to compare. "
                "List it under data.factors, or use fit.predict for the mean at chosen values."
            )
    if max(sizes) > MOST_LEVELS_ASKED or math.prod(sizes) > MOST_CELLS_ASKED:
        raise InputError(
            f"{excerpt(text)} has {math.prod(sizes):,} means. The most is {MOST_LEVELS_ASKED} levels of a "
            f"factor, and {MOST_CELLS_ASKED} combinations. Merge levels, or name fewer factors."
        )
    return columns

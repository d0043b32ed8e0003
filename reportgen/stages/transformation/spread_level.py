"""What the groups' spread, set against their means, suggests for the response (Bartlett 1947; Tukey 1977)."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.ladder import LADDER, rung_of
from reportgen.formula.syntax import Node
from reportgen.kinds.linear.kind import LinearKind
from reportgen.model.model import Model
from reportgen.model.replicates import predictor_groups
from reportgen.omitted import Omitted
from reportgen.stats.distributions import t_critical
from reportgen.stats.families import LINEAR
from reportgen.stats.fitted import Problem

# A line needs two, and its error a third.
FEWEST_GROUPS = 3


@dataclass(frozen=True, eq=False)
class SpreadLevel:
    """The line of log sd on log mean of `base`. A slope b points to the power 1 − b."""

    base: Node
    means: Vector
    deviations: Vector
    intercept: float
    slope: float
    margin: float
    present_power: float

    @property
    def interval(self) -> tuple[float, float]:
        return self.slope - self.margin, self.slope + self.margin

    @property
    def exact_power(self) -> float:
        return 1 - self.slope

    @property
    def power(self) -> float:
        return min(LADDER[:-1], key=lambda power: abs(power - self.exact_power))

    def allows(self, power: float) -> bool:
        return abs(power - self.exact_power) <= self.margin

    @property
    def is_flat(self) -> bool:
        return abs(self.slope) <= self.margin


def spread_level(model: Model, alpha: float) -> SpreadLevel | Omitted:
    if model.frame.weights is not None:
        return Omitted("the weights already say how the spread varies")
    groups = predictor_groups(model)
    counts = np.bincount(groups)
    if np.sum(counts > 1) < FEWEST_GROUPS or counts[counts > 1].sum() < model.fit.n / 2:
        return Omitted("the cases do not fall into groups of replicates")
    rung = rung_of(model.formula.response)
    base = rung.base
    values = model.frame.evaluator().numbers(base)
    means = np.bincount(groups, values) / counts
    deviations = np.sqrt(np.bincount(groups, (values - means[groups]) ** 2) / np.maximum(counts - 1, 1))
    usable = deviations > 1e-12 * np.abs(means)
    if values.min() < 0 or usable.sum() < FEWEST_GROUPS:
        return Omitted("it needs groups with positive means and some spread")
    means, deviations, df = means[usable], deviations[usable], counts[usable] - 1.0
    x = np.column_stack([np.ones(len(means)), np.log(means)])
    line = LinearKind().fit(Problem(x, np.log(deviations), df, np.zeros(len(means)), LINEAR))
    if line.rank < 2:
        return Omitted("the groups’ means are all the same")
    margin = t_critical(alpha, line.df_residual) * float(np.sqrt(line.covariance[1, 1]))
    return SpreadLevel(base, means, deviations, float(line.estimates[0]), float(line.estimates[1]), margin, rung.power)

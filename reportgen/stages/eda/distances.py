"""Cases whose numeric predictors, taken together, are far from the others'."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Matrix, Vector
from reportgen.omitted import Omitted
from reportgen.stages.eda.variables import Variable
from reportgen.stats.distributions import chi_squared_quantile
from reportgen.stats.multivariate import chance_beyond, chance_of_at_least, largest_squared_distance, squared_distances

# Chosen rules of thumb: with fewer cases, the χ² approximation earns a caution.
CASES_FOR_EACH_DIMENSION = 10
FEWEST_CASES = 30


@dataclass(frozen=True, eq=False)
class Distances:
    """Each row's `squared` Mahalanobis distance. `rows` and `cases` are those beyond the `cutoff`, furthest first."""

    variables: tuple[str, ...]
    df: int
    level: float
    cutoff: float
    squared: Vector
    rows: Indices
    cases: Indices

    @property
    def n(self) -> int:
        return len(self.squared)

    @property
    def furthest(self) -> float:
        return float(self.squared.max())

    @property
    def furthest_case(self) -> int:
        return int(self.cases[0])

    @property
    def chance(self) -> float:
        """The chance that one case of a normal sample passes the cut-off. In a small one it is well under 1 − level."""
        return chance_beyond(self.cutoff, self.n, self.df)

    @property
    def expected(self) -> float:
        return self.n * self.chance

    @property
    def excess_p_value(self) -> float:
        return chance_of_at_least(len(self.cases), self.n, self.chance)

    @property
    def furthest_p_value(self) -> float:
        """The exact test of the furthest case, with the Bonferroni correction."""
        return min(self.n * chance_beyond(self.furthest, self.n, self.df), 1.0)

    @property
    def bound(self) -> float:
        return largest_squared_distance(self.n)

    @property
    def has_few_cases(self) -> bool:
        return self.n < max(CASES_FOR_EACH_DIMENSION * self.df, FEWEST_CASES)


def measure_distances(
    variables: Sequence[Variable], scores: Matrix, root: Matrix, cases: Indices, level: float
) -> Distances | Omitted:
    columns = np.flatnonzero([variable.is_predictor for variable in variables])
    if len(columns) < 2:
        return Omitted("it needs two numeric predictors that vary")
    squared, df = squared_distances(scores, root, columns)
    if len(cases) <= df + 1:
        return Omitted("with so few cases, all are equally far from the centre")
    cutoff = chi_squared_quantile(level, df)
    beyond = np.flatnonzero(squared > cutoff)
    rows = beyond[np.argsort(-squared[beyond], kind="stable")]
    names = tuple(variable.name for variable in variables if variable.is_predictor)
    return Distances(names, df, level, cutoff, squared, rows, cases[rows])

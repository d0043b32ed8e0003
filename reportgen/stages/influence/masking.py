"""The search for a group of cases that hide one another."""

from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.influence.flags import Flags
from reportgen.stats.masking import SAMPLE_SIZE, find_group

FEWEST_DF = 6
MOST_COEFFICIENTS = 60


@dataclass(frozen=True, eq=False)
class MaskedGroup:
    """`missed` are the members that the single-case rules pass.

    `deviations` are every row's residual from the fit without the group, in that fit's residual standard deviations.
    """

    cases: tuple[int, ...]
    p_value: float
    missed: tuple[int, ...]
    rows: Indices
    deviations: Vector

    @property
    def nearest(self) -> float:
        return float(np.abs(self.deviations[self.rows]).min())

    @property
    def furthest(self) -> float:
        return float(np.abs(self.deviations[self.rows]).max())

    @property
    def side(self) -> int:
        """1 if every member lies above that fit, −1 if every one lies below, and otherwise 0."""
        return int(np.sign(self.deviations[self.rows]).mean())


@dataclass(frozen=True)
class GroupSearch:
    """`sample` is the number of cases among which groups were sought, when that was not all of them."""

    sample: int | None


def group_search(model: Model) -> GroupSearch | Omitted:
    fit = model.fit
    if not fit.family.is_linear:
        return Omitted("it is made for linear models only")
    if fit.is_exact:
        return Omitted("the fit is exact")
    if fit.df_residual < FEWEST_DF:
        return Omitted("there are too few cases to tell a group from the rest")
    if fit.rank > MOST_COEFFICIENTS:
        return Omitted(f"the model has more than {MOST_COEFFICIENTS} coefficients")
    return GroupSearch(SAMPLE_SIZE if fit.n > SAMPLE_SIZE else None)


def find_masked_group(model: Model, alpha: float, flags: Flags) -> MaskedGroup | None:
    """A group that the single-case `flags` miss in part."""
    group = find_group(model.fit, alpha) if group_search(model) else None
    if group is None:
        return None
    missed = group.rows[~(flags.outlier | flags.influential)[group.rows]]
    if not len(missed):
        return None
    cases_at = model.frame.cases_at
    return MaskedGroup(cases_at(group.rows), group.p_value, cases_at(missed), group.rows, group.deviations)

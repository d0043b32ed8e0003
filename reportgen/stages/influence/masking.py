"""The search for a group of cases that hide one another."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.stages.influence.flags import IMMENSE, Flags


@dataclass(frozen=True, eq=False)
class MaskedGroup:
    """Cases that lie off the fit to the others. `missed` are the members that the single-case rules pass.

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
    def side(self) -> Literal["above", "below", "from"]:
        """Where the members lie in relation to that fit: "from" when some are on each side."""
        signs = np.sign(self.deviations[self.rows])
        return "above" if (signs > 0).all() else "below" if (signs < 0).all() else "from"

    @property
    def leaves_exact_fit(self) -> bool:
        return self.nearest > IMMENSE


@dataclass(frozen=True)
class SearchMade:
    """A search that was made. `sample` is the number of cases searched, when that was not all of them."""

    sample: int | None


def group_search(model: Model) -> SearchMade | Omitted:
    """How this model is searched, or why it is not."""
    search = model.kind.masking_search
    if isinstance(search, Omitted):
        return search
    if (obstacle := search.obstacle(model.fit)) is not None:
        return obstacle
    return SearchMade(search.sample_size if model.fit.n > search.sample_size else None)


def find_masked_group(model: Model, alpha: float, flags: Flags) -> MaskedGroup | None:
    """Finds a group that the single-case `flags` miss in part."""
    search = model.kind.masking_search
    group = search.find(model.fit, alpha) if search and group_search(model) else None
    if group is None:
        return None
    missed = group.rows[~(flags.outlier | flags.influential)[group.rows]]
    if not len(missed):
        return None
    cases_at = model.frame.cases_at
    return MaskedGroup(cases_at(group.rows), group.p_value, cases_at(missed), group.rows, group.deviations)

"""Whether a grouping that a mixed model leaves out marks rows that are alike, beyond its own groups."""

import numpy as np

from reportgen.arrays import Vector
from reportgen.stats.group_likeness import GroupLikeness, likeness, likeness_beyond, tamed
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.mixed.effects import GroupEffects
from reportgen.stats.mixed.fitted import MixedFit


def likeness_beyond_effects(fit: MixedFit, residuals: Vector, groups: GroupedRows) -> GroupLikeness | None:
    """Larger groups leave no trace in the residuals, so they are sought among the effects of those that they hold."""
    own = {each: GroupedRows(each.codes) for each in fit.random.groupings if each.has_replicates}
    inner = [each for each, rows in own.items() if rows.lies_within(groups)]
    if not own or any(len(each) == groups.count for each in inner):
        return None if own else likeness(residuals, groups, 1, fit.rank - 1)
    if inner:
        rows, effects = own[inner[-1]], GroupEffects(fit, inner[-1]).standardized[:, 0]
        if np.isfinite(effects).any():
            return likeness(tamed(np.nan_to_num(effects)), GroupedRows(groups.codes[rows.order[rows.starts]]))
    nearest = next((rows for rows in own.values() if groups.lies_within(rows)), next(iter(own.values())))
    return likeness_beyond(residuals, groups, nearest)

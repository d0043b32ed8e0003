"""What mends a mixed model's errors, where an ordinary model would take HC3, Newey–West errors or a quasi family."""

from collections.abc import Iterator

import numpy as np

from reportgen.data.table import Factor
from reportgen.formula.random_terms import grouping_variables
from reportgen.formula.syntax import Binary, Name, Node, column_names
from reportgen.formula.terms import RandomTerm
from reportgen.model.model import Model
from reportgen.stages.checks.check import Offer
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.clustered import FEWEST_GROUPS
from reportgen.stats.mixed.fitted import MixedFit

# A limit on the work.
MOST_COLUMNS = 50


def clustered_errors(model: Model) -> Iterator[Offer]:
    """Errors clustered on the outermost groups. Crossed groups have none."""
    fit = model.fit
    assert isinstance(fit, MixedFit)
    if (outer := fit.random.outermost) is None or len(outer) < FEWEST_GROUPS:
        return
    group = model.formula.random_blocks[fit.random.blocks_of(outer)[0]].group
    if all(isinstance(variable, Name) for variable in grouping_variables(group)):
        yield Offer(Remedy(RemedyKind.CLUSTER, cluster=column_names(group)), 0)


def extra_spread(model: Model) -> Iterator[Offer]:
    """A random intercept for each row, if the data have something that names the rows, or else clustered errors."""
    if (rows := next(_row_names(model), None)) is not None:
        yield Offer(Remedy(RemedyKind.RANDOM, random=(RandomTerm(rows),)), 0)
    yield from clustered_errors(model)


def _row_names(model: Model) -> Iterator[Node]:
    """A column of labels or whole numbers that differs in every row, or in every row of a group."""
    fit, table = model.fit, model.frame.table
    assert isinstance(fit, MixedFit)
    inner = fit.random.groupings[0]
    group = model.formula.random_blocks[fit.random.blocks_of(inner)[0]].group
    taken, within = {*column_names(model.formula.response, *model.formula.offsets), *table.unreadable}, []
    for name in [name for name in table.columns if name not in taken][:MOST_COLUMNS]:
        column = table.column(name)
        values = column.codes if isinstance(column, Factor) else column.values
        if column.missing.any() or (values % 1).any():
            continue
        distinct, codes = np.unique(values, return_inverse=True)
        if len(distinct) == fit.n:
            yield Name(name)
        elif len(np.unique(inner.codes * len(distinct) + codes)) == fit.n:
            within.append((len(distinct), name))
    yield from (Binary(":", group, Name(name)) for _, name in sorted(within))

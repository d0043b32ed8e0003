"""The response in the form in which groups of cases can be compared."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.syntax import Call, is_call, unwrapped
from reportgen.model.model import Model
from reportgen.stages.eda.variables import Variable
from reportgen.stats.families import Support
from reportgen.stats.summaries import group_means


@dataclass(frozen=True, eq=False)
class ObservedResponse:
    """A `share` of trials, a `rate` for each unit of `exposure`, or else the response's own `value`.

    `weights` are the trials or the exposures, so that a weighted mean is the pooled share or rate.
    `event` is the label that a share counts, when the response has labels.
    """

    kind: Literal["value", "share", "rate"]
    name: str
    values: Vector
    weights: Vector
    event: str | None = None
    exposure: str | None = None
    is_binary: bool = False

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values / self.weights.sum())

    @property
    def total(self) -> float:
        return float(self.weights @ self.values)

    @property
    def total_weight(self) -> float:
        return float(self.weights.sum())

    @property
    def zeros(self) -> int:
        return int(np.count_nonzero(self.values == 0))

    @property
    def is_unweighted(self) -> bool:
        return bool((self.weights == 1).all())

    def means_either_side(self, variable: Variable) -> list[float]:
        """The mean below and above the variable's median. Cases at it count as low, unless none would be high."""
        values, summary = variable.values, variable.summary
        is_high = values > summary.median if summary.median < summary.max else values == summary.max
        return list(group_means(self.values, self.weights, is_high.astype(np.intp), 2))


def observed_response(model: Model) -> ObservedResponse:
    response, node = model.response, model.formula.response
    if model.family.support is Support.PROPORTION:
        grouped = is_call(node, "cbind")
        name = str(response.event if grouped else node)
        event = None if response.other is None else response.event
        return ObservedResponse("share", name, response.values, response.weights, event, is_binary=response.is_binary)
    if exposure := _exposure(model):
        sizes = np.exp(model.design.offset)
        return ObservedResponse("rate", str(node), response.values / sizes, sizes, exposure=exposure)
    return ObservedResponse("value", str(node), response.values, np.ones(len(response.values)))


def _exposure(model: Model) -> str | None:
    """What the response is a rate of, under a log link whose one offset is a log."""
    if model.family.link_name != "log" or len(model.formula.offsets) != 1:
        return None
    match model.formula.offsets[0]:
        case Call("offset", (inner,)):
            match unwrapped(inner):
                case Call("log", (size,), ()):
                    return str(size)
    return None

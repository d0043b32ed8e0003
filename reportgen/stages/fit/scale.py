"""The scale on which a model's effects are easiest to read."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reportgen.arrays import Vector
from reportgen.formula.ladder import logarithm
from reportgen.formula.syntax import column_names, unwrapped
from reportgen.kinds.kind import PartName
from reportgen.model.model import Model
from reportgen.stages.fit.original_scale import OriginalScale, original_scale
from reportgen.stages.fit.predictions import mean_or_nan
from reportgen.stats.families import Support

Quantity = Literal["mean", "median", "probability", "odds", "hazard", "rate", "count"]


@dataclass(frozen=True, eq=False)
class EffectScale:
    """How effects are quoted: on the `quantity` of `subject`, as ratios if there is a `log_base`, else differences.

    Where the fitted scale is none to think in (1/y, a probit), the effect `is_translated`: it is a difference between
    two fitted values on the response's own scale. That is the `natural` quantity of `natural_subject`.
    """

    model: Model
    quantity: Quantity
    subject: str
    log_base: float | None
    original: OriginalScale | None
    is_translated: bool = False
    # An ordinal model's natural quantity is the chance of being above its middle split, unless this is set.
    of_mean_grade: bool = False

    @property
    def part(self) -> PartName | None:
        return self.model.kind.part

    @property
    def is_ratio(self) -> bool:
        return self.log_base is not None

    @property
    def ratio_name(self) -> str:
        return _RATIO_NAMES.get(self.quantity, "ratio")

    @property
    def natural_subject(self) -> str:
        return str(self.original.inner) if self.original else self.subject

    @property
    def natural(self) -> Quantity:
        if self.original and self.original.is_median:
            return "median"
        return "mean" if self.of_mean_grade else _MEANS.get(self.model.family.support, "mean")

    def translated(self) -> "EffectScale":
        """Differences on the response's own scale, whatever the model's."""
        return replace(self, quantity=self.natural, subject=self.natural_subject, log_base=None, is_translated=True)

    def effect(self, difference: float) -> float:
        """A difference in the linear predictor, as it is reported."""
        if self.log_base is None:
            return difference
        with np.errstate(over="ignore"):
            return float(np.exp(difference * math.log(self.log_base)))

    def natural_values(self, eta: Vector) -> Vector:
        return self.original(eta) if self.original else mean_or_nan(self.model, eta)


_RATIO_NAMES: dict[Quantity, str] = {
    "odds": "odds ratio",
    "rate": "rate ratio",
    "count": "rate ratio",
    "hazard": "hazard ratio",
    "probability": "risk ratio",
}
_MEANS: dict[Support, Quantity] = {
    Support.PROPORTION: "probability",
    Support.GRADE: "probability",
    Support.COUNT: "count",
}


def effect_scale(model: Model) -> EffectScale:
    family, response = model.family, unwrapped(model.formula.response)
    if model.normal_errors:
        log, original = logarithm(response), original_scale(model)
        if log and log[1] > 1 and (original is None or original.inner == unwrapped(log[0])):
            return EffectScale(model, "median", str(log[0]), log[1], original)
        scale = EffectScale(model, "mean", str(response), None, original)
        return scale.translated() if original and original.is_median else scale
    quantity = _MEANS.get(family.support, "mean")
    if family.link_name == "log" and quantity == "count" and is_rate(model):
        quantity = "rate"
    ratios: dict[str, Quantity] = {"log": quantity, "logit": "odds", "cloglog": "hazard"}
    if family.link_name in ratios:
        return EffectScale(model, ratios[family.link_name], str(response), math.e, None)
    return EffectScale(model, quantity, str(response), None, None, is_translated=family.link_name != "identity")


def is_rate(model: Model) -> bool:
    """Whether the offset is the log of an exposure that is not also a predictor."""
    offsets = model.formula.offsets
    return bool(offsets) and not set(column_names(*offsets)) & set(model.formula.predictor_columns)

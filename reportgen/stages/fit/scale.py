"""The scale on which a model's effects are easiest to read."""

import math
from dataclasses import dataclass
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

Quantity = Literal["mean", "median", "probability", "odds", "hazard", "rate", "count", "link"]


@dataclass(frozen=True, eq=False)
class EffectScale:
    """How effects are quoted: on the `quantity` of `subject`, as ratios if there is a `log_base`, else differences.

    Where that is no scale to think in (1/y, a probit), `natural` is the quantity of `natural_subject` that is.
    """

    model: Model
    quantity: Quantity
    subject: str
    log_base: float | None
    original: OriginalScale | None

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
    def link_title(self) -> str:
        """The link as the name of a function, to stand before "of"."""
        link = self.model.family.link_name
        return _LINK_TITLES.get(link, link)

    @property
    def natural_subject(self) -> str:
        return str(self.original.inner) if self.original else self.subject

    @property
    def natural(self) -> Quantity:
        if self.original and self.original.is_median:
            return "median"
        return _MEANS.get(self.model.family.support, "mean")

    @property
    def needs_translation(self) -> bool:
        return self.quantity == "link" or (self.natural == "median" and not self.is_ratio)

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
_LINK_TITLES = {"sqrt": "square root", "inverse": "reciprocal"}
_MEANS: dict[Support, Quantity] = {Support.PROPORTION: "probability", Support.COUNT: "count"}


def effect_scale(model: Model) -> EffectScale:
    family, response = model.family, unwrapped(model.formula.response)
    if model.normal_errors:
        log, original = logarithm(response), original_scale(model)
        if log and log[1] > 1:
            return EffectScale(model, "median", str(log[0]), log[1], original)
        return EffectScale(model, "mean", str(response), None, original)
    quantity = _MEANS.get(family.support, "mean")
    if family.link_name == "log" and quantity == "count" and is_rate(model):
        quantity = "rate"
    ratios: dict[str, Quantity] = {"log": quantity, "logit": "odds", "cloglog": "hazard"}
    if family.link_name in ratios:
        return EffectScale(model, ratios[family.link_name], str(response), math.e, None)
    return EffectScale(model, quantity if family.link_name == "identity" else "link", str(response), None, None)


def is_rate(model: Model) -> bool:
    """Whether the offset is the log of an exposure that is not also a predictor."""
    offsets = model.formula.offsets
    return bool(offsets) and not set(column_names(*offsets)) & set(model.formula.predictor_columns)

"""Predictions at the spec's new cases, and whether the data reach that far."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.data.table import Column, Factor, Numeric
from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.fit.grades import GradeInference
from reportgen.stages.fit.group_forecasts import group_shift
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.new_cases import NewCase, read_new_case
from reportgen.stages.fit.original_scale import OriginalScale, original_scale
from reportgen.stages.fit.predictors import numeric_setting
from reportgen.stats.distributions import t_critical
from reportgen.stats.fitted import Fit
from reportgen.stats.qr import least_squares
from reportgen.stats.two_part import TwoPartFit

# A new case this near the edge of the data, relatively, is on it: a choice, just above rounding.
ROUNDING = 1e-8
# Leverages are found this many rows at a time: a choice, to bound memory.
BLOCK_ROWS = 50_000


@dataclass(frozen=True)
class Forecast:
    """A fitted mean with its confidence interval, and under normal errors the prediction interval for one new case."""

    estimate: float | None = None
    conf_low: float | None = None
    conf_high: float | None = None
    pred_low: float | None = None
    pred_high: float | None = None


@dataclass(frozen=True)
class GradeForecast:
    """The probability of one grade, with its confidence interval."""

    grade: str
    estimate: float
    conf_low: float
    conf_high: float


@dataclass(frozen=True)
class OutOfRange:
    column: str
    low: str
    high: str


@dataclass(frozen=True)
class Prediction:
    """One entry of fit.predict. `remoteness` is its leverage over the largest in the data, both unweighted.

    `groups` are the groupings of a mixed model in which it names a group that was fitted.
    """

    number: int
    at: Mapping[str, str]
    forecast: Forecast
    original_scale: Forecast | None
    out_of_range: tuple[OutOfRange, ...]
    remoteness: float
    is_hidden_extrapolation: bool
    omitted: Omitted | None
    groups: tuple[str, ...] = ()
    grades: tuple[GradeForecast, ...] = ()
    zero_probability: float | None = None

    @property
    def likeliest(self) -> GradeForecast:
        return max(self.grades, key=lambda each: each.estimate)

    @property
    def place(self) -> str:
        return ", ".join(f"{name} = {text}" for name, text in self.at.items())

    @property
    def remoteness_figures(self) -> int:
        """Enough figures to tell the remoteness from 1."""
        return 2 if self.remoteness > 1.1 else 4

    @property
    def is_extrapolation(self) -> bool:
        return bool(self.out_of_range) or self.is_hidden_extrapolation


def predict(inference: Inference, spec: Spec) -> tuple[Prediction, ...]:
    model, cases = inference.model, []
    for position, typed in enumerate(spec.fit.predict):
        with spec.origin.blame("fit", "predict", position):
            cases.append(read_new_case(model.design, model.frame, spec, typed, position + 1))
    if not cases:
        return ()
    scale = original_scale(model)
    remoteness = _remoteness(model, np.array([case.row[model.fit.kept] for case in cases])).tolist()
    return tuple(_prediction(inference, *pair, scale, spec.alpha) for pair in zip(cases, remoteness, strict=True))


def _prediction(
    inference: Inference, case: NewCase, remoteness: float, scale: OriginalScale | None, alpha: float
) -> Prediction:
    model = inference.model
    outside = tuple(
        filter(None, (_out_of_range(model, name, case.columns[name]) for name in model.formula.predictor_columns))
    )
    unseen = not inference.is_determined(case.row)
    remote = remoteness > 1 + ROUNDING and len(model.formula.predictor_columns) > 1
    obstacle = _obstacle(inference, case)
    forecast = Forecast() if obstacle is not None else _forecast(inference, case, alpha)
    original = None if scale is None or obstacle is not None else _back_transformed(forecast, scale)
    grades = _grade_forecasts(model, case, alpha) if model.family.is_ordinal and obstacle is None else ()
    hidden = not outside and (unseen or remote)
    zero = _zero_probability(model.fit, case) if obstacle is None else None
    return Prediction(
        *(case.number, case.typed, forecast, original, outside, remoteness, hidden, obstacle, tuple(case.groups)),
        grades=grades,
        zero_probability=zero,
    )


def _grade_forecasts(model: Model, case: NewCase, alpha: float) -> tuple[GradeForecast, ...]:
    grades = GradeInference(model, alpha)
    found = grades.probabilities(case.row[None, model.fit.kept], np.array([case.offset]))
    return tuple(map(GradeForecast, grades.labels, *(each[0].tolist() for each in vars(found).values())))


def _zero_probability(fit: Fit, case: NewCase) -> float | None:
    """The chance of a zero, in a model with a part for them."""
    if not isinstance(fit, TwoPartFit):
        return None
    return float(1 - fit.counts_at(case.row[None, fit.kept], np.array([case.offset])).positive_probability[0])


def _obstacle(inference: Inference, case: NewCase) -> Omitted | None:
    fit = inference.fit
    if not inference.has_estimates:
        return Omitted("the fit did not converge")
    if not inference.is_determined(case.row):
        return Omitted("it depends on a coefficient that cannot be estimated")
    if not inference.is_finite(case.row[fit.kept]):
        return Omitted("it depends on an infinite estimate")
    eta = np.array([case.row[fit.kept] @ fit.estimates + case.offset])
    if not np.isfinite(mean_or_nan(inference.model, eta)[0]):
        return Omitted("the model gives no possible mean there")
    return None


def mean_or_nan(model: Model, eta: Vector) -> Vector:
    """The mean at this linear predictor, or NaN where the link gives one that the family cannot have."""
    link, (low, high) = model.family.link, model.family.distribution.mean_range
    with np.errstate(all="ignore"):
        mean = link.inverse(eta)
    return np.where((mean > low) & (mean < high) & ((eta > 0) | (not link.needs_positive)), mean, np.nan)


def mean_limits(model: Model, eta: Vector, margin: Vector) -> tuple[Vector, Vector]:
    """eta ± margin on the response scale. A limit that leaves the family's range stops at its edge."""
    low, high = model.family.distribution.mean_range
    with np.errstate(all="ignore"):
        mean = model.family.link.inverse(eta)
        margin = margin * np.sign(model.family.link.slope(eta, mean))
    lower, upper = mean_or_nan(model, eta - margin), mean_or_nan(model, eta + margin)
    return np.where(lower <= mean, lower, low), np.where(upper >= mean, upper, high)


def critical_values(inference: Inference, rows: Matrix, alpha: float) -> Vector:
    """The multiple of its standard error that gives each fitted value's interval."""
    dfs = [inference.contrast_df(row[None]) for row in rows]
    critical = {df: t_critical(alpha, df) for df in set(dfs)}
    return np.array([critical[df] for df in dfs])


def _forecast(inference: Inference, case: NewCase, alpha: float) -> Forecast:
    model, row = inference.model, case.row[inference.fit.kept]
    if model.family.is_ordinal:
        return Forecast(*GradeInference(model, alpha).mean(row, case.offset))
    eta, error = inference.fitted_values(row[None], np.array([case.offset]))
    new_variance = 0.0
    if groups := group_shift(model, case):
        eta, new_variance = eta + groups.shift, groups.new_variance
        error = np.sqrt(inference.std_errors(row[None] - groups.absorbed) ** 2 + groups.known_variance)
    critical = float(critical_values(inference, row[None], alpha)[0])
    low, high = mean_limits(model, eta, critical * error)
    mean = float(mean_or_nan(model, eta)[0])
    forecast = Forecast(mean, float(low[0]), float(high[0]))
    if not (errors := model.normal_errors):
        return forecast
    margin = critical * math.sqrt(error[0] ** 2 + errors.variance / case.weight + new_variance)
    return replace(forecast, pred_low=mean - margin, pred_high=mean + margin)


def _back_transformed(forecast: Forecast, scale: OriginalScale) -> Forecast:
    estimate, *limits = scale(np.array(list(vars(forecast).values()))).tolist()
    if not math.isfinite(estimate):
        return Forecast()
    return Forecast(estimate, *sorted(limits[:2]), *sorted(limits[2:]))


def _out_of_range(model: Model, name: str, new: Column) -> OutOfRange | None:
    seen = model.frame.columns[name]
    if isinstance(seen, Factor) or not isinstance(new, Numeric):
        return None
    value, low, high = float(new.values[0]), float(seen.values.min()), float(seen.values.max())
    slack = ROUNDING * (high - low)
    if low - slack <= value <= high + slack:
        return None
    return OutOfRange(name, *(numeric_setting(name, seen, float(f"{end:.6g}")).spelled for end in (low, high)))


def _remoteness(model: Model, rows: Matrix) -> Vector:
    """Each row's leverage over the data's largest. Above 1 it lies outside their ellipsoid (Cook 1979)."""
    fit, x = model.fit, model.design.matrix
    is_plain = np.ptp(fit.root_weights) == 0 and not model.formula.random
    unweighted = fit.triangle if is_plain else least_squares(x[:, fit.kept], fit.mu)
    columns = np.arange(fit.rank) if unweighted is fit.triangle else unweighted.kept

    def leverage(block: Matrix) -> Vector:
        return np.asarray(np.square(block[:, columns] @ unweighted.r_inverse).sum(axis=1))

    largest = max(leverage(x[start : start + BLOCK_ROWS, fit.kept]).max() for start in range(0, fit.n, BLOCK_ROWS))
    return np.asarray(leverage(rows) / largest)

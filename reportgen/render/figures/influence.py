"""The influence stage's figures."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from reportgen.arrays import Indices, Vector
from reportgen.model.model import Model
from reportgen.render.drawing import Axis, Cases, Figure, Line, Panel, Points, Rule, Stems
from reportgen.render.drawing.chart import Mark
from reportgen.render.figures.cases import named_cases
from reportgen.render.figures.group_checks import whole_groups as whole_groups
from reportgen.render.figures.residuals import quantile_points
from reportgen.render.names import variable_title
from reportgen.render.numbers import capital_first, trimmed
from reportgen.stages.influence.curves import measured_predictors
from reportgen.stages.influence.diagnostics import worst_first
from reportgen.stages.influence.flags import size_adjusted_cutoff
from reportgen.stages.influence.overview import MOST_DFBETAS_PANELS
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stats.distributions import normal_quantiles, plotting_positions

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# Choices, by eye. A case is named from this share of a panel's largest value; the height is in points.
NAMED_IN_SMALL_PANEL = 3
WORTH_NAMING = 0.45
SMALL_PANEL_HEIGHT = 150
CASE_AXIS = Axis("Case", integer=True)


@dataclass(frozen=True, eq=False)
class _Plotter:
    """Marks the same flagged cases in every panel, and names those that stand out in each."""

    analysis: "Analysis"
    influence: InfluenceResult

    @property
    def flagged(self) -> Indices:
        return np.concatenate([self.influence.overview.suspects, self.influence.overview.remote])

    def standing_out(self, size: Vector) -> tuple[Indices, int]:
        """The flagged rows by falling size, and how many of them are large enough to be worth a name."""
        rows = self.flagged
        rows = rows[worst_first(np.ones(len(rows), dtype=bool), size[rows])]
        return rows, int(np.sum(np.abs(size[rows]) >= WORTH_NAMING * np.fmax.reduce(np.abs(size))))

    def named(self, x: Vector | Indices, y: Vector, by: Vector | None = None) -> Cases:
        rows, count = self.standing_out(y if by is None else by)
        count = len(rows) if self.influence.masked_group else count
        return named_cases(self.analysis.model.frame, rows, x, y, min(count, NAMED_IN_SMALL_PANEL))

    def by_case(self, values: Vector, title: str, *cutoffs: float) -> Panel:
        cases = self.analysis.model.frame.cases
        rules = [Rule(y=cutoff) for cutoff in cutoffs if np.isfinite(cutoff)]
        return Panel([*rules, Stems(cases, values), self.named(cases, values)], x=CASE_AXIS, y=title)

    def by_fitted(self, values: Vector, title: str, *levels: float) -> Panel:
        model = self.analysis.model
        marks: list[Mark] = [Points(model.fit.mu, values), self.named(model.fit.mu, values)]
        return Panel([*(Rule(y=level) for level in levels), *marks], x=_fitted_title(self.analysis), y=title)


def _plotter(analysis: "Analysis") -> _Plotter:
    assert isinstance(analysis.influence, InfluenceResult)
    return _Plotter(analysis, analysis.influence)


def _fitted_title(analysis: "Analysis") -> str:
    return "Fitted value" if analysis.model.response.event is None else "Fitted probability"


def _standardized_title(analysis: "Analysis") -> str:
    return f"{capital_first(analysis.spec.report.words.standardized)} residual"


def diagnostics(analysis: "Analysis", with_residuals: bool = True) -> Figure:
    """Residuals, leverage and Cook's distance.

    Binary residuals have no normal shape or constant spread to check, so those two panels give way.
    The first two panels are left to the assumptions section unless `with_residuals`.
    """
    plot, model = _plotter(analysis), analysis.model
    values, fit = plot.influence.screening.diagnostics, model.fit
    title = plot.influence.screening.deletion.residual_title(model.frame.weights is not None)
    panels = [plot.by_fitted(fit.deviance_residuals, title, 0)]
    if model.response.is_binary:
        panels += [plot.by_fitted(fit.pearson_residuals, "Pearson residual", 0), plot.by_case(values.dffits, "DFFITS")]
    else:
        root = np.sqrt(np.abs(values.standardized))
        panels += [_normal_qq(plot), plot.by_fitted(root, "√|scaled residual|")]
    cooks = plot.by_case(
        values.cooks_d, "Cook’s distance", *_near(plot.influence.screening.cutoffs.cooks_d, values.cooks_d)
    )
    panels.append(cooks)
    remotest = plot.influence.overview.peak("leverage")
    if plot.influence.screening.deletion.has_cooks_contours and (remotest is None or remotest.ties < fit.n):
        panels += [_residuals_by_leverage(plot), _cooks_by_leverage(plot)]
    if not with_residuals:
        return Figure(panels[2:], columns=len(panels) - 2, height=SMALL_PANEL_HEIGHT + 20)
    return Figure(panels, columns=4 if len(panels) == 4 else 3, height=SMALL_PANEL_HEIGHT + 10)


def _near(cutoff: float, values: Vector) -> list[float]:
    """The cut-off, unless it is so far above every value that it would flatten the plot."""
    return [cutoff] if np.fmax.reduce(np.abs(values)) > cutoff / 4 else []


def _normal_qq(plot: _Plotter) -> Panel:
    residuals = plot.influence.screening.diagnostics.standardized
    known = np.flatnonzero(np.isfinite(residuals))
    quantiles = np.full(len(residuals), np.nan)
    quantiles[known[np.argsort(residuals[known])]] = normal_quantiles(plotting_positions(len(known)))
    marks: list[Mark] = [Rule(slope=1, y=0), quantile_points(quantiles, residuals), plot.named(quantiles, residuals)]
    return Panel(marks, x="Normal quantile", y=_standardized_title(plot.analysis))


def _residuals_by_leverage(plot: _Plotter) -> Panel:
    """Pearson residuals by leverage. Cook's distance is built on them, so only they match its contours."""
    screening = plot.influence.screening
    fit = screening.model.fit
    residuals = np.sign(fit.pearson_residuals) * np.sqrt(screening.diagnostics.pearson_change / fit.dispersion)
    grid = np.linspace(0.02, 1, 60) ** 2 * min(1.1 * fit.leverage.max(), 0.999)
    cutoff = screening.cutoffs.cooks_d
    contours = [
        Line(
            grid,
            side * np.sqrt(level * fit.rank * (1 - grid) / grid),
            "muted",
            dashed=True,
            fit=False,
            tag=trimmed(level, 2),
        )
        for level in (cutoff, 2 * cutoff)
        for side in (1, -1)
    ]
    remoteness = np.fmax(
        fit.leverage / fit.leverage.max(), np.abs(residuals) / (np.fmax.reduce(np.abs(residuals)) or 1)
    )
    marks: list[Mark] = [Points(fit.leverage, residuals), plot.named(fit.leverage, residuals, remoteness)]
    title = screening.deletion.pearson_title(capital_first(plot.analysis.spec.report.words.standardized))
    return Panel([Rule(y=0), *contours, *marks], x=Axis("Leverage", include=(0,)), y=title)


def _cooks_by_leverage(plot: _Plotter) -> Panel:
    fit, distances = plot.analysis.model.fit, plot.influence.screening.diagnostics.cooks_d
    odds = fit.leverage / np.where(fit.leverage < 1, 1 - fit.leverage, np.nan)
    grid = np.linspace(0, np.fmax.reduce(odds), 40)
    rays = [Line(grid, size**2 * grid / fit.rank, "muted", dashed=True, fit=False, tag=str(size)) for size in (1, 2, 3)]
    marks: list[Mark] = [*rays, Points(odds, distances), plot.named(odds, distances)]
    return Panel(marks, x=Axis("h / (1 − h)", include=(0,)), y=Axis("Cook’s distance", include=(0,)))


def by_case(analysis: "Analysis", in_one_row: bool = False) -> Figure:
    """Leverage, the residual and DFBETAS, by case. One row has room for only the coefficient that is moved most."""
    plot, model = _plotter(analysis), analysis.model
    values, cutoffs = plot.influence.screening.diagnostics, plot.influence.screening.cutoffs
    limits = _near(cutoffs.residual, values.studentized) if cutoffs.thresholds.outlier_rule != "standardized" else []
    title = f"{capital_first(analysis.spec.report.words.studentized)} residual"
    panels = [
        plot.by_case(
            model.fit.leverage, "Leverage", *[h for h in (cutoffs.leverage, cutoffs.very_high_leverage) if h < 1]
        ),
        plot.by_case(values.studentized, title, *limits, *(-limit for limit in limits)),
    ]
    limit = size_adjusted_cutoff("dfbetas", model.fit)
    for column in plot.influence.overview.most_moved_columns(1 if in_one_row else MOST_DFBETAS_PANELS):
        name = model.design.names[model.fit.kept[column]]
        panels.append(plot.by_case(values.dfbetas[:, column], f"DFBETAS: {name}", limit, -limit))
    return Figure(panels, columns=4 if len(panels) == 4 else 3, height=SMALL_PANEL_HEIGHT - 15)


def deviance_changes(analysis: "Analysis", in_one_row: bool = False) -> Figure:
    """What leaving out each case takes from the deviance and, unless `in_one_row`, from Pearson's χ²."""
    plot = _plotter(analysis)
    screening, pooled = plot.influence.screening, plot.influence.patterns
    cutoff, panels = screening.deviance_cutoff, []
    measures = (("deviance_change", "Fall in deviance"), ("pearson_change", "Fall in Pearson χ²"))
    for name, title in measures[:1] if in_one_row else measures:
        values = getattr(screening.diagnostics, name)
        panels += [plot.by_case(values, title, cutoff), plot.by_fitted(values, title, cutoff)]
        if pooled:
            patterns, worst = pooled.patterns, pooled.poorly_fitted
            x, y = patterns.fitted, getattr(patterns, name)
            named = worst[:NAMED_IN_SMALL_PANEL]
            firsts = analysis.model.frame.cases_at(patterns.first_row[named])
            tags = [
                f"{case} and others" if trials > 1 else str(case)
                for case, trials in zip(firsts, patterns.trials[named], strict=True)
            ]
            marks: list[Mark] = [Rule(y=cutoff), Points(x, y), Cases(x[worst], y[worst], tags)]
            panels.append(Panel(marks, x="Fitted, by covariate pattern", y=title))
    return Figure(panels, columns=3 if pooled else len(panels), height=SMALL_PANEL_HEIGHT - 15)


def fitted_curves(analysis: "Analysis") -> Figure | None:
    plot, model = _plotter(analysis), analysis.model
    if (curves := plot.influence.curves) is None:
        return None
    x, y = curves.x, model.fit.problem.y
    marks: list[Mark] = [
        Points(x, y),
        Line(curves.grid, curves.full, label="All cases"),
        Line(curves.grid, curves.without, "accent", label="Without the marked cases", dashed=True, fit=False),
        named_cases(model.frame, model.frame.rows_of(curves.dropped), x, y),
    ]
    title = variable_title(analysis, str(model.formula.response)) if model.response.event is None else "Proportion"
    return Figure(
        [Panel(marks, x=Axis(variable_title(analysis, curves.variable), dates=curves.is_date), y=title)], height=190
    )


def outcome_plane(analysis: "Analysis") -> Figure | None:
    plot, model = _plotter(analysis), analysis.model
    predictors, response = measured_predictors(model), model.response
    if len(predictors) != 2 or not plot.influence.screening.deletion.screens_deviance:
        return None
    x, y = (column.values for column in predictors.values())
    across, up = (Axis(variable_title(analysis, name), dates=column.is_date) for name, column in predictors.items())
    outcomes = (response.other or "0", response.event)
    if response.is_binary:
        names = [f"{variable_title(analysis, str(model.formula.response))} = {outcome}" for outcome in outcomes]
        points = Points(x, y, groups=response.values.astype(int), names=names)
    else:
        points = Points(x, y, sizes=response.values - response.values.min())
    rows = plot.standing_out(plot.influence.screening.diagnostics.cooks_d)[0]
    named = named_cases(model.frame, rows, x, y)
    if response.is_binary:
        tags = [f"{tag}: {outcomes[int(response.values[row])]}" for tag, row in zip(named.tags, rows, strict=False)]
        named = replace(named, tags=tags)
    return Figure([Panel([*_even_odds(model, x, y), points, named], x=across, y=up)], height=260)


def _even_odds(model: Model, x: Vector, y: Vector) -> list[Line]:
    """Where a yes-or-no outcome is as likely as not, if the model makes that a straight line."""
    if not model.response.is_binary or model.separation or model.family.link_name not in ("logit", "probit"):
        return []
    plane = np.column_stack([np.ones(len(x)), x, y])
    coefficients = np.linalg.lstsq(plane, model.fit.eta, rcond=None)[0]
    level, across, up = coefficients
    if up == 0 or not np.allclose(plane @ coefficients, model.fit.eta, atol=1e-6):
        return []
    ends = np.array([x.min(), x.max()])
    return [Line(ends, -(level + across * ends) / up, "muted", label="Fitted probability 0.5", dashed=True, fit=False)]


def unmasked(analysis: "Analysis") -> Figure | None:
    plot, fit = _plotter(analysis), analysis.model.fit
    if (group := plot.influence.masked_group) is None:
        return None
    before = plot.by_case(fit.pearson_residuals / fit.sigma, "Residual / σ")
    after = plot.by_case(group.deviations, "Residual / σ without group")
    return Figure([before, after], height=SMALL_PANEL_HEIGHT)

"""The `fit` part of results.json."""

import math
from typing import TYPE_CHECKING, Any

from reportgen.render.exports.records import ESTIMATE, fields_of
from reportgen.stages.fit.anova import TermSize, term_size
from reportgen.stages.fit.comparisons import NestedComparison
from reportgen.stages.fit.focus import AveragedChange
from reportgen.stages.fit.inference import RestrictionTest
from reportgen.stages.fit.means import Bounded, PairDifference, PairFamily, cell_name
from reportgen.stages.fit.performance import Performance, PredictionScores
from reportgen.stages.fit.predictions import Forecast, Prediction
from reportgen.stages.fit.stage import FitResult

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def _test(test: RestrictionTest, change: str) -> dict[str, Any]:
    return {"df": test.df, change: test.change, "statistic": test.statistic, "p_value": test.p_value}


def _sizes(size: TermSize | None) -> dict[str, Any]:
    return fields_of(size, "partial_eta_squared", "partial_omega_squared") if size else {}


def _comparison(comparison: NestedComparison, change: str) -> dict[str, Any]:
    return fields_of(comparison, "formula", "n") | _test(comparison.test, change)


def _forecast(forecast: Forecast) -> dict[str, Any]:
    return fields_of(forecast, "estimate", "conf_low", "conf_high", "pred_low", "pred_high")


def _prediction(prediction: Prediction) -> dict[str, Any]:
    original = prediction.original_scale
    return {
        "at": dict(prediction.at),
        **_forecast(prediction.forecast),
        "original_scale": original and _forecast(original),
        "extrapolation": prediction.is_extrapolation,
    } | ({"grades": [vars(each) for each in prediction.grades]} if prediction.grades else {})


def _summary(result: FitResult) -> dict[str, Any]:
    model, summary = result.model, result.summary
    return {
        "formula": str(model.formula),
        "family": model.family.name,
        "link": model.family.link_name,
        "event": model.response.event,
        **fields_of(model.options, "errors", "cluster", "weights_are", "zeros", "estimator"),
        "log_likelihood": None if summary.aic is None else model.log_likelihood,
        "theta": model.family.theta if math.isfinite(model.family.theta) else None,
        **fields_of(model.fit, "converged", "n", "rank", "df_residual", "dispersion"),
        "sigma": model.fit.sigma if model.normal_errors else None,
        "r_squared": summary.explained if summary.adj_r_squared is not None else None,
        "f_statistic": summary.test.statistic if summary.test.distribution == "f" else None,
        "p_value": summary.test.p_value,
        **fields_of(summary, "adj_r_squared", "aic", "bic", "null_deviance"),
        "deviance": None if model.parts else summary.deviance,
    }


def _random(result: FitResult) -> dict[str, Any]:
    if (random := result.random) is None:
        return {}
    variation = random.variation
    return {
        "log_likelihood": random.fit.log_likelihood,
        "singular": bool(random.fit.singular_blocks),
        "random_effects": [
            fields_of(each, "name", "sd") | {"correlations": dict(each.correlations)} for each in random.components
        ],
        "groups": [
            {"name": each.name, "count": len(each), "icc": variation.intraclass_correlation(each)}
            | {"labels": each.labels, "effects": dict(zip(effects.names, effects.estimates.T, strict=True))}
            for each, effects in random.effects.items()
        ],
        **fields_of(variation, "marginal_r_squared", "conditional_r_squared"),
    }


def _told(told: Bounded | None) -> dict[str, Any] | None:
    return fields_of(told, "estimate", "conf_low", "conf_high") if told else None


def _pair(family: PairFamily, pair: PairDifference) -> dict[str, Any]:
    within = f" | {cell_name(family.within)}" if family.within else ""
    name = f"{family.factor.name}: {pair.first.spelled} - {pair.second.spelled}{within}"
    return {"name": name, **fields_of(pair, "estimate", "std_error", "df", "p_value"), "reported": _told(pair.told)}


def _means(result: FitResult) -> dict[str, Any]:
    lettered = (family for table in result.means for family in table.lettered)
    return {
        "means": [
            fields_of(mean, "name", "estimate", "std_error", "df")
            | {"reported": _told(mean.told), "letters": family.letters.get(level)}
            for family in lettered
            for level, mean in family.means.items()
        ],
        "contrasts": [_pair(each, pair) for table in result.means for each in table.families for pair in each.pairs],
    }


def _change(change: AveragedChange | None) -> dict[str, Any] | None:
    if change is None:
        return None
    return {
        "ratio": _told(change.ratio),
        "difference": _told(change.difference),
        **fields_of(change, "before", "after"),
    }


def _focus(result: FitResult) -> dict[str, Any]:
    if (column := result.roles.focus) is None:
        return {}
    is_alone = len(result.model.formula.predictor_columns) == 1
    crude = result if is_alone else result.crude(column)
    rows = crude.coefficients[crude.model.formula.intercept :] if crude else ()
    return {
        "unadjusted": [fields_of(row, "term", *ESTIMATE) for row in rows],
        "focus": [
            {"name": f"{column}: {row.move}", "crude": _change(row.crude), "adjusted": _change(row.adjusted)}
            for row in result.focus_rows
        ],
    }


def _scores(scores: PredictionScores) -> dict[str, Any]:
    auc, slope = scores.auc, scores.slope
    return {
        "auc": auc.estimate,
        "auc_low": auc.conf_low,
        "auc_high": auc.conf_high,
        "brier": scores.brier,
        "calibration_slope": slope.estimate if slope else None,
    }


def _performance(found: Performance | None) -> dict[str, Any] | None:
    if found is None:
        return None
    held_out = _scores(found.cross_validated) | {"folds": found.folds} if found.cross_validated else None
    return (
        _scores(found.in_sample) | fields_of(found, "events", "events_per_coefficient") | {"cross_validated": held_out}
    )


def export_fit(analysis: "Analysis") -> dict[str, Any]:
    result = analysis.fit
    assert isinstance(result, FitResult)
    decomposition = result.inference.decomposition
    change = decomposition.names.field if decomposition else "deviance"
    return _summary(result) | {
        "coefficients": [fields_of(row, "term", *ESTIMATE, "df") for row in result.coefficients[result.first_shown :]],
        "thresholds": [
            fields_of(row, "term", *ESTIMATE) for row in (result.grades.thresholds if result.grades else ())
        ],
        "zero_coefficients": [
            fields_of(row, "term", *ESTIMATE) for part in result.parts[1:] for row in part.coefficients
        ],
        **_random(result),
        "anova": [{"term": row.term} | _test(row, change) for row in result.anova],
        "term_tests": [
            {"term": row.term} | _test(row, change) | _sizes(term_size(result.inference, row))
            for row in result.term_tests
        ],
        **_means(result),
        **_focus(result),
        "performance": _performance(result.performance),
        "comparisons": [_comparison(row, change) for row in result.comparisons],
        "hypotheses": [fields_of(row, "hypothesis", "alternative", "df", *ESTIMATE) for row in result.hypotheses],
        "predictions": [_prediction(row) for row in result.predictions],
    }

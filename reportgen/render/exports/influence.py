"""The influence stage's part of results.json."""

from typing import TYPE_CHECKING, Any

from reportgen.omitted import Omitted
from reportgen.render.exports.records import ESTIMATE, fields_of
from reportgen.stages.influence.flags import cutoffs_for
from reportgen.stages.influence.groups import GroupVerdict
from reportgen.stages.influence.outliers import OutlierTest, outlier_test
from reportgen.stages.influence.refits import Refit, Shift
from reportgen.stages.influence.stage import InfluenceResult

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def export_influence(analysis: "Analysis") -> dict[str, Any]:
    influence = analysis.influence
    assert isinstance(influence, InfluenceResult)
    model, screening, group = analysis.model, influence.screening, influence.masked_group
    cutoffs = cutoffs_for(model.fit, analysis.spec.thresholds, analysis.spec.alpha)
    quasi = {"family": screening.model.family.name, "outlier_test": _test(influence.outlier_test)}
    return {
        "cutoffs": {
            "outlier_rule": cutoffs.thresholds.outlier_rule,
            "residual": cutoffs.residual,
            "leverage": cutoffs.leverage,
            "influence_measure": cutoffs.thresholds.influence_measure,
            "influence": cutoffs.influence,
        },
        "outlier_test": _test(outlier_test(model, influence.own_diagnostics.studentized)),
        "quasi": quasi if screening.is_quasi else None,
        "outliers": influence.outliers,
        "influential": influence.influential,
        "masked_group": fields_of(group, "cases", "p_value") if group else None,
        "pairs": [fields_of(pair, "cases", "cooks_d") for pair in influence.pairs],
        "refits": [_refit(refit, model.family.is_ordinal) for refit in influence.refits],
    } | ({"groups": [_group(verdict) for verdict in influence.groups.verdicts]} if influence.groups else {})


def _group(verdict: GroupVerdict) -> dict[str, Any]:
    flags = {"outlier": verdict.is_outlier, "influential": verdict.is_influential}
    numbers = {"bonferroni_p": verdict.p_value, "cooks_d": verdict.cooks_d, "refit": _refit(verdict.refit)}
    return {"grouping": verdict.grouping.name, "group": verdict.label} | flags | numbers


def _test(test: OutlierTest | Omitted) -> dict[str, Any] | None:
    return fields_of(test, "case", "studentized", "bonferroni_p") if test else None


def _refit(refit: Refit, hides_intercept: bool = False) -> dict[str, Any]:
    summary = fields_of(refit, "dropped", "n") | fields_of(refit.closeness, "sigma", "r_squared", "deviance")
    return summary | {
        "failure": refit.failure,
        "coefficients": [_coefficient(shift) for shift in refit.shifts[hides_intercept:] if not shift.along],
    }


def _coefficient(shift: Shift) -> dict[str, Any]:
    change = {"relative_change": shift.relative_change, "conclusion_change": shift.change}
    return fields_of(shift.after, "term", *ESTIMATE) | change

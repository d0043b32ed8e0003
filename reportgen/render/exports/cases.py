"""cases.csv: a row for each case used, whether or not the influence stage was run."""

from typing import TYPE_CHECKING, Any

import numpy as np

from reportgen.arrays import Mask, Matrix, Vector
from reportgen.model.model import Model
from reportgen.stages.influence.diagnostics import Diagnostics
from reportgen.stages.influence.flags import case_flags, cutoffs_for, influence_sizes, tested_residuals
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stats.ordinal.fitted import OrdinalFit

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def case_columns(analysis: "Analysis") -> dict[str, Any]:
    """The columns by name. A kind with no deletion formulas has only its fitted values and raw residuals."""
    model, thresholds, influence = analysis.model, analysis.spec.thresholds, analysis.influence
    fit, deletion = model.fit, model.kind.deletion
    known = {"case": model.frame.cases, "label": model.frame.table.labels, "fitted": fit.mu}
    if not deletion:
        return {**known, "response": fit.problem.y - fit.mu}
    terms = {str(term): columns for term, columns in model.design.term_columns.items()}
    diagnostics = influence.own_diagnostics if isinstance(influence, InfluenceResult) else Diagnostics(fit)
    flags = case_flags(diagnostics, cutoffs_for(fit, thresholds, analysis.spec.alpha))
    return {
        **known,
        "residual": deletion.residuals(fit),
        "standardized": diagnostics.standardized,
        "studentized": diagnostics.studentized,
        "leverage": fit.leverage,
        "cooks_d": diagnostics.cooks_d,
        "dffits": diagnostics.dffits,
        **_dfbetas(model, diagnostics.dfbetas),
        "outlier": _where_defined(flags.outlier, tested_residuals(diagnostics, thresholds)),
        "high_leverage": flags.high_leverage,
        "influential": _where_defined(flags.influential, influence_sizes(diagnostics, thresholds)),
        **deletion.case_columns(fit, terms, model.formula.intercept),
    }


def _where_defined(flag: Mask, measure: Vector) -> Mask:
    undefined = np.isnan(measure)
    return np.ma.masked_array(flag, undefined) if undefined.any() else flag


def _dfbetas(model: Model, moves: Matrix) -> dict[str, Vector]:
    """An ordinal model's intercept is minus one of its thresholds, and is given as that."""
    names, columns = [model.design.names[column] for column in model.fit.kept], list(moves.T)
    if isinstance(fit := model.fit, OrdinalFit) and model.response.grades:
        names[0], columns[0] = "|".join(model.response.grades.labels[fit.pivot : fit.pivot + 2]), -columns[0]
    return {f"dfbetas:{name}": column for name, column in zip(names, columns, strict=True)}

"""What the checks say against the fit's own numbers."""

from reportgen.findings.card import Outcome
from reportgen.findings.finding import Severity
from reportgen.pipeline import Analysis
from reportgen.stages.fit.stage import FitResult


def understates_errors(analysis: Analysis) -> bool:
    """Whether the report warns of overdispersion that the model's standard errors do not allow for."""
    model = analysis.model
    if not model.has_quasi_form or model.covariance.allows_unequal_variance or not model.fit.df_residual:
        return False
    warned = (finding.code for finding in analysis.findings if finding.severity is not Severity.NOTE)
    return "assumption.overdispersed" in warned


def fails_a_check(analysis: Analysis) -> bool:
    """Whether a check of the model fails. An outlier is a fault of its case."""
    return any(line.outcome is Outcome.FAILED and line.name != "outliers" for line in analysis.verdict.card)


def trusted_fit(analysis: Analysis, result: FitResult) -> FitResult:
    """The fit whose tests page one quotes."""
    return result.allowing_overdispersion if understates_errors(analysis) else result

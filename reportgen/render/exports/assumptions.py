"""The assumptions stage in results.json."""

from typing import TYPE_CHECKING, Any

from reportgen.render.exports.collinearity import collinearity_rows

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis


def export_assumptions(analysis: "Analysis") -> dict[str, Any]:
    assumptions = analysis.assumptions
    assert assumptions
    tests = [
        {
            "name": test.full_name,
            "statistic": test.statistic,
            "df": test.df,
            "p_value": test.p_value,
        }
        for test in assumptions.tests
    ]
    return {"tests": tests, "collinearity": collinearity_rows(assumptions.collinearity)}

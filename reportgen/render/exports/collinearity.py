"""`assumptions.collinearity` in results.json."""

from typing import Any

from reportgen.omitted import Omitted
from reportgen.stages.assumptions.collinearity import Collinearity


def collinearity_rows(collinearity: Collinearity | Omitted) -> list[dict[str, Any]]:
    if isinstance(collinearity, Omitted):
        return []
    return [
        {
            "term": term.term,
            "df": term.df,
            "vif": term.vif,
            "tolerance": term.tolerance,
            "entangled_with": term.partners,
        }
        for term in collinearity.terms
    ]

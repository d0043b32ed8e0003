"""What the section on the checks says of collinearity."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.pipeline import Analysis
from reportgen.stages.assumptions.collinearity import Collinearity, TermInflation

# A choice that keeps the table to a quarter of a page.
MOST_ROWS = 12
# A smaller VIF prints as 1.00, and no term is then the worst.
NO_INFLATION = 1.005

CollinearityRemark: TypeAlias = Literal[
    "no_overlap", "no_overlap_but_aliases", "largest", "by_coding", "centring_removes", "follows_from_formula",
    "not_centred",
]  # fmt: skip


@dataclass(frozen=True)
class CollinearitySection:
    """The paragraph on variance inflation, and its table. `worst` is the term with the largest VIF, if any has one."""

    remarks: tuple[CollinearityRemark, ...]
    worst: str | None
    rows: tuple[TermInflation, ...]
    limit: int
    is_sorted: bool
    shows_centred: bool


def collinearity_section(analysis: Analysis) -> CollinearitySection:
    collinearity, model = analysis.assumptions and analysis.assumptions.collinearity, analysis.model
    assert isinstance(collinearity, Collinearity)
    largest, by_coding = collinearity.worst_first[0], collinearity.by_coding
    is_clear, has_aliases = not collinearity.groups and not by_coding, model.fit.rank < len(model.design.names)
    is_sorted = len(collinearity.terms) > MOST_ROWS
    return CollinearitySection(
        remarks=applying(
            {
                "no_overlap": is_clear and not has_aliases,
                "no_overlap_but_aliases": is_clear and has_aliases,
                "largest": True,
                "by_coding": by_coding,
                "centring_removes": by_coding and collinearity.is_centred,
                "follows_from_formula": by_coding and not collinearity.is_centred,
                "not_centred": not collinearity.is_centred,
            }
        ),
        worst=largest.term if largest.comparable > NO_INFLATION else None,
        rows=collinearity.worst_first if is_sorted else collinearity.terms,
        limit=MOST_ROWS,
        is_sorted=is_sorted,
        shows_centred=collinearity.is_centred and any(term.is_inflated_by_coding for term in collinearity.terms),
    )

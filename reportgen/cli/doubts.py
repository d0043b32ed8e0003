"""What `check` and `init` can tell of the variables before any fit."""

from collections.abc import Iterator

from reportgen.errors import excerpt
from reportgen.formula.syntax import Name
from reportgen.formula.terms import Formula
from reportgen.model.frame import Frame
from reportgen.model.variables import bounded_response, codes_in, ids_in, unsuited_response
from reportgen.spec.analysis import Spec

FAMILY_ADVICE = {
    "yes_or_no": "has only two values. For logistic regression, write family: binomial.",
    "count": "looks like a count, which family: quasipoisson may suit better.",
    "rating": "looks like ordered grades, which family: ordinal may suit better.",
    "category": "looks like a code for categories. Compare one of them with the rest, under family: binomial.",
}


def doubts(formula: Formula, frame: Frame, spec: Spec) -> list[str]:
    """A line for each, less those that the spec accepts."""
    return [text for code, text in _doubts(formula, frame, spec) if code not in spec.accept]


def _doubts(formula: Formula, frame: Frame, spec: Spec) -> Iterator[tuple[str, str]]:
    if response := unsuited_response(formula, frame, spec.model):
        yield "response.family", f"{excerpt(formula.response)} {FAMILY_ADVICE[response.nature]}"
    if bounded := bounded_response(formula, frame, spec.model):
        name, pile = excerpt(bounded.column.name), bounded.piles[0]
        yield (
            "response.bounded",
            f"{name} piles up at a {pile.side}: {pile.count:,} cases have the value {pile.value:g}.",
        )
    for each in ids_in(formula, frame):
        yield "design.identifier", f"{excerpt(each.column.name)} looks like an id or a row number, and has a slope."
    for code in codes_in(formula, frame):
        name, verb = code.column.name, "looks like" if code.sign in ("named", "labelled") else "may be"
        advice = f"If so, write factor({excerpt(Name(name).source)})."
        yield "design.coded_factor", f"{excerpt(name)} {verb} a code for categories. {advice}"

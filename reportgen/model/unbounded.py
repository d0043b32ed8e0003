"""Why one part of a two-part model has an infinite estimate."""

from typing import Literal

from reportgen.model.model import Model

UnboundedCase = Literal["counts_at_limit", "hurdle_certain", "no_excess", "excess_certain", "never_excess"]


def unbounded_case(part: Model) -> UnboundedCase | None:
    """None if every estimate of the part is finite."""
    if part.separation is None:
        return None
    if part.kind.part == "hurdle_zero":
        return "hurdle_certain"
    if part.kind.part != "inflated_zero":
        return "counts_at_limit"
    rows = part.separation.rows
    if (part.fit.mu[rows] > 0.5).any():
        return "excess_certain"
    return "never_excess" if rows.all() else "no_excess"


def has_unbounded_part(model: Model) -> bool:
    """Excess zeros that vanish for some cases do not count: that fit is only at the edge of its range."""
    return any(unbounded_case(part) not in (None, "no_excess") for part in model.parts)

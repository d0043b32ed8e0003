"""A change to a model that might cure a fault. It is only ever tried on a copy."""

from dataclasses import dataclass
from enum import StrEnum

from reportgen.formula.syntax import Node, column_names
from reportgen.formula.terms import Formula, Term
from reportgen.model.model import Model
from reportgen.spec.analysis import RobustErrors
from reportgen.stats.families import Family

# A longer list would break up its sentence.
MOST_CASES_NAMED = 10
POWER_NAMES = {
    1: "untransformed value",
    0: "log",
    0.5: "square root",
    -1: "reciprocal",
    2: "square",
    -0.5: "reciprocal square root",
    -2: "reciprocal square",
}


def power_name(power: float) -> str:
    """What a power on the ladder is called."""
    return POWER_NAMES.get(power, "cube root")


class RemedyKind(StrEnum):
    """What a remedy changes. Each has a clause of the same name in templates/findings/_remedies.txt."""

    RESPONSE = "response"
    PREDICTOR = "predictor"
    TERMS = "terms"
    LINK = "link"
    FAMILY = "family"
    ERRORS = "errors"
    CASES = "cases"


@dataclass(frozen=True)
class Remedy:
    """One change to a model. `terms` are the predictors that it concerns.

    `new` takes the place of `old`: it is `power` on the ladder (None for the arcsine), and `reverses` says that it
    falls as the old one rises. For a response, `log_jacobian` is the mean log of its derivative by the old one.
    `alongside` are changes to predictors that `formula` already holds.
    """

    kind: RemedyKind
    terms: tuple[str, ...] = ()
    formula: Formula | None = None
    family: Family | None = None
    errors: RobustErrors | None = None
    cases: tuple[int, ...] = ()
    added: tuple[Term, ...] = ()
    old: Node | None = None
    new: Node | None = None
    power: float | None = None
    reverses: bool = False
    log_jacobian: float = 0.0
    alongside: tuple["Remedy", ...] = ()

    @property
    def column(self) -> str:
        """The data column that is put on a new scale."""
        return column_names(self.new)[0] if self.new else ""

    @property
    def has_many_cases(self) -> bool:
        return len(self.cases) > MOST_CASES_NAMED

    @property
    def power_name(self) -> str:
        return "arcsine square root" if self.power is None else power_name(self.power)

    def applied_to(self, model: Model) -> Model:
        """The changed model. Raises InputError when it cannot be fitted."""
        if self.formula:
            model = model.with_formula(self.formula)
        if self.family:
            model = model.with_family(self.family)
        if self.errors:
            model = model.with_errors(self.errors)
        return model.without(self.cases) if self.cases else model

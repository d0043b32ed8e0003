"""A change to a model that might cure a fault. It is only ever tried on a copy."""

from dataclasses import dataclass, replace
from enum import StrEnum

from reportgen.errors import InputError
from reportgen.formula.marginality import powers
from reportgen.formula.syntax import Node, column_names, is_call
from reportgen.formula.terms import Formula, RandomTerm, Term
from reportgen.model.model import Model
from reportgen.spec.analysis import Estimator, RobustErrors
from reportgen.stats.families import Family, Support, ZeroModel

# A longer list would break up its sentence.
MOST_CASES_NAMED = 10
MOST_TERMS_NAMED = 3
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
    DROP = "drop"
    LINK = "link"
    FAMILY = "family"
    ZEROS = "zeros"
    ESTIMATOR = "estimator"
    ERRORS = "errors"
    CLUSTER = "cluster"
    RANDOM = "random"
    SLOPE = "slope"
    WEIGHTS = "weights"
    CASES = "cases"


@dataclass(frozen=True)
class Remedy:
    """One change to a model. `terms` are the predictors that it concerns.

    `new` takes the place of `old`: it is `power` on the ladder (None for the arcsine), and `reverses` says that it
    falls as the old one rises. For a response, `log_jacobian` is the mean log of its derivative by the old one.
    `alongside` are changes to predictors that are made with it. `cluster` names the columns that errors are
    clustered on, and `random` terms take the place of any such errors. Every term that uses a `dropped` column goes.
    A `slope` joins the random terms.
    """

    kind: RemedyKind
    terms: tuple[str, ...] = ()
    family: Family | None = None
    zeros: ZeroModel | None = None
    estimator: Estimator | None = None
    errors: RobustErrors | None = None
    cases: tuple[int, ...] = ()
    added: tuple[Term, ...] = ()
    dropped: tuple[Node, ...] = ()
    old: Node | None = None
    new: Node | None = None
    power: float | None = None
    reverses: bool = False
    log_jacobian: float = 0.0
    alongside: tuple["Remedy", ...] = ()
    cluster: tuple[str, ...] = ()
    random: tuple[RandomTerm, ...] = ()
    slope: RandomTerm | None = None

    @property
    def column(self) -> str:
        """The data column that is put on a new scale."""
        return column_names(self.new)[0] if self.new else ""

    @property
    def changes_formula(self) -> bool:
        return bool(self.new or self.added or self.dropped)

    @property
    def keeps_estimates(self) -> bool:
        """Whether only the standard errors change."""
        return self.kind in (RemedyKind.ERRORS, RemedyKind.CLUSTER, RemedyKind.WEIGHTS)

    @property
    def splits_slope(self) -> bool:
        """Whether a predictor's one coefficient becomes several."""
        return self.new is not None and is_call(self.new, "factor", "ns")

    @property
    def has_many_terms(self) -> bool:
        return len(self.added) > MOST_TERMS_NAMED

    @property
    def has_many_cases(self) -> bool:
        return len(self.cases) > MOST_CASES_NAMED

    @property
    def power_name(self) -> str:
        return "arcsine square root" if self.power is None else power_name(self.power)

    def followed_by(self, later: "Remedy") -> "Remedy | None":
        """The one remedy that does both, if the later one only gives a new form to the variable that this one did."""
        if self.new is None or (later.kind, later.old) != (self.kind, self.new) or later.new == self.old:
            return None
        return replace(
            later,
            terms=self.terms,
            old=self.old,
            reverses=self.reverses != later.reverses,
            log_jacobian=self.log_jacobian + later.log_jacobian,
            alongside=self.alongside + later.alongside,
        )

    def applied_to(self, model: Model) -> Model:
        """The changed model. Raises InputError when it cannot be fitted."""
        if self.family and self.new:
            return model.with_response(self.new, self.family)
        if self.changes_formula:
            model = model.with_formula(self._edited(model.formula))
        if self.slope:
            model = model.with_formula(model.formula.with_slope(self.slope))
        if self.cluster:
            model = model.with_cluster(self.cluster)
        if self.random:
            model = model.with_random(self.random)
        if self.kind is RemedyKind.WEIGHTS:
            model = model.with_sampling_weights()
        if self.family or self.zeros:
            model = model.with_family(self._family_after(model.family))
        if self.estimator:
            model = model.with_estimator(self.estimator)
        if self.errors:
            model = model.with_errors(self.errors)
        if model.options.errors and model.kind.why_no_robust_errors is not None:
            raise InputError("This kind of model has no robust errors.")
        return model.without(self.cases) if self.cases else model

    def _family_after(self, old: Family) -> Family:
        """A zero part and a distribution of counts are chosen apart, so that either remedy can be made alone."""
        new = self.family or old.parent
        can_have_zeros = new.support is Support.COUNT and new.has_likelihood and new.link_name == "log"
        return replace(new, zeros=self.zeros or old.zeros) if can_have_zeros else new

    def _edited(self, formula: Formula) -> Formula:
        needed = {*filter(None, [self.old]), *(each for term in self.added for each in term.variables)}
        brought = (term.variables[0] for term in self.added if len(term.variables) == 1)
        if needed - {formula.response, *formula.variables, *formula.offsets, *brought}:
            raise InputError("The remedy is for a term that the model does not have.")
        for other in self.alongside:
            formula = other._edited(formula)
        if self.old is None or self.new is None:
            gone = set(column_names(*self.dropped))
            return formula.with_terms([*(term for term in formula.terms if not gone & set(term.columns)), *self.added])
        if self.kind is RemedyKind.RESPONSE:
            return replace(formula, response=self.new)
        if self.splits_slope:
            formula = _without_powers(formula, self.old)
        elif self.old not in formula.offsets:
            formula = formula.with_random_variable(self.old, self.new)
        if self.old not in formula.offsets:
            return formula.with_variable(self.old, self.new)
        if is_call(self.new, "offset"):
            return replace(formula, offsets=(self.new,))
        return replace(formula, offsets=()).with_terms([*formula.terms, Term((self.new,))])


def _without_powers(formula: Formula, variable: Node) -> Formula:
    """The formula less the terms that hold a higher power of the variable, whose place a spline takes."""
    base = set(powers(variable))
    higher = {each for each in formula.variables if each != variable and set(powers(each)) == base}
    return formula.with_terms([term for term in formula.terms if not higher & set(term.variables)])

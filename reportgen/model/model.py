"""A fitted model, and the refits that the stages ask of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.errors import InputError
from reportgen.formula.design import Design, build_design
from reportgen.formula.terms import Formula
from reportgen.kinds.catalogue import kind_for
from reportgen.kinds.inference import NormalErrors
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.response import Response
from reportgen.model.frame import Frame, reasons
from reportgen.model.response import build_response
from reportgen.omitted import Omitted
from reportgen.spec.analysis import ModelSpec, RobustErrors
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import Family, family_named
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.irls import TOLERANCE, NoValidFit
from reportgen.stats.robust import robust_covariance
from reportgen.stats.separation import Separation, find_separation
from reportgen.stats.serial import newey_west_covariance


@dataclass(frozen=True, eq=False)
class Model:
    """A formula fitted to some cases by one kind of model.

    A refit that gives a Model raises InputError when it cannot be made: too few cases, a level lost, a log of zero.
    """

    kind: ModelKind
    options: ModelSpec
    frame: Frame
    design: Design
    response: Response
    fit: Fit

    @property
    def formula(self) -> Formula:
        return self.design.formula

    @property
    def family(self) -> Family:
        return self.fit.family

    @property
    def log_likelihood(self) -> float:
        return self.kind.log_likelihood(self.fit)

    @property
    def parameter_count(self) -> int:
        return self.kind.parameter_count(self.fit)

    def information_criterion(self, penalty: float) -> float:
        """R's AIC(k = penalty), which counts every estimated parameter."""
        return -2 * self.log_likelihood + penalty * self.parameter_count

    @cached_property
    def assumptions(self) -> frozenset[Assumption]:
        return self.kind.assumptions(self.family, self.response)

    @cached_property
    def separation(self) -> Separation | None:
        return find_separation(self.fit)

    @property
    def has_estimates(self) -> bool:
        """Whether any estimate can be quoted. A separated fit cannot converge, yet what stays finite in it is sound."""
        return self.fit.converged or self.separation is not None

    @property
    def has_counts(self) -> bool:
        """Whether the response counts events or successes, which can vary more than their family allows."""
        return self.family.distribution.is_discrete and not self.response.is_binary

    @property
    def is_regular(self) -> bool:
        """Whether the residuals and the usual tests mean anything."""
        return self.fit.converged and not self.fit.is_exact and self.separation is None

    @cached_property
    def covariance(self) -> Covariance:
        """The covariance behind every test and interval; robust when the spec asks for it."""
        fit, errors = self.fit, self.options.errors
        if errors == "HAC" and (order := self.frame.order) is not None:
            matrix = newey_west_covariance(fit, order)
            return Covariance(matrix, fit.df_tests, errors, allows_unequal_variance=True, allows_correlation=True)
        if errors:
            return Covariance(robust_covariance(fit, errors), fit.df_tests, errors, allows_unequal_variance=True)
        return self.kind.covariance(fit)

    @property
    def normal_errors(self) -> NormalErrors | Omitted:
        return self.kind.normal_errors(self.fit)

    def refit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit | None:
        """This kind of model on other arrays, such as some of its rows or columns. None when no fit is valid."""
        try:
            return self.kind.fit(problem, start, tolerance)
        except NoValidFit:
            return None

    def with_errors(self, errors: RobustErrors | None) -> "Model":
        return replace(self, options=self.options.model_copy(update={"errors": errors}))

    def with_formula(self, formula: Formula) -> "Model":
        """Another formula on the same cases. It may use only the frame's columns."""
        respelled = replace(self.formula, response=formula.response)
        if formula == respelled and formula.response != self.formula.response:
            # Only the response changes, so the design serves again, and its basis too if the weights are the same.
            model = _fit_design(replace(self.design, formula=respelled), self.frame, self.options)
            same_weights = np.array_equal(model.fit.root_weights, self.fit.root_weights)
            return replace(model, fit=replace(model.fit, known_q=self.fit.q)) if same_weights else model
        start = self.fit.eta if self.is_regular and formula.response == self.formula.response else None
        return fit_model(formula, self.frame, self.options, start)

    def with_family(self, family: Family) -> "Model":
        options = self.options.model_copy(update={"family": family.name, "link": family.link_name})
        if (family.distribution, family.link) == (self.family.distribution, self.family.link):
            fit = replace(self.fit, problem=replace(self.fit.problem, family=family))
            return replace(self, options=options, fit=fit)
        return _fit_design(self.design, self.frame, options)

    def as_quasi(self) -> "Model":
        """The same estimates, with the dispersion estimated too."""
        return self.with_family(self.family.quasi)

    def on_rows(self, rows: Indices | Mask) -> "Model":
        """The model on these rows, as R would refit it: poly() and scale() learn afresh, and an emptied level goes."""
        start = self.fit.eta[rows] if self.is_regular else None
        return fit_model(self.formula, self.frame.take(rows), self.options, start)

    def without(self, cases: tuple[int, ...]) -> "Model":
        return self.on_rows(~np.isin(self.frame.cases, cases))


def fit_model(formula: Formula, frame: Frame, options: ModelSpec, start: Vector | None = None) -> Model:
    if not len(frame):
        raise InputError("No case is left to fit.")
    return _fit_design(build_design(formula, frame.columns, frame.cases, options.coding), frame, options, start)


def _fit_design(design: Design, frame: Frame, options: ModelSpec, start: Vector | None = None) -> Model:
    kind, family = kind_for(options), family_named(options.family, options.link)
    response = build_response(design.formula.response, frame, options)
    try:
        fit = kind.fit(Problem(design.matrix, response.values, response.weights, design.offset, family), start)
    except NoValidFit:
        raise InputError(
            f"With the {family.link_name} link, no coefficients keep every fitted mean in the {family.name} "
            "family's range. Choose another model.link."
        ) from None
    if not fit.rank:
        raise InputError("Every predictor is zero in every case used, so there is nothing to estimate.")
    if fit.df_residual < family.estimates_dispersion or (fit.df_residual == 0 and fit.rank < len(design.names)):
        raise _too_few_cases(design, frame)
    return Model(kind, options, frame, design, response, fit)


def _too_few_cases(design: Design, frame: Frame) -> InputError:
    n, width = len(frame), len(design.names)
    left_out = f" Left out: {reasons(frame.dropped)}." if len(frame.dropped.cases) else ""
    widest = max(design.term_columns, key=lambda term: len(design.term_columns[term]), default=None)
    advice = "Add cases or drop terms."
    if widest is not None and len(design.term_columns[widest]) >= max(n - 1, 3):
        advice = f"{widest} alone takes {len(design.term_columns[widest])}: if it names the cases, make it data.label."
    return InputError(
        f"The model has {width} coefficient{'s' * (width != 1)} but only {n} usable case{'s' * (n != 1)}, which "
        f"leaves nothing to estimate the error from.{left_out} {advice}"
    )

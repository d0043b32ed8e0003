"""A fitted model, and the refits that the stages ask of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reportgen.arrays import Indices, Mask, Vector
from reportgen.errors import InputError, excerpt
from reportgen.formula.design import Design, build_design
from reportgen.formula.syntax import Node
from reportgen.formula.terms import Formula, RandomTerm
from reportgen.kinds.catalogue import kind_for
from reportgen.kinds.inference import NormalErrors
from reportgen.kinds.kind import Assumption, ModelKind
from reportgen.kinds.response import Response
from reportgen.model.errors_asked import asked_covariance, check_clusters, check_errors
from reportgen.model.frame import Frame, reasons, repeated
from reportgen.model.response import build_response
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Estimator, ModelSpec, RobustErrors
from reportgen.stats.box_cox import PowerProfile
from reportgen.stats.covariance import Covariance
from reportgen.stats.families import Family, family_named
from reportgen.stats.fitted import Fit, Problem
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.irls import TOLERANCE, NoValidFit
from reportgen.stats.separation import Separation

# Design-based errors rest on how the cases were drawn, whatever the distribution of the response.
NOT_ASSUMED_BY_SURVEYS = {
    Assumption.COUNT_SHAPE,
    Assumption.CONSTANT_DISPERSION,
    Assumption.FIXED_DISPERSION,
    Assumption.COUNT_DISTRIBUTION,
}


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

    def __post_init__(self) -> None:
        if self.options.errors and (refusal := self.kind.why_no_robust_errors) is not None:
            raise InputError(f"This model cannot have {self.options.errors} errors: {refusal.reason}.")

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
        made = self.kind.assumptions(self.family, self.response)
        if (random := self.fit.problem.random) and not random.groupings[0].has_replicates:
            made -= {Assumption.FIXED_DISPERSION}  # An effect for each row estimates the extra spread.
        return made - NOT_ASSUMED_BY_SURVEYS if self.is_sampled else made

    @cached_property
    def separation(self) -> Separation | None:
        return self.kind.separation(self.fit)

    @cached_property
    def parts(self) -> tuple["Model", ...]:
        """The count part and the zero part of a two-part model, each to be read as a model. Others have none."""
        return tuple(replace(self, kind=kind, fit=fit) for kind, fit in self.kind.parts(self.fit))

    @property
    def has_estimates(self) -> bool:
        """Whether any estimate can be quoted. A separated fit cannot converge, yet what stays finite in it is sound."""
        return self.fit.converged or self.separation is not None

    @property
    def has_counts(self) -> bool:
        """Whether the response counts events or successes, which can vary more than their family allows."""
        is_counted = self.family.distribution.is_discrete and not self.family.is_ordinal
        return is_counted and not self.response.is_binary and not self.is_sampled

    @property
    def has_quasi_form(self) -> bool:
        """Whether its counts could be given a dispersion of their own, with the same estimates."""
        return self.has_counts and self.family.quasi != self.family and not (self.formula.random or self.parts)

    @property
    def is_regular(self) -> bool:
        """Whether the residuals and the usual tests mean anything."""
        return self.fit.converged and not self.fit.is_exact and self.separation is None

    @cached_property
    def covariance(self) -> Covariance:
        """The covariance behind every test and interval; robust when the spec asks for it."""
        errors = self.options.errors
        return asked_covariance(self.fit, self.frame, errors) if errors else self.kind.covariance(self.fit)

    @property
    def groups(self) -> GroupedRows | None:
        """The groups of related rows that the model allows for. They are the unit of cross-validation."""
        if self.frame.groups or not (random := self.fit.problem.random):
            return self.frame.groups
        # Of crossed groups, the more numerous are those of which new ones are usually expected.
        held = [each for each in random.groupings if each.has_replicates]
        unit = random.outermost or next(iter(held), None)
        return GroupedRows(unit.codes) if unit and unit.has_replicates else None

    @property
    def has_sampling_design(self) -> bool:
        """Whether the spec names groups or sampling weights, which every test must then allow for."""
        return self.is_sampled or self.frame.groups is not None

    @property
    def is_sampled(self) -> bool:
        return self.options.weights_are == "sampling"

    @property
    def normal_errors(self) -> NormalErrors | Omitted:
        return self.kind.normal_errors(self.fit)

    @property
    def power_profile(self) -> type[PowerProfile] | Omitted:
        return self.kind.power_profile if self.normal_errors else ModelKind.power_profile

    def refit(self, problem: Problem, start: Vector | None = None, tolerance: float = TOLERANCE) -> Fit | None:
        """This kind of model on other arrays, such as some of its rows or columns. None when no fit is valid."""
        try:
            return self.kind.fit(problem, start, tolerance)
        except NoValidFit:
            return None

    def with_errors(self, errors: RobustErrors | None) -> "Model":
        options = self.options.model_copy(update={"errors": errors})
        check_errors(options, self.frame.order_name is not None)
        return replace(self, options=options)

    def with_cluster(self, names: tuple[str, ...]) -> "Model":
        """The model with errors clustered on these columns, and without any case that lacks one of them."""
        errors = self.options.errors if self.is_sampled or self.options.cluster else "CR2"
        options = self.options.model_copy(update={"cluster": ":".join(names), "errors": errors})
        frame = replace(self.frame, cluster_names=names)
        if (known := frame.known_in(names)).all():
            return replace(self, options=options, frame=frame)
        return fit_model(self.formula, frame.take(known), options)

    def with_random(self, terms: tuple[RandomTerm, ...]) -> "Model":
        """The model with these random terms too. They take the place of clustered or other robust errors."""
        formula = replace(self.formula, random=tuple(dict.fromkeys((*self.formula.random, *terms))))
        options = self.options.model_copy(update={"cluster": None, "errors": None})
        return fit_model(formula, replace(self.frame, cluster_names=()).using(formula.columns), options)

    def with_sampling_weights(self) -> "Model":
        options = self.options.model_copy(update={"weights_are": "sampling", "errors": "design-based"})
        return _fit_design(self.design, self.frame.sampled(), options)

    def with_formula(self, formula: Formula) -> "Model":
        """Another formula on the same cases, less any that lack a column which it brings in."""
        if not self.frame.columns.keys() >= set(formula.columns):
            return fit_model(formula, self.frame.using(formula.columns), self.options)
        respelled = replace(self.formula, response=formula.response)
        if formula == respelled and formula.response != self.formula.response:
            # Only the response changes, so the design serves again, and its basis too if the weights are the same.
            model = _fit_design(replace(self.design, formula=respelled), self.frame, self.options)
            same_weights = np.array_equal(model.fit.root_weights, self.fit.root_weights)
            return replace(model, fit=replace(model.fit, known_q=self.fit.q)) if same_weights else model
        start = self.fit.eta if self.is_regular and formula.response == self.formula.response else None
        return fit_model(formula, self.frame, self.options, start)

    def with_family(self, family: Family) -> "Model":
        keys = {"family": family.name, "link": family.link_name, "zeros": family.zeros}
        options = self.options.model_copy(update=keys)
        if family.parent == self.family.parent:
            fit = replace(self.fit, problem=replace(self.fit.problem, family=family))
            return replace(self, options=options, fit=fit)
        if family.is_ordinal and options.has_prior_weights:
            options = options.model_copy(update={"weights_are": "frequency"})
            return fit_model(self.formula, repeated(self.frame, options.weights), options)
        return _fit_design(self.design, self.frame, options)

    def with_response(self, response: Node, family: Family) -> "Model":
        """The same terms, for a response that only the new family can read."""
        options = self.options.model_copy(update={"family": family.name, "link": family.link_name})
        return fit_model(replace(self.formula, response=response), self.frame, options)

    def with_estimator(self, estimator: Estimator) -> "Model":
        return _fit_design(self.design, self.frame, self.options.model_copy(update={"estimator": estimator}))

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


def posed_problem(design: Design, frame: Frame, options: ModelSpec) -> tuple[Response, Problem]:
    """What is to be fitted. It refuses all that can be refused without a fit."""
    kind = kind_for(options, bool(design.formula.random))
    family = family_named(options.family, options.link, options.zeros)
    response = build_response(design.formula.response, frame, options)
    if frame.groups and frame.groups.count < 2:
        raise InputError(
            f"Every case has the same {excerpt(options.cluster)}, and clustered errors need several groups."
        )
    sampling = frame.weights if options.weights_are == "sampling" else None
    problem = Problem(
        design.matrix, response.values, response.weights, design.offset, family, sampling, trials=response.trials
    )
    return response, kind.with_groups(problem, design.formula, frame.evaluator(), options)


def _fit_design(design: Design, frame: Frame, options: ModelSpec, start: Vector | None = None) -> Model:
    response, problem = posed_problem(design, frame, options)
    kind, family = kind_for(options, bool(design.formula.random)), problem.family
    try:
        fit = kind.fit(problem, start)
    except NoValidFit:
        if family.zeros:
            raise InputError(f"No {family.title} model can be fitted to these counts. Remove model.zeros.") from None
        raise InputError(
            f"With the {family.link_name} link, no coefficients keep every fitted mean in the {family.title} "
            "family's range. Choose another model.link."
        ) from None
    if not fit.rank:
        raise InputError("Every predictor is zero in every case used, so there is nothing to estimate.")
    check_clusters(fit, frame)
    fewest_df = family.estimates_dispersion or family.has_own_spread
    if fit.df_residual < fewest_df or (fit.df_residual == 0 and fit.rank < len(design.names)):
        raise _too_few_cases(design, frame, family.parts)
    return Model(kind, options, frame, design, response, fit)


def _too_few_cases(design: Design, frame: Frame, parts: int) -> InputError:
    n, width = len(frame), parts * len(design.names)
    left_out = f" Left out: {reasons(frame.dropped)}." if len(frame.dropped.cases) else ""
    widest = max(design.term_columns, key=lambda term: len(design.term_columns[term]), default=None)
    advice = "Add cases or drop terms."
    if widest is not None and len(design.term_columns[widest]) >= max(n - 1, 3):
        advice = f"{widest} alone takes {len(design.term_columns[widest])}: if it names the cases, make it data.label."
    return InputError(
        f"The model has {width} coefficient{'s' * (width != 1)} but only {n} usable case{'s' * (n != 1)}, which "
        f"leaves nothing to estimate the error from.{left_out} {advice}"
    )

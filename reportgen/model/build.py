"""A spec and its table become a fitted model."""

from dataclasses import replace

import numpy as np

from reportgen.arrays import Mask
from reportgen.data.meaning.described import with_descriptions
from reportgen.data.table import Table
from reportgen.errors import InputError, listed
from reportgen.formula.evaluate import Evaluator
from reportgen.formula.expand import named_columns, parse_formula
from reportgen.formula.restating import restated
from reportgen.formula.syntax import column_names, is_call
from reportgen.formula.terms import Formula
from reportgen.kinds.catalogue import kind_for
from reportgen.model.errors_asked import check_errors
from reportgen.model.frame import Frame, select_cases
from reportgen.model.loading import free_columns
from reportgen.model.model import Model, fit_model
from reportgen.model.time_order import evident_order
from reportgen.spec.analysis import Spec
from reportgen.stats.families import NEGATIVE_BINOMIAL, Family, Support, family_named


def prepare(spec: Spec, table: Table) -> tuple[Formula, Frame]:
    """The formula and the cases, checked but not fitted."""
    _check_options(spec)
    with spec.origin.blame("model", "formula"):
        for name in named_columns(spec.model.formula):
            if name not in table.unreadable:
                table.column(name)
        formula = parse_formula(spec.model.formula, free_columns(spec, table))
    frame = select_cases(with_descriptions(table, spec.data), formula.columns, spec, _without_trials(formula, table))
    formula = restated(formula, frame.columns, frame.cases)
    order = spec.data.order or evident_order(frame.table, column_names(formula.response))
    with spec.origin.blame("model", "errors"):
        check_errors(spec.model, order is not None)
    return formula, replace(frame, columns={name: frame.columns[name] for name in formula.columns}, order_name=order)


def build_model(spec: Spec, table: Table) -> Model:
    formula, frame = prepare(spec, table)
    with spec.origin.blame("model", "formula"):
        return fit_model(formula, frame, spec.model)


def _check_options(spec: Spec) -> None:
    family = family_named(spec.model.family, spec.model.link)
    if family.link_name not in family.distribution.links:
        message = f"The {family.name} family has no {family.link_name} link. Its links are "
        raise spec.origin.error(f"{message}{listed(family.distribution.links)}.", "model", "link")
    if spec.model.event is not None and family.support is not Support.PROPORTION:
        message = "model.event names the outcome of a binomial model. Add family: binomial, or remove it."
        raise spec.origin.error(message, "model", "event")
    if spec.model.weights_are and spec.model.weights is None:
        message = "model.weights_are says what the weights mean. Name their column under model.weights."
        raise spec.origin.error(message, "model", "weights_are")
    _check_variants(spec, family)


def _check_variants(spec: Spec, family: Family) -> None:
    """Refuses a zero part, an estimator or robust errors that the rest of the model does not allow."""
    options = spec.model
    if options.zeros and family != family_named("poisson") and family != family_named(NEGATIVE_BINOMIAL):
        message = "model.zeros needs family: poisson or family: negative_binomial, with the log link."
        raise spec.origin.error(message, "model", "zeros")
    if options.estimator and family != family_named("binomial"):
        message = "Firth's method is for logistic regression. It needs family: binomial, with the logit link."
        raise spec.origin.error(message, "model", "estimator")
    if family.is_ordinal and options.weights_are == "precision":
        message = "A grade has no variance for a weight to divide. Write weights_are: frequency or sampling."
        raise spec.origin.error(message, "model", "weights_are")
    if options.errors and (refusal := kind_for(options).why_no_robust_errors) is not None:
        key = "cluster" if options.cluster else "weights_are" if options.weights_are == "sampling" else "errors"
        message = f"This model cannot have {options.errors} errors: {refusal.reason}. Remove model.{key}."
        raise spec.origin.error(message, "model", key)


def _without_trials(formula: Formula, table: Table) -> Mask | None:
    response = formula.response
    if not is_call(response, "cbind"):
        return None
    columns = {name: table.column(name) for name in column_names(response)}
    known = ~np.logical_or.reduce([column.missing for column in columns.values()])
    if not known.any():
        return None
    evaluator = Evaluator({name: column.take(known) for name, column in columns.items()}, table.cases[known])
    try:
        successes, failures = map(evaluator.numbers, response.arguments)
    except InputError:
        return None  # The fit refuses it, if the case at fault is not excluded.
    empty: Mask = known.copy()
    empty[known] = (successes == 0) & (failures == 0)
    return empty

"""The pieces of R that the teaching layout prints. Names and labels from the data are always quoted."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Column, Factor, Numeric
from reportgen.errors import excerpt
from reportgen.formula.condition import parse_condition
from reportgen.formula.syntax import Call, Name
from reportgen.formula.terms import Formula
from reportgen.model.scope import condition_columns
from reportgen.render.r_csv import MISSING, r_reads_alike
from reportgen.render.r_syntax import r_condition, r_expression, r_formula, r_name, r_string, r_vector

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

# A choice: about two pages.
MOST_VALUES_TYPED_IN = 1200
DATA_LEFT_OUT = "# The data are too long to print. Make d with the first part of analysis.R."


def r_formula_for(analysis: "Analysis", formula: Formula) -> str:
    written, grades = r_formula(formula, analysis.table.columns), analysis.model.response.grades
    if grades is None or isinstance(formula.response, Name):
        return written
    # clm needs a factor, and a plain column is made one as it is read.
    response = r_expression(formula.response, analysis.table.columns)
    levels = "" if grades.order in ("numbers", "declared") else f", levels = {r_vector(grades.labels)}"
    return written.replace(response, f"factor({response}{levels})", 1)


def _values(column: Column) -> Sequence[str | float | None]:
    if isinstance(column, Numeric):
        return list(column.values.tolist())
    return column.texts()


def _used_names(analysis: "Analysis") -> list[str]:
    frame, spec = analysis.model.frame, analysis.spec
    names = (*frame.columns, spec.model.weights, frame.order_name, *frame.cluster_names)
    return list(dict.fromkeys(filter(None, names)))


def r_typed_data(analysis: "Analysis") -> str:
    """Makes `d` from the values of the cases used, for data that R would read differently or not at all."""
    table = analysis.table.take(np.isin(analysis.table.cases, analysis.model.frame.cases))
    where = analysis.spec.data.where
    lines = [f"# Only cases where {excerpt(' '.join(where.split()), 1000)}"] if where else []
    lines.append("# The cases used, as they were read")
    lines.append(f"d <- data.frame(row.names = as.integer({r_vector(table.cases.tolist())}))")
    lines += [f"d${r_name(name)} <- {r_vector(_values(table.column(name)))}" for name in _used_names(analysis)]
    return "\n".join(lines)


def _reading(analysis: "Analysis") -> Iterator[str]:
    spec, used = analysis.spec, _used_names(analysis)
    names = list(dict.fromkeys([*used, *condition_columns(spec)]))
    if not spec.by and r_reads_alike(spec, analysis.table, names):
        # Left to guess, R would take the levels 01, 1.0 and T for numbers and truths.
        file = r_string((spec.data.path or "").replace("\\", "/"))
        yield f'd <- read.csv({file}, colClasses = "character", check.names = FALSE, na.strings = {r_vector(MISSING)})'
        yield f"d <- d[{r_vector(names)}]"
        if numeric := [name for name in names if isinstance(analysis.table.column(name), Numeric)]:
            yield f"for (name in {r_vector(numeric)}) d[[name]] <- as.numeric(d[[name]])"
        yield from _leaving_out(analysis)
    elif len(analysis.model.frame) * len(used) <= MOST_VALUES_TYPED_IN:
        yield r_typed_data(analysis)
    else:
        yield DATA_LEFT_OUT
    if spec.model.weights_are == "frequency":
        yield f"d <- d[rep(seq_len(nrow(d)), d${r_name(spec.model.weights or '')}), ]"


def _leaving_out(analysis: "Analysis") -> Iterator[str]:
    frame, weights = analysis.model.frame, analysis.spec.model.weights
    if len(frame.dropped.excluded):
        yield f"d <- d[-{r_vector(frame.dropped.excluded.tolist())}, , drop = FALSE]"
    if where := analysis.spec.data.where:
        yield f"d <- subset(d, {r_condition(parse_condition(where), analysis.table.columns)})"
    if len(frame.dropped.missing):
        needed = [*frame.columns, *filter(None, [weights]), *frame.cluster_names]
        yield f"d <- d[complete.cases(d[{r_vector(needed)}]), , drop = FALSE]"
    if len(frame.dropped.zero_weight) and weights:
        yield f"d <- d[d${r_name(weights)} > 0, ]"
    response = analysis.model.formula.response
    if len(frame.dropped.zero_weight) and isinstance(response, Call) and response.function == "cbind":
        yield f"d <- d[rowSums(with(d, {r_expression(response, frame.columns)})) > 0, ]"


def r_data(analysis: "Analysis") -> str:
    """The R code that reads the data.

    Makes `d`: the cases used, with their case numbers as row names and their factors' levels in our order.
    """
    model, options = analysis.model, analysis.spec.model
    names, lines = _used_names(analysis), list(_reading(analysis))
    columns = {name: model.frame.table.column(name) for name in names} | dict(model.frame.columns)
    levels = {name: column.levels for name, column in columns.items() if isinstance(column, Factor)}
    response, outcomes = model.formula.response, (model.response.other or "", model.response.event or "")
    if isinstance(response, Name) and all(outcomes) and (response.name in levels or outcomes != ("0", "1")):
        levels[response.name] = outcomes
    if isinstance(response, Name) and model.response.grades:
        levels[response.name] = model.response.grades.labels
    for name, labels in levels.items():
        lines.append(f"d${r_name(name)} <- factor(d${r_name(name)}, levels = {r_vector(labels)})")
    if model.design.learned.splines:
        lines.insert(0, "library(splines)")
    if model.is_sampled:
        weights = f"d${r_name(options.weights or '')}"
        lines.append(f"{weights} <- {weights} / mean({weights})")
    if model.frame.cluster_names:
        parts = ", ".join(f"d${r_name(name)}" for name in model.frame.cluster_names)
        lines.append(f"groups <- interaction({parts}, drop = TRUE)")
    if options.coding == "sum":
        lines.append('options(contrasts = c("contr.sum", "contr.poly"))')
    return "\n".join(lines)


def r_covariance(analysis: "Analysis") -> str:
    """The robust covariance of `m` that the spec asks for."""
    from reportgen.stats.serial import newey_west_lag  # Loads scipy, which `reportgen explain` has no use for.

    model = analysis.model
    if model.is_sampled:
        design = f"ids = {'groups' if model.groups else '~1'}, weights = d${r_name(model.options.weights or '')}"
        fitting = "family = family(m), epsilon = 1e-12"
        return f"vcov(survey::svyglm(formula(m),\n    survey::svydesign({design}, data = d), {fitting}))"
    if model.options.errors == "CR2":
        return 'clubSandwich::vcovCR(m, groups, type = "CR2", inverse_var = TRUE)'
    if model.options.errors == "CR1":
        return "sandwich::vcovCL(m, groups)"
    if model.options.errors != "HAC" or (order := model.frame.order) is None:
        return f'sandwich::vcovHC(m, type = "{model.options.errors}")'
    settings = f"lag = {newey_west_lag(model.fit, order)}, prewhite = FALSE, adjust = TRUE"
    return f"sandwich::NeweyWest(m, order.by = xtfrm(d${r_name(model.frame.order_name or '')}), {settings})"


def r_model(analysis: "Analysis") -> str:
    family, weights = analysis.model.family, analysis.spec.model.weights
    arguments = [r_formula_for(analysis, analysis.model.formula), "data = d"]
    if weights and analysis.model.frame.weights is not None:
        arguments.append(f"weights = {r_name(weights)}")
    return analysis.model.kind.r_call(", ".join(arguments), family)


def r_means(analysis: "Analysis") -> str:
    """The marginal means and their pairs. Empty where emmeans would read the model's columns another way."""
    assert analysis.fit
    model, predictors = analysis.model, analysis.fit.interpretation.grid.predictors
    if any(each.name != column or r_name(column) != column for column, each in predictors.items()):
        return ""
    levelled = [column for column, each in predictors.items() if each.has_levels]
    shared = f"data = d, cov.keep = {r_vector(levelled)}, nesting = NULL, level = 1 - alpha"
    shared += ", vcov. = robust" if model.options.errors else ""
    lines = []
    for first, *others in (table.columns for table in analysis.fit.means):
        wanted = f"~ {first} | {' * '.join(others)}" if others else f"~ {first}"
        lines.append(f'(means <- emmeans::emmeans(m, {wanted}, type = "response",\n    {shared}))')
        lines.append("(differences <- summary(pairs(means), infer = TRUE, level = 1 - alpha))")
    return "\n".join(lines)

"""The pieces of R that the teaching layout prints. Names and labels from the data are always quoted."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from reportgen.data.table import Column, Factor, Numeric
from reportgen.errors import excerpt
from reportgen.formula.condition import parse_condition
from reportgen.formula.syntax import Call, Name
from reportgen.formula.terms import Formula
from reportgen.model.scope import condition_columns
from reportgen.render.r_syntax import r_condition, r_expression, r_formula, r_name, r_string, r_vector

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

MOST_VALUES_TYPED_IN = 1200


def r_formula_for(analysis: "Analysis", formula: Formula) -> str:
    return r_formula(formula, analysis.table.columns)


def _values(column: Column) -> Sequence[str | float | None]:
    if isinstance(column, Numeric):
        return list(column.values.tolist())
    return column.texts()


def _is_plain_csv(analysis: "Analysis", columns: Iterable[Column]) -> bool:
    """Whether reading it took no judgement and no setting, so that R's read.csv sees the same table."""
    data = analysis.spec.data
    settings = (data.columns, data.missing, data.encoding, data.separator, data.decimal, data.header_row)
    return (
        analysis.table.source.name.lower().endswith(".csv")
        and not (analysis.table.notes or any(settings) or analysis.spec.by)
        and not any(column.notes or (isinstance(column, Numeric) and column.is_date) for column in columns)
    )


def _reading(analysis: "Analysis", columns: dict[str, Column]) -> Iterator[str]:
    table, frame = analysis.table, analysis.model.frame
    is_plain = _is_plain_csv(analysis, [*columns.values(), *map(table.column, condition_columns(analysis.spec))])
    is_repeated = analysis.spec.model.weights_are == "frequency"
    if not is_plain and not is_repeated and len(frame) * len(columns) <= MOST_VALUES_TYPED_IN:
        if where := analysis.spec.data.where:
            yield f"# Only cases where {excerpt(' '.join(where.split()), 1000)}"
        yield "d <- data.frame(  # the cases used, as they were read"
        yield from (f"  {r_name(name)} = {r_vector(_values(frame.table.column(name)))}," for name in columns)
        yield f"  row.names = as.integer({r_vector(frame.cases.tolist())}), check.names = FALSE)"
        return
    file = table.source.name
    if not is_plain:
        file = "clean.csv"
        yield "# First save all the rows as clean.csv, with plain numbers and dates as days since 1970."
    yield f'd <- read.csv({r_string(file)}, check.names = FALSE, strip.white = TRUE, na.strings = c("NA", ""))'
    yield from _leaving_out(analysis)
    if is_repeated:
        yield f"d <- d[rep(seq_len(nrow(d)), d${r_name(analysis.spec.model.weights or '')}), ]"


def _leaving_out(analysis: "Analysis") -> Iterator[str]:
    frame, by, weights = analysis.model.frame, analysis.spec.by, analysis.spec.model.weights
    if len(frame.dropped.excluded):
        yield f"d <- d[-{r_vector(frame.dropped.excluded.tolist())}, , drop = FALSE]"
    if where := analysis.spec.data.where:
        yield f"d <- subset(d, {r_condition(parse_condition(where), analysis.table.columns)})"
    if by is not None:
        yield f"d <- d[d${r_name(by)} %in% {r_vector(_values(frame.table.column(by).take(np.arange(1))))}, ]"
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
    names = [
        *model.frame.columns,
        *filter(None, (options.weights, analysis.spec.data.order)),
        *model.frame.cluster_names,
    ]
    lines = list(_reading(analysis, {name: analysis.table.column(name) for name in names}))
    columns = {name: model.frame.table.column(name) for name in names} | dict(model.frame.columns)
    levels = {name: column.levels for name, column in columns.items() if isinstance(column, Factor)}
    response, outcomes = model.formula.response, (model.response.other or "", model.response.event or "")
    if isinstance(response, Name) and all(outcomes) and (response.name in levels or outcomes != ("0", "1")):
        levels[response.name] = outcomes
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

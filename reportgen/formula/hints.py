"""What to write in place of a function that a formula cannot call."""

from collections.abc import Iterable

from reportgen.errors import excerpt, suggestion

_ADVICE = {
    ("lm", "glm", "aov"): "Write only the formula, without {name}( ) around it.",
    ("ln",): "ln is not a function that a formula can use. Write log for the natural log.",
    ("C", "as.character", "ordered", "as.ordered"): (
        "{name} is not a function that a formula can use. For categories, write factor(x). "
        "data.factors sets the order of the levels, and model.coding their coding."
    ),
    ("Q",): "Q is not a function that a formula can use. Put the column's name in backticks: `Body mass`.",
    ("Surv", "strata", "frailty", "coxph", "survreg", "survfit"): (
        "{name}() belongs to a survival model, which reportgen does not fit. The nearest that it does is a model of "
        "the event rate, which assumes a constant hazard: event ~ x + offset(log(time)), with family: poisson."
    ),
    ("lag", "Lag", "L", "lead", "diff", "shift", "arima", "ar"): (
        "{name}() asks for a time-series lag, which reportgen does not fit. Add the lagged values to the data as a "
        "column of their own. For errors that are correlated in time, set data.order and model.errors: HAC."
    ),
    ("multinom", "mlogit"): (
        "{name}() is a multinomial model, which reportgen does not fit. The nearest that it does is one outcome "
        'against the rest: I(y == "a") ~ x, with family: binomial.'
    ),
    ("mi", "mice", "impute", "na.aggregate", "replace_na", "fillna"): (
        "{name}() asks for imputation, which reportgen does not do. It fits the complete cases and reports those "
        "left out. To use imputed values, put them in the data."
    ),
}
ADVICE = {name: advice for names, advice in _ADVICE.items() for name in names}


def unknown_function(name: str, known: Iterable[str], subject: str) -> str:
    """The refusal of a call. What is known to be out of reach is named, and anything else is taken for a slip."""
    if name in ADVICE:
        return ADVICE[name].format(name=name)
    refusal = f"{excerpt(name)} is not a function that a {subject} can use."
    library, _, bare = name.partition(".")
    if library in ("np", "numpy", "math") and bare in known:
        return f"{refusal} Write {bare}."
    advice = suggestion(name, known, "functions")
    return f"{refusal} {advice} If it begins a column's name, put the whole name in backticks."

"""What to write in place of a function that a formula cannot call."""

from collections.abc import Collection

from reportgen.errors import excerpt, suggestion
from reportgen.spec.hints import IMPUTATION, LAGS, MULTINOMIAL, SURVIVAL, by_word

FUNCTION_HINTS = by_word(
    {
        "lm glm aov": "Write only the formula, with nothing around it.",
        "ln": "Write log for the natural log.",
        "C as.character ordered as.ordered": "For categories, write factor(x). data.factors orders the levels.",
        "s te gam lo loess rcs pspline cr cc spline nsk": "For a smooth curve, write a natural spline: ns(x, 4).",
        "quantile seq": "List the numbers themselves, as in c(10, 20, 40).",
        "as.integer as.double": "Write as.numeric.",
        "Q": "Put the column's name in backticks: `Body mass`.",
        "Surv strata frailty coxph survreg survfit": SURVIVAL,
        "lag Lag L lead diff shift arima ar": LAGS,
        "multinom mlogit": MULTINOMIAL,
        "mi mice impute na.aggregate replace_na fillna": IMPUTATION,
    }
)


def unknown_function(name: str, known: Collection[str], subject: str) -> str:
    """The refusal of a call. What is known to be out of reach is named, and anything else is taken for a slip."""
    refusal = f"{excerpt(name)} is not a function that a {subject} can use."
    if name in FUNCTION_HINTS:
        return f"{refusal} {FUNCTION_HINTS[name]}"
    library, _, bare = name.partition(".")
    if library in ("np", "numpy", "math") and bare in known:
        return f"{refusal} Write {bare}."
    advice = suggestion(name, known, "functions")
    return f"{refusal} {advice} If it begins a column's name, put the whole name in backticks."


def without_package(name: str) -> str:
    """The refusal of a call such as splines::ns."""
    return FUNCTION_HINTS.get(name) or f"Write {excerpt(name)} without the name of its package."

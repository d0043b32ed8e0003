"""What to write in place of a key or a family that reportgen does not have."""

SURVIVAL = (
    "reportgen does not fit survival models. The nearest that it does is a model of the event rate, which assumes a "
    "constant hazard: event ~ x + offset(log(time)), with family: poisson."
)
MULTINOMIAL = (
    "reportgen does not fit multinomial models. The nearest that it does is one outcome against the rest: "
    'I(y == "a") ~ x, with family: binomial. If the outcomes have an order, write family: ordinal.'
)
LAGS = (
    "reportgen does not fit time-series lags. Add the lagged values to the data as a column of their own. "
    "For errors that are correlated in time, set data.order and model.errors: HAC."
)
IMPUTATION = (
    "reportgen does no imputation. It fits the complete cases, and reports those left out. "
    "To use imputed values, put them in the data."
)


def by_word(advice: dict[str, str]) -> dict[str, str]:
    """Gives each word of a key the key's advice."""
    return {word: text for words, text in advice.items() for word in words.split()}


# Both are looked up in lower case, without spaces, hyphens or underscores.
FAMILY_HINTS = by_word(
    {
        "logistic logit binary bernoulli": "For logistic regression, write family: binomial.",
        "nb nb2 negbin nbinom nbinom2 negbinomial": "Write family: negative_binomial.",
        "zip zinb zeroinfl zeroinflated": "Write family: poisson or negative_binomial, with zeros: inflated.",
        "hurdle": "Write family: poisson or negative_binomial, with zeros: hurdle.",
        "ordered polr clm ologit orderedlogit proportionalodds cumulative likert": "Write family: ordinal.",
        "oprobit orderedprobit": "Write family: ordinal, with link: probit.",
        "firth logistf": "Write family: binomial, with estimator: firth.",
        "probit": "Write family: binomial, with link: probit.",
        "linear ols lm leastsquares": "For least squares, write family: gaussian.",
        "lognormal": "Take the log of the response, as in log(y) ~ x.",
        "tobit censored": "reportgen does not fit censored models. Under family: gaussian, the report shows what a "
        "floor or ceiling does to the slopes.",
        "beta betareg": "reportgen does not fit beta regression. For a proportion, write family: quasibinomial.",
        "tweedie": "reportgen does not fit Tweedie models. For an amount that may be zero, write family: quasipoisson.",
        "survival cox coxph weibull": SURVIVAL,
        "multinomial multinom mlogit mnlogit categorical softmax": MULTINOMIAL,
        "arima arma ar ar1 timeseries": LAGS,
    }
)
KEY_HINTS = by_word(
    {
        "subset filter": "To choose cases, write the condition under data.where.",
        "survival censor censored censoring": SURVIVAL,
        "lag lags arima": LAGS,
        "impute imputation imputations mice": IMPUTATION,
    }
)

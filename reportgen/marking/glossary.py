"""What a student is told that each field, flag and finding of the results is called."""

from dataclasses import dataclass

from reportgen.spec.analysis import WordsSpec

QUANTITIES = {
    "std_error": "standard error",
    "statistic": "test statistic",
    "p_value": "p-value",
    "bonferroni_p": "Bonferroni p-value",
    "conf_low": "lower {level} confidence limit",
    "conf_high": "upper {level} confidence limit",
    "pred_low": "lower {level} prediction limit",
    "pred_high": "upper {level} prediction limit",
    "r_squared": "R²",
    "adj_r_squared": "adjusted R²",
    "sigma": "residual standard deviation",
    "sd": "standard deviation",
    "f_statistic": "F statistic",
    "aic": "AIC",
    "bic": "BIC",
    "vif": "variance inflation factor",
    "r": "correlation",
    "n": "number of cases",
    "df": "degrees of freedom",
    "df_residual": "residual degrees of freedom",
    "sum_sq": "sum of squares",
    "fitted": "fitted value",
    "cooks_d": "Cook's distance",
    "dffits": "DFFITS",
    "case": "number",
    "min": "smallest value",
    "max": "largest value",
    "q1": "lower quartile",
    "q3": "upper quartile",
    "rank": "number of estimated coefficients",
    "log_likelihood": "log-likelihood",
    "theta": "negative binomial θ",
    "auc": "area under the ROC curve",
    "brier": "Brier score",
    "rss": "residual sum of squares",
    "s_squared": "residual mean square",
    "cp": "Mallows' Cp",
    "press": "PRESS",
    "tukey": "value of s²/(n − p)",
    "qaic": "QAIC",
    "qbic": "QBIC",
    "lambda": "maximum-likelihood estimate",
    "deleted": "deleted residual",
    "pearson": "Pearson residual",
    "working": "working residual",
    "response": "response residual",
    "deviance_change": "change in deviance on deletion",
    "pearson_change": "change in Pearson's χ² on deletion",
}
# The columns of cases.csv that have a term after a colon.
PER_TERM = {"dfbetas": "DFBETAS for {term}", "partial": "partial residual for {term}"}
CRITERIA = {name: QUANTITIES[name] for name in ("aic", "bic", "cp", "press", "r_squared", "adj_r_squared", "s_squared")}
TESTS = {
    "breusch_pagan": "the studentized Breusch–Pagan test",
    "shapiro_wilk": "the Shapiro–Wilk test of the standardized residuals",
    "jarque_bera": "the Jarque–Bera test",
    "durbin_watson": "the two-sided Durbin–Watson test",
    "tukey_nonadditivity": "Tukey's test of nonadditivity",
    "lack_of_fit": "the test of lack of fit against pure error",
    "overdispersion": "Pearson's χ² test of overdispersion",
    "link": "the link test, which adds the square of the linear predictor",
    "curvature": "the test of adding the next power of {term}",
    "interaction": "the test of adding the interaction {term}",
}
FAULTS = {
    "assumption.nonlinear": "curvature",
    "assumption.nonadditive": "a missing interaction",
    "assumption.heteroscedastic": "unequal variance",
    "assumption.non_normal": "errors that are not normal",
    "assumption.autocorrelated": "autocorrelation",
    "assumption.overdispersed": "overdispersion",
    "assumption.lack_of_fit": "lack of fit",
    "collinearity.high": "collinearity",
    "case.outlier": "outliers",
    "case.high_leverage": "high leverage",
    "case.influential": "influential cases",
    "assumption.underdispersed": "underdispersion",
    "assumption.count_shape": "counts that do not follow their distribution",
    "assumption.excess_zeros": "excess zeros",
    "assumption.link": "an unsuitable link function",
    "assumption.offset": "an offset whose coefficient is not 1",
    "assumption.left_out_column": "an important column that the model leaves out",
    "case.masked_group": "a group of outliers that mask one another",
    "case.jointly_influential": "cases that are influential only together",
    "case.poorly_fitted": "poorly fitted cases",
    "sensitivity.conclusion_changes": "a conclusion that changes when a few cases are left out",
    "fit.aliased": "a coefficient that cannot be estimated",
    "fit.separation": "separation",
    "fit.marginality": "a term without the lower-order terms that it contains",
    "predict.extrapolation": "extrapolation in the predictions",
    "data.rows_dropped": "cases that are left out of the fit",
    "design.clustered": "cases that come in groups, and so are not independent",
    "assumption.trend": "a trend over time in the residuals",
    "design.seasonal": "a seasonal pattern in the residuals",
    "response.family": "a response that does not suit the model's family",
    "response.bounded": "a response that piles up at a floor or a ceiling",
    "transform.response": "a need to transform the response",
    "transform.predictor": "a need to transform a predictor",
}


@dataclass(frozen=True)
class FlagWords:
    """What one flagged case is, what several are, and what the flag means."""

    one: str
    many: str
    meaning: str


FLAGS = {
    "outlier": FlagWords("an outlier", "outliers", "outliers, whose response is far from the fit"),
    "high_leverage": FlagWords(
        "of high leverage", "of high leverage", "the cases of high leverage, whose predictors are unusual"
    ),
    "influential": FlagWords("influential", "influential", "the influential cases, whose removal would move the fit"),
}


def quantity_name(field: str, words: WordsSpec, level: str = "") -> str:
    """The name of a field of the results. The course has its own words for the two scaled residuals."""
    if field in ("standardized", "studentized"):
        return f"{getattr(words, field)} residual"
    measure, _, term = field.partition(":")
    if measure in PER_TERM:
        return PER_TERM[measure].format(term=term)
    return QUANTITIES[field].format(level=level) if field in QUANTITIES else field.replace("_", " ")


def name_of_test(name: str) -> str | None:
    """The name of a test of the assumptions. None for one that a student could not run from its name."""
    test, _, term = name.partition(":")
    return TESTS[test].format(term=term or "the predictor") if test in TESTS else None

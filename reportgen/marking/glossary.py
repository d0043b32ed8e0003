"""What a student is told that each field, flag and finding of the results is called."""

from dataclasses import dataclass

from reportgen.spec.analysis import WordsSpec

QUANTITIES = {
    "std_error": "standard error",
    "statistic": "test statistic",
    "p_value": "p-value",
    "bonferroni_p": "Bonferroni p-value",
    "conf_low": "lower confidence limit",
    "conf_high": "upper confidence limit",
    "pred_low": "lower prediction limit",
    "pred_high": "upper prediction limit",
    "r_squared": "R²",
    "adj_r_squared": "adjusted R²",
    "sigma": "residual standard deviation",
    "sd": "standard deviation",
    "f_statistic": "F statistic",
    "aic": "AIC",
    "bic": "BIC",
    "vif": "variance inflation factor",
    "r": "correlation",
    "n": "number of cases used",
    "df": "degrees of freedom",
    "df_residual": "residual degrees of freedom",
    "sum_sq": "sum of squares",
    "fitted": "fitted value",
    "cooks_d": "Cook's distance",
    "dffits": "DFFITS",
    "case": "case number",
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


def quantity_name(field: str, words: WordsSpec) -> str:
    """The name of a field of the results. The course has its own words for the two scaled residuals."""
    if field in ("standardized", "studentized"):
        return f"{getattr(words, field)} residual"
    return QUANTITIES.get(field, field.replace("_", " "))


def fault_name(code: str) -> str:
    """What a finding with this code has found."""
    return FAULTS.get(code, f"“{code.partition('.')[2].replace('_', ' ')}”")

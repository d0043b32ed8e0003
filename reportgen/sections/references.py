"""The works that the methods cite."""

from dataclasses import dataclass, field

WORKS = {
    "Bates, Mächler, Bolker and Walker 2015": (
        "Fitting linear mixed-effects models using lme4. Journal of Statistical Software 67(1), 1–48."
    ),
    "Belsley, Kuh and Welsch 1980": "Regression Diagnostics. Wiley.",
    "Box and Cox 1964": "An analysis of transformations. Journal of the Royal Statistical Society B 26, 211–252.",
    "Cook and Weisberg 1982": "Residuals and Influence in Regression. Chapman and Hall.",
    "Durbin and Watson 1950": ("Testing for serial correlation in least squares regression I. Biometrika 37, 409–428."),
    "Dunn and Smyth 1996": (
        "Randomized quantile residuals. Journal of Computational and Graphical Statistics 5, 236–244."
    ),
    "Firth 1993": "Bias reduction of maximum likelihood estimates. Biometrika 80, 27–38.",
    "Fox and Monette 1992": (
        "Generalized collinearity diagnostics. Journal of the American Statistical Association 87, 178–183."
    ),
    "Friedman, Hastie and Tibshirani 2010": (
        "Regularization paths for generalized linear models via coordinate descent. Journal of Statistical "
        "Software 33(1), 1–22."
    ),
    "Heinze and Schemper 2002": (
        "A solution to the problem of separation in logistic regression. Statistics in Medicine 21, 2409–2419."
    ),
    "Holm 1979": (
        "A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics 6, 65–70."
    ),
    "Koenker 1981": "A note on studentizing a test for heteroscedasticity. Journal of Econometrics 17, 107–112.",
    "Simes 1986": "An improved Bonferroni procedure for multiple tests of significance. Biometrika 73, 751–754.",
    "Kuznetsova, Brockhoff and Christensen 2017": (
        "lmerTest package: tests in linear mixed effects models. Journal of Statistical Software 82(13), 1–26."
    ),
    "MacKinnon and White 1985": (
        "Some heteroskedasticity-consistent covariance matrix estimators with improved finite sample "
        "properties. Journal of Econometrics 29, 305–325."
    ),
    "McCullagh 1980": "Regression models for ordinal data. Journal of the Royal Statistical Society B 42, 109–142.",
    "McCullagh and Nelder 1989": "Generalized Linear Models. Chapman and Hall.",
    "Binder 1983": (
        "On the variances of asymptotically normal estimators from complex surveys. International Statistical "
        "Review 51, 279–292."
    ),
    "Boos 1992": "On generalized score tests. The American Statistician 46, 327–333.",
    "Liang and Zeger 1986": "Longitudinal data analysis using generalized linear models. Biometrika 73, 13–22.",
    "Pustejovsky and Tipton 2018": (
        "Small-sample methods for cluster-robust variance estimation and hypothesis testing in fixed effects "
        "models. Journal of Business & Economic Statistics 36, 672–683."
    ),
    "Nakagawa, Johnson and Schielzeth 2017": (
        "The coefficient of determination R² and intra-class correlation coefficient from generalized linear "
        "mixed-effects models revisited and expanded. Journal of the Royal Society Interface 14, 20170213."
    ),
    "Newey and West 1987": (
        "A simple, positive semi-definite, heteroskedasticity and autocorrelation consistent covariance "
        "matrix. Econometrica 55, 703–708."
    ),
    "Rousseeuw and Leroy 1987": "Robust Regression and Outlier Detection. Wiley.",
    "Royston 1995": "A remark on Algorithm AS 181: the W test for normality. Applied Statistics 44, 547–551.",
    "Venables and Ripley 2002": "Modern Applied Statistics with S, 4th edition. Springer.",
    "Weisberg 2014": "Applied Linear Regression, 4th edition. Wiley.",
    "Williams 1987": (
        "Generalized linear model diagnostics using the deviance and single case deletions. Applied "
        "Statistics 36, 181–191."
    ),
    "Zeileis, Kleiber and Jackman 2008": (
        "Regression models for count data in R. Journal of Statistical Software 27(8), 1–25."
    ),
}


@dataclass(frozen=True)
class Reference:
    authors: str
    year: str
    source: str


@dataclass(frozen=True)
class Bibliography:
    """Collects the works that a text cites, so that only those are listed."""

    _cited: set[str] = field(default_factory=set)

    def cite(self, *works: str) -> str:
        """The citation of these keys of WORKS."""
        self._cited.update(works)
        return f"({'; '.join(works)})"

    @property
    def references(self) -> list[Reference]:
        return [Reference(work[:-5], work[-4:], WORKS[work]) for work in sorted(self._cited)]

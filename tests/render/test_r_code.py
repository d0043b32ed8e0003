"""The teaching layout's R code is run as printed, and its numbers are held to the report's."""

import re
import shutil
import subprocess
from html import unescape

import numpy as np
import pytest

from reportgen.render.r_syntax import r_name, r_vector
from tests.analyses import DATA_SETS, rendered
from tests.requirements import require

_RANDOM = np.random.default_rng(5)
_X = _RANDOM.uniform(1, 9, 40)
AWKWARD = {
    "dose (mg)": np.where(np.arange(40) == 6, np.nan, _X),
    "if": ['a"b', "c\\d"] * 20,
    "w": _RANDOM.uniform(1, 3, 40),
    "day": _RANDOM.permutation(40),
    "y": 5 + _X + _RANDOM.normal(size=40),
}
AWKWARD_MODEL = {"formula": "y ~ `dose (mg)` + if", "weights": "w", "coding": "sum"}
RATED, BY_AGE = "I(wait %% 4) ~ solved + channel", {"weights": "age", "weights_are": "sampling", "link": "probit"}
MODELS = {
    "linear": ("fuel", "FUEL ~ TAX + DLIC + INC + ROAD", {"exclude": [2]}),
    "replicated": ("warpbreaks", "log(breaks) ~ wool + tension", {"factors": {"tension": ["L", "M", "H"]}}),
    "robust": ("cars", {"formula": "dist ~ speed", "errors": "HC3"}, {}),
    "logistic": ("vaso", {"formula": "Response ~ Rate + Volume", "family": "binomial", "event": "0"}, {}),
    "poisson": ("warpbreaks", {"formula": "breaks ~ wool * tension", "family": "poisson"}, {}),
    "negative_binomial": ("warpbreaks", {"formula": "breaks ~ wool + tension", "family": "negative_binomial"}, {}),
    "firth": ("vaso", {"formula": "Response ~ Rate + Volume", "family": "binomial", "estimator": "firth"}, {}),
    "hurdle": ("visits", {"formula": "visits ~ conditions + insured", "family": "poisson", "zeros": "hurdle"}, {}),
    "ordinal": ("ratings", {"formula": "satisfaction ~ wait + channel + age", "family": "ordinal"}, {}),
    "ordinal_cr1": ("ratings", {"formula": RATED, "family": "ordinal", "cluster": "age", "errors": "CR1"}, {}),
    "ordinal_survey": ("ratings", {"formula": RATED, "family": "ordinal", **BY_AGE}, {}),
    "gamma": ("mtcars", {"formula": "mpg ~ wt + hp", "family": "gamma", "link": "log"}, {}),
    "awkward": (AWKWARD, AWKWARD_MODEL, {}),
    "clustered": ("mtcars", {"formula": "mpg ~ wt + hp", "cluster": "carb:gear"}, {}),
    "cr1": ("mtcars", {"formula": "carb ~ wt + hp", "family": "poisson", "cluster": "cyl:gear", "errors": "CR1"}, {}),
    "survey": ("mtcars", {"formula": "mpg ~ wt + hp", "weights": "disp", "weights_are": "sampling"}, {}),
    "serial": (AWKWARD, {"formula": "y ~ `dose (mg)`", "errors": "HAC"}, {"order": "day"}),
}


def expectations(analysis, results, code):
    """Pairs of an R expression and the report's value for it."""

    def column(rows, key):
        return [row[key] for row in rows]

    def statistic(name, terms=None):
        return next(t.statistic for t in analysis.assumptions.tests if t.name == name and terms in (None, t.terms))

    coefficients, diagnostics = results["fit"]["coefficients"], analysis.influence.screening.diagnostics
    coefficients = coefficients + results["fit"]["zero_coefficients"]
    is_ordinal = analysis.model.family.is_ordinal
    yield "coef(m)", column(results["fit"]["thresholds"] + coefficients, "estimate")
    yield "tests[, 2]", column(coefficients, "std_error")
    if not analysis.model.options.estimator and not (is_ordinal and analysis.model.options.errors):
        yield "intervals[, 1]", column(coefficients, "conf_low")
    if not analysis.model.parts and not is_ordinal:
        yield "as.integer(rownames(cases))", analysis.model.frame.cases
        yield "cases$cooks_d", diagnostics.cooks_d
        yield "cases$studentized", diagnostics.studentized
        outlier_test = (results["influence"]["quasi"] or results["influence"])["outlier_test"]
        yield "bonferroni_p", outlier_test["bonferroni_p"]
    if "correlations <-" in code and not analysis.model.response.is_binary:
        yield "sort(correlations[upper.tri(correlations)])", sorted(column(results["eda"]["correlations"], "r"))
    tested = results["fit"]["term_tests"]
    p_values = 'na.omit(type_two[, grep("Pr", names(type_two))])'
    curved = re.search(r"curvature <- .*?I\(`?(.*?)`?\^2", code)
    chosen = analysis.selection.recommended.scores
    optional = {
        "type_two": (p_values, lambda: [p for p in column(tested, "p_value") if p is not None]),
        "dropped": ("dropped", lambda: column(tested, "statistic")),
        "penalized_p": ("penalized_p", lambda: column(coefficients, "p_value")),
        "criteria": ("criteria", lambda: [results["fit"]["aic"], results["fit"]["bic"]]),
        "normality": ("normality$statistic", lambda: statistic("shapiro_wilk")),
        "variance": ("variance$statistic", lambda: statistic("breusch_pagan")),
        "dispersion": ("dispersion * (n - p)", lambda: statistic("overdispersion")),
        "curvature": ("c(curvature$F, curvature$Rao)[2]", lambda: statistic("curvature", (curved[1],))),
        "tukey": ("tukey$F[2]", lambda: statistic("tukey_nonadditivity")),
        "lack_of_fit": ("lack_of_fit$F[2]", lambda: statistic("lack_of_fit")),
        "durbin_watson": ("durbin_watson", lambda: statistic("durbin_watson")),
        "inflation": ("as.matrix(inflation)[, 1]", lambda: column(results["assumptions"]["collinearity"], "vif")),
        "unusual": ("sort(as.integer(names(unusual)))", lambda: sorted(results["eda"]["mahalanobis"]["cases"])),
        "refit": (
            "refit$beta" if is_ordinal else "coef(refit)",
            lambda: column(results["influence"]["refits"][-1]["coefficients"], "estimate"),
        ),
        "chosen_criteria": ("chosen_criteria", lambda: [chosen["aic"], chosen["bic"]]),
        "cp": ("c(cp, press)", lambda: [chosen["cp"], chosen["press"]]),
        "lambda": ("lambda", lambda: results["transformation"]["box_cox"]["lambda"]),
        "deviances": ("deviances", lambda: [link.deviance for link in analysis.transformation.links]),
    }
    for name, (expression, value) in optional.items():
        if re.search(rf"^\(?{name} <- ", code, re.MULTILINE):
            yield expression, value()


@pytest.mark.parametrize("name", MODELS)
def test_the_code_runs_and_gives_the_reports_numbers(name, tmp_path):
    program = require(shutil.which("Rscript"), "R")
    source, model, data = MODELS[name]
    report = rendered(source, model, data=data, report={"template": "teaching"})
    code = "\n".join(map(unescape, re.findall(r'<pre class="r"><code>(.*?)</code>', report.html(), re.DOTALL)))
    expected = list(expectations(report.analysis, report.results(), code))
    packages = r_vector(["car", "lmtest", "sandwich", "clubSandwich", "survey", "pscl", "brglm2", "ordinal"])
    needs = f"if (!all({packages} %in% .packages(TRUE))) quit(status = 9)\npdf(NULL)\n"
    printing = "".join(f'\ncat("\\nVALUES", sprintf("%.12g", {expression}), "\\n")' for expression, _ in expected)
    (tmp_path / "code.R").write_text(needs + code + printing, encoding="utf-8")
    run = subprocess.run([program, tmp_path / "code.R"], cwd=DATA_SETS, capture_output=True, text=True, check=False)
    require(run.returncode != 9, "One of R's car, lmtest, sandwich, clubSandwich and survey")
    assert run.returncode == 0, run.stderr
    assert len(expected) >= (5 if report.analysis.model.family.is_ordinal else 8 if report.analysis.model.parts else 11)
    for (expression, ours), line in zip(expected, re.findall("^VALUES(.*)", run.stdout, re.MULTILINE), strict=True):
        # R interpolates its profile intervals.
        tolerance = 5e-3 if expression.startswith("intervals") or report.analysis.model.parts else 1e-4
        assert list(map(float, line.split())) == pytest.approx(list(np.ravel(ours)), rel=tolerance), expression


def test_names_and_labels_are_quoted():
    assert [r_name(name) for name in ("x.1", "if", "_a", "a`b\\")] == ["x.1", "`if`", "`_a`", "`a\\`b\\\\`"]
    assert r_vector(['a"b\n', 1.5, None]) == 'c("a\\"b\\x0a", 1.5, NA)'

"""The numbers in these sentences are R's, from the call beside each."""

import re

import numpy as np
import pytest

from reportgen.render.plain_text import visible_text
from tests.analyses import rendered

FUEL = "FUEL ~ TAX + DLIC + INC + ROAD"


def words(source, model, section="fit", **keys):
    page = rendered(source, model, **({"stages": ["fit"]} | keys)).section(section)
    return " ".join(visible_text(re.sub(r"<svg.*?</svg>", "", page, flags=re.DOTALL)).split())


def glm(formula, family, **options):
    return {"formula": formula, "family": family, **options}


def test_a_slope_is_worded_in_the_readers_names_and_units():
    variables = {"FUEL": {"label": "Fuel use", "unit": "gallons"}, "TAX": {"label": "Tax", "unit": "cents"}}
    text = words("fuel", FUEL, data={"variables": variables})
    # confint(m)
    assert "mean FUEL = 377.3 − 34.79 TAX + 13.36 DLIC − 66.59 INC − 2.426 ROAD" in text
    assert "Tax: for each extra cent, mean Fuel use is 34.8 gallons lower (95% CI 8.63 to 60.9)." in text
    assert "(95% CI 9.26 lower to 4.41 higher). There is no clear evidence that it matters (p = 0.478)." in text
    assert "The sequential tests depend on the order of the terms" in text


@pytest.mark.parametrize("section", ["fit", "_learned"])
def test_words_of_cause_need_an_experiment(section):
    causal = re.compile(r"\b(makes|Raising|Changing|affected)\b")
    assert not causal.search(words("fuel", FUEL, section))
    text = words("fuel", FUEL, section, study="experiment", fit={"focus": "TAX"})
    assert "TAX: each extra unit makes mean FUEL 34.8 lower" in text


@pytest.mark.parametrize(
    ("source", "model", "says"),
    [
        # 1.1^c(coef(m)[2], confint(m)[2, ]); exp(coef(m)[3])
        (
            "mtcars",
            "log(mpg) ~ log(wt) + log2(hp)",
            "wt: for each rise of 10%, median mpg is 5.22% lower (95% CI 3.59% to 6.82%)",
        ),
        ("mtcars", "log(mpg) ~ log(wt) + log2(hp)", "hp: for each doubling, median mpg is 16.2% lower"),
        # diff(predict(m, data.frame(speed = c(8, 15, 23))))
        ("cars", "dist ~ speed + I(speed^2)", "mean dist is 22.5 higher at 15 than at 8"),
        ("cars", "dist ~ poly(speed, 2)", "37.7 higher at 23 than at 15"),
        # -coef(m)[2] / (2 * coef(m)[3])
        ("mtcars", "mpg ~ hp + I(hp^2)", "The fitted curve turns at about 253."),
        # coef(m)[2] + coef(m)[4] * quantile(hp, c(0.1, 0.5, 0.9), type = 1)
        ("mtcars", "mpg ~ wt * hp", "mean mpg is 6.38 lower (95% CI 4.64 to 8.12) when hp is 66"),
        ("mtcars", "mpg ~ wt * hp", "1.39 lower (3.12 lower to 0.337 higher) when hp is 245"),
        # tapply(count, spray, mean)
        ("insects", "count ~ spray", "spray: compared with A, mean count is 0.833 higher for B"),
        ("insects", {"formula": "count ~ spray", "coding": "sum"}, "and 7.17 higher for F"),
        # exp(coef(m)), exp(confint(m))
        (
            "vaso",
            glm("Response ~ Rate + Volume", "binomial"),
            "the odds of Response = 1 are 14.1 times as high (odds ratio; 95% CI 3.24 to 134)",
        ),
        ("vaso", glm("Response ~ Rate + Volume", "binomial", event="0"), "the odds of Response = 0 are 92.9% lower"),
        (
            "ships",
            glm("incidents ~ type + factor(year) + factor(period) + offset(log(service))", "poisson"),
            "period: at 75 compared with 60, the rate of incidents is 46.9% higher (rate ratio 1.47,",
        ),
    ],
)
def test_interpretations(source, model, says):
    assert says in words(source, model)


def test_a_main_effect_under_an_interaction_is_never_read_alone():
    model = ("innovation", "months ~ size * type")
    assert set(re.findall(r"mean months is [\d.]+ (?:lower|higher) \(.*?\) (\S+)", words(*model))) == {"when"}
    assert "size: averaged over type, for each extra unit" in words(*model, "_learned")
    assert "type: when size is " in words(*model, "_learned")


def test_a_bare_interaction_is_not_taken_as_evidence_of_dependence():
    assert "This depends on" not in words("poisons", "Survival ~ Poison:Treatment")


def test_group_lines_and_questions():
    questions = {"compare": ["months ~ size"], "hypotheses": ["size + size:typeStock < 0", "typeStock = 0"]}
    text = words("innovation", "months ~ size * type", fit=questions)
    assert "There is no sign that the slopes differ" in text
    assert "Given a common slope, the lines lie at different heights (F = 28.7 on 1 and 16 df, p < 0.001)." in text
    assert "This model fits better than the smaller months ~ size (F = 14.3 on 2 and 16 df, p < 0.001)." in text
    assert "There is clear evidence that size + size:typeStock is below 0" in text
    assert "The data reject a value of 0 for the coefficient of typeStock (t = 2.23 on 16 df, p = 0.041)." in text


def test_a_back_transformed_prediction_is_called_a_median():
    text = words("cement_strength", "log(strength) ~ I(1/time)", fit={"predict": [{"time": 10}]})
    assert "When time is 10, median strength is estimated as 35.6 (95% CI 34.1 to 37.2)" in text
    assert "is a median, not a mean" in text


def test_page_one_gives_the_clearest_first_and_what_is_unclear():
    text = words("fuel", FUEL, "_learned")
    assert text.index("DLIC") < text.index("INC") < text.index("TAX")
    assert "no clear association of FUEL with ROAD" in text
    assert text.endswith("68% of the variation in FUEL.")


def test_page_one_says_when_only_the_predictors_together_matter():
    # summary(lm(heat ~ ., hald))
    assert "these predictors do matter (F = 111 on 4 and 8 df, p < 0.001)" in words("hald", "heat ~ .", "_learned")


def test_page_one_allows_for_overdispersion():
    text = words("warpbreaks", glm("breaks ~ wool + tension", "poisson"), "_learned", stages=["fit", "assumptions"])
    # Anova(glm(breaks ~ wool + tension, quasipoisson), test = "F") gives wool p = 0.058.
    assert "no clear association of breaks with wool" in text
    assert "allow for overdispersion" in text


def test_thirty_terms_still_take_seven_sentences():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(200, 30))
    data = {"y": x[:, :15].sum(axis=1) + rng.normal(size=200), **{f"x{k}": x[:, k] for k in range(30)}}
    text = words(data, "y ~ .", "_learned")
    assert len(re.findall(r"\.(?: |$)", text)) == 7
    assert len(text.split()) < 140
    assert "among 30 predictors the weakest may pass by chance" in text


@pytest.mark.parametrize(
    ("unit", "says"),
    [
        ("%", "percentage point"),
        ("cents per gallon", "cent per gallon"),
        ("inches", "inch"),
        ("thousand dollars", "thousand dollars"),
        ("1000 lb", "1000 lb"),
        ("kg", "kg"),
        ("$", "$1"),
        ("tens of hours", "unit (tens of hours)"),
    ],
)
def test_one_unit_reads_as_english(unit, says):
    text = words("fuel", FUEL, data={"variables": {"TAX": {"unit": unit}, "FUEL": {"unit": "£"}}})
    assert f"TAX: for each extra {says}, mean FUEL is £34.8 lower" in text


def test_levels_that_differ_from_each_other_but_not_from_the_reference():
    data = {"g": list("aaaabbbbcccc"), "y": [shift + e for shift in (0, -1, 1) for e in (-1, -0.5, 0.5, 1)]}
    # anova(lm(y ~ g)): F = 4.8, p = 0.038; both t tests have p = 0.156.
    assert "Its levels do differ overall (p = 0.038)." in words(data, "y ~ g")
    assert "1 of the 3 pairs differs clearly: c is above b." in words(data, "y ~ g", "_learned")
    assert "overall" not in words("insects", "count ~ spray", "_learned")


def test_groups_that_do_not_overlap_are_not_compared_on_page_one():
    x = np.r_[0:10, 30:40]
    data = {"x": x, "g": ["a"] * 10 + ["b"] * 10, "y": np.where(x < 20, x, 3 * x) + np.tile([0.3, -0.3], 10)}
    assert words(data, "y ~ x * g").count("an extrapolation)") == 3
    page_one = words(data, "y ~ x * g", "_learned")
    assert "compared with" not in page_one
    assert "This depends on g (p < 0.001)." in page_one
    assert "No case is near that combination" in words(
        data | {"z": np.sin(x), "g": list("aaaaaabbbbccccdddddd")}, "y ~ x + g + z"
    )
    assert "extrapolation" not in words("innovation", "months ~ size * type")


def test_a_significant_type_two_test_is_not_contradicted():
    cells = [(a, b, e) for a in "pq" for b in "rstu" for e in (-1, 0, 1)]
    data = {"a": [c[0] for c in cells], "b": [c[1] for c in cells], "y": [(a == "q") + e for a, _, e in cells]}
    # pf(6, 1, 16, lower.tail = FALSE) is 0.026, though a with its interaction has p = 0.249.
    page_one = words(data, "y ~ a * b", "_learned")
    assert "a: averaged over b, for q compared with p, mean y is 1.00 higher (95% CI 0.135 to 1.87)" in page_one
    assert "no clear association of y with b once" in page_one


def test_page_one_gives_no_r_squared_about_zero():
    assert "accounts for" not in words("cars", "dist ~ 0 + speed", "_learned")


def test_a_narrow_interval_keeps_its_estimate_inside():
    data = {"x": [1, 2, 3, 4, 5, 6], "y": [137.1, 137.9, 139.1, 139.9, 141.1, 141.9]}
    # predict(lm(y ~ x), data.frame(x = 3.5), interval = "confidence")
    assert "139.50 (95% CI 139.37 to 139.63)" in words(data, "y ~ x", fit={"predict": [{"x": 3.5}]})


def test_robust_term_tests_do_not_follow_from_the_sums_of_squares():
    assert "The tests are Wald’s, with HC3 errors" in words("fuel", {"formula": FUEL, "errors": "HC3"})


def test_a_link_is_translated_between_stated_values():
    text = words("vaso", glm("Response ~ Rate + Volume", "binomial", link="probit"), "_learned")
    # predict(m, data.frame(Volume = c(0.6, 2.7), Rate = median(Rate)), type = "response")
    assert "the probability of Response = 1 is 0.935 higher at 2.7 than at 0.6" in text
    assert "probit" not in text


RNG = np.random.default_rng(2)
X, GROUP = RNG.uniform(1, 10, 36), np.array(list("abc") * 12)
AWKWARD = {
    "x": X,
    "z": RNG.normal(size=36),
    "g": GROUP,
    "k": np.full(36, 3.0),
    "y": X + RNG.normal(size=36),
    "exact": 3 * X,
    "split": (X > 5) * 1,
    "count": RNG.poisson(3, 36) * (GROUP != "a"),
    "zero": np.zeros(36),
}


@pytest.mark.parametrize(
    "model",
    [
        *("y ~ 1", "k ~ x", "y ~ k", "exact ~ x + z", "y ~ 0 + g + g:x", "y ~ x * z * g", "y ~ I(x/k) + I(z > 0)"),
        *("1/exact ~ poly(x, 2) * g", "y ~ x + offset(z) + I(2 * x)"),
        {"formula": "count ~ g", "errors": "HC3"},
        glm("split ~ x + z", "binomial"),
        glm("split ~ x", "quasibinomial"),
        glm("split ~ x", "binomial", link="log"),
        glm("count ~ g * x", "poisson"),
        glm("zero ~ x", "poisson"),
        glm("exact ~ 0 + x + z", "gamma"),
    ],
    ids=str,
)
def test_awkward_models_show_nothing_meaningless(model):
    questions = {"predict": [{"x": 5, "z": 0, "g": "a", "k": 3}]}
    text = " ".join(words(AWKWARD, model, section, fit=questions) for section in ("fit", "_learned"))
    assert not re.search(r"\b(nan|None|undefined|inf)\b|× 10⁻?[⁰-⁹¹²³]{2}|× 10⁹|\d{1,3},\d{3},\d{3}| [,.;] ", text)


def test_a_failed_check_qualifies_the_results():
    stages = ["fit", "assumptions"]
    assert "as it stands" in words("cement_strength", "strength ~ time", stages=stages)
    assert "as it stands" not in words("cheese", "taste ~ H2S + Lactic", stages=stages)


def test_names_and_levels_stay_text():
    data = AWKWARD | {"g": np.array(["<b>&", "x<y", "z"] * 12)}
    variables = {"y": {"label": "<i>R&D", "unit": "<u>"}}
    keys = {"stages": ["fit"], "data": {"variables": variables}, "fit": {"predict": [{"x": 50, "g": "<b>&"}]}}
    page = rendered(data, "y ~ x * g", **keys).html()
    assert "mean &lt;i&gt;R&amp;D is" in page
    assert not re.search(r"<b>&amp;|<i>R|<u>|&amp;(lt|amp);", page)

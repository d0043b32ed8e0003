import inspect
import pkgutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from reportgen import kinds
from reportgen.kinds.catalogue import KINDS
from reportgen.render.plain_text import visible_text
from reportgen.resources import TEMPLATES
from reportgen.stages.checks.dispersion import DISPERSION
from reportgen.stages.judgement.model_checks import ModelChecks
from reportgen.stages.judgement.trial import try_remedy
from reportgen.stages.remedy import Remedy, RemedyKind
from tests.analyses import fitted, rendered, spec_and_table
from tests.bare_kind import use_bare_kind

BREAKS = {"formula": "breaks ~ wool + tension", "family": "poisson"}
EXAMPLES = {"linear": ("cars", "dist ~ speed"), "glm": ("warpbreaks", BREAKS)}
EXAMPLES |= {
    "negative_binomial": ("warpbreaks", BREAKS | {"family": "negative_binomial"}),
    "firth": ("vaso", {"formula": "Response ~ Rate", "family": "binomial", "estimator": "firth"}),
    "two_part": ("ships", {"formula": "incidents ~ period", "family": "poisson", "zeros": "hurdle"}),
    "ordinal": ("ratings", {"formula": "satisfaction ~ wait", "family": "ordinal"}),
    "mixed": ("poisons", "Survival ~ Treatment + (1 | poison)"),
}


def test_every_package_of_a_kind_is_listed():
    assert {each.name for each in pkgutil.iter_modules(kinds.__path__) if each.ispkg} == {kind.name for kind in KINDS}


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_kind_has_every_part(kind):
    def prose(name):
        return {path.name for path in Path(TEMPLATES, "kinds", name).glob("*.html")}

    assert not inspect.isabstract(type(kind))
    unneeded = set() if kind.deletion else {"deletion.html"}
    assert prose(kind.name) | unneeded == set().union(*(prose(each.name) for each in KINDS))
    assert fitted(*EXAMPLES[kind.name]).kind is kind


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_kind_simulates_about_the_means_that_it_predicts(name):
    model, rng = fitted(*EXAMPLES[name]), np.random.default_rng(1)
    means = model.kind.predict(model.fit, model.design.matrix, model.design.offset)
    draws = np.array([model.kind.simulate(model.fit, rng) for _ in range(2000)])
    assert np.abs((draws.mean(axis=0) - means) / draws.std(axis=0)).max() < 4 / np.sqrt(2000)


def model_checks(source, model):
    return ModelChecks(fitted(source, model), spec_and_table(source, model)[0])


@pytest.mark.parametrize(
    ("model", "log_likelihood", "parameters"),
    [("mpg ~ wt", -80.01471, 3), ({"formula": "carb ~ hp", "family": "poisson"}, -50.82243, 2)],
)  # logLik(m) in R
def test_remedies_compete_on_the_full_log_likelihood(model, log_likelihood, parameters):
    checks = model_checks("mtcars", model)
    assert (checks.misfit * 32 / -2, checks.parameters) == (pytest.approx(log_likelihood), parameters)


def test_a_changing_spread_is_in_the_likelihood_and_costs_a_parameter():
    checks = model_checks(*EXAMPLES["linear"])
    fit = checks.error_model.fit
    residuals, weights = fit.problem.y - fit.mu, fit.problem.weights
    log_likelihood = stats.norm.logpdf(residuals, scale=np.sqrt(np.mean(weights * residuals**2) / weights)).sum()
    assert (checks.misfit * 50 / -2, checks.parameters) == (pytest.approx(log_likelihood), 4)
    assert checks.model.log_likelihood == pytest.approx(-206.5784)  # logLik(m) in R
    assert log_likelihood > -206.5784 + np.log(50) / 2


def test_a_quasi_family_is_on_the_same_scale_as_its_parent():
    parent = model_checks("warpbreaks", BREAKS)
    trial = try_remedy(parent, DISPERSION, Remedy(RemedyKind.FAMILY, family=parent.model.family.quasi))
    log_likelihood, deviance = -242.5280, 210.3919  # logLik(m) and deviance(m) in R
    extended = -2 * log_likelihood - deviance + 54 + 54 * np.log(deviance / 54)
    assert parent.model.log_likelihood == pytest.approx(log_likelihood)
    # The parent is scored with its overdispersion modelled, so the quasi family gains nothing on it.
    for checks in (parent, trial.after):
        assert (checks.misfit * 54, checks.parameters) == (pytest.approx(extended), 5)
    assert trial.gain == pytest.approx(0)


def test_a_kind_with_no_capability_gets_a_report_that_claims_no_check(monkeypatch):
    use_bare_kind(monkeypatch)
    report = rendered("warpbreaks", BREAKS)
    results = report.results()
    assert (results["verdict"]["status"], results["assumptions"]["tests"]) == ("unchecked", [])
    assert "no check suits this kind of model" in visible_text(report.html())

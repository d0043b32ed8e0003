"""What must hold of any report, on seeded data with mixed faults."""

import re
from functools import cache
from itertools import combinations

import pytest

from benchmarks.judgement import LINEAR_FAULTS
from benchmarks.simulated import simulate
from reportgen.pipeline import run_analysis
from reportgen.render.plain_text import visible_text
from reportgen.render.rendering import Rendering
from reportgen.spec.load import load_spec

MODEL_KEYS = ("formula", "family", "link", "errors", "cluster", "zeros", "estimator")
MIXTURES = [
    *(("gaussian", faults) for faults in combinations(LINEAR_FAULTS, 2)),
    *(("gaussian", faults) for faults in list(combinations(LINEAR_FAULTS, 3))[::7]),
    *(
        (family, ("overdispersion", fault))
        for family in ("poisson", "grouped")
        for fault in ("curvature", "interaction")
    ),
    ("binomial", ("curvature", "interaction")),
]


class Run:
    def __init__(self, seed):
        family, faults = MIXTURES[seed]
        self.sample = simulate(seed, (50, 120, 300)[seed % 3], family, faults)
        self.rendering = self.report()
        self.results = self.rendering.results()

    def report(self, model=None, without=()):
        model, spec = model or {}, self.sample.spec
        changes = {key: model[key] for key in MODEL_KEYS if model.get(key)}
        data = spec.get("data", {}) | {"exclude": sorted({*without, *model.get("without_cases", ())})}
        stages = ["fit", "assumptions", "influence", "transformation"]
        spec = load_spec({"data": data, "model": spec["model"] | changes, "stages": stages})
        return Rendering(run_analysis(spec, self.sample.table))


@pytest.fixture(params=range(len(MIXTURES)), ids=["-".join((family, *faults)) for family, faults in MIXTURES])
def run(request):
    return run_of(request.param)


run_of = cache(Run)


def test_each_quoted_test_comes_from_the_model_that_is_named(run):
    for finding in run.results["findings"]:
        if finding["tests"]:
            source = run.report(finding["fitted"]).results() if finding["fitted"] else run.results
            known = {test["name"]: test["statistic"] for test in source["assumptions"]["tests"]}
            for test in finding["tests"]:
                assert test["statistic"] == pytest.approx(known[test["name"]], rel=1e-4), finding["text"]


def test_cases_that_explain_a_finding_remove_it(run):
    for finding in run.results["findings"]:
        assert finding["explained_by"] or not re.search(r"\bexplains? this", finding["text"])
        if cases := (finding["explained_by"] or {}).get("cases"):
            again = run.report(finding["fitted"], cases).results()["findings"]
            assert finding["code"] not in [each["code"] for each in again if not each["fitted"]]


def test_the_advice_gives_what_it_promised_and_ends_the_matter(run):
    verdict = run.results["verdict"]
    if suggestion := verdict["suggestion"]:
        followed = run.report(suggestion).results()["verdict"]
        failed = {check["name"] for check in followed["checks"] if check["outcome"] == "failed"}
        assert followed["suggestion"] is None
        assert failed <= {*suggestion["failed_checks"], "outliers", "masking", "influence", "collinearity"}
    assert ("revised" in verdict["text"] and "no revised" not in verdict["text"]) == bool(suggestion)


def test_the_card_the_verdict_and_the_findings_agree(run):
    verdict, findings = run.results["verdict"], run.results["findings"]
    warnings = [finding for finding in findings if finding["severity"] != "note"]
    assert any(check["outcome"] == "failed" for check in verdict["checks"]) <= bool(warnings)
    assert (verdict["status"] == "usable") == (not warnings)
    assert len(warnings) <= 5
    assert max(len(finding["text"].split()) for finding in findings) <= 100
    if any(finding["code"] == "assumption.nonlinear" for finding in warnings):
        assert "The tests find no gap" not in visible_text(run.rendering.section("assumptions"))


def test_robust_errors_change_no_test_and_clear_no_fault_of_the_mean(run):
    def tests(results):
        return {test["name"]: test["statistic"] for test in results["assumptions"]["tests"]}

    def faults(results):
        codes = ("assumption.nonlinear", "assumption.nonadditive")
        return {each["code"] for each in results["findings"] if each["code"] in codes and each["severity"] != "note"}

    robust = run.report({"errors": "HC3"}).results()
    assert tests(robust) == pytest.approx(tests(run.results))
    assert faults(robust) == faults(run.results)


def test_the_advice_gives_no_variable_two_new_forms(run):
    suggestion = run.rendering.analysis.judgement.suggestion
    remedies = suggestion.remedies if suggestion else ()
    assert not {remedy.old for remedy in remedies if remedy.old} & {remedy.new for remedy in remedies}

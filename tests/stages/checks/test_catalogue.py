import importlib
import pkgutil
from dataclasses import replace

import pytest

from reportgen.render.environment import built_in_environment
from reportgen.render.plain_text import visible_text
from reportgen.render.sentences import explanation
from reportgen.stages import checks
from reportgen.stages.checks import catalogue
from reportgen.stages.checks.catalogue import CHECKS
from reportgen.stages.checks.check import Check, CheckResult
from reportgen.stages.checks.check import Test as OneTest
from reportgen.stages.checks.lack_of_fit import LACK_OF_FIT
from reportgen.stages.remedy import RemedyKind
from tests.analyses import rendered

PARTS = {"hint", "symptom", "slight", "firm", "measurement", "consequence", "advice", "action", "explanation"}


def test_every_check_that_a_module_defines_is_listed():
    modules = (
        importlib.import_module(f"{checks.__name__}.{each.name}") for each in pkgutil.iter_modules(checks.__path__)
    )
    defined = {value for module in modules for value in vars(module).values() if isinstance(value, Check)}
    assert defined == set(CHECKS)


@pytest.mark.parametrize("field", ["name", "code", "title", "topic"])
def test_no_two_checks_share_a_name(field):
    assert len({getattr(check, field) for check in CHECKS}) == len(CHECKS)


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
def test_a_checks_template_has_every_part(check):
    blocks = set(built_in_environment().get_template(f"findings/{check.code}.txt").blocks)
    assert blocks >= (PARTS if check.stages[0] == "assumptions" else {"headline", "detail", "step", "explanation"})
    assert explanation(check.code)


@pytest.mark.parametrize("kind", RemedyKind)
def test_each_kind_of_remedy_has_its_clause(kind):
    assert callable(getattr(built_in_environment().get_template("findings/_remedies.txt").module, kind))


def failing(checked, spec):
    test = OneTest("made_up", "Made up", "F", 99.0, 1e-9)
    return CheckResult(test, (test,), 1e-9, True, None)


def test_one_line_in_the_tuple_reaches_the_card_the_table_the_findings_and_the_verdict(monkeypatch):
    assert rendered("cheese", "taste ~ H2S + Lactic").results()["verdict"]["status"] == "usable"
    added = replace(LACK_OF_FIT, name="new", title="A new check", topic="novelty", run=failing)
    monkeypatch.setattr(catalogue, "CHECKS", (*CHECKS, added))
    report = rendered("cheese", "taste ~ H2S + Lactic")
    results = report.results()
    assert {"name": "new", "outcome": "failed"} in results["verdict"]["checks"]
    assert (results["verdict"]["status"], results["findings"][0]["code"]) == ("caution", added.code)
    assert "The check of novelty fails." in visible_text(report.section("assumptions"))


def test_a_failed_check_that_no_rule_reports_still_cannot_leave_the_verdict_usable(monkeypatch):
    unreported = replace(LACK_OF_FIT, name="new", run=failing, stages=("selection",))
    monkeypatch.setattr(catalogue, "CHECKS", (*CHECKS, unreported))
    results = rendered("cheese", "taste ~ H2S + Lactic").results()
    assert {finding["severity"] for finding in results["findings"]} == {"note"}
    assert results["verdict"]["status"] == "caution"

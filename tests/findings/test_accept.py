import numpy as np
import pytest

from reportgen.errors import InputError
from reportgen.render.plain_text import visible_text
from tests.analyses import rendered

REASON = "Checked <b>against</b> the ledger."


def curved():
    rng = np.random.default_rng(1)
    x = rng.uniform(-2, 2, 120)
    return {"x": x, "y": x + x**2 + rng.normal(0, 1.5, 120)}


def finding(results, code):
    return next(each for each in results["findings"] if each["code"] == code)


def test_an_accepted_fault_is_a_note_with_its_reason_and_gets_no_remedy():
    plain = rendered(curved(), "y ~ x").results()
    assert finding(plain, "assumption.nonlinear")["severity"] == "warning"
    assert plain["verdict"]["suggestion"]

    report = rendered(curved(), "y ~ x", accept={"assumption.nonlinear": REASON})
    results = report.results()
    accepted = finding(results, "assumption.nonlinear")
    assert accepted["severity"] == "note"
    assert accepted["text"].endswith(f"The analyst accepts this: “{REASON}”")
    assert (results["verdict"]["status"], results["verdict"]["suggestion"]) == ("usable", None)
    assert "apart from what the analyst has accepted" in results["verdict"]["text"]
    assert REASON in visible_text(report.section("verdict"))


def test_accepting_what_does_not_arise_changes_nothing():
    plain = rendered("cheese", "taste ~ H2S + Lactic").results()
    accepting = rendered("cheese", "taste ~ H2S + Lactic", accept={"case.outlier": REASON}).results()
    assert (accepting["verdict"], accepting["findings"]) == (plain["verdict"], plain["findings"])


@pytest.mark.parametrize(
    ("accept", "message"),
    [({"case.outliers": REASON}, "Did you mean .*case.outlier"), ({"case.outlier": " "}, "Give your reason")],
)
def test_a_code_must_exist_and_have_a_reason(accept, message):
    with pytest.raises(InputError, match=message):
        rendered("cheese", "taste ~ H2S", accept=accept)

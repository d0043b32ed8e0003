import numpy as np
import pytest

from reportgen.model.build import build_model
from reportgen.omitted import Omitted
from reportgen.render.plain_text import visible_text
from reportgen.stages.assumptions.collinearity import measure_collinearity
from tests.analyses import rendered, spec_and_table

SHIPS = "incidents ~ type + factor(year) + period + offset(log(service))"


def measured(source, model, **keys):
    spec, table = spec_and_table(source, model, **keys)
    return measure_collinearity(build_model(spec, table), spec.thresholds)


def findings(source, model, **keys):
    found = rendered(source, model, stages=["fit", "assumptions"], **keys).findings
    return [finding for finding in found if finding.code == "collinearity.high"]


def columns_with_twins(pairs, noise=0.1, n=200):
    generator = np.random.default_rng(0)
    columns = {"y": generator.normal(size=n), "alone": generator.normal(size=n)}
    for pair in range(pairs):
        columns[f"a{pair}"] = generator.normal(size=n)
        columns[f"b{pair}"] = columns[f"a{pair}"] + noise * generator.normal(size=n)
    return columns


# car::vif of each model.
@pytest.mark.parametrize(
    ("source", "model", "expected"),
    [
        ("hald", "heat ~ .", [38.496211491, 254.423165851, 46.868386334, 282.512864789]),
        ("mtcars", "mpg ~ factor(cyl) + disp + wt + hp", [8.9930151054, 12.9008865788, 5.3682711591, 3.5312540134]),
        ("ships", {"formula": SHIPS, "family": "poisson"}, [1.3410544669, 1.5248091959, 1.1851944584]),
        ("innovation", "months ~ size * type", [2.0810339445, 6.0560250904, 7.8179398242]),
        ("mtcars", {"formula": "mpg ~ wt + hp", "weights": "carb"}, [1.3581853533] * 2),
        ("mtcars", "mpg ~ 0 + wt + hp", [10.112754672] * 2),
    ],
)
def test_vifs_match_car(source, model, expected):
    terms = measured(source, model).terms
    assert [term.vif for term in terms] == pytest.approx(expected)
    assert [term.tolerance for term in terms] == pytest.approx(1 / np.array(expected))


def test_hald_is_one_warning_that_names_all_four():
    [finding] = findings("hald", "heat ~ .")
    assert (finding.severity, finding.terms) == ("warning", ("aluminate", "tri.silicate", "ferite", "di.silicate"))
    assert "(VIF) is 283, against a cut-off of 10. That makes its standard error 17 times as large" in finding.text
    assert "harms single effects more than prediction." in finding.text


def test_terms_that_the_data_still_separate_are_said_to_be_significant():
    columns = columns_with_twins(1)
    [finding] = findings(columns | {"y": columns["y"] + 9 * (columns["a0"] + columns["b0"])}, "y ~ a0 + b0")
    assert "each of the terms is still significant beside the others" in finding.text


def test_the_cut_offs_come_from_the_thresholds():
    assert findings("hald", "heat ~ .", thresholds={"vif_warning": 300})[0].severity == "note"
    assert not findings("hald", "heat ~ .", thresholds={"vif_note": 290, "vif_warning": 300})


def test_a_term_of_several_columns_is_judged_by_each():
    factor = measured("mtcars", "mpg ~ factor(cyl) + disp + wt + hp").terms[0]
    assert factor.comparable == pytest.approx(1.7317146488**2)  # car's GVIF^(1/(2*Df)), squared
    assert not factor.is_high


@pytest.mark.parametrize(
    ("source", "model"),
    [
        ("cars", "dist ~ speed + I(speed^2) + I(speed^3)"),
        ("fuel", "FUEL ~ TAX * DLIC"),
        ("innovation", "months ~ size * type"),
    ],
)
def test_what_centring_would_remove_is_not_reported(source, model):
    assert measured(source, model).by_coding
    assert not findings(source, model)


def test_the_section_explains_a_high_value_that_is_no_fault():
    text = visible_text(rendered("cars", "dist ~ speed + I(speed^2)", stages=["assumptions"]).section("assumptions"))
    assert "is 24.6, for speed, and the mean is 24.6" in text
    assert "Centring or recoding would remove that and change no fitted value" in text


def test_real_overlap_is_still_found_under_a_power():
    [finding] = findings(columns_with_twins(1), "y ~ a0 + I(a0^2) + b0 + alone")
    assert finding.terms == ("a0", "b0")


def test_separate_collinear_groups_stay_apart_and_bystanders_are_not_named():
    groups = measured(columns_with_twins(2), "y ~ .").groups
    assert sorted(sorted(group.names) for group in groups) == [["a0", "b0"], ["a1", "b1"]]


def test_a_minor_partner_is_not_called_closely_related():
    assert "drat" not in findings("mtcars", "mpg ~ .")[0].text


def test_many_collinear_groups_make_few_findings_and_no_term_is_lost():
    found = findings(columns_with_twins(9), "y ~ .")
    assert len(found) == 3
    assert len({term for finding in found for term in finding.terms}) == 18


def test_a_factor_in_place_of_the_intercept_changes_nothing():
    plain, recoded = (measured("innovation", f"months ~ {start}size + type").terms for start in ("", "0 + "))
    assert [term.vif for term in recoded] == pytest.approx([term.vif for term in plain])


def test_an_aliased_term_is_passed_over():
    terms = measured("hald", "heat ~ aluminate + ferite + I(aluminate + ferite)").terms
    assert [term.term for term in terms] == ["aluminate", "ferite"]
    page = rendered("hald", "heat ~ aluminate + ferite + I(aluminate + ferite)", stages=["assumptions"])
    assert "between the terms, apart from the aliased columns" in visible_text(page.section("assumptions"))


def test_it_needs_two_terms_and_finite_estimates():
    assert isinstance(measured("cars", "dist ~ poly(speed, 2)"), Omitted)
    columns = columns_with_twins(1)
    separated = measured(columns | {"y": (columns["a0"] > 0) * 1}, {"formula": "y ~ a0 + alone", "family": "binomial"})
    assert isinstance(separated, Omitted)

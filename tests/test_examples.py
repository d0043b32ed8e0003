"""Each example reaches the conclusion that its README promises."""

from functools import cache

import pytest

import reportgen
from reportgen.resources import EXAMPLES


@cache
def report(name):
    return reportgen.analyze(EXAMPLES / name / "analysis.yaml")


def coded(name, prefix):
    return [finding for finding in report(name).findings if finding.code.startswith(prefix)]


@pytest.mark.parametrize(
    ("name", "code", "cases", "words"),
    [
        ("fuel", "case.outlier", {40}, "outlier but not influential"),
        ("fuel", "case.high_leverage", {37}, "leverage"),
        ("hald", "collinearity.high", set(), "prediction"),
        ("poisons", "transform.response", set(), "reciprocal"),
        ("insects", "response.family", set(), "quasi"),
        ("insects", "transform.response", set(), "square root"),
        ("vaso", "case.jointly_influential", {4, 18}, ""),
        ("vaso", "case.high_leverage", {32}, ""),
        # In R, log L is −195.6 by glm.nb, and −197.4 with the variance a multiple of the mean.
        ("warpbreaks", "assumption.overdispersed", set(), "refit with the negative binomial"),
        ("rehabilitation", "design.clustered", set(), "clustered on patient"),
        ("hbk", "case.masked_group", set(range(1, 11)), ""),
    ],
)
def test_it_finds(name, code, cases, words):
    assert any(cases <= set(finding.cases) and words in finding.text for finding in coded(name, code))


def test_cheese_is_sound_and_needs_no_acetic_acid():
    assert {finding.severity for finding in report("cheese").findings} <= {"note"}
    assert report("cheese").to_dict()["selection"]["recommended"]["terms"] == ["H2S", "Lactic"]


def test_cement_shows_no_lack_of_fit_and_predicts_on_the_original_scale():
    assert not coded("cement-strength", "assumption.lack_of_fit")
    at_ten_days = report("cement-strength").to_dict()["fit"]["predictions"][0]
    assert at_ten_days["original_scale"]["estimate"] == pytest.approx(35.6, abs=0.05)


def test_hald_needs_two_ingredients():
    assert report("hald").to_dict()["selection"]["recommended"]["terms"] == ["aluminate", "tri.silicate"]
    assert (report("hald").tables["fit.coefficients"]["p_value"] > 0.05).all()


def test_insurers_share_a_slope_but_not_an_intercept():
    one_line, one_slope = report("innovation").tables["fit.comparisons"]["p_value"]
    assert one_line < 0.001 and one_slope > 0.5


def test_half_the_girls_have_reached_menarche_at_thirteen():
    assert report("menarche").tables["fit.predictions"]["estimate"][1] == pytest.approx(0.5, abs=0.01)


def test_ships_of_type_b_are_safer_than_type_a():
    estimates = report("ships").tables["fit.coefficients"].set_index("term")["estimate"]
    assert estimates["typeB"] == pytest.approx(-0.54, abs=0.005)  # McCullagh and Nelder (1989), section 6.3.2


def test_supervision_shows_only_once_the_patients_are_allowed_for(tmp_path):
    report("rehabilitation").write(tmp_path, formats=["html"])
    settled = reportgen.analyze(tmp_path / "suggested.yaml")
    before, after = (each.tables["fit.coefficients"].iloc[-1] for each in (report("rehabilitation"), settled))
    assert before["p_value"] > 0.05 and after["p_value"] < 0.001
    assert after["conf_low"] < 0.3 < after["conf_high"]
    assert settled.to_dict()["verdict"]["status"] == "usable"

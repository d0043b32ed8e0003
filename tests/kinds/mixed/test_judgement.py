"""What the report makes of a mixed model with one known fault."""

import numpy as np
import pandas as pd
import pytest
import yaml

import reportgen
from reportgen.errors import InputError
from reportgen.render.plain_text import visible_text
from tests.analyses import analysed, fitted, rendered
from tests.kinds.mixed.visits import visits

MODEL = "y ~ time + x + (1 | subject)"
RNG = np.random.default_rng


def warnings_of(results):
    return [each["code"] for each in results["findings"] if each["severity"] != "note"]


def followed(columns, model, folder, **data):
    """The results of a report, and of the one on its suggested.yaml."""
    pd.DataFrame(columns).to_csv(folder / "data.csv", index=False)
    (folder / "analysis.yaml").write_text(yaml.safe_dump({"data": {"path": "data.csv", **data}, "model": model}))
    first = reportgen.analyze(folder / "analysis.yaml")
    first.write(folder / "out", formats=["html"])
    return first.to_dict(), reportgen.analyze(folder / "out/suggested.yaml").to_dict()


def with_log(columns):
    return columns | {"y": np.exp((columns["y"] - 48) / 2.5)}


def with_uneven_errors(columns):
    return columns | {"y": columns["y"] + RNG(1).normal(size=len(columns["y"])) * 2 * np.abs(columns["x"] + 1.5)}


def with_sites(columns):
    site = columns["subject"] // 3
    return columns | {"site": site, "y": columns["y"] + RNG(1).normal(0, 3, site.max() + 1)[site]}


def with_machines(columns):
    cells = columns["subject"] * 3 + columns["time"] % 3
    machine = np.array(list("ABC"))[columns["time"] % 3]
    return columns | {"machine": machine, "y": columns["y"] + RNG(1).normal(0, 2, cells.max() + 1)[cells]}


def with_counts(columns):
    return columns | {"y": RNG(1).poisson(np.exp((columns["y"] - 47) / 2))}


COUNTS = {"formula": MODEL, "family": "poisson"}
# The data and the model, the first warning, and what the revised model has.
FAULTS = {
    "slope": (visits(slope_sd=0.7), MODEL, "assumption.random_slope", ("formula", "(1 + time | subject)")),
    "log": (with_log(visits()), MODEL, "transform.response", ("formula", "log(y) ~ time + x + (1 | subject)")),
    "spread": (with_uneven_errors(visits(50, group_sd=3)), MODEL, "assumption.heteroscedastic", ("cluster", "subject")),
    "outer groups": (with_sites(visits(45)), MODEL, "design.clustered", ("formula", "(1 | site)")),
    "levels by group": (
        with_machines(visits()),
        "y ~ time + x + machine + (1 | subject)",
        "assumption.random_slope",
        ("formula", "(1 | subject:machine)"),
    ),
    "overdispersion": (with_counts(visits()), COUNTS, "assumption.overdispersed", ("formula", "(1 | subject:time)")),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_fault_is_named_and_its_remedy_settles_it(name, tmp_path):
    columns, model, code, (key, part) = FAULTS[name]
    first, second = followed(columns, model, tmp_path)
    assert warnings_of(first)[0] == code
    assert part in first["verdict"]["suggestion"][key]
    assert not [each for each in warnings_of(second) if not each.startswith("case.")]
    assert second["verdict"]["suggestion"] is None


def test_a_sound_model_is_usable_and_checked_at_both_levels():
    results = rendered(visits(slope_sd=0.5), "y ~ time + x + (time | subject)", data={"order": "time"}).results()
    made = {line["name"] for line in results["verdict"]["checks"] if line["outcome"] != "unchecked"}
    assert results["verdict"]["status"] == "usable"
    assert made >= {"random_slopes", "effect_shape", "group_means", "whole_groups", "normality", "independence"}


def test_one_wild_case_is_an_outlier_and_no_random_slope():
    columns = visits()
    columns["y"][5] += 15
    assert [(each.code, each.cases) for each in analysed(columns, MODEL).verdict.concerns] == [("case.outlier", (6,))]


def test_errors_that_follow_one_another_within_groups_get_clustered_errors():
    columns = visits(size=20)
    columns["y"] += np.convolve(RNG(1).normal(0, 1.5, len(columns["y"])), [1, 1], "same")
    results = rendered(columns, MODEL, data={"order": "time"}).results()
    assert "assumption.autocorrelated" in warnings_of(results)
    assert results["verdict"]["suggestion"]["cluster"] == "subject"


def test_a_slope_that_differs_between_groups_is_split_into_its_parts():
    columns = visits(groups=150, size=3, group_sd=0.5)
    level = RNG(1).normal(size=150)[columns["subject"]]
    columns["x"] = columns["x"] + level
    columns["y"] -= 0.7 * level
    (finding,) = [
        each for each in analysed(columns, MODEL).verdict.concerns if each.code == "assumption.between_within"
    ]
    fixed = fitted(columns, "y ~ x + time + factor(subject)")
    assert finding.evidence.found.within == pytest.approx(fixed.fit.estimates[1], abs=1e-6)


@pytest.mark.parametrize(
    ("shift", "severity", "words"),
    [
        (6, "note", "The group for subject 7 is an outlier but not influential."),
        (30, "warning", "The group for subject 7 is an outlier, and influ"),
    ],
)
def test_a_group_is_judged_by_a_refit_without_it(shift, severity, words):
    columns = visits(groups=40)
    trait = RNG(1).normal(size=40)
    trait[7] = 0 if severity == "note" else 2
    columns |= {"trait": trait[columns["subject"]], "y": columns["y"] + shift * (columns["subject"] == 7)}
    results = rendered(columns, f"{MODEL} + trait").results()
    finding = next(each for each in results["findings"] if each["code"].startswith("group."))
    assert (finding["severity"], finding["text"][: len(words)]) == (severity, words)
    (group,) = [each for each in results["influence"]["groups"] if each["group"] == "7"]
    without = fitted(columns, f"{MODEL} + trait", data={"where": "subject != 7"})
    assert [row["estimate"] for row in group["refit"]["coefficients"]] == pytest.approx(without.fit.estimates)


def test_a_singular_fit_stays_usable_and_offers_the_simpler_structure(tmp_path):
    first, second = followed(visits(seed=1), "y ~ time + x + (time | subject)", tmp_path)
    (finding,) = [each for each in first["findings"] if each["code"] == "fit.singular"]
    assert first["verdict"]["status"] == "usable"
    assert first["verdict"]["suggestion"]["formula"] == MODEL
    assert "It is in suggested.yaml." in finding["text"]
    assert "fit.singular" not in [each["code"] for each in second["findings"]]


def test_a_fit_that_does_not_converge_offers_the_simpler_structure(tmp_path):
    """Each subject lies exactly on a line of its own, so the likelihood has no maximum."""
    columns = visits()
    levels, slopes = RNG(1).normal(size=(2, 30))[:, columns["subject"]]
    first, second = followed(
        columns | {"y": levels + slopes * columns["time"]}, "y ~ time + (time | subject)", tmp_path
    )
    assert (first["verdict"]["status"], first["findings"][0]["code"]) == ("unusable", "fit.not_converged")
    assert "fit.not_converged" not in warnings_of(second)


def test_ids_that_are_nearly_all_numbers_are_read_as_labels(tmp_path):
    frame = pd.DataFrame(visits(groups=60)).astype({"subject": str}).replace({"subject": {"3": "3a"}})
    frame.to_csv(tmp_path / "data.csv", index=False)
    report = reportgen.analyze({"data": str(tmp_path / "data.csv"), "model": MODEL, "stages": ["fit"]})
    assert report.to_dict()["fit"]["n"] == 360


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"cluster": "time"}, "reach across the clusters"), ({"errors": "HC3"}, "under model.cluster alone")],
)
def test_robust_errors_that_would_cut_across_the_groups_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        fitted(visits(), {"formula": MODEL, **keys})


def test_an_outcome_that_is_the_same_throughout_each_group_is_refused():
    columns = visits()
    with pytest.raises(InputError, match="never varies within a subject"):
        fitted(columns | {"y": columns["subject"] % 2}, {"formula": MODEL, "family": "binomial"})


def test_a_numbered_id_is_not_described_as_a_measurement():
    variables = rendered(visits(), MODEL, stages=["eda"]).results()["eda"]["variables"]
    assert [each["name"] for each in variables] == ["y", "time", "x"]


def test_too_few_groups_are_not_judged():
    text = visible_text(rendered(visits(groups=3, size=15), MODEL).section("influence"))
    assert "No group is judged, because the groups are too few to compare." in text

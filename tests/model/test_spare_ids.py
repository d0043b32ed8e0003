import numpy as np

from tests.analyses import rendered


def test_ids_that_are_nearly_all_numbers_still_mark_groups():
    rng = np.random.default_rng(3)
    subjects = np.repeat([*map(str, range(100, 139)), "207a"], 4)
    x = rng.normal(size=160)
    y = x + np.repeat(rng.normal(size=40), 4) + rng.normal(0, 0.5, 160)
    first = rendered({"y": y, "x": x, "subject": subjects}, "y ~ x").findings[0]
    assert (first.code, first.terms) == ("design.clustered", ("subject",))


def test_groups_that_differ_only_in_their_zeros_are_found_under_a_hurdle():
    rng = np.random.default_rng(4)
    site, x = np.repeat(np.arange(20), 30), rng.normal(size=600)
    y = (rng.random(600) < np.linspace(0.1, 0.9, 20)[rng.permutation(20)][site]) * (1 + rng.poisson(6, 600))
    report = rendered({"y": y, "x": x, "site": site}, {"formula": "y ~ x", "family": "poisson", "zeros": "hurdle"})
    (finding,) = (each for each in report.findings if each.code == "design.clustered")
    assert finding.terms == ("site",)
    assert "p < 0.001" in finding.text

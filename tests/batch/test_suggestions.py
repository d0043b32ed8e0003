"""A group's suggested.yaml runs alone, on the very cases of its report."""

import numpy as np
import pytest

import reportgen

NAMES = ["North", "north", "007", "7", "St John's", 'say "it\'s"', "TRUE"]


@pytest.mark.parametrize(
    ("names", "data"),
    [(NAMES, {}), (["1", "2.50"], {"where": "x < 2 | x > 4", "exclude": [9, 45]})],
    ids=["awkward names", "a condition of its own"],
)
def test_each_groups_suggestion_fits_its_own_cases(sites, names, data):
    random = np.random.default_rng(2)
    sites.rows = [
        {"site": name, "x": x, "y": round(np.exp(0.15 * x + random.normal(scale=0.2)), 3)}
        for name in names
        for x in range(1, 41)
    ]
    sites.save()
    sites.specify(data={"path": "sites.csv", **data}, stages=["fit", "assumptions", "transformation"])
    assert sites.rebuilt() == set(names)
    for name in names:
        alone = reportgen.analyze(sites.file(name, "suggested.yaml"))
        assert alone.to_dict()["fit"]["formula"] == sites.results(name)["verdict"]["suggestion"]["formula"]
        assert alone.cases["case"].tolist() == sites.cases(name)


def test_a_bad_cell_in_another_group_does_not_stop_a_suggestion(sites):
    sites.rows = [
        {"site": "North", "x": x, "y": round(np.exp(0.15 * x + 0.2 * np.sin(x * x)), 3)} for x in range(1, 41)
    ]
    sites.rows.append({"site": "South", "x": 1, "y": "7..1"})
    sites.save()
    sites.specify(stages=["fit", "assumptions", "transformation"])
    assert sites.run() == 1
    assert reportgen.analyze(sites.file("North", "suggested.yaml")).to_dict()["data"]["rows_used"] == 40

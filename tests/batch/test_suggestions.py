"""A group's suggested.yaml and analysis.R run alone, on the very cases of its report."""

import shutil
import subprocess

import numpy as np
import pytest

import reportgen
from tests.requirements import require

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


def test_each_group_has_its_r_script_unless_the_user_has_put_one_there(sites):
    sites.fill(["North", "South"])
    sites.specify(report={"template": "teaching"}, stages=["fit"])
    sites.rebuilt()
    sites.file("South", "analysis.R").write_text("# mine")
    assert sites.rebuilt("--force") == {"North", "South"}
    assert sites.file("South", "analysis.R").read_text() == "# mine"
    code = 'pdf(NULL); source("analysis.R"); cat("\\n", coef(m))'
    program, folder = require(shutil.which("Rscript"), "R"), sites.file("North", "analysis.R").parent
    printed = subprocess.run([program, "-e", code], cwd=folder, capture_output=True, text=True, check=True).stdout
    estimates = [row["estimate"] for row in sites.results("North")["fit"]["coefficients"]]
    assert list(map(float, printed.splitlines()[-1].split())) == pytest.approx(estimates, rel=1e-6)

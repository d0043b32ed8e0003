"""The teaching code is run in R, so lme4 itself gives the numbers of the later stages."""

import json
import shutil
import subprocess

import pandas as pd
import pytest
import yaml

import reportgen
from tests.kinds.mixed.test_judgement import with_counts, with_log
from tests.kinds.mixed.visits import visits
from tests.requirements import require

FORMULA = "y ~ time + x + (1 | subject)"
SHARED = "cooks_d = group_cooks_d, aic = chosen_criteria[[1]], bic = chosen_criteria[[2]], slope = slope$Chisq[2]"
MODELS = {
    "linear": (with_log(visits(15, slope_sd=0.6)), {}, "power = lambda, w = normality$statistic[[1]]"),
    "poisson": (with_counts(visits(15, slope_sd=0.6)), {"family": "poisson"}, "dispersion = dispersion * (n - p)"),
}


@pytest.mark.parametrize("name", MODELS)
def test_lme4_gives_the_reports_numbers(name, tmp_path):
    program, (columns, keys, own) = require(shutil.which("Rscript"), "R"), MODELS[name]
    pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
    spec = {"data": "data.csv", "model": {"formula": FORMULA, **keys}, "report": {"template": "teaching"}}
    (tmp_path / "analysis.yaml").write_text(yaml.safe_dump(spec))
    report = reportgen.analyze(tmp_path / "analysis.yaml")
    report.write(tmp_path / "out", formats=["html"])
    printing = f'cat("\\n", jsonlite::toJSON(list({SHARED}, {own}), auto_unbox = TRUE, digits = NA))'
    code = f'pdf(NULL); source("out/analysis.R"); {printing}'
    done = subprocess.run([program, "-e", code], cwd=tmp_path, capture_output=True, text=True, check=False)
    require("no package called" not in done.stderr, "lmerTest")
    assert done.returncode == 0, done.stderr

    results, wanted = report.to_dict(), json.loads(done.stdout.splitlines()[-1])
    tests = {test["name"]: test["statistic"] for test in results["assumptions"]["tests"]}
    selection = results["selection"]
    chosen = next(row for row in selection["subsets"] if row["terms"] == selection["recommended"]["terms"])
    ours = {
        "cooks_d": results["influence"]["groups"][0]["cooks_d"],
        "slope": tests["random_slope:time | subject"],
        "power": (results["transformation"]["box_cox"] or {}).get("lambda"),
        "w": tests.get("shapiro_wilk"),
        "dispersion": tests.get("overdispersion"),
        **chosen,
    }
    assert {key: ours[key] for key in wanted} == pytest.approx(wanted, rel=2e-3, abs=1e-3)

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from reportgen.stages.fit.stage import run_fit
from tests.analyses import build_model, spec_and_table
from tests.requirements import require

HERDS = "cbind(incidence, size - incidence) ~ factor(period) + (1 | herd)"
TICKS = "TICKS ~ factor(YEAR) + cHEIGHT + (1 | BROOD) + (1 | INDEX) + (1 | LOCATION)"
MODELS = {
    "slopes": ("lme4", "sleepstudy", {"formula": "Reaction ~ Days + (Days | Subject)"}),
    "uncorrelated": ("lme4", "sleepstudy", {"formula": "Reaction ~ Days + (Days || Subject)"}),
    "crossed": ("lme4", "Penicillin", {"formula": "diameter ~ 1 + (1 | plate) + (1 | sample)"}),
    "singular": ("lme4", "Dyestuff2", {"formula": "Yield ~ 1 + (1 | Batch)"}),
    "nested": ("MASS", "oats", {"formula": "Y ~ N * V + (1 | B/V)"}),
    "between": ("nlme", "Orthodont", {"formula": "distance ~ age * Sex + (1 | Subject)"}),
    "weighted": ("nlme", "Orthodont", {"formula": "distance ~ age + Sex + (1 | Subject)", "weights": "age"}),
    "factor": ("nlme", "Machines", {"formula": "score ~ Machine + (Machine | Worker)"}),
    "unbalanced": ("nlme", "Pixel", {"formula": "pixel ~ day + I(day^2) + (day | Dog) + (1 | Side:Dog)"}),
    "binomial": ("lme4", "cbpp", {"formula": HERDS, "family": "binomial", "link": "logit"}),
    "cloglog": ("lme4", "cbpp", {"formula": HERDS, "family": "binomial", "link": "cloglog"}),
    "binary": ("MASS", "bacteria", {"formula": "y ~ trt + week + (1 | ID)", "family": "binomial", "link": "probit"}),
    "poisson": ("lme4", "grouseticks", {"formula": TICKS, "family": "poisson", "link": "log"}),
}


@pytest.fixture(scope="module")
def oracle(tmp_path_factory):
    rscript, folder = require(shutil.which("Rscript"), "R"), tmp_path_factory.mktemp("lme4")
    asked = {name: {"package": package, "data": data, **model} for name, (package, data, model) in MODELS.items()}
    (folder / "models.json").write_text(json.dumps(asked))
    done = subprocess.run([rscript, Path(__file__).with_name("oracle.R")], cwd=folder, capture_output=True, text=True)
    require("no package called" not in done.stderr, "lmerTest")
    assert done.returncode == 0, done.stderr
    return folder, json.loads(done.stdout)


@pytest.mark.parametrize("name", MODELS)
def test_the_fit_is_that_of_lme4(name, oracle):
    _, data, options = MODELS[name]
    spec, table = spec_and_table(pd.read_csv(oracle[0] / f"{data}.csv"), options)
    model, wanted = build_model(spec, table), oracle[1][name]
    result, is_linear = run_fit(model, spec), "family" not in options

    def check(ours, key):
        assert ours == pytest.approx(wanted[key], rel=1e-4 if is_linear else 2e-3, abs=1e-4), key

    check([row.estimate for row in result.coefficients], "estimate")
    check([row.std_error for row in result.coefficients], "std_error")
    check(model.fit.mu, "fitted")
    assert [model.fit.log_likelihood] == pytest.approx(wanted["log_likelihood"], abs=1e-3)
    assert [result.summary.aic] == pytest.approx(wanted["aic"], abs=1e-3)
    assert [bool(model.fit.singular_blocks)] == wanted["singular"]
    sds = {each.name: each.sd for each in result.random.components}
    check([sds.pop(key) for key in wanted["name"]], "sd")
    assert not sds
    effects = result.random.effects.values()
    check(np.sort(np.concatenate([each.estimates.ravel() for each in effects])), "effects")
    check(np.sort(np.concatenate([each.std_errors.ravel() for each in effects])), "effect_errors")
    if is_linear:
        check([row.df for row in result.coefficients], "df")
        check(model.fit.hat_values, "leverage")
        check([test.statistic for test in result.term_tests], "f")
        check([test.df_residual for test in result.term_tests], "f_df")

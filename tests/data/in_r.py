"""Holds the R code of a report to the report's own fit, for each file that a test has read."""

import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from reportgen.data.table import Numeric
from reportgen.errors import InputError
from reportgen.model.build import build_model
from reportgen.render.r_code import DATA_LEFT_OUT, r_data, r_model, r_typed_data
from reportgen.render.r_syntax import r_string
from tests.requirements import require


def fullest_model(spec, table):
    """The last column of numbers, on as many of the first few others as can be fitted. None if there is no fit."""
    names = [name for name in table.columns if "`" not in name and name not in table.unreadable and name != spec.by]
    for response in [name for name in names if isinstance(table.columns[name], Numeric)][::-1][:2]:
        others = [f"`{name}`" for name in names if name != response][:4]
        for terms in (others, *([other] for other in reversed(others)), ["1"]):
            options = spec.model.model_copy(update={"formula": f"`{response}` ~ {' + '.join(terms)}"})
            with suppress(InputError):
                fitted = spec.model_copy(update={"model": options})
                return SimpleNamespace(spec=fitted, table=table, model=build_model(fitted, table))
    return None


class RComparison:
    """Gathers fits, so that one R process can repeat them all."""

    def __init__(self, folder):
        self.folder, self.fits = folder, []

    def add(self, spec, table, title):
        if (analysis := fullest_model(spec, table)) is None:
            return
        own = Path(tempfile.mkdtemp(dir=self.folder))
        shutil.copy(spec.origin.resolve(spec.data.path), own)
        data = r_data(analysis).replace(DATA_LEFT_OUT, r_typed_data(analysis))
        (own / "code.R").write_text(f"{data}\nm <- {r_model(analysis)}\n", encoding="utf-8")
        self.fits.append((own, title, analysis.model))

    def check(self):
        if not self.fits:
            return
        program = require(shutil.which("Rscript"), "R")
        numbers = "as.integer(rownames(d)), model.response(m$model), model.matrix(m), fitted(m)"
        show = f'writeLines(sprintf("%.17g", c({numbers})), "numbers")'
        runs = (
            f'setwd({r_string(str(own))}); try(local({{source("code.R", TRUE); {show}}}))\n' for own, *_ in self.fits
        )
        (self.folder / "all.R").write_text("".join(runs))
        done = subprocess.run([program, self.folder / "all.R"], capture_output=True, text=True, check=True)
        for own, title, model in self.fits:
            assert (own / "numbers").exists(), f"{title}: {own}: {done.stderr}"
            found, problem = np.loadtxt(own / "numbers"), model.fit.problem
            data = np.concatenate([model.frame.cases, problem.y, problem.x.ravel("F")])
            assert found[: -model.fit.n] == pytest.approx(data, rel=1e-14), f"{title}: {own}"
            tolerance = 1e-7 * np.abs(problem.y).max()
            assert found[-model.fit.n :] == pytest.approx(model.fit.mu, abs=tolerance), f"{title}: {own}"

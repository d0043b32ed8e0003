"""analysis.R is run whole, from the spec's folder, on files that R would read differently from us."""

import csv
import io
import json
import shutil
import subprocess

import numpy as np
import pytest
import yaml

import reportgen
from reportgen.render.exports.r_script import r_script
from reportgen.render.output import write_outputs
from tests.analyses import rendered
from tests.requirements import require


def table(levels=("a", "b"), names=("x", "g", "y"), count=24, separator=","):
    rng = np.random.default_rng(3)
    rows = [[n % 5, levels[n % len(levels)], round(9 + n % 5 + 3 * (n % 2) + rng.normal(), 2)] for n in range(count)]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([names, *rows])
    return text.getvalue()


def with_line(text, position, line):
    lines = text.splitlines()
    return "\n".join([*lines[:position], line, *lines[position:], ""])


FACTOR = {"factors": {"g": []}}
# The file, its keys in the spec, and whether R can read it itself.
FILES = {
    "padded codes": (table(("01", "02", "10")), FACTOR, True),
    "truths": (table(("T", "F")), {}, True),
    "decimal codes": (table(("1.0", "2.0")), FACTOR, True),
    "trailing space": (table(("c ", "d")).replace("c ", '"c "'), {}, False),
    "empty line before an exclusion": (with_line(table(), 3, ""), {"exclude": [7]}, True),
    "empty cells before an exclusion": (with_line(table(), 3, ",,"), {"exclude": [7]}, False),
    "headings with marks": (table(names=("dose (µg/L)", "if", 'size "%"')), {}, True),
    "headings that R uses": (table(names=("row.names", "replicate", "d"), separator=";"), {}, False),
    "headings of the script's own": (table(names=("n", "m", "weights")), {}, True),
    "a heading that wraps": (table(names=("x\nin cm", "2020", "a\\b")), {}, False),
    "too long to print": ("Survey\n\n" + table(count=420), {}, False),
}


@pytest.mark.parametrize("name", FILES)
def test_r_gives_the_reports_numbers(name, tmp_path):
    program, (text, keys, is_read) = require(shutil.which("Rscript"), "R"), FILES[name]
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw/data.csv").write_text(text, encoding="utf-8", newline="")
    header = next(row for row in csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ",") if row[1:])
    x, g, y = (f"`{' '.join(heading.split())}`" for heading in header)
    spec = {"data": {"path": "raw/data.csv", **keys}, "model": f"{y} ~ {x} + {g}", "report": {"template": "teaching"}}
    # The later stages use the names, but not the way in which the file was read.
    spec |= {} if "heading" in name else {"stages": ["fit"]}
    (tmp_path / "analysis.yaml").write_text(yaml.safe_dump(spec))
    report = reportgen.analyze(tmp_path / "analysis.yaml")
    report.write(tmp_path / "out", formats=["html"])
    assert is_read == ("read.csv" in (tmp_path / "out/analysis.R").read_text(encoding="utf-8"))
    code = 'pdf(NULL); source("out/analysis.R"); cat("\\n[", paste(c(coef(m), deviance(m)), collapse = ","), "]")'
    done = subprocess.run([program, "-e", code], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout.splitlines()[-1]) == pytest.approx(reported_numbers(tmp_path))


def in_r(rendering, numbers, folder):
    (folder / "analysis.R").write_bytes(r_script(rendering))
    code = f'pdf(NULL); source("analysis.R"); cat("\\n[", paste({numbers}, collapse = ","), "]")'
    program = require(shutil.which("Rscript"), "R")
    done = subprocess.run([program, "-e", code], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


TEACHING = {"stages": ["fit"], "report": {"template": "teaching"}}


@pytest.mark.parametrize(
    ("model", "wanted"),
    [
        ({"formula": "mpg ~ factor(cyl) + wt + am", "errors": "HC3"}, "cyl"),
        ("log(mpg) ~ factor(cyl) * am + wt", "cyl:am"),
    ],
)
def test_r_gives_the_marginal_means(model, wanted, tmp_path):
    rendering = rendered("mtcars", model, fit={"means": [wanted]}, **TEACHING)
    means = [each.told for each in rendering.analysis.fit.means[-1].means]
    ours = [number for mean in means for number in (mean.estimate, mean.conf_low, mean.conf_high)]
    theirs = in_r(rendering, "unlist(rev(as.data.frame(means))[c(1, 2, 5)])", tmp_path)
    assert sorted(theirs) == pytest.approx(sorted(ours))


def test_r_gives_the_auc(tmp_path):
    rendering = rendered("vaso", {"formula": "Response ~ Rate", "family": "binomial"}, **TEACHING)
    auc = rendering.analysis.fit.performance.in_sample.auc
    assert in_r(rendering, "auc", tmp_path) == pytest.approx([auc.conf_low, auc.estimate, auc.conf_high])


def reported_numbers(folder):
    fit = json.loads((folder / "out/results.json").read_text(encoding="utf-8"))["fit"]
    return [*(row["estimate"] for row in fit["coefficients"]), fit["deviance"]]


def test_only_our_own_script_is_replaced_or_removed(tmp_path):
    teaching = rendered("cars", "dist ~ speed", stages=["fit"], report={"template": "teaching"})
    plain, script = rendered("cars", "dist ~ 0 + speed", stages=["fit"]), tmp_path / "analysis.R"
    assert script in write_outputs(teaching, tmp_path, ["html"]).paths
    write_outputs(plain, tmp_path, ["html"])
    assert not script.exists()
    script.write_text("# mine")
    assert "is yours" in write_outputs(teaching, tmp_path, ["html"]).notices[0]
    write_outputs(plain, tmp_path, ["html"])
    assert script.read_text() == "# mine"

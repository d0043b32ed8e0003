"""`data.where` and `data.exclude`."""

import shutil
import subprocess

import numpy as np
import pytest
import yaml

import reportgen
from reportgen.batch.groups import split
from reportgen.errors import InputError
from reportgen.formula.condition import parse_condition
from reportgen.model.build import prepare
from reportgen.model.loading import load_table
from reportgen.render.r_code import r_data, r_model
from reportgen.render.r_syntax import r_condition
from reportgen.spec.load import load_spec
from tests.analyses import DATA_SETS, analysed
from tests.requirements import require

PEOPLE = """\
name,year,age,region,home,smoker,grade,seen,x,y
Ann,1971,17,North,North,TRUE,1,2024-03-30 09:00,1,2.5
Bo,1972,18,South,North,FALSE,2,2024-03-31 10:20,2,3.1
Cy,1973,,North,West,TRUE,3,2024-04-01 00:00,3,4.9
Di,1974,40,,South,FALSE,1,2024-04-01 10:20,4,5.2
Ed,1975,65,West,West,,2,2024-04-02 08:00,5,7.7
Flo,1976,70,South,South,TRUE,3,,6,6.4
Bo,1977,33,West,North,FALSE,10,2024-04-05 12:00,7,9.0
"""


@pytest.fixture
def load(tmp_path):
    def spec_and_table(text=PEOPLE, model="y ~ x", by=None, **data):
        (tmp_path / "people.csv").write_text(text, encoding="utf-8")
        spec = load_spec({"data": {"path": "people.csv", **data}, "model": model, "by": by}, tmp_path)
        return spec, load_table(spec)

    return spec_and_table


def used(spec_and_table):
    return prepare(*spec_and_table)[1].cases.tolist()


# Worked out by eye from the table above, with R's rules for NA.
CONDITIONS = {
    'age >= 18 & region != "North"': [2, 5, 6, 7],
    'age < 18 | region == "North"': [1, 3],
    '!(age > 50 & region == "South")': [1, 2, 3, 4, 5, 7],
    "!age > 30": [1, 2],
    'age > 60 | age < 20 & region == "South"': [2, 5, 6],
    '!region %in% c("North", "West")': [2, 4, 6],
    "is.na(age) | is.na(region)": [3, 4],
    '"West" == region': [5, 7],
    "region == home": [1, 5, 6],
    "smoker": [1, 3, 6],
    "smoker == FALSE": [2, 4, 7],
    "grade == 2": [2, 5],
    "grade > 2": [3, 6, 7],
    "grade %in% c(2:3, 10) & x != -1": [2, 3, 5, 6, 7],
    "log(age - 17) > 3": [4, 5, 6],
    "abs(scale(age)) < 1": [2, 4, 7],
    'seen >= "2024-04-01"': [3, 4, 5, 7],
    '"2024-03-31 10:20" >= seen': [1, 2],
    'seen == "1 April 2024 10:20"': [4],
    'as.Date(seen) %in% as.Date(c("2024-04-01", "2024-04-05"))': [3, 4, 7],
    'seen - as.Date("2024-04-01") > 1': [5, 7],
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_a_condition_keeps_the_cases_that_r_would(load, condition):
    assert used(load(where=condition, factors={"grade": []})) == CONDITIONS[condition]


def test_the_r_code_of_each_condition_keeps_the_same_cases(load, tmp_path):
    _, table = load(factors={"grade": []})
    code = 'd <- read.csv("people.csv", na.strings = "", stringsAsFactors = TRUE); d$grade <- factor(d$grade)\n'
    code += 'd$seen <- as.numeric(as.POSIXct(as.character(d$seen), tz = "UTC"))/86400\n'
    for text in CONDITIONS:
        code += f'cat(rownames(subset(d, {r_condition(parse_condition(text), table.columns)})), "\\n")\n'
    assert [list(map(int, line.split())) for line in run_r(code, tmp_path)] == list(CONDITIONS.values())


def run_r(code, folder):
    program = require(shutil.which("Rscript"), "R")
    run = subprocess.run([program, "-"], input=code, cwd=folder, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout.splitlines()


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ('region != "Nroth"', 'no level "Nroth". Did you mean North'),
        ("region == North", 'put it in quotes: "North"'),
        ("agee > 3", "no column agee. Did you mean age"),
        ("age = 18", "Write =="),
        ("age > 18 AND x > 1", "Write &"),
        ("age > 18 || x > 1", r"Write \|"),
        ("18 < age < 65", "cannot be chained"),
        ("age != NA", r"is.na\(x\)"),
        ("age", "neither true nor false"),
        ("region", "neither true nor false"),
        ('age == "18"', "Leave out the quotes"),
        ('region > "M"', "holds no dates"),
        ("region > 1", "holds categories"),
        ('region == c("North", "West")', "Write x %in%"),
        ("x %in% age", "takes a list of values"),
        ("x %in% 1:1e12", "more than 10,000"),
        ("seen >= 2024-04-01", "a date in quotes"),
        ("seen > 2024", "a date in quotes"),
        ('seen > "01/04/2024"', "year first"),
        ("1 > 0", "must use a column"),
        ("poly(x, 2) > 0", "not in a condition"),
        ("system('true') == 0", "system is not a function that a condition can use"),
        ("age > 100", "None of the 7 cases can be used: 7 outside data.where"),
    ],
)
def test_a_faulty_condition_is_refused_with_its_cause(load, condition, message):
    with pytest.raises(InputError, match=message):
        used(load(where=condition))


def test_a_condition_may_start_with_not_in_a_file(tmp_path):
    (tmp_path / "a.yaml").write_text('data:\n  where: !is.na(x) & g %in% c("a", "b")\nmodel: y ~ x\n')
    assert load_spec(tmp_path / "a.yaml").data.where == '!is.na(x) & g %in% c("a", "b")'


def test_each_case_left_out_has_one_reason(load):
    dropped = prepare(*load(model="y ~ seen", where="AGE >= 18", exclude=[1, 2]))[1].dropped
    assert (dropped.outside.tolist(), dropped.excluded.tolist(), dropped.missing.tolist()) == ([1, 3], [2], [6])
    assert dropped.undecided == 1


@pytest.mark.parametrize(
    ("label", "exclude", "expected"),
    [
        ("name", ["Ann", 3], [2, 4, 5, 6, 7]),
        ("name", "bo", [1, 3, 4, 5, 6]),
        ("year", [1974, 1971], [2, 3, 5, 6, 7]),
        ("grade", [2], [1, 3, 4, 5, 6, 7]),
        ("grade", [2, 10], [1, 3, 4, 6]),
    ],
)
def test_cases_are_excluded_by_number_or_label(load, label, exclude, expected):
    assert used(load(label=label, exclude=exclude)) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"label": "name", "exclude": ["Anne"]}, "has the label Anne. Did you mean Ann"),
        ({"exclude": ["Ann"]}, "under data.label"),
        ({"exclude": [0]}, "no case 0.*from 1"),
        ({"label": "year", "exclude": [2, 1974]}, "no case 1974"),
    ],
)
def test_an_exclusion_that_names_no_case_is_refused(load, data, message):
    with pytest.raises(InputError, match=message):
        load(**data)


def test_a_bad_cell_matters_only_in_a_case_that_is_used(load):
    typo = PEOPLE.replace("7.7", "7..7")
    assert used(load(typo, where="age < 60")) == [1, 2, 4, 7]
    assert used(load(typo, label="name", exclude=["Ed"])) == [1, 2, 3, 4, 6, 7]
    assert used(load(typo, label="name", exclude=["Ed"], where="y > 5")) == [4, 6, 7]
    with pytest.raises(InputError, match=r"7\.\.7"):
        used(load(typo, where="age > 20"))


def test_a_batch_builds_only_groups_that_meet_the_condition(load):
    grouping = split(*load(by="home", where='home != "South" & region != "South"', label="name", exclude=["Ann"]))
    assert {name: used(grouping.group(name)) for name in grouping.rows} == {"North": [7], "West": [3, 5]}


def test_a_date_in_a_formula_splits_the_cases_and_new_ones(load):
    spec, _ = load(model='y ~ I(seen >= "2024-04-01")', path="people.csv")
    keys = {"data": str(spec.origin.resolve("people.csv")), "model": spec.model.formula, "stages": ["fit"]}
    fit = reportgen.analyze(keys | {"fit": {"predict": [{"seen": "2024-03-01"}]}}).to_dict()["fit"]
    before, after = np.mean([2.5, 3.1]), np.mean([4.9, 5.2, 7.7, 9.0])
    assert [row["estimate"] for row in fit["coefficients"]] == pytest.approx([before, after - before])
    assert fit["coefficients"][1]["term"] == 'I(seen >= "2024-04-01")TRUE'
    assert fit["predictions"][0]["estimate"] == pytest.approx(before)


def test_the_report_says_which_cases_it_covers_and_passes_the_condition_on(tmp_path):
    where = 'Treatment != "A" & Survival < 1.2'
    data = {"path": str(DATA_SETS / "poisons.csv"), "where": where}
    report = reportgen.analyze({"data": data, "model": "Survival ~ Poison + Treatment"})
    report.write(tmp_path, formats=["html"])
    [note] = [finding for finding in report.findings if finding.code == "data.rows_dropped"]
    assert f"The results cover only cases where {where}, which leaves out 13 cases." in note.text
    assert "poisons.csv where <code>Treatment != " in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert yaml.safe_load((tmp_path / "suggested.yaml").read_text(encoding="utf-8"))["data"]["where"] == where
    analysis = analysed("poisons", "Survival ~ Poison + Treatment", data=data, stages=["fit"])
    code = f"{r_data(analysis)}\ncat(format(coef({r_model(analysis)}), digits = 12))"
    assert "subset(d, " in code
    assert list(map(float, run_r(code, DATA_SETS)[0].split())) == pytest.approx(analysis.model.fit.estimates)


def test_a_validation_file_is_held_to_the_condition():
    cars = str(DATA_SETS / "cars.csv")
    analysis = analysed("cars", "dist ~ speed", data={"where": "speed > 10"}, selection={"validation": cars})
    assert (analysis.model.fit.n, analysis.selection.second_file.n) == (41, 41)

import json
import re
import shutil

import pytest
import yaml

import reportgen
from reportgen.resources import EXAMPLES, finding_codes
from reportgen.stages.checks.catalogue import CHECKS
from tests.analyses import DATA_SETS


def written(folder):
    return yaml.safe_load((folder / "analysis.yaml").read_text(encoding="utf-8"))


def test_init_writes_a_commented_spec_that_runs(command, folder):
    assert command("init", "fuel.csv", "--model", "log(FUEL) ~ TAX").status == 0
    assert written(folder) == {
        "data": {"path": "fuel.csv", "label": "STATE"},
        "model": {"formula": "log(FUEL) ~ TAX", "family": "gaussian"},
    }
    assert command("run", "--format", "html").status == 0


def test_every_key_that_init_offers_in_a_comment_works(command, folder):
    command("init", "fuel.csv")
    path = folder / "analysis.yaml"
    path.write_text(re.sub(r"(?m)^( *)# (?=\s*\w+:)", r"\1", path.read_text(encoding="utf-8")), encoding="utf-8")
    assert written(folder)["data"]["variables"]["FUEL"]["unit"] == "kg"
    assert command("check").status == 0


def test_init_lists_the_columns_as_they_were_read(command, folder):
    rows = [f"{row},2024-01-{row + 10},{'ab'[row % 2]},{row * row % 7 or ''}" for row in range(1, 13)]
    (folder / "d.csv").write_text("\n".join(["id,day,group,y", *rows]))
    out = command("init", "d.csv").out
    assert "day    dates from 2024-01-11 to 2024-01-22" in out
    assert "group  text, 2 levels: a, b" in out
    assert "y      numbers from 1 to 4 (1 missing)" in out
    assert (written(folder)["data"]["label"], written(folder)["model"]["formula"]) == ("id", "y ~ day + group")


@pytest.mark.parametrize(
    ("name", "formula", "family"),
    [
        ("fuel", "FUEL ~ TAX + DLIC + INC + ROAD", "gaussian"),
        ("innovation", "months ~ size + type", "gaussian"),
        ("poisons", "Survival ~ Poison + Treatment", "gaussian"),
        ("vaso", "Response ~ Volume + Rate", "binomial"),
    ],
)
def test_init_proposes_a_model(command, folder, name, formula, family):
    assert command("init", DATA_SETS / f"{name}.csv").status == 0
    assert written(folder)["model"] == {"formula": formula, "family": family}


def test_init_quotes_awkward_names(command, folder):
    rows = [f"{row % 5},{row * 7 % 11}" for row in range(20)]
    (folder / "my #1 [new].csv").write_text("\n".join(["dose: mg,gain #2 {kg}", *rows]))
    assert command("init", "my #1 [new].csv").status == 0
    assert reportgen.analyze("analysis.yaml").to_dict()["fit"]["formula"] == "`gain #2 {kg}` ~ `dose: mg`"


def test_init_refuses_a_formula_from_which_the_shell_took_a_name(command, folder):
    done = command("init", "fuel.csv", "--model", "FUEL ~ TAX +  + INC")
    assert (done.status, (folder / "analysis.yaml").exists()) == (2, False)
    assert "single quotes" in done.err


def test_init_proposes_predictors_for_the_response_that_is_named(command, folder):
    assert command("init", "fuel.csv", "--response", "tax").status == 0
    assert written(folder)["model"]["formula"] == "tax ~ DLIC + INC + ROAD + FUEL"


def test_init_with_force_replaces_a_spec_but_only_by_one_that_runs(command, folder):
    (folder / "analysis.yaml").write_text("mine")
    assert (command("init", "fuel.csv", "--response", "TAZ", "--force").status, written(folder)) == (2, "mine")
    assert command("init", "fuel.csv", "--force").status == 0
    assert written(folder)["data"]["path"] == "fuel.csv"


def test_init_does_not_overwrite_unasked(command, folder):
    (folder / "analysis.yaml").write_text("mine")
    done = command("init", "fuel.csv")
    assert (done.status, written(folder)) == (2, "mine")
    assert "--force" in done.err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("fuel.csv", "--model", "FUEL ~ TAZ"), "--model: fuel.csv has no column TAZ. Did you mean TAX?"),
        (("fuel.csv", "--model", "FUEL ~ log(TAX - 9)"), "--model: log(TAX - 9) has no finite value"),
        (("fule.csv",), "fuel.csv"),
        (("fuel.csv", "--response", "TAZ"), "--response: fuel.csv has no column TAZ. Did you mean TAX?"),
        (("fuel.csv", "--response", "STATE"), "--response: STATE has 48 labels"),
        (("fuel.csv", "--response", "TAX", "--model", "TAX ~ INC"), "either --model or --response"),
    ],
)
def test_init_writes_nothing_that_would_not_run(command, folder, arguments, said):
    done = command("init", *arguments)
    assert done.status == 2
    assert said in done.err
    assert not (folder / "analysis.yaml").exists()


def test_demo_lists_every_example(command):
    listed = {line.split()[0] for line in command("demo").out.splitlines() if line.startswith(" ")}
    assert listed == {path.name for path in EXAMPLES.iterdir() if path.is_dir()}


def test_demo_copies_one_and_never_overwrites(command, folder):
    assert "reportgen run analysis.yaml" in command("demo", "hald").out
    assert command("check", "hald").status == 0
    (folder / "hald/analysis.yaml").write_text("mine")
    assert command("demo", "hald").status == 2
    assert (folder / "hald/analysis.yaml").read_text() == "mine"
    assert "Did you mean hald?" in command("demo", "halt").err


def test_demo_leaves_behind_a_report_built_in_the_checkout(command, folder, monkeypatch):
    shutil.copytree(EXAMPLES / "hald", folder / "source/hald")
    monkeypatch.setattr("reportgen.cli.demo.EXAMPLES", folder / "source")
    command("run", "source/hald", "--format", "html")
    command("demo", "hald", "--out", "copy")
    assert sorted(path.name for path in (folder / "copy").iterdir()) == ["README.md", "analysis.yaml", "hald.csv"]


def test_check_fits_nothing_and_writes_nothing(command, spec, folder, monkeypatch):
    monkeypatch.setattr("reportgen.kinds.linear.kind.LinearKind.fit", None)
    path = spec("fit: {hypotheses: [TAX = 0]}", data="{path: fuel.csv, exclude: [40]}")
    done = command("check", path)
    assert done.status == 0
    assert "fuel.csv: 47 of 48 cases can be used. Left out: 1 excluded by the spec." in done.out
    assert not (folder / "report").exists()


@pytest.mark.parametrize(
    ("lines", "model"),
    [
        (["alhpa: 0.1"], "FUEL ~ TAX"),
        ([], "FUEL ~ log(TAX - 9)"),
        ([], "FUEL ~ STATE"),
        ([], "{formula: FUEL ~ TAX, family: binomial}"),
        (["influence: {refit: [[99]]}"], "FUEL ~ TAX"),
        (["fit: {hypotheses: [TAZ = 0]}"], "FUEL ~ TAX"),
        (["fit: {compare: [FUEL ~ TAZ]}"], "FUEL ~ TAX"),
        (["fit: {predict: [{TAX: high}]}"], "FUEL ~ TAX"),
        (["selection: {keep: [TAZ]}"], "FUEL ~ TAX + INC"),
        (["selection: {validation: absent.csv}"], "FUEL ~ TAX + INC"),
        (["report: {template: brif}"], "FUEL ~ TAX"),
        (["report: {logo: absent.png}"], "FUEL ~ TAX"),
    ],
)
def test_check_refuses_as_run_would(command, spec, lines, model):
    path = spec(*lines, model=model)
    checked = command("check", path)
    assert checked.status == 2
    assert checked == command("run", path, "--format", "html")


def test_check_reads_every_file_of_a_pattern(command, spec, folder):
    (folder / "fuel2.csv").write_text("FUEL,TAX\n1,2\n")
    done = command("check", spec(model="FUEL ~ INC", data="fuel*.csv"))
    assert done.status == 2
    assert "fuel2.csv has no column INC" in done.err


def test_explain_knows_every_code(command):
    assert [line.split()[0] for line in command("explain").out.splitlines()] == finding_codes()
    assert "1/(1 − R²)" in command("explain", "collinearity.high").out


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["lack of fit"], "assumption.lack_of_fit"),
        (["Lack", "of", "fit"], "assumption.lack_of_fit"),
        (["masked_group"], "case.masked_group"),
        (["autocorrelation"], "assumption.autocorrelated"),
        (["influential cases"], "case.influential"),
        (["multicollinearity"], "collinearity.high"),
        (["heteroskedasticity"], "assumption.heteroscedastic"),
        (["Durbin-Watson"], "assumption.autocorrelated"),
    ],
)
def test_explain_finds_a_finding_by_its_words(command, words, code):
    assert command("explain", *words).out.startswith(command("explain", code).out)


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
def test_explain_finds_each_check_by_its_title(command, check):
    assert command("explain", check.title).out.splitlines()[0] == check.code


def test_explain_lists_the_findings_that_match_equally_and_refuses_words_that_match_none(command):
    listed = [line.split()[0] for line in command("explain", "studentized residual").out.splitlines()]
    assert listed[0] == "Several"
    assert "case.outlier" in listed
    done = command("explain", "banana")
    assert (done.status, "There is no finding about “banana”" in done.err) == (2, True)


def test_schema_and_version(command):
    assert json.loads(command("schema").out)["required"] == ["model"]
    assert command("--version") == (0, f"reportgen {reportgen.__version__}\n", "")


def test_init_passes_over_a_name_that_no_formula_can_spell(command, folder):
    (folder / "odd.csv").write_text((folder / "fuel.csv").read_text().replace("ROAD", "RO`AD"))
    assert "FUEL ~ TAX + DLIC + INC\n" in command("init", "odd.csv").out


def test_a_missing_spec_is_sought_from_the_current_folder(command):
    assert "It starts from the current folder." in command("run", "nope.yaml").err


def clinic(folder):
    rows = [
        f"{row},{row * 7 % 3 + 1},{20 + row * 11 % 37},{row * row % 7 // 2 + row % 9 // 8 * row}"
        for row in range(1, 41)
    ]
    (folder / "d.csv").write_text("\n".join(["seqno,race,age,visits", *rows]))


def test_init_takes_each_column_for_what_it_is(command, folder):
    clinic(folder)
    assert "looks like a count" in command("init", "d.csv", "--response", "visits").out
    assert written(folder)["data"]["label"] == "seqno"
    assert written(folder)["model"] == {"formula": "visits ~ factor(race) + age", "family": "quasipoisson"}


def test_check_notes_what_the_variables_look_like_unless_it_is_accepted(command, folder):
    clinic(folder)
    (folder / "analysis.yaml").write_text("data: d.csv\nmodel: visits ~ .\n")
    notes = [line.split()[1] for line in command("check").out.splitlines() if line.startswith("Note:")]
    assert notes == ["visits", "seqno", "race"]
    (folder / "analysis.yaml").write_text("data: d.csv\nmodel: visits ~ .\naccept: {design.coded_factor: A scale.}")
    assert "factor(race)" not in command("check").out


def test_accepted_findings_no_longer_trip_fail_on(command, folder):
    spec = f"data: {DATA_SETS / 'cheese.csv'}\nmodel: taste ~ H2S + I(2 * H2S)\n"
    (folder / "analysis.yaml").write_text(spec)
    assert command("run", "--fail-on", "warning").status != 0
    (folder / "analysis.yaml").write_text(spec + "accept: {fit.aliased: A demonstration.}")
    assert command("run", "--fail-on", "warning").status == 0

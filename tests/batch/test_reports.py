"""Which reports a batch makes, and what its index says."""

import gc
import json
import re
import shutil
import sqlite3
from contextlib import closing
from urllib.parse import unquote

import numpy as np
import pytest

from reportgen.batch.options import BatchOptions
from reportgen.batch.runner import run_batch
from reportgen.batch.task import Built, Task
from reportgen.cli.app import execute
from tests.batch.sites import contents


def test_each_group_is_fitted_alone_and_keeps_the_files_case_numbers(sites):
    sites.rows.sort(key=lambda row: row["x"])
    sites.save()
    assert sites.rebuilt() == {"North", "South", "West"}
    assert sites.cases("South") == list(range(2, 37, 3))
    x, y = np.array([(row["x"], row["y"]) for row in sites.rows if row["site"] == "South"]).T
    for source in (sites.results("South")["fit"], sites.reports()["South"]):
        assert [row["estimate"] for row in source["coefficients"]] == pytest.approx(np.polyfit(x, y, 1)[::-1])
    assert "site = South" in sites.text("South")


def test_a_plain_spec_gives_the_files_that_run_does(sites):
    sites.specify(by=None, stages=None, report=None)
    assert sites.rebuilt() == {"sites"}
    alone = sites.folder / "other" / "sites"
    assert execute(["run", str(sites.spec), "--out", str(alone), "--format", "html"]) == 0
    batched = contents(sites.out / "sites")
    assert set(batched) - set(contents(alone)) == {"history.json", ".row-digests"}
    assert contents(alone).items() <= batched.items()


def test_a_glob_makes_a_report_for_each_file_and_ignores_its_own_output(sites):
    for name in ("2025/jan.csv", "2026/jan.csv", "2026/feb.csv"):
        sites.save(name, sites.rows[:12])
    sites.write("2026/mar.csv", "x,z\n1,2\n3,4\n")
    sites.specify(data="**/*.csv", by=None)
    for status in ("built", "unchanged"):
        assert sites.run() == 1
        assert sites.having(status) == {"2025/jan", "2026/jan", "feb", "sites"}
        assert sites.having("failed") == {"mar"}
    assert "mar.csv has no column y" in sites.reports()["mar"]["error"]
    assert sites.reports()["mar"]["path"] is None


def test_a_glob_with_by_makes_a_report_for_each_group_of_each_file(sites):
    sites.save("months/jan.csv", sites.rows[:24])
    sites.save("months/feb.csv", sites.rows[24:])
    sites.specify(data="months/*.csv")
    assert sites.rebuilt() == {"jan / North", "jan / South", "feb / West"}
    assert sites.reports()["feb / West"]["path"] == "feb-West"


def test_two_specs_with_one_name_stay_apart_and_one_given_twice_counts_once(sites):
    specs = [sites.specify(f"{name}/analysis.yaml", data="../sites.csv", by=None) for name in "ab"]
    assert sites.rebuilt(specs=[*specs, specs[0].parent]) == {"a/analysis", "b/analysis"}
    assert len({report["path"] for report in sites.reports().values()}) == 2


def test_a_pattern_that_the_shell_left_alone_is_expanded(sites, capsys):
    for name in ("a.yaml", "[a].yaml"):
        sites.specify(name, by=None)
    sites.spec.unlink()
    assert sites.rebuilt(specs=[sites.folder / "[a].yaml"]) == {"[a]"}
    assert sites.rebuilt(specs=[sites.folder / "*.yaml"]) == {"a"}
    assert sites.having("unchanged") == {"[a]"}
    assert sites.run(specs=[sites.folder / "*.yml"]) == 2
    assert "*.yml" in capsys.readouterr().err


def test_any_group_name_gets_its_own_folder_and_stays_text(sites):
    names = ["../x", "a/b", "a_b", "a-b", "North", "north", "..", "CON", "index.html", ".reportgen", "007", "7"]
    names += ["<b>{{ 7 }}", "50% #1?", "é" * 200, "東京", "/etc"]
    sites.fill(names, rows=6)
    before = set(sites.folder.iterdir())
    assert sites.rebuilt() == set(names)
    assert set(sites.folder.iterdir()) == before | {sites.out}
    assert len({report["path"].casefold() for report in sites.reports().values()}) == len(names)
    for position, name in enumerate(names):
        assert sites.file(name, "cases.csv").resolve().parent.parent == sites.out.resolve()
        assert sites.cases(name)[0] == 6 * position + 1
    html = (sites.out / "index.html").read_text()
    links = set(re.findall(r'href="(\./[^"]+)"', html))
    assert len(links) == len(names)
    assert all((sites.out / unquote(link)).is_file() for link in links)
    assert "<b>{{" not in html
    assert sites.rebuilt() == set()


def test_the_users_own_files_are_never_written_over(sites):
    mine = sites.write("out/North/report.html", "mine")
    sites.run()
    notes = sites.file("South", "notes.txt")
    notes.write_text("checked")
    backup = shutil.copytree(sites.out / "West", sites.out / "Backup")
    copied = contents(backup)
    assert sites.rebuilt("--force") == {"North", "South", "West"}
    assert contents(backup) == copied
    assert (mine.read_text(), notes.read_text()) == ("mine", "checked")
    assert sites.reports()["North"]["path"] != "North"


def test_each_group_takes_its_own_part_of_exclude_and_refit(sites):
    sites.specify(data={"path": "sites.csv", "exclude": [2, 14]}, influence={"refit": [[3, 4, 15]]}, stages=None)
    sites.rebuilt()
    dropped = {name: sites.results(name)["data"]["dropped_cases"] for name in sites.reports()}
    assert dropped == {"North": [2], "South": [14], "West": []}
    refits = {name: [refit["dropped"] for refit in sites.results(name)["influence"]["refits"]] for name in dropped}
    assert [3, 4] in refits["North"]
    assert [15] in refits["South"]
    assert all(case > 24 for cases in refits["West"] for case in cases)


def test_cases_without_a_group_are_named(sites, capsys):
    sites.edit(3, site="")
    sites.edit(20, site="")
    assert sites.rebuilt() == {"North", "South", "West"}
    notice = "Cases 3 and 20 of sites.csv have no value for site, and so are in no report."
    assert sites.index()["notices"] == [notice]
    assert notice in sites.text()
    assert notice in capsys.readouterr().err


def test_a_bad_cell_fails_only_its_group_which_keeps_its_earlier_report(sites):
    sites.edit(15, y="")
    sites.run()
    earlier = contents(sites.out / "South")
    sites.edit(15, y="7..1")
    assert sites.run() == 1
    assert sites.having("unchanged") == {"North", "West"}
    failed = sites.index()["reports"][0]
    assert (failed["name"], failed["status"], failed["path"]) == ("South", "failed", "South")
    assert "case 15" in failed["error"]
    assert failed["error"] in sites.text()
    assert "is kept" in sites.text()
    assert contents(sites.out / "South") == earlier


def test_a_group_that_vanishes_is_kept_and_listed_apart(sites):
    sites.run()
    earlier = contents(sites.out / "West")
    sites.save(rows=sites.rows[:24])
    assert sites.rebuilt() == set()
    assert [(gone["name"], gone["path"]) for gone in sites.index()["absent"]] == [("West", "West")]
    assert "Earlier reports that were not in this run" in sites.text()
    assert contents(sites.out / "West") == earlier
    sites.save()
    assert sites.rebuilt() == set()
    assert sites.index()["absent"] == []


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"by": "stie"}, "Did you mean site?"),
        ({"data": "none-*.csv"}, "No file matches none-*.csv"),
        ({"alhpa": 0.1}, "Did you mean alpha?"),
        ({"report": {"logo": "none.png"}}, "none.png"),
    ],
)
def test_a_bad_spec_fails_alone_and_is_bad_input_when_there_is_no_other(sites, capsys, keys, reason):
    bad = sites.specify("bad.yaml", **keys)
    assert sites.run(specs=[bad]) == 2
    assert reason in capsys.readouterr().err
    assert sites.run(specs=[bad, sites.spec]) == 1
    assert sites.having("built") == {"sites / North", "sites / South", "sites / West"}
    assert reason in sites.reports()["bad"]["error"]


def test_the_index_is_worst_first_and_fail_on_counts_unchanged_reports(sites, capsys):
    sites.specify(stages=["fit", "influence"])
    assert sites.run("--fail-on", "warning") == 0
    sites.edit(24, y=90)
    assert sites.run("--fail-on", "warning") == 3
    assert sites.run("--fail-on", "warning") == 3
    assert "1 report reached --fail-on warning. South: " in capsys.readouterr().err
    first, results = sites.index()["reports"][0], sites.results("South")
    assert (first["name"], first["status"]) == ("South", "unchanged")
    assert first["worst_severity"] in ("warning", "problem")
    assert first["verdict"] == {key: results["verdict"][key] for key in ("status", "text")}
    text = sites.text()
    assert text.index("South") < text.index(results["findings"][0]["headline"]) < text.index("North")


@pytest.mark.parametrize(("groups", "axis"), [(3, ">site-2<"), (41, "Group, in order of estimate")])
def test_the_index_plots_each_coefficient_across_the_groups(sites, groups, axis):
    sites.fill([f"site-{number}" for number in range(groups)], rows=5)
    sites.rebuilt()
    figure = (sites.out / "index.html").read_text().partition("<figure")[2]
    assert all(part in figure for part in (">(Intercept)<", ">x<", axis))
    assert f"95% confidence interval, in {groups} groups fitted separately" in sites.text()


def test_the_index_warns_that_a_group_lacks_a_level(sites):
    for row in sites.rows:
        row["kind"] = "abc"[row["x"] % 3] if row["site"] != "West" else "bc"[row["x"] > 6]
    sites.save()
    sites.specify(model="y ~ x + kind")
    sites.rebuilt()
    assert "Not every coefficient could be estimated in group West. Where a factor's level" in sites.text()


@pytest.mark.parametrize(("by", "changed"), [("site", "South"), (None, "sites")])
def test_a_database_is_queried_each_run(sites, by, changed):
    def update(statement, rows=((),)):
        with closing(sqlite3.connect(sites.folder / "sites.db")) as connection, connection:
            connection.executemany(statement, rows) if "INSERT" in statement else connection.execute(statement)

    update("CREATE TABLE sites (site TEXT, x REAL, y REAL)")
    update("INSERT INTO sites VALUES (:site, :x, :y)", sites.rows)
    sites.specify(data={"url": "sqlite:///sites.db", "query": "SELECT * FROM sites"}, by=by)
    assert changed in sites.rebuilt()
    assert sites.rebuilt() == set()
    update("UPDATE sites SET y = y + 0.1 WHERE site = 'South'")
    assert sites.rebuilt() == {changed}


def test_reports_survive_a_move_of_the_project_or_of_the_spec_or_a_second_spec(sites):
    sites.run()
    moved = shutil.copytree(sites.folder, sites.folder.with_name("moved"))
    assert sites.run(specs=[moved / "sites.yaml"], out=moved / "out") == 0
    assert {report["status"] for report in json.loads((moved / "out/index.json").read_text())["reports"]} == {
        "unchanged"
    }
    sites.spec = sites.spec.rename(sites.folder / "renamed.yaml")
    assert sites.rebuilt() == set()
    assert sites.rebuilt(specs=[sites.spec, sites.specify("all.yaml", by=None)]) == {"all"}
    assert sites.index()["absent"] == []


@pytest.mark.parametrize("option", [("--jobs", "0"), ("--timeout", "0"), ("--timeout", "nan")])
def test_a_senseless_option_is_refused(sites, capsys, option):
    assert sites.run(*option) == 2
    assert option[0] in capsys.readouterr().err


def test_an_output_folder_that_is_a_file_is_refused(sites, capsys):
    assert sites.run(out=sites.spec) == 2
    assert "a file is in the way" in capsys.readouterr().err


def test_finished_reports_are_not_held_in_memory(sites):
    sites.fill([f"site-{number}" for number in range(30)], rows=5)
    held = []

    def count_held(entry, total):
        if entry.slot.name == "site-25":
            gc.collect()
            held.extend(thing for thing in gc.get_objects() if type(thing) in (Task, Built))

    run_batch([sites.spec], BatchOptions(sites.out, ("html",), jobs=2), count_held)
    assert 0 < len(held) <= 10

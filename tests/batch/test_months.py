"""A monthly batch, and what its index says of each accident."""

import shutil
from datetime import datetime, timedelta

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from scipy import stats

from tests.batch.months import MODEL, REGIONS, month_of, third_month_with_accidents, usual
from tests.batch.sites import Sites
from tests.requirements import require

ACCIDENTS = {
    "failed": ["Derby"],
    "shifted": ["Leeds"],
    "unusable_rows": ["Hull"],
    "lookalike": ["york"],
    "silent": ["Exeter"],
    "vanished": ["Truro"],
    "new": ["Wells"],
}


def deliver(sites, rows):
    sites.rows = rows
    sites.save()
    return sites.run()


def alerts(sites):
    """The reports under each kind of alert, but for the verdicts, which are the judgement's business."""
    found = {}
    for alert in sites.index()["alerts"]:
        if alert["kind"] not in ("worse", "better"):
            found.setdefault(alert["kind"], []).extend(alert["reports"])
    return found


def least_squares(rows):
    """The coefficients of the model, and its residual sum of squares."""
    x = np.array([(1, row["price"], row["adverts"]) for row in rows])
    estimates, (squares,), *_ = np.linalg.lstsq(x, [row["sales"] for row in rows])
    return estimates, squares


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """The project after two quiet months, and after a third with every accident."""
    sites = Sites(tmp_path_factory.mktemp("months") / "project")
    sites.specify(model=MODEL, by="region", title="Sales by region")
    for month in (1, 2):
        assert deliver(sites, [row for each in range(1, month + 1) for row in usual(each)]) == 0
        assert alerts(sites) == {}
    shutil.copytree(sites.folder, sites.folder.with_name("2"))
    assert deliver(sites, third_month_with_accidents(sites.rows)) == 1
    shutil.copytree(sites.folder, sites.folder.with_name("3"))
    return sites.folder.parent


@pytest.fixture
def second(sites, history):
    shutil.copytree(history / "2", sites.folder, dirs_exist_ok=True)
    sites.rows = usual(1) + usual(2)
    return sites


@pytest.fixture
def third(sites, history):
    shutil.copytree(history / "3", sites.folder, dirs_exist_ok=True)
    sites.rows = third_month_with_accidents(usual(1) + usual(2))
    return sites


def mended(rows):
    return [row | {"sales": 500.0} if row["sales"] == "4..7" else row for row in rows]


def test_a_quiet_month_says_so_and_gives_the_estimates_beside_last_times(second):
    text = second.text()
    assert text.startswith("Sales by region Run of")
    assert "Nothing needs you." in text
    was, now = (least_squares(rows)[0][1] for rows in (month_of(1, "Bath"), month_of(1, "Bath") + month_of(2, "Bath")))
    assert f"{now:.1f} was {was:.1f}".replace("-", "−") in text


def test_each_accident_is_in_the_summary_in_order(third):
    assert list(alerts(third).items()) == list(ACCIDENTS.items())
    summary = third.text().partition("Verdicts and estimates")[0]
    said = [
        "6 reports need a look.",
        "Derby: sites.csv, case 455",
        "Leeds: The 30 new rows do not follow the earlier model (p < 0.001, allowing for 9 reports).",
        "Hull: None of the 30 new rows could be used, so the results are out of date. Values are missing in price.",
        "york: This looks like another spelling of “York”",
        "Exeter: No new rows came",
        "Truro: No longer in the data",
        "Wells: This is its first report.",
    ]
    assert sorted(said, key=summary.index) == said
    assert len(summary.split()) < 200


@pytest.mark.parametrize(("width", "height"), [(390, 844), (1366, 768)], ids=["phone", "laptop"])
def test_the_summary_of_every_accident_fits_one_screen(third, width, height):
    program = require(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        page.goto((third.out / "index.html").as_uri())
        assert page.eval_on_selector("#summary", "box => box.getBoundingClientRect().bottom") <= height
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not page.eval_on_selector(".scroll", "box => box.scrollWidth > box.clientWidth")


def test_a_region_whose_new_rows_are_all_unusable_does_not_read_usable(third):
    assert "Hull New rows unusable" in third.text()
    assert "Warning None of the 30 new rows could be used" in third.text("Hull")


def test_the_changed_slope_is_found_by_chows_test_and_named(third):
    earlier, new = month_of(1, "Leeds") + month_of(2, "Leeds"), month_of(3, "Leeds", slope=-45)
    (before, first), (after, second), (_, pooled) = map(least_squares, (earlier, new, earlier + new))
    shift = third.reports()["Leeds"]["changes"]["shift"]
    assert shift["n"] == 30
    assert np.log(shift["p_value"]) == pytest.approx(stats.f.logsf((pooled / (first + second) - 1) * 84 / 3, 3, 84))
    said = f"The coefficient of price went from {before[1]:.1f} to {after[1]:.1f} in the new rows.".replace("-", "−")
    assert said in third.text()
    assert said in third.text("Leeds")
    assert "There is no clear sign that the 30 new rows depart" in third.text("Bath")


def test_the_terminal_tells_of_the_accidents(third, capsys):
    third.run()
    assert "Exeter: No new rows came" in capsys.readouterr().out


@pytest.mark.parametrize("mend", ["the cell", "by deleting the row", "in the spec"])
def test_mending_the_failed_group_keeps_the_months_news_of_the_others(third, mend):
    before = third.reports()
    if mend == "in the spec":
        third.specify(model=MODEL, by="region", data={"path": "sites.csv", "missing": ["4..7"]})
    rows = {
        "the cell": mended(third.rows),
        "by deleting the row": [row for row in third.rows if row["sales"] != "4..7"],
    }
    assert deliver(third, rows.get(mend, third.rows)) == 0
    assert alerts(third) == {kind: names for kind, names in ACCIDENTS.items() if kind != "failed"}
    for name in ("Bath", "Hull", "Leeds"):
        assert third.reports()[name]["last_changes"] == before[name]["changes"]
        assert before[name]["changes"]["time"] == before[name]["time"]
    assert "The 30 new rows do not follow the earlier model" in third.text("Leeds")


def test_a_failed_report_keeps_its_last_changes(third):
    derby = third.reports()["Derby"]
    assert (derby["changes"], derby["last_changes"]["run"]) == (None, 2)


def test_the_last_changes_outlast_the_builds_that_are_kept(sites):
    sites.fill(["North"])
    sites.run()
    sites.edit(3, y=7.5)
    sites.run()
    changes = sites.reports()["North"]["changes"]
    for _ in range(11):
        sites.run("--force")
    assert sites.reports()["North"]["last_changes"] == changes


def test_a_mended_spelling_is_not_a_vanished_group_and_leaves_the_others_news(third):
    deliver(third, [row | {"region": row["region"].title()} for row in third.rows])
    assert alerts(third) == {kind: names for kind, names in ACCIDENTS.items() if kind != "lookalike"}


def test_rows_that_are_filled_in_later_are_tested_then(third):
    rows = [row for row in third.rows if row["price"] == ""]
    for row, filled in zip(rows, month_of(3, "Hull", slope=-45), strict=True):
        row.update(filled)
    deliver(third, third.rows)
    assert alerts(third)["shifted"] == ["Hull", "Leeds"]
    assert "unusable_rows" not in alerts(third)


def test_the_next_month_starts_afresh(third):
    deliver(third, [row for row in mended(third.rows) if row["region"] != "york"])
    present = ["Bath", "Exeter", "Hull", "Perth", "Wells", "York"]
    deliver(third, third.rows + usual(4, present))
    assert alerts(third) == {"silent": ["Derby", "Leeds"]}
    assert third.reports()["Leeds"]["last_changes"]["shift"]["found"]


def test_a_late_region_is_silent_only_until_it_sends(second):
    deliver(second, second.rows + usual(3, REGIONS[2:]))
    assert alerts(second) == {"silent": list(REGIONS[:2])}
    deliver(second, second.rows + usual(3, REGIONS[:2]))
    assert alerts(second) == {}


def test_one_early_region_does_not_make_the_others_silent(second):
    deliver(second, second.rows + usual(3, ["Bath"]))
    assert alerts(second) == {}


def test_a_new_group_one_letter_from_an_old_one_is_queried_even_if_it_fails(second):
    deliver(second, [*second.rows, *usual(3), *month_of(3, "Leds", rows=1), *month_of(3, "Pearth")])
    assert alerts(second) == {"failed": ["Leds"], "lookalike": ["Leds", "Pearth"]}


def test_groups_are_not_called_vanished_when_their_file_cannot_be_read(second):
    (second.folder / "sites.csv").unlink()
    second.run()
    assert alerts(second) == {"failed": ["sites"]}


def test_old_news_leaves_the_summary_but_what_is_still_wrong_stays(third, monkeypatch):
    class Later(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) + timedelta(days=40)

    monkeypatch.setattr("reportgen.batch.plan.datetime", Later)
    third.run()
    assert set(alerts(third)) == {"failed", "unusable_rows", "lookalike", "silent"}


def test_a_file_that_is_replaced_each_month_is_compared_with_the_last_build(sites):
    sites.specify(model=MODEL, by="region")
    deliver(sites, usual(1, ["Bath", "Leeds"]))
    last = sites.reports()["Leeds"]["coefficients"]
    deliver(sites, month_of(2, "Bath") + month_of(2, "Leeds", slope=-45))
    assert alerts(sites) == {"shifted": ["Leeds"]}
    leeds = sites.reports()["Leeds"]
    pairs = zip(last, leeds["coefficients"], strict=True)
    t = max(abs(a["estimate"] - b["estimate"]) / np.hypot(a["std_error"], b["std_error"]) for a, b in pairs)
    assert leeds["changes"]["shift"]["p_value"] == pytest.approx(3 * 2 * stats.t.sf(t, 27), abs=0)
    assert "price" in [moved["term"] for moved in leeds["changes"]["shift"]["terms"]]


def test_a_window_that_rolls_on_tests_the_new_month_against_the_rest(second):
    deliver(second, usual(2) + usual(3, REGIONS[1:]) + month_of(3, "Bath", slope=-45))
    assert alerts(second) == {"shifted": ["Bath"]}
    assert second.reports()["Bath"]["changes"]["shift"]["n"] == 30


def test_of_a_file_for_each_month_only_the_latest_is_new_and_none_is_silent(sites):
    sites.specify(model=MODEL, by=None, data="months/*.csv")
    for name, rows in (("jan", 10), ("feb", 10), ("feb", 30), ("mar", 10)):
        sites.save(f"months/{name}.csv", month_of(1, name)[:rows])
        sites.run()
        assert "silent" not in alerts(sites)
    assert alerts(sites) == {"new": ["mar"]}


def test_a_verdict_that_turns_is_told_with_its_reason_and_notes_stay_out(sites):
    sites.specify(model=MODEL, by="region", stages=["fit", "assumptions", "influence"])
    deliver(sites, usual(1, ["Bath", "Perth"]) + usual(2, ["Bath", "Perth"]))
    sound = sites.rows[0]["sales"]
    sites.edit(1, sales=10 * sound)
    sites.run()
    alert, bath = sites.index()["alerts"][0], sites.results("Bath")
    assert (alert["kind"], alert["reports"]) == ("worse", ["Bath"])
    assert alert["text"] == f"Now “Needs attention”, was “Usable”. {bath['findings'][0]['headline']}"
    notes = [finding["headline"] for finding in bath["findings"] if finding["severity"] == "note"]
    assert notes
    assert not any(note in sites.text() for note in notes)
    sites.edit(1, sales=sound)
    sites.run()
    assert sites.index()["alerts"][0]["text"] == "Now “Usable”, was “Needs attention”."

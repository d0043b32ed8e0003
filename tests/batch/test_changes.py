"""What a rebuilt report and the index say has changed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.batch.rows import RowDigests, match_rows

HEADING = "What changed since the last run"


def rows(letters):
    return RowDigests(np.arange(1, len(letters) + 1), np.array([ord(letter) for letter in letters], dtype=np.uint64))


@pytest.mark.parametrize(
    ("before", "now", "earlier"),
    [
        ("abc", "abcd", [0, 1, 2, -1]),
        ("abc", "xabc", [-1, 0, 1, 2]),
        ("abc", "ac", [0, 2]),
        ("abc", "cab", [2, 0, 1]),
        ("abcd", "xabYd", [-1, 0, 1, 2, 3]),
        ("aba", "Xba", [0, 1, 2]),
        ("abcd", "bcde", [1, 2, 3, -1]),
    ],
)
def test_rows_match_by_content_and_then_by_place(before, now, earlier):
    assert match_rows(rows(before), rows(now)).tolist() == earlier


@given(st.text("abcd", min_size=1), st.text("abcd", min_size=1))
def test_every_row_that_has_a_twin_is_matched_to_one_and_none_twice(before, now):
    pairs = [(old, new) for new, old in enumerate(match_rows(rows(before), rows(now))) if old >= 0]
    assert len({old for old, _ in pairs}) == len(pairs)
    twins = sum(min(before.count(letter), now.count(letter)) for letter in "abcd")
    assert sum(before[old] == now[new] for old, new in pairs) == twins


def test_a_first_report_has_no_changes_and_a_forced_one_says_that_nothing_changed(sites):
    sites.specify(report=None)
    sites.run()
    assert HEADING not in sites.text("North") + sites.text()
    sites.run("--force")
    assert (
        "This one has the same inputs: it was built on request, or because a file was missing. "
        "No row was added, edited or removed. No warning or problem is new or gone. "
        "No coefficient moved outside its earlier 95% confidence interval."
    ) in sites.text("North")
    assert "Nothing needs you." in sites.text()


def test_rows_are_told_apart_as_added_edited_removed_or_renumbered(sites):
    sites.run()
    sites.rows[29]["y"] += 0.01
    del sites.rows[33]
    sites.rows += [{"site": "West", "x": 13, "y": 26.5}, {"site": "West", "x": 14, "y": 29.5}]
    sites.save()
    assert sites.rebuilt() == {"West"}
    said = (
        "The number of rows went from 12 to 13. 2 rows were added (cases 36 and 37). 1 row was edited (case 30). "
        "1 row was removed (formerly case 34). 2 rows moved in the file, and so have new case numbers."
    )
    assert said in sites.text("West")
    changes = sites.reports()["West"]["changes"]
    assert changes["rows"]["added"] == {"count": 2, "cases": [36, 37]}
    assert changes["moved_coefficients"] == []
    sites.run()
    assert (sites.reports()["West"]["changes"], sites.reports()["West"]["last_changes"]) == (None, changes)


def test_a_coefficient_has_moved_only_once_it_leaves_its_earlier_interval(sites):
    sites.run()
    for name, share in (("North", 0.9), ("South", 1.1)):
        slope = sites.reports()[name]["coefficients"][1]
        for row in sites.rows:
            row["y"] += share * (slope["conf_high"] - slope["estimate"]) * row["x"] * (row["site"] == name)
    sites.save()
    assert sites.rebuilt() == {"North", "South"}
    assert sites.reports()["North"]["changes"]["moved_coefficients"] == []
    (moved,) = sites.reports()["South"]["changes"]["moved_coefficients"]
    assert moved["before"] == slope
    assert "1 coefficient moved by more than its uncertainty" in sites.text("South")


def test_the_index_names_a_coefficient_that_an_edit_moved(sites):
    sites.run()
    sites.edit(12, y=35)
    sites.run()
    (moved,) = [
        pair for pair in sites.reports()["North"]["changes"]["moved_coefficients"] if pair["now"]["term"] == "x"
    ]
    assert f"x went from {moved['before']['estimate']:.2f} to {moved['now']['estimate']:.2f}" in sites.text()


def test_a_finding_is_new_then_follows_its_renumbered_case_then_is_gone(sites):
    sites.specify(stages=["fit", "influence"])
    sites.run()
    sound = sites.rows[29]["y"]
    sites.edit(30, y=40)
    sites.run()
    (finding,) = [new for new in sites.reports()["West"]["changes"]["new_findings"] if new["code"].startswith("case.")]
    assert finding["cases"] == [30]
    assert f"New {finding['severity']}: {finding['headline']}" in sites.text("West")
    assert finding["headline"] in sites.text().partition("Verdicts and estimates")[0]

    del sites.rows[0]
    sites.save()
    sites.run()
    changes = sites.reports()["West"]["changes"]
    assert changes["new_findings"] == changes["gone_findings"] == []
    assert changes["rows"]["renumbered"]["count"] == 12

    sites.edit(29, y=sound)
    sites.run()
    assert f"Gone, was a {finding['severity']}: “Case 29" in sites.text("West")


def test_new_columns_and_terms_are_named(sites):
    sites.run()
    for row in sites.rows:
        row["z"] = row["x"] % 5
    sites.save()
    sites.specify(model="y ~ x + z")
    sites.run()
    text = sites.text("North")
    assert (
        "because its data and the spec changed. The column z is new. The rows could not be compared one by one." in text
    )
    assert "Newly estimated: z." in text

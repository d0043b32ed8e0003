"""Each column here is made to be of one kind, so the right answer is known."""

import numpy as np
import pytest

from reportgen.data.meaning.bands import band_order
from reportgen.data.meaning.codes import code_sign, id_sign
from reportgen.data.meaning.described import DescribedColumn
from reportgen.data.meaning.piles import piles
from reportgen.data.meaning.responses import response_nature

RNG = np.random.default_rng(1)
N = 300
ROWS = np.arange(1, N + 1)
THREE = RNG.integers(1, 4, N)


def column(name, values, **said):
    return DescribedColumn(name, np.asarray(values, dtype=float), **said)


@pytest.mark.parametrize(
    ("name", "values", "nature"),
    [
        ("y", RNG.integers(0, 2, N), "yes_or_no"),
        ("y", RNG.integers(1, 3, N), "yes_or_no"),
        ("y", 10 * RNG.integers(1, 3, N), None),
        ("y", RNG.poisson(1.2, N), "count"),
        ("y", RNG.negative_binomial(1, 0.1, N), "count"),
        ("n_visits", RNG.poisson(15, N), "count"),
        ("n_visits", ROWS + 500, None),
        ("y", [5, 3, 8, 1, 9, 4, 7, 2, 6, 10, 3, 8, 31], None),
        ("y", np.repeat([1, 2, 3, 4, 5], [800, 600, 350, 150, 45]), "rating"),
        ("y", np.repeat([0, 1, 2, 3], [10, 6, 1, 3]), "count"),
        ("status", THREE - 1, "category"),
        ("region", THREE, "category"),
        ("y", RNG.poisson(40, N), None),
        ("age", RNG.negative_binomial(1, 0.1, N), None),
        ("y", np.round(RNG.uniform(0, 100, N)), None),
        ("y", np.round(RNG.lognormal(7, 1, N)) * (RNG.random(N) < 0.6), None),
        ("y", THREE, "rating"),
        ("satisfaction", RNG.binomial(10, 0.7, N), "rating"),
        ("children", THREE, "count"),
        ("y", RNG.normal(size=N), None),
    ],
)
def test_the_nature_of_a_response(name, values, nature):
    assert response_nature(column(name, values)) == nature


@pytest.mark.parametrize(
    ("name", "values", "sign"),
    [
        ("patientID", RNG.permutation(10_000)[:N], "named_for_cases"),
        ("seqno", ROWS, "named_for_cases"),
        ("Unnamed: 0", ROWS - 1, "named_for_cases"),
        ("Subject", np.repeat(np.arange(301, 331), 10), "named_for_groups"),
        ("Lfd", ROWS, "counts_rows"),
        ("x", ROWS, None),
        ("day", ROWS, None),
        ("acid", RNG.permutation(10_000)[:N], None),
        ("price_index", RNG.permutation(N), None),
        ("number", RNG.poisson(30, N), None),
    ],
)
def test_ids(name, values, sign):
    assert id_sign(column(name, values)) == sign


@pytest.mark.parametrize(
    ("name", "values", "said", "sign"),
    [
        ("race", THREE, {}, "named"),
        ("v7", THREE, {"label": "Region of birth"}, "named"),
        ("v7", THREE, {"label": "1 = bus, 2 = car, 3 = train"}, "labelled"),
        ("marital", np.where(ROWS % 20, THREE, 9), {}, "named"),
        ("v7", THREE, {}, "values_only"),
        ("v7", THREE, {"unit": "mg"}, None),
        ("race", THREE > 1, {}, None),
        ("kids", THREE, {}, None),
        ("age_group", THREE, {}, None),
        ("k5", RNG.poisson(0.5, N), {}, None),
        ("v7", 1 + RNG.poisson(0.7, N), {}, None),
    ],
)
def test_codes(name, values, said, sign):
    assert code_sign(column(name, values, **said)) == sign


def test_a_capped_measurement_has_a_pile_and_a_rounded_one_has_none():
    values = RNG.normal(30, 10, N)
    (pile,) = piles(column("y", np.minimum(values.round(1), 45)))
    assert (pile.side, pile.value, pile.count) == ("ceiling", 45, np.sum(values.round(1) >= 45))
    for _ in range(100):
        assert not piles(column("y", RNG.exponential(4, N).round()))
        assert not piles(column("y", RNG.uniform(0, 20, N).round(1)))


@pytest.mark.parametrize(
    "levels",
    [
        ["<25", "25-29", "30-35", ">35"],
        ["none", "1-4", "5-9", "10+", "refused"],
        ["Under $5,000", "$5,000 to $19,999", "$20,000 or more"],
        ["(-Inf,-5]", "(-5,0]", "(0,100]", "(100,200]", "(200, Inf]"],
        ["<12 yrs", "12 yrs", "13-15 yrs", ">15 yrs"],
        ["<900", "900-5k", "5k-20k"],
        ["b10", "b2", "b3"],
        ["east", "north", "west"],
    ],
)
def test_bands_are_put_in_their_own_order_and_other_levels_are_left(levels):
    shuffled = sorted(levels)
    assert [shuffled[k] for k in band_order(shuffled)] == levels

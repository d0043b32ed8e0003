"""Each way of searching must find what fitting every subset finds."""

import numpy as np
import pytest

from reportgen.stats.selection import leaps, search
from reportgen.stats.selection.space import SubsetSpace
from tests.selections import binary, candidates_of, correlated

NOT_LISTED = search.SearchStatus(False)
TANGLED = "y ~ x1 * x2 + a * x3 + x4 + I(x4^2) + I(x4^3) + b + x5"


def with_factors(seed, n=90):
    rng = np.random.default_rng(seed)
    columns = correlated(8, rng.normal(0, 0.25, 8), n, seed)
    a = rng.choice(list("pqr"), n)
    columns["y"] += 0.4 * (a == "p") * columns["x3"] + 0.1 * columns["x4"] ** 3
    return columns | {"a": a, "b": rng.choice(list("stuv"), n), "w": rng.integers(1, 4, n)}


def refitted(candidates, subset):
    return candidates.model.with_formula(candidates.formula(subset)).fit


def test_a_term_enters_after_its_lower_terms_and_leaves_before_them():
    space = SubsetSpace((-1, 0, 1, 2), needs=(0b001, 0b010, 0b111), pinned=0b001)
    assert sorted(space.every(limit=10)) == [0b001, 0b011, 0b111]
    assert space.every(limit=2) is None
    assert space.additions(0b001) == [0b011]
    assert space.removals(0b111) == [0b011]
    assert space.removals(0b001) == []


@pytest.mark.parametrize(
    "model",
    [
        {"formula": "y ~ x1 * a + b + offset(x8)", "weights": "w"},
        {"formula": "y ~ x1 + x2 + I(x1 + x2) + a"},
        {"formula": "y ~ 0 + a + b + x1", "coding": "sum"},
        {"formula": "y ~ a:x1 + b:x1 + x2"},
        {"formula": "y ~ a:x1 + a:b + x2"},
        {"formula": "I(y > 0) ~ 0 + a + b + x1 + I(2 * x1)", "family": "binomial", "link": "probit"},
        {"formula": "w ~ x1 * a + offset(x8 / 9)", "family": "poisson"},
        {"formula": "exp(y / 4) ~ x1 + a + x2", "family": "gamma", "weights": "w"},
    ],
)
def test_every_subset_equals_a_fit_of_its_own_formula(model):
    candidates = candidates_of(with_factors(1), model)
    assert search.list_every(candidates.fits).is_proven
    for subset, measure in candidates.fits.known.items():
        if subset or candidates.model.formula.intercept:
            fit = refitted(candidates, subset)
            assert measure == (fit.rank, pytest.approx(fit.deviance, rel=1e-7))


def test_press_equals_leaving_each_case_out():
    candidates = candidates_of(with_factors(2, n=30), {"formula": "y ~ x1 + a + x2 + offset(x8)", "weights": "w"})
    problem = refitted(candidates, 0b011).problem
    x, y = problem.x * np.sqrt(problem.weights)[:, None], (problem.y - problem.offset) * np.sqrt(problem.weights)
    errors = [y[k] - x[k] @ np.linalg.lstsq(np.delete(x, k, 0), np.delete(y, k))[0] for k in range(30)]
    assert candidates.fits.press([0b011])[0] == pytest.approx(np.sum(np.square(errors)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("model", "criterion", "can_leap"),
    [
        (TANGLED, "aic", True),
        (TANGLED, "bic", True),
        ("y ~ 0 + . - a - b - w", "adj_r_squared", True),
        ("y ~ . - w", "tukey", True),
        ("y ~ . - w + I(x1 + x2)", "cp", False),
        ({"formula": "I(y > 0) ~ x1 * x2 + a + x3 + x4 + x5 + x6", "family": "binomial"}, "aic", None),
        ({"formula": "exp(y / 3) ~ . - w - b", "family": "gamma", "link": "log"}, "bic", None),
    ],
)
def test_branch_and_bound_finds_the_best_three(model, criterion, can_leap, seed, monkeypatch):
    # Without good first guesses, the bounds must do all the work.
    monkeypatch.setattr(search, "guess_well", lambda fits, criteria, criterion: fits.measure([fits.space.full]))
    bounded, listed = (candidates_of(with_factors(seed), model, keep=["x5"] if seed % 2 else []) for _ in range(2))
    assert can_leap is None or leaps.can_leap(bounded.fits) == can_leap
    assert search.list_every(listed.fits, limit=np.inf).is_proven
    assert search.find_best(bounded.fits, bounded.criteria, criterion, 3, np.inf, np.inf, NOT_LISTED).is_proven
    found, wanted = ([loss for _, loss in search.ranked(c.fits, c.criteria, criterion, 3)] for c in (bounded, listed))
    assert found == pytest.approx(wanted, abs=1e-4)
    assert set(bounded.fits.known) < set(listed.fits.known)


@pytest.mark.parametrize("model", [TANGLED, "y ~ . - w - a - b"])
def test_branch_and_bound_finds_the_best_of_each_size(model):
    bounded, listed = (candidates_of(with_factors(7), model) for _ in range(2))
    search.list_every(listed.fits)
    assert search.find_best_of_each_size(bounded.fits, bounded.criteria, 3, np.inf).is_proven
    assert search.best_of_each_size(bounded.fits, 3) == search.best_of_each_size(listed.fits, 3)


def test_branch_and_bound_keeps_its_batches_small(monkeypatch):
    whole, parted = (candidates_of(correlated(16, [0.15]), "y ~ .") for _ in range(2))
    search.find_best_of_each_size(whole.fits, whole.criteria, 2, np.inf)
    cells, branch = [], leaps.Leaps._branch
    monkeypatch.setattr(leaps, "BATCH_CELLS", 1000)
    monkeypatch.setattr(leaps.Leaps, "_branch", lambda self, nodes: cells.append(nodes.v.size) or branch(self, nodes))
    search.find_best_of_each_size(parted.fits, parted.criteria, 2, np.inf)
    assert 1000 <= max(cells) <= 1000 + 16**2
    assert search.best_of_each_size(parted.fits, 2) == search.best_of_each_size(whole.fits, 2)


def test_the_search_for_the_least_press_misses_nothing():
    bounded, listed = (candidates_of(correlated(7, [0.5, 0, 0.2], n=25), "y ~ .") for _ in range(2))
    subsets = listed.space.every(limit=128)
    assert search.find_best(bounded.fits, bounded.criteria, "press", 1, 0, np.inf, NOT_LISTED).is_proven
    assert (
        search.ranked(bounded.fits, bounded.criteria, "press", 1)[0][0] == subsets[listed.fits.press(subsets).argmin()]
    )


def test_a_search_that_runs_out_of_work_says_so():
    candidates = candidates_of(correlated(24, [0.15]), "y ~ .")
    assert not search.find_best(candidates.fits, candidates.criteria, "bic", 1, 0, 1e6, NOT_LISTED).is_proven


def test_a_large_logistic_search_fits_few_of_its_subsets():
    model = {"formula": "y ~ .", "family": "binomial"}
    candidates = candidates_of(binary(correlated(10, [0.5, 0], n=5000)), model)
    assert search.find_best(candidates.fits, candidates.criteria, "bic", 1, 0, np.inf, NOT_LISTED).is_proven
    best = search.ranked(candidates.fits, candidates.criteria, "bic", 1)[0][0]
    assert candidates.labels(best) == ("x1", "x3", "x5", "x7", "x9")
    assert len(candidates.fits.known) < 40

"""The shortcuts of a mixed model, held to generalized least squares with the whole covariance matrix."""

from dataclasses import replace

import numpy as np
import pytest

from reportgen.stages.influence.diagnostics import Diagnostics
from reportgen.stats.clustered import cr2_covariance
from reportgen.stats.grouped_rows import GroupedRows
from reportgen.stats.irls import fit_problem
from reportgen.stats.joint_deletion import downdate, pair_distances
from reportgen.stats.mixed.condensed import LikelihoodRows
from reportgen.stats.mixed.deletion import group_cooks_distances
from reportgen.stats.mixed.linear import ProfiledLikelihood
from tests.analyses import fitted
from tests.kinds.mixed.visits import visits


def uneven(groups, size):
    columns, rng = visits(groups, size, slope_sd=0.5), np.random.default_rng(2)
    columns |= {"site": columns["subject"] // 4, "w": rng.uniform(0.5, 2, groups * size)}
    columns["y"] += rng.normal(size=groups)[columns["site"]]
    kept = (rng.random(groups * size) < 0.85) & ((columns["subject"] > 0) | (columns["time"] == 0))
    return {name: values[kept] for name, values in columns.items()}


@pytest.fixture(scope="module")
def model():
    formula = "y ~ time + x + (time | subject)"
    return fitted(uneven(12, 6), {"formula": formula, "weights": "w", "cluster": "subject"})


def whitened(fit, rows):
    """These rows as independent ones, at the fit's variance components."""
    (block,), (factor,) = fit.random.blocks, fit.factors
    loadings, codes = block.z @ factor, block.grouping.codes
    covariance = loadings @ loadings.T * (codes[:, None] == codes) + np.diag(1 / fit.problem.weights)
    root, kept = np.linalg.cholesky(covariance[np.ix_(rows, rows)]), fit.problem.rows(rows)
    x, y = np.linalg.solve(root, kept.x), np.linalg.solve(root, kept.y)
    return fit_problem(replace(kept, x=x, y=y, weights=np.ones(len(y)), random=None))


def distance_without(fit, rows):
    move = whitened(fit, np.delete(np.arange(fit.n), rows)).estimates - fit.estimates
    return move @ np.linalg.solve(fit.covariance, move) / fit.rank


def test_deleting_cases_and_groups(model):
    fit, rows = model.fit, np.array([3, 4, 20])
    values, grouping = Diagnostics(fit), fit.random.groupings[0]
    assert values.cooks_d[rows] == pytest.approx([distance_without(fit, [row]) for row in rows])
    assert pair_distances(fit, rows)[0, 1:] == pytest.approx([distance_without(fit, [3, row]) for row in (4, 20)])
    by_group = [distance_without(fit, np.flatnonzero(grouping.codes == code)) for code in range(len(grouping))]
    assert group_cooks_distances(fit, grouping) == pytest.approx(by_group)
    without, reduced = whitened(fit, np.delete(np.arange(fit.n), rows)), downdate(fit, rows)
    assert [*reduced.estimates, reduced.squares] == pytest.approx([*without.estimates, without.deviance])
    one_less = whitened(fit, np.delete(np.arange(fit.n), 3))
    assert values.studentized[3] ** 2 == pytest.approx(
        (fit.penalized_deviance - one_less.deviance) / one_less.dispersion
    )


def test_clustered_errors_are_those_of_the_whitened_rows(model):
    fit = model.fit
    wanted = cr2_covariance(whitened(fit, np.arange(fit.n)), GroupedRows(fit.random.groupings[0].codes))
    assert model.covariance.matrix == pytest.approx(wanted.matrix)
    for rows in (np.eye(3)[1:2], np.eye(3)[1:]):
        assert model.covariance.df(rows) == pytest.approx(wanted.df(rows))


@pytest.mark.parametrize("random", ["(time | subject)", "(time || subject) + (1 | site)"])
@pytest.mark.parametrize("is_restricted", [True, False])
def test_condensed_rows_give_the_same_likelihood(random, is_restricted):
    fit = fitted(uneven(80, 25), {"formula": f"y ~ time + x + {random}", "weights": "w"}).fit
    assert len(fit.rows.problem.y) < fit.n / 4
    both = (fit.rows, LikelihoodRows.whole(fit.problem))
    few, whole = (ProfiledLikelihood(rows, is_restricted)(fit.theta + 0.2) for rows in both)
    assert [few[0], *few[1]] == pytest.approx([whole[0], *whole[1]], rel=1e-8)

"""Selection runs only what a kind of model has opted into, and a kind may bring its own way of fitting subsets."""

import numpy as np
import pytest
from markupsafe import Markup

from reportgen.kinds.selection import SubsetSearch
from reportgen.stats.selection import search
from reportgen.stats.selection.folds import prediction_errors
from reportgen.stats.selection.space import SubsetDeviance
from reportgen.stats.selection.subset_fits import SubsetFits
from tests.analyses import rendered
from tests.bare_kind import BareKind, use_bare_kind
from tests.selections import binary, correlated, selected

COLUMNS, MODEL = binary(correlated(4, [0.8, 0], n=120)), {"formula": "y ~ .", "family": "binomial"}


class Refits(SubsetFits):
    """Asks the kind for each fit, as a model with a parameter of its own must."""

    aliased, cost = 0, 1e5

    def __init__(self, space, problem):
        super().__init__(space)
        self.problem = problem

    def fit(self, subset):
        return BareKind().fit(self.problem.columns(self.space.columns(subset)))

    def measure(self, subsets, near=None):
        for subset in subsets:
            if subset not in self.known:
                fit = self.fit(subset)
                self.known[subset] = SubsetDeviance(fit.rank, fit.deviance)
        return [self.known[subset] for subset in subsets]

    def pearson_chi_squared(self, subset):
        return self.fit(subset).pearson_chi_squared

    def prediction_errors(self, subsets, cases):
        coefficients = np.zeros((len(subsets), cases.x.shape[1]))
        for row, subset in zip(coefficients, subsets, strict=True):
            row[self.space.columns(subset)] = self.fit(subset).estimates
        return prediction_errors(cases, coefficients)

    def without_fold(self, folds, fold):
        return Refits(self.space, self.problem.rows(folds.labels != fold))


class RefitSearch(SubsetSearch):
    def fits(self, space, fit, problem):
        return Refits(space, problem)


def page_text():
    return Markup(rendered(COLUMNS, MODEL, stages=["eda", "selection"]).html()).striptags()


def test_a_kind_with_no_capability_has_its_data_described_and_no_selection(monkeypatch):
    use_bare_kind(monkeypatch)
    text = page_text()
    assert "The analysis uses all 120 cases" in text
    assert "This stage is left out because subsets of this kind of model cannot yet be searched." in text
    assert "Candidate models were compared" not in text


def test_a_kind_with_a_search_but_no_lasso_says_so(monkeypatch):
    use_bare_kind(monkeypatch)
    monkeypatch.setattr(BareKind, "subset_search", RefitSearch())
    text = page_text()
    assert "All 16 candidate models were fitted" in text
    assert "The lasso is left out because it is not available for this kind of model." in text


@pytest.mark.parametrize("most_listed", [search.MOST_LISTED, 1])
def test_a_kind_s_own_fits_choose_as_the_built_in_ones_do(monkeypatch, most_listed):
    built_in = selected(COLUMNS, MODEL, folds=3)
    use_bare_kind(monkeypatch)
    monkeypatch.setattr(BareKind, "subset_search", RefitSearch())
    monkeypatch.setattr(search, "MOST_LISTED", most_listed)
    own = selected(COLUMNS, MODEL, folds=3)
    assert own.subsets.best.is_proven
    assert own.recommended.terms == built_in.recommended.terms
    assert own.recommended.scores == pytest.approx(built_in.recommended.scores)
    assert own.cross_validation.errors[0].rmse == pytest.approx(built_in.cross_validation.errors[0].rmse)

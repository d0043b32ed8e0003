import numpy as np
import pytest
from sklearn.linear_model import Lasso

from reportgen.kinds.glm import selection as glm_selection
from tests.selections import FUEL, binary, correlated, selected


# cv.glmnet(x, y, foldid = our folds, lambda = top * 10^seq(0, -4, length = 50), thresh = 1e-16):
# the top penalty, lambda.min, lambda.1se, min(cvm), and coef(s = "lambda.1se")
@pytest.mark.parametrize(
    ("source", "model", "numbers", "estimates"),
    [
        (
            "fuel",
            FUEL,
            (77.3854003, 0.00773854003, 17.20274727, 4535.369214),
            {"(Intercept)": 236.09324977, "TAX": -16.60932412, "DLIC": 10.68580504, "INC": -33.33550675},
        ),
        (
            "vaso",
            {"formula": "Response ~ Rate + Volume", "family": "binomial"},
            (0.1973479662, 0.02068429953, 0.07710266505, 0.8947753881),
            {"(Intercept)": -2.9298080471, "Rate": 0.8622056531, "Volume": 1.1364381670},
        ),
        (
            "ships",
            {"formula": "incidents ~ type + year + offset(log(service))", "family": "poisson"},
            (3.856348422, 0.3349282466, 2.194210588, 3.692522157),
            {"(Intercept)": -7.81906779285, "typeB": -0.20007561991, "year": 0.02843611398},
        ),
    ],
)
def test_the_lasso_equals_glmnet(source, model, numbers, estimates):
    lasso = selected(source, model).lasso
    assert (lasso.penalties[0], lasso.best.penalty, lasso.simplest.penalty, lasso.best.error) == pytest.approx(numbers)
    assert lasso.simplest.estimates == pytest.approx(estimates)


def test_the_weighted_path_equals_scikit_learn():
    columns, weights = correlated(12, [1, -0.6, 0], n=40), np.arange(40) % 3 + 1
    lasso = selected(columns | {"w": weights}, {"formula": "y ~ .", "weights": "w"}).lasso
    x = np.column_stack([columns[name] for name in lasso.names])
    x /= np.sqrt(np.diag(np.cov(x.T, aweights=weights, bias=True)))
    for penalty, ours in zip(lasso.penalties, lasso.path, strict=True):
        theirs = Lasso(penalty, tol=1e-13, max_iter=10**6).fit(x, columns["y"], weights)
        assert ours == pytest.approx(theirs.coef_, abs=1e-6)


def test_a_pinned_term_is_not_penalized():
    lasso = selected("fuel", FUEL, keep=["ROAD"]).lasso
    assert [name for name, start in zip(lasso.names, lasso.path[0], strict=True) if start] == ["ROAD"]


def test_the_approximation_for_a_large_glm_is_close_near_the_best_penalty(monkeypatch):
    arguments = binary(correlated(5, [0.4, 0], n=3000)), {"formula": "y ~ .", "family": "binomial"}
    exact = selected(*arguments).lasso
    monkeypatch.setattr(glm_selection, "MOST_EXACT_WORK", 0)
    rough = selected(*arguments).lasso
    assert (exact.is_exact, rough.is_exact) == (True, False)
    assert rough.best.error == pytest.approx(exact.best.error, rel=1e-3)
    assert rough.path[-1] == pytest.approx(exact.path[-1], abs=1e-3)

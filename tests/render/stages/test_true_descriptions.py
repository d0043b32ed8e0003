"""What is said of the data, of collinearity and of selection holds only under conditions that these tests vary."""

from itertools import product

import numpy as np
import pytest

from reportgen.render.plain_text import visible_text
from tests.analyses import analysed, rendered
from tests.selections import FUEL, correlated

NOISE = np.random.default_rng(4).normal(size=(3, 400))
# Two outcomes in each of four cells, with very different counts.
TABULATED = dict(zip("yab", zip(*product(["no", "yes"], "pq", "uv"), strict=True), strict=True)) | {
    "w": [90, 60, 20, 3, 10, 45, 70, 30]
}


def words(section, source, model, **keys):
    return visible_text(rendered(source, model, stages=[section], **keys).section(section))


def test_the_expected_count_of_far_cases_is_what_normal_samples_give():
    samples = np.random.default_rng(0).normal(size=(4000, 25, 6))
    centred = samples - samples.mean(axis=1, keepdims=True)
    squared = 24 * np.sum(np.linalg.qr(centred)[0] ** 2, axis=2)
    columns = {f"x{k}": samples[0, :, k] for k in range(6)} | {"y": NOISE[0, :25]}
    far = analysed(columns, "y ~ .", stages=["eda"]).eda.distances
    assert far.expected == pytest.approx(np.sum(squared > far.cutoff) / 4000, rel=0.2)


def test_a_latin_square_is_not_called_unbalanced():
    row, column = np.divmod(np.arange(16), 4)
    levels = {"r": row, "c": column, "t": (row + column) % 4}
    square = {name: np.array(list("abcd"))[codes] for name, codes in levels.items()} | {"y": NOISE[0, :16]}
    text = words("eda", square, "y ~ r + c + t")
    assert "any two of the factors are balanced" in text
    assert "unbalanced" not in text
    assert "incomplete, unbalanced" in words("eda", {name: own[1:] for name, own in square.items()}, "y ~ r + c + t")


def test_rows_of_a_frequency_table_are_neither_replicates_nor_held_out():
    model = {"formula": "y ~ a + b", "family": "binomial", "weights": "w"}
    text = words("eda", TABULATED, model)
    assert "All 4 combinations of a and b (2 × 2) occur." in text
    assert "balanced" not in text
    text = words("selection", TABULATED, model)
    assert "Cross-validation is left out because each row stands for several cases" in text
    assert "keeps no term" not in text


def test_a_strong_correlation_does_not_read_as_perfect():
    x = NOISE[0]
    assert "is 0.999." in words("eda", {"y": x + 0.045 * NOISE[1], "x": x}, "y ~ x")
    assert "is 1.00." in words("eda", {"y": 2 * x, "x": x}, "y ~ x")


def test_the_closest_predictor_is_only_the_closest_of_the_raw_numbers():
    columns = {"y": np.exp(NOISE[0]), "x": NOISE[1], "z": NOISE[2], "g": ["a", "b"] * 200}
    assert "Before any transformation, the numeric predictor most" in words("eda", columns, "log(y) ~ x + z + g")


def test_a_criterion_that_is_undefined_for_the_choice_prefers_no_other():
    columns = {"x": [8] * 10 + [19], "y": [*(7 + NOISE[0, :10]), 20]}
    assert "PRESS prefers" not in words("selection", columns, "y ~ x")


def test_models_are_said_to_be_off_the_scale_only_when_some_are():
    assert "off the scale" not in words("selection", correlated(3, [0]), "y ~ .")
    assert "off the scale" in words("selection", correlated(4, [1]), "y ~ .")


def test_the_finding_gives_the_lead_of_the_choice_and_no_second_value_of_bic():
    # R: BIC(lm(FUEL ~ TAX + DLIC + INC + ROAD)) - BIC(lm(FUEL ~ TAX + DLIC + INC)) is 3.3.
    assert "Its BIC is 3.3 lower than the full model’s." in words("selection", "fuel", FUEL)


def test_the_vif_is_not_said_to_scale_a_robust_standard_error():
    columns = {"y": NOISE[0], "x": NOISE[1], "z": NOISE[1] + 0.1 * NOISE[2]}
    assert "times as large" in words("assumptions", columns, "y ~ x + z")
    assert "times as large" not in words("assumptions", columns, {"formula": "y ~ x + z", "errors": "HC3"})


@pytest.mark.parametrize("seed", range(8))
def test_findings_stay_within_a_hundred_words(seed):
    random, terms = np.random.default_rng(seed), 5 + 2 * seed
    shared = random.normal(size=(80, 1 + seed))
    x = shared[:, np.arange(terms) % (1 + seed)] + 0.25 * random.normal(size=(80, terms))
    mean = x @ random.normal(size=terms) / 4
    y = random.poisson(np.exp(1 + mean / 2 + random.normal(size=80) / 2)) if seed % 2 else mean + NOISE[0, :80]
    columns = {f"x{k}": x[:, k] for k in range(terms)} | {"y": y}
    model = {"formula": "y ~ .", "family": "poisson" if seed % 2 else "gaussian"}
    report = rendered(columns, model, stages=["assumptions", "selection"], selection={"folds": 2})
    texts = [finding.text for finding in report.findings if finding.code.startswith(("selection", "collinearity"))]
    assert len(texts) > 1
    assert max(len(text.split()) for text in texts) <= 100

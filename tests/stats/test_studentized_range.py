"""Tukey's adjustment is held to scipy, and the letters to their definition."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import studentized_range

from reportgen.stats.letters import letter_groups
from reportgen.stats.studentized_range import tukey_critical, tukey_p_value


@pytest.mark.parametrize("k", [2, 3, 50])
@pytest.mark.parametrize("df", [1, 2.5, 65, math.inf])
def test_p_values_and_critical_values_are_scipys(k, df):
    for statistic in (0.3, 2.5, 6):
        assert tukey_p_value(statistic, k, df) == pytest.approx(
            studentized_range.sf(statistic * 2**0.5, k, df), abs=1e-8
        )
    assert studentized_range.sf(tukey_critical(0.01, k, df) * 2**0.5, k, df) == pytest.approx(0.01)


@pytest.mark.parametrize("seed", range(20))
def test_two_means_share_a_letter_just_when_they_do_not_differ(seed):
    rng = np.random.default_rng(seed)
    pairs = list(combinations(range(7), 2))
    differing = [pair for pair in pairs if rng.random() < seed / 19]
    letters = letter_groups(range(7), differing)
    assert [(a, b) for a, b in pairs if set(letters[a]).isdisjoint(letters[b])] == differing
    assert letters[0].startswith("a")


def test_there_are_no_letters_past_the_alphabet():
    assert letter_groups(range(27), combinations(range(27), 2)) is None

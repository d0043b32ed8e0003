import numpy as np
import pytest

from reportgen.stats.smoother import smooth


def test_it_follows_a_wave():
    random = np.random.default_rng(1)
    x = random.uniform(0, 60, 130)

    def wave(at):
        return np.where((at > 15) & (at < 40), -2 * np.sin((at - 15) * 2 * np.pi / 25), 0)

    grid, curve = smooth(x, wave(x) + random.normal(0, 0.4, 130))
    assert np.abs(curve - wave(grid)).max() < 0.8


def test_it_follows_a_thin_tail():
    random = np.random.default_rng(2)
    x = random.gamma(2, 0.4, 5000).clip(max=3.5)
    grid, curve = smooth(x, -3 * np.maximum(x - 2, 0) + random.normal(size=5000))
    assert curve == pytest.approx(-3 * np.maximum(grid - 2, 0), abs=0.6)


def test_it_finds_few_bends_in_noise():
    random = np.random.default_rng(3)
    curves = [smooth(random.uniform(size=100), random.normal(size=100))[1] for _ in range(20)]
    assert np.median([np.ptp(curve) for curve in curves]) < 0.6


def test_it_does_not_run_out_to_a_stray_case():
    random = np.random.default_rng(4)
    x, y = np.append(random.uniform(0, 10, 27), 500), np.append(random.normal(size=27), -8)
    grid, curve = smooth(x, y)
    assert grid.max() <= 10
    assert np.abs(curve).max() < 1.5


def test_it_breaks_across_a_wide_gap():
    random = np.random.default_rng(5)
    grid, curve = smooth(np.append(random.uniform(0, 2, 60), random.uniform(8, 10, 60)), random.normal(size=120))
    assert np.isnan(curve[(grid > 2.5) & (grid < 7.5)]).all()
    assert np.isfinite(curve[(grid < 1.8) | (grid > 8.2)]).all()


@pytest.mark.parametrize("x", [np.ones(20), np.arange(4.0), np.full(20, np.nan)])
def test_there_is_no_curve_without_a_spread_of_cases(x):
    assert [len(part) for part in smooth(x, np.arange(len(x), dtype=float))] == [0, 0]


def test_a_constant_and_tied_places_give_a_finite_curve():
    assert smooth(np.repeat(np.arange(6.0), 50), np.full(300, 2.0))[1] == pytest.approx(2)

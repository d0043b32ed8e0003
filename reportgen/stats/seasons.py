"""A period with which a series repeats, told apart from the mere likeness of neighbours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.arrays import Matrix, Vector
from reportgen.stats.clusters import basis
from reportgen.stats.distributions import f_p_value
from reportgen.stats.grouped_rows import GroupedRows

# Quarters, working days, days, months and hours need two cycles, and get a third of alpha to themselves.
CUSTOMARY = (4, 5, 7, 12, 24)
FEWEST_CYCLES = 3
# Choices: a longer cycle is sought as a wave, and a wave needs no more harmonics than this.
LONGEST_BY_POSITION = 31
MOST_HARMONICS = 6
# A choice: more waves than this are no plainer than a factor.
MOST_PLAIN_HARMONICS = 3
# Choices: the lags of the noise, the values that each lag needs, and the degree of the trend that is taken out.
MOST_LAGS, VALUES_FOR_EACH_LAG, TREND = 3, 20, 3
# The periodogram is worked on a grid this many times finer than its resolution.
OVERSAMPLING = 8
# A round period is taken for the peak's if they drift apart by less than this part of a cycle over the whole series.
DRIFT = 0.25
# The price of a parameter in choosing a period: between AIC's and BIC's, so that 12 beats both 6 and 24. A choice.
PRICE = 3.0


@dataclass(frozen=True)
class Cycle:
    """The F test of a `period`, in steps. `choices` is the number of such tests that the search stands for."""

    period: float
    statistic: float
    df: int
    df_residual: int
    p_value: float
    choices: float

    @property
    def merit(self) -> float:
        gain = (self.df + self.df_residual) * math.log1p(self.statistic * self.df / self.df_residual)
        return gain - PRICE * self.df - 2 * math.log(self.choices)


@dataclass(frozen=True, eq=False)
class Series:
    """One value at each of the rising `times`, which are counted in steps from the first."""

    times: Vector
    values: Vector

    @cached_property
    def is_regular(self) -> bool:
        """Whether every time is a whole number of steps. Some may be missing."""
        return bool(np.abs(self.times - np.round(self.times)).max() < 0.1)

    @property
    def span(self) -> float:
        return float(self.times[-1]) + 1

    def positions(self, period: int) -> GroupedRows:
        return GroupedRows.of(np.round(self.times) % period)

    def waves(self, period: float, count: int = 1) -> Matrix:
        angles = 2 * np.pi * self.times[:, None] * np.arange(1, count + 1) / period
        waves = np.column_stack([np.sin(angles), np.cos(angles)])
        return np.asarray(waves[:, np.abs(waves).max(axis=0) > 1e-6])

    def cycles(self, round_periods: tuple[float, ...] = ()) -> Iterator[Cycle]:
        """A mean for each position in each short cycle, and a wave at the periodogram's peak."""
        longest = min(LONGEST_BY_POSITION, len(self.times) // 2) if self.is_regular else 0
        usual = [period for period in CUSTOMARY if period <= longest]
        others = [each for each in range(2, longest + 1) if each not in usual and each * FEWEST_CYCLES <= self.span]
        found = [self._by_position(period, len(family)) for family in (usual, others) for period in family]
        if peak := self._peak(round_periods):
            found.append(self._by_waves(peak, 1))
        return filter(None, found)

    def harmonics(self, period: float) -> int:
        """How many waves, at the period and its halves, thirds and so on, the cycle needs."""
        counts = range(1, max(min(MOST_HARMONICS, int(period / 2)), 1) + 1)
        merits = {count: cycle.merit for count in counts if (cycle := self._by_waves(period, count))}
        # Earlier values can stand in for a slow harmonic, so the first few are also weighed without them.
        plain = min(counts[:MOST_PLAIN_HARMONICS], key=lambda count: self._misfit(period, count))
        return max(plain, max(merits, key=merits.__getitem__, default=1))

    def _misfit(self, period: float, count: int) -> float:
        """−2 log-likelihood under so many waves, plus their price."""
        columns = basis(np.column_stack([np.ones(len(self.times)), self.waves(period, count)]))
        left = self.values - columns @ (columns.T @ self.values)
        return len(left) * math.log(max(float(left @ left), 1e-300)) + PRICE * int(columns.shape[1])

    def share(self, period: float, harmonics: int) -> float:
        """The part of the variance that the cycle holds, less what chance would give it."""
        values = self.values - self.values.mean()
        if self.is_regular and period <= LONGEST_BY_POSITION and period == round(period):
            positions = self.positions(round(period))
            held, df = float(np.sum(positions.sums(values) ** 2 / positions.sizes)), positions.count - 1
        else:
            held, df = float(np.sum((values @ basis(self.waves(period, harmonics))) ** 2)), 2 * harmonics
        n = len(values)
        return max(1 - (1 - held / float(values @ values)) * (n - 1) / max(n - 1 - df, 1), 0.0)

    def autocorrelations(self, count: int) -> Vector:
        """At lags of 1 to `count` steps, as R's acf. A missing time adds nothing, and uneven times count as even."""
        centred = self.values - self.values.mean()
        total = float(centred @ centred) or 1.0
        if self.is_regular:
            centred = np.bincount(np.round(self.times).astype(np.intp), centred)
        return np.array([centred[lag:] @ centred[:-lag] / total for lag in range(1, count + 1)])

    @cached_property
    def _lags(self) -> int:
        return min(MOST_LAGS, max(len(self.times) // VALUES_FOR_EACH_LAG, 1))

    @cached_property
    def _lagged(self) -> Matrix:
        """Centred columns: the values before each one, and last the value itself, all less their trend."""
        trend = basis(np.vander(2 * self.times / self.span - 1, TREND + 1))
        values = self.values - trend @ (trend.T @ self.values)
        columns = np.lib.stride_tricks.sliding_window_view(values, self._lags + 1)
        return np.asfortranarray(columns - columns.mean(axis=0))

    @cached_property
    def _products(self) -> Matrix:
        return np.asarray(self._lagged.T @ self._lagged)

    def _by_position(self, period: int, choices: int) -> Cycle | None:
        codes = np.round(self.times[self._lags :]).astype(np.intp) % period
        sizes = np.bincount(codes)
        sums = np.array([np.bincount(codes, column) for column in self._lagged.T])
        explained = sums / np.maximum(sizes, 1) @ sums.T
        return self._tested(period, explained, int(np.count_nonzero(sizes)) - 1, choices)

    def _by_waves(self, period: float, count: int) -> Cycle | None:
        waves = self.waves(period, count)[self._lags :]
        along = basis(waves - waves.mean(axis=0)).T @ self._lagged
        # A peak between the Fourier frequencies is chosen from about four times as many as there are (Davies 1987).
        return self._tested(period, along.T @ along, len(along), 2 * self.span)

    def _tested(self, period: float, explained: Matrix, df: int, choices: float) -> Cycle | None:
        """What the cycle adds to a regression on the earlier values."""
        df_residual = len(self._lagged) - self._lags - TREND - 1 - df
        before, after = _left_by_lags(self._products), _left_by_lags(self._products - explained)
        if df < 1 or df_residual < 3 or before <= 0:
            return None
        f = max(before - after, 0) / df / (max(after, 1e-12 * before) / df_residual)
        return Cycle(period, f, df, df_residual, f_p_value(f, df, df_residual), choices)

    def _peak(self, round_periods: tuple[float, ...]) -> float | None:
        """The period that stands highest once each value's likeness to the one before is taken out."""
        before, values = self._lagged[:, -2], self._lagged[:, -1]
        fresh = values - before * (before @ values) / (before @ before or 1.0)
        size = 1 << math.ceil(math.log2(OVERSAMPLING * self.span))
        power = np.abs(np.fft.rfft(np.bincount(np.round(self.times[self._lags :]).astype(np.intp), fresh), size))
        lowest = math.ceil((FEWEST_CYCLES - 0.5) * size / self.span)
        if lowest >= len(power):
            return None
        period = size / (lowest + int(np.argmax(power[lowest:])))
        rounded = (*round_periods, *(round(period, places) for places in range(7)))
        return float(next(each for each in rounded if abs(1 / each - 1 / period) * self.span < DRIFT))


def _left_by_lags(products: Matrix) -> float:
    """The last column's residual sum of squares on the others, from their cross-products."""
    lags = products[:-1, :-1] + (1e-10 * np.trace(products) + 1e-300) * np.eye(len(products) - 1)
    return float(products[-1, -1] - products[-1, :-1] @ np.linalg.solve(lags, products[:-1, -1]))

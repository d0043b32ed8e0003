"""The statistics that people write beside their data, and whether a row of numbers holds one of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.layout.body import LEAST_ROWS, MOST_DECIMALS, decimals

Measure = Callable[[Vector], object]

TOTAL = re.compile(
    r"(?i)(?:^|\s)(?:(?:sub-?|grand)?totals?|totale?s?|totaal|totalt|sums?|summ[ae]|suma|somme|razem|celkem|yhteensä"
    r"|(?:ins)?gesamt(?:summe|ergebnis)?|zwischensumme|итого|всего|σύνολο|合計|合计|总计|総計|합계)(?:$|[\s:(])"
)
MEAN = "means?|averages?|avg|mittelwert|durchschnitt|moyenne|media|promedio|среднее|平均"
STANDARD = r"st(?:an)?d?(?:ard)?\.? ?"
# Choices. A total of rounded figures is off by a little; with no word for it, it must be off by less.
NAMED_TOLERANCE, NAMELESS_TOLERANCE = 0.005, 0.0005


def _spread(scale: Callable[[Vector], object], power: float = 1) -> tuple[Measure, ...]:
    """A multiple of the standard deviation, taken over n - 1 and over n."""
    return (
        lambda values: values.std(ddof=1) ** power * scale(values),
        lambda values: values.std() ** power * scale(values),
    )


SD, VARIANCE, SE = _spread(lambda _: 1), _spread(lambda _: 1, 2), _spread(lambda values: len(values) ** -0.5)
CV = _spread(lambda values: 1 / values.mean()) + _spread(lambda values: 100 / values.mean())
# A case is unlikely to equal one of these by chance, as it may well equal a median or a maximum.
MOMENTS: tuple[Measure, ...] = (np.mean, *SD, *SE, *VARIANCE, *CV)
QUARTILES: tuple[Measure, ...] = (lambda values: np.quantile(values, 0.25), lambda values: np.quantile(values, 0.75))
NAMED: tuple[tuple[str, tuple[Measure, ...]], ...] = (
    (rf"(?:.{{0,40}}\W)?(?:{MEAN})(?:\W.{{0,40}})?", (np.mean,)),
    ("all|overall", (np.mean, np.sum)),
    ("median", (np.median,)),
    ("min|minimum", (np.min,)),
    ("max|maximum", (np.max,)),
    ("range", (np.ptp,)),
    (rf"s\.?d|std|{STANDARD}dev[\w.]*", SD),
    (rf"s\.?e\.?m?|{STANDARD}err\w*", SE),
    ("var|variance", VARIANCE),
    ("count|n", (len,)),
)
STATISTIC = re.compile(f"(?i)({'|'.join(names for names, _ in NAMED)})[.:]?")
EVERY_MEASURE = (*MOMENTS, *QUARTILES, *(measure for _, measures in NAMED for measure in measures))


@dataclass(frozen=True, eq=False)
class SummaryNumber:
    """A number in a row that may be a summary, and the cases' numbers in its column."""

    value: float
    cases: Vector

    def is_near(self, target: float, tolerance: float = NAMED_TOLERANCE) -> bool:
        return bool(abs(self.value - target) <= tolerance * abs(target))

    def rounds(self, measure: Measure) -> bool:
        """Whether it is this statistic, to the decimals that it or the cases show."""
        target, places = float(np.asarray(measure(self.cases))), decimals(np.array([self.value]))
        error = abs(self.value - target)
        if places == MOST_DECIMALS:
            return self.is_near(target, 1e-5) or error < 1e-6
        return error <= 0.501 * 10.0**-places and (self.is_near(target, 0.05) or places >= decimals(self.cases))

    def is_about(self, measure: Measure) -> bool:
        target = float(np.asarray(measure(self.cases)))
        return self.is_near(target) or (self.is_near(target, 0.05) and self.rounds(measure))


def are_named_statistic(name: str, figures: Sequence[SummaryNumber]) -> bool:
    """Whether over two thirds of the figures are the statistic that this word names."""
    named = [measures for names, measures in NAMED if re.fullmatch(names, name.rstrip(".:"), re.IGNORECASE)]
    agreeing = sum(any(figure.is_about(measure) for measures in named for measure in measures) for figure in figures)
    return 3 * agreeing > 2 * len(figures)


def are_one_statistic(figures: Sequence[SummaryNumber], measures: Sequence[Measure]) -> bool:
    """Whether one of these statistics gives all the figures, and they are too many or too exact for chance."""
    varied = [figure for figure in figures if np.ptp(figure.cases) > 0]
    is_telling = len(varied) > 1 or any(float(f"{figure.value:.3g}") != figure.value for figure in varied)
    return is_telling and any(all(figure.rounds(measure) for figure in varied) for measure in measures)


def are_named_totals(figures: Sequence[SummaryNumber]) -> bool:
    """Whether a row called Total is one. It often averages its rates, and may not have been brought up to date."""
    return are_named_statistic("mean", figures) or any(
        (figure.is_near(figure.cases.sum()) and np.count_nonzero(figure.cases) > 1 and figure.value != 0)
        or figure.value > max(2 * figure.cases.max(), figure.cases.sum() / 2) > 0
        for figure in figures
    )


def are_subtotals(figures: Sequence[SummaryNumber]) -> bool:
    """Whether half the figures are sums. Of a single row, all must be: some would be repeated by chance."""
    sums = [figure.value for figure in figures if figure.is_near(figure.cases.sum())]
    is_block = any(len(figure.cases) > 1 for figure in figures)
    return any(sums) and (len(sums) == len(figures) or (is_block and 2 * len(sums) >= len(figures)))


def are_nameless_totals(figures: Sequence[SummaryNumber]) -> bool:
    """Whether the numbers alone show a total: some are sums, and the rest could be rates or means."""
    sums = [figure for figure in figures if _is_sum(figure)]
    if len(sums) >= max(2, len(figures) / 2):
        return True
    # In a series that doubles, such as doses, the last is nearly the sum of the rest.
    is_telling = any(
        abs(figure.value) >= max(100 * 10.0 ** -decimals(figure.cases), 2.1 * figure.cases.max()) for figure in sums
    )
    rest = (figure for figure in figures if figure not in sums)
    return is_telling and all(figure.cases.min() <= figure.value <= figure.cases.max() for figure in rest)


def _is_sum(figure: SummaryNumber) -> bool:
    cases = figure.cases
    if np.count_nonzero(cases) < 3 or len(cases) < LEAST_ROWS or not figure.value:
        return False
    # In a balanced design, coded -1 and 1, the others say nothing by summing to the last.
    is_sum = figure.is_near(cases.sum(), NAMELESS_TOLERANCE)
    return is_sum and bool(abs(figure.value) > np.abs(cases).max() or len(np.unique(cases)) > LEAST_ROWS)


def are_nearly_totals(figures: Sequence[SummaryNumber]) -> bool:
    """Whether most figures are within a fifth of the sums, and dwarf every case, as a stale total does."""
    near = sum(
        figure.is_near(figure.cases.sum(), 0.2) and figure.value > 3 * figure.cases.max() > 0 for figure in figures
    )
    return near > max(1, len(figures) / 2)

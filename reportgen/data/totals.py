"""Rows that sum up the others. The word is not enough: Total is also a company, Average a rating and Max a name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from reportgen.arrays import Mask, Vector
from reportgen.data.notes import ReadingNote
from reportgen.data.number_column import read_numbers
from reportgen.data.raw import RawColumn, RawTable
from reportgen.spec.analysis import DataSpec

TOTAL = re.compile(
    r"(?i)(?:^|\s)(?:(?:sub-?|grand)?totals?|totale?s?|totaal|totalt|sums?|summ[ae]|suma|somme|razem|celkem|yhteensä"
    r"|(?:ins)?gesamt(?:summe|ergebnis)?|zwischensumme|итого|всего|σύνολο|合計|合计|总计|総計|합계)(?:$|[\s:(])"
)
MEAN = "means?|averages?|avg|mittelwert|durchschnitt|moyenne|media|promedio|среднее|平均"
STANDARD = r"st(?:an)?d?(?:ard)?\.? ?"
STATISTICS: tuple[tuple[str, Callable[[Vector], object]], ...] = (
    (rf"(?:.{{0,40}}\W)?(?:{MEAN})(?:\W.{{0,40}})?|all|overall", np.mean),
    ("all|overall", np.sum),
    ("median", np.median),
    ("min|minimum", np.min),
    ("max|maximum", np.max),
    ("range", np.ptp),
    (rf"s\.?d|std|{STANDARD}dev\w*", lambda values: values.std(ddof=1)),
    (rf"s\.?e\.?m?|{STANDARD}err\w*", lambda values: values.std(ddof=1) / np.sqrt(len(values))),
    ("var|variance", lambda values: values.var(ddof=1)),
    ("count|n", len),
)
STATISTIC = re.compile(f"(?i)({'|'.join(names for names, _ in STATISTICS)})[.:]?")
FOOT_ROWS = 12
MOST_SUBTOTALS = 2000
LABELLED_TOLERANCE = 0.005
UNLABELLED_TOLERANCE = 0.0005
LEAST_ROWS = 5
MANY_ROWS = 2000
MOST_DECIMALS = 6


@dataclass(frozen=True)
class _Name:
    """The word that makes a row a candidate, and the column in which it stands."""

    text: str
    column: RawColumn


def without_totals(table: RawTable, data: DataSpec) -> RawTable:
    if len(table) < 3:
        return table
    declared = {level.casefold() for level in chain(*data.factors.values())}
    names = {row: name for row, name in _named_rows(table).items() if name.text.casefold() not in declared}
    if not names and len(table) > MANY_ROWS and not _ends_with_largest(table, data.decimal):
        return table
    cases = ~np.isin(np.arange(len(table)), list(names))
    numeric = [column for column in table.columns if (column.take(cases) if names else column).is_mostly_numbers]
    values = [read_numbers(column, table, data.decimal).values for column in numeric if not column.is_date]
    summaries = np.zeros(len(table), bool)
    with np.errstate(all="ignore"):
        summaries[_verified(names, cases, numeric, values)] = True
        if cases[-1] and (~summaries).sum() > LEAST_ROWS:
            is_nameless = _ends_without_words(table, numeric)
            summaries[-1] = _is_unlabelled_total(values, ~summaries) or _is_mean_row(values, ~summaries, is_nameless)
    return _noting_doubt(table, names, summaries).without(summaries, "totals")


def _named_rows(table: RawTable) -> dict[int, _Name]:
    """Rows with the word total anywhere, and rows at the foot named for a statistic that no other row has."""
    names: dict[int, _Name] = {}
    for column in table.columns:
        rows = column.rows_where(lambda text: not text[-1].isdigit() and len(text) < 60 and TOTAL.search(text))
        if rows.sum() <= min(len(table) / 2, MOST_SUBTOTALS):
            names |= {row: _Name(column.text_at(row), column) for row in np.flatnonzero(rows).tolist()}
    for row in range(len(table) - 1, max(len(table) - FOOT_ROWS, 1), -1):
        for column in table.columns:
            code = column.codes[row]
            if code >= 0 and STATISTIC.fullmatch(column.texts[code]) and column.counts[code] == 1:
                names.setdefault(row, _Name(column.texts[code], column))
        if row not in names:
            break
    return dict(sorted(names.items()))


def _ends_with_largest(table: RawTable, decimal: str | None) -> bool:
    """A quick look at the foot, which spares a long table the reading of every number twice."""
    foot = np.arange(len(table) - FOOT_ROWS, len(table))
    ends = [np.abs(read_numbers(column.take(foot), table, decimal).values) for column in table.columns[:50]]
    largest = [not (end[:-1] >= end[-1]).any() for end in ends if not np.isnan(end[-1])]
    return any(largest) and 2 * sum(largest) >= len(largest)


def _verified(
    names: dict[int, _Name], cases: Mask, numeric: Sequence[RawColumn], values: Sequence[Vector]
) -> list[int]:
    last_case = int(np.flatnonzero(cases).max(initial=-1))
    wholes = [column[cases & ~np.isnan(column)] for column in values] if names else []
    verified, start = [], 0
    for row, name in names.items():
        filled = [(column, whole) for column, whole in zip(values, wholes, strict=True) if not np.isnan(column[row])]
        cells = [(float(column[row]), whole) for column, whole in filled if len(whole) > 1]
        if row > last_case and (name.column in numeric or not filled):
            is_summary = True
        elif TOTAL.search(name.text):
            blocks = [(float(column[row]), column[start:row]) for column, _ in filled]
            is_summary = _are_subtotals(blocks) or (_are_totals(cells) if row > last_case else _are_subtotals(cells))
        else:
            is_summary = _are_statistics(name.text, cells)
        verified += [row] * is_summary
        start = row + 1
    # Where some of the rows with one name are ordinary, the name is a category, and the others agree by chance.
    categories = {names[row].text for row in names.keys() - verified}
    return [row for row in verified if names[row].text not in categories]


def _are_subtotals(cells: Sequence[tuple[float, Vector]]) -> bool:
    """Of a single row, every cell must be repeated: some would be by chance."""
    sums = [value for value, block in cells if _is_near(value, float(np.nansum(block)))]
    return any(sums) and (len(sums) == len(cells) or (len(cells[0][1]) > 1 and 2 * len(sums) >= len(cells)))


def _are_totals(cells: Sequence[tuple[float, Vector]]) -> bool:
    """A totals row often averages its rates, and may not have been brought up to date."""
    return _are_statistics("mean", cells) or any(
        (_is_near(value, whole.sum()) and np.count_nonzero(whole) > 1 and value != 0)
        or value > max(2 * whole.max(), whole.sum() / 2) > 0
        for value, whole in cells
    )


def _are_statistics(name: str, cells: Sequence[tuple[float, Vector]]) -> bool:
    measures = [measure for names, measure in STATISTICS if re.fullmatch(names, name.rstrip(".:"), re.IGNORECASE)]
    agreeing = sum(any(_rounds_to(measure(whole), value) for measure in measures) for value, whole in cells)
    return 3 * agreeing > 2 * len(cells)


def _is_near(value: float, target: float, tolerance: float = LABELLED_TOLERANCE) -> bool:
    return bool(abs(value - target) <= tolerance * abs(target))


def _rounds_to(statistic: object, value: float) -> bool:
    target = float(np.asarray(statistic))
    is_rounded = _is_near(value, target, 0.05) and any(round(target, places) == value for places in range(4))
    return is_rounded or _is_near(value, target)


def _is_unlabelled_total(values: Sequence[Vector], cases: Mask) -> bool:
    filled = [(float(column[-1]), np.nan_to_num(column[cases][:-1])) for column in values if not np.isnan(column[-1])]
    sums = sum(
        int(np.count_nonzero(above)) > 2 and last != 0 and _is_near(last, above.sum(), UNLABELLED_TOLERANCE)
        for last, above in filled
        # In a balanced design, coded -1 and 1, the others say nothing by summing to the last.
        if abs(last) > np.abs(above).max(initial=0) or len(np.unique(above)) > LEAST_ROWS
    )
    is_enough = sums >= 2 or (sums == len(filled) == 1 and len(values) > 1)
    return bool(is_enough and 2 * sums >= len(filled))


def _ends_without_words(table: RawTable, numeric: Sequence[RawColumn]) -> bool:
    """The last row alone leaves blank a column of names or categories."""
    return any(column.filled[:-1].all() and not column.filled[-1] for column in table.columns if column not in numeric)


def _is_mean_row(values: Sequence[Vector], cases: Mask, is_nameless: bool) -> bool:
    """A design's centre point lies at the means too; but it has a name, and its response has no extra decimals."""
    columns = [column[cases & ~np.isnan(column)] for column in values if not np.isnan(column[-1])]
    cells = [(float(column[-1]), column[:-1]) for column in columns if len(column) > 2 and np.ptp(column) > 0]
    agree = (abs(last - above.mean()) <= 0.501 * 10.0 ** -_decimals(np.append(above, last)) for last, above in cells)
    finer = (
        _decimals(np.array([last])) > _decimals(above) for last, above in cells if len(np.unique(above)) > LEAST_ROWS
    )
    return len(cells) > 1 and all(agree) and (is_nameless or any(finer))


def _decimals(values: Vector) -> int:
    return next((places for places in range(MOST_DECIMALS) if (values.round(places) == values).all()), MOST_DECIMALS)


def _noting_doubt(table: RawTable, names: dict[int, _Name], dropped: Mask) -> RawTable:
    """A last row that alone is named as a total or a mean, but is not one by its numbers, stays a case."""
    name = names.get(int(np.flatnonzero(~dropped).max(initial=-1)))
    if name is None or sum(other.text == name.text for other in names.values()) > 1:
        return table
    if not TOTAL.search(name.text) and not re.fullmatch(MEAN, name.text, re.IGNORECASE):
        return table
    return table.noting(ReadingNote("total_kept", cases=(int((~dropped).sum()),), text=name.text))

"""The spellings of a missing value, and numbers that look like codes for one."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from reportgen.arrays import Vector

# Stands in for a formula that has no result.
UNCALCULATED = "=…"
SPREADSHEET_ERRORS = frozenset(
    ["#n/a", "#n/a n/a", "#na", "#nv", "#n/d", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#wert!"]
    + ["#spill!", "#calc!", "#error!", "#¡div/0!", "#¡valor!", "#valeur!", "#valore!", "#zahl!", "#bezug!", "#n/b"]
    + [f"err:{code}" for code in range(501, 534)]
    + [UNCALCULATED]
)
DASHES = frozenset(["-", "--", "---", "–", "—", "−"])
NEVER_A_LEVEL = SPREADSHEET_ERRORS | {"n/a", "n.a.", "n.a", "<na>", "nan", "nat", "null", "(null)", r"\n", ".", "?"}
# Among numbers or dates these can only mean "no value". Among words they may be answers.
SELDOM_A_LEVEL = DASHES | {
    *("na", "missing", "(missing)", "<missing>", "[missing]", "(blank)", "(empty)", "no data", "no value"),
    *("not available", "not recorded", "not measured", "..", "...", "…", "??", "*"),
}
OFTEN_A_LEVEL = frozenset(
    ["unknown", "not known", "undefined", "not applicable", "not reported", "no answer", "n.d.", "n/d", "k.a."]
)
NEVER_A_NUMBER = {
    *(NEVER_A_LEVEL | SELDOM_A_LEVEL | OFTEN_A_LEVEL),
    *("none", "nil", "blank", "empty", "nd", "n/k", "n/r", "n.v.t.", "n a", "n. a.", ":", "_"),
    *("-nan", "1.#qnan", "-1.#ind", "na_real_"),
}
# Stata and SAS write .a to .z, and Eurostat a colon with a flag.
MISSING_WITH_REASON = re.compile(r"\.[A-Za-z]|: [a-z]{1,3}")
LARGEST_MISSING_SHARE = 0.2
# Spellings that R and pandas also take as missing in a column of numbers call for no remark.
USUAL = frozenset(["NA", "NaN", "nan"])
REGIONS = frozenset(["eu", "emea", "apac", "apj", "latam", "sa", "af", "oc", "mena", "row", "europe", "asia"])
LIKELY_CODES = np.array(
    [sign * (10**digits - 1 + tail) for sign in (1, -1) for digits in range(2, 10) for tail in (0, 0.9, 0.99)]
    + [-9, -88, -98, -888, -998, -8888, 888, 998, 8888, 9998]
)


def is_missing_number(text: str) -> bool:
    """Whether the text means no value, in a column of numbers or dates."""
    return text.casefold() in NEVER_A_NUMBER or (text[:1] in ".:" and bool(MISSING_WITH_REASON.fullmatch(text)))


def is_missing_level(text: str) -> bool:
    """Nan and Nat are names, and a null allele is a level; their capitals are how programs write them."""
    return text.casefold() in NEVER_A_LEVEL and text not in ("Nan", "Nat", "nat", "Null")


def may_mean_no_level(text: str) -> bool:
    """Na is sodium, and NA has a rule of its own."""
    folded = text.casefold()
    return (folded in SELDOM_A_LEVEL or folded in OFTEN_A_LEVEL) and text not in ("Na", "NA")


def stray_blanks(counts: Mapping[str, int]) -> set[str]:
    """The texts that mean no value among these levels: a rare dash or the like, and Minitab's star.

    Beside +, ** or a lone yes, they are answers.
    """
    doubtful = {text for text in counts if may_mean_no_level(text) and text.casefold() in SELDOM_A_LEVEL}
    others = counts.keys() - doubtful
    if len(others) < 2:
        return set()
    stars = set() if any(text[0] == "*" for text in others) else doubtful & {"*"}
    dashes = doubtful - {"*"}
    is_rare = sum(counts[text] for text in dashes) <= LARGEST_MISSING_SHARE * sum(counts.values())
    return stars | dashes if is_rare and not any(text[0] in "+±" for text in others) else stars


def na_is_a_level(others: Sequence[str]) -> bool:
    """NA is North America, or Namibia, when the other levels are regions or two-letter codes."""
    folded = {text.casefold() for text in others}
    if folded & {"north america", "n. america", "americas", "yes", "no"}:
        return False
    codes = sum(bool(re.fullmatch("[A-Z]{2}", text)) for text in others)
    return bool(folded & REGIONS) or (codes >= 2 and codes == len(others))


def likely_codes(values: Vector) -> list[float]:
    """Values such as -999 that stand apart from the rest of the column."""
    present = values[~np.isnan(values)]
    if not len(present) or not np.isin([present.min(), present.max()], LIKELY_CODES).any():
        return []
    suspect = np.isin(present, LIKELY_CODES)
    rest = present[~suspect]
    if len(rest) < 3 or rest.min() == rest.max():
        return []
    low, high = float(rest.min()), float(rest.max())
    return [code for code in np.unique(present[suspect]).tolist() if _stands_apart(code, low, high)]


def _stands_apart(code: float, low: float, high: float) -> bool:
    if code <= -99 and low >= 0:
        return True
    gap = max(low - code, code - high)
    return gap > (high - low) * (2 if abs(code) < 100 else 0.5)

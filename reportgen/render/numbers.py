"""Numbers and lists as a report prints them."""

import math
from collections.abc import Iterable, Sized
from typing import SupportsFloat, TypeAlias

Number: TypeAlias = SupportsFloat | None

MINUS = "−"
UNDEFINED = "undefined"
SMALLEST_P = 0.001
MOST_LISTED = 8
PLAIN_EXPONENTS = range(-4, 9)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def is_finite(value: Number) -> bool:
    return value is not None and math.isfinite(value)


def _not_finite(value: Number) -> str:
    if value is None or math.isnan(value):
        return UNDEFINED
    return "∞" if float(value) > 0 else MINUS + "∞"


def fixed(value: Number, decimals: int = 2) -> str:
    if value is None or not math.isfinite(value):
        return _not_finite(value)
    if abs(float(value)) >= 10**PLAIN_EXPONENTS.stop:
        return significant(value)
    return f"{float(value):z,.{decimals}f}".replace("-", MINUS)


def significant(value: Number, digits: int = 3) -> str:
    """A number as text. Rounded to significant figures, but never within the whole part: 1,234 stays 1,234."""
    if value is None or not math.isfinite(value):
        return _not_finite(value)
    number = float(value)
    if number == 0:
        return "0"
    mantissa, _, power = f"{number:.{digits - 1}e}".partition("e")
    exponent = int(power)
    if exponent not in PLAIN_EXPONENTS:
        return f"{mantissa.replace('-', MINUS)}\u00a0×\u00a010{str(exponent).translate(_SUPERSCRIPTS)}"
    return fixed(number, 0 if hasattr(value, "__index__") else max(0, digits - 1 - exponent))


def trimmed(value: Number, digits: int = 6) -> str:
    """A setting such as a cut-off, without trailing zeros: 0.5, not 0.500."""
    mantissa, space, power = significant(value, digits).partition("\u00a0")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + space + power


def signed(value: Number, digits: int = 3) -> str:
    return ("+" if value is not None and float(value) > 0 else "") + significant(value, digits)


def whole(value: Number) -> str:
    return fixed(value, 0)


def p_cell(value: Number) -> str:
    if value is None or not math.isfinite(value):
        return UNDEFINED
    return f"< {SMALLEST_P}" if float(value) < SMALLEST_P else fixed(value, 3)


def p_statement(value: Number, name: str = "p") -> str:
    if not is_finite(value):
        return f"{name} {UNDEFINED}"
    cell = p_cell(value)
    return f"{name} {cell}" if cell.startswith("<") else f"{name} = {cell}"


def bonferroni_statement(value: float) -> str:
    """A Bonferroni p-value in words. An adjusted p-value that was capped at 1 has no decimals."""
    return p_statement(value, "Bonferroni p") if value < 1 else "Bonferroni p = 1"


def magnitude(value: float, bound: str = "") -> str:
    """A distance to two figures, or "under 0.001". `bound` goes before a figure, as "at most " does."""
    return bound + significant(value, 2) if value >= SMALLEST_P else f"under {SMALLEST_P}"


def percent(fraction: Number, decimals: int = 1) -> str:
    if fraction is None or not math.isfinite(fraction):
        return _not_finite(fraction)
    return fixed(100 * float(fraction), decimals) + "%"


def level(fraction: float) -> str:
    return trimmed(100 * fraction) + "%"


def interval(ends: Iterable[Number], digits: int = 3) -> str:
    """An interval as text. Takes more figures when the two ends would otherwise read the same."""
    low, high = ends
    while digits < 9 and low != high and significant(low, digits) == significant(high, digits):
        digits += 1
    return f"{significant(low, digits)} to {significant(high, digits)}"


def span(ends: Iterable[Number]) -> str:
    """A range to two figures, or one figure when both ends read the same."""
    return " to ".join(dict.fromkeys(significant(end, 2) for end in ends))


def correlation(r: float) -> str:
    """A correlation to two decimals, or to as many as four where two would make it look perfect."""
    return fixed(r, next((places for places in (2, 3, 4) if abs(round(r, places)) < 1), 2))


def plural(count: float | Sized, one: str, many: str | None = None) -> str:
    size = len(count) if isinstance(count, Sized) else count
    return one if size == 1 else (one + "s" if many is None else many)


def counted(count: float | Sized, one: str, many: str | None = None) -> str:
    size = len(count) if isinstance(count, Sized) else count
    return f"{whole(size)} {plural(size, one, many)}"


def listed(items: Iterable[object], conjunction: str = "and", most: int = MOST_LISTED) -> str:
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words[most:] = [f"{whole(len(words) - most)} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def capital_first(text: str) -> str:
    return text[:1].upper() + text[1:]

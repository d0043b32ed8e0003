"""A number, a bound or a yes or no, as a student typed it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from reportgen.data.numbers import ASCII_TWINS, LONGEST, parse_number

BLANKS = ("", "-", "–", "—")
YES = ("yes", "y", "true", "t", "1")
NO = ("no", "n", "false", "f", "0")
_NAME = r"(?:[^\W\d][\w²^()\[\] .'\u0302-]{0,30}?)?"
_LEAD_IN = re.compile(rf"(?:{_NAME} ?[=≈:]|~) ?")
_BOUND = re.compile(rf"{_NAME} ?(?:<=?|≤) ?(.+)")
_QUOTED = re.compile(r"[\"'“$](.+)[\"'”$]")
# The precision, R's significance stars, degrees of freedom, or a comma.
_TAIL = re.compile(r"(?<=[0-9%])(?: \(?(?:to )?[0-9] ?(?:d\.? ?p|s\.? ?f|sig\.? figs?)\.?\)?| ?\*{1,3}| d\.?f|[,;])$")
_FRACTION = re.compile(r"([+-]?[0-9]{1,6}) ?/ ?([1-9][0-9]{0,5})")
_ANY_NUMBER = re.compile(r"-?[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Readings:
    """The numbers in a typed answer.

    `fair` are what the text can mean: 1,234 has two. `doubtful` are what it may have been meant to mean. `unit` is the
    place of the last figure typed, in the first fair reading.
    """

    fair: tuple[float, ...] = ()
    doubtful: tuple[float, ...] = ()
    unit: float = 0


def read_number(text: str, units: Iterable[str] = ()) -> Readings:
    plain = _bare(text, units) if len(text) <= LONGEST else ""
    if fraction := _FRACTION.fullmatch(plain):
        return Readings((int(fraction[1]) / int(fraction[2]),))
    point, comma = parse_number(plain, "."), parse_number(plain, ",")
    first = point or comma
    if first is None:
        found = (parse_number(number) for number in _ANY_NUMBER.findall(plain)[:4])
        return Readings(doubtful=tuple(number.value for number in found if number))
    if first.bracketed:
        return Readings(doubtful=(first.value, -first.value))
    values = tuple(dict.fromkeys(number.value for number in (point, comma) if number))
    # A lone point is a decimal point; a lone comma before three figures may be either mark.
    fair, doubtful = (values, ()) if "," in plain else (values[:1], values[1:])
    mantissa, _, power = first.digits.lower().partition("e")
    unit = float(f"1e{int(power or 0) - len(mantissa.partition('.')[2])}")
    if first.percent:
        return Readings(tuple(value / 100 for value in fair), values, unit / 100)
    return Readings(fair, doubtful, unit)


def _bare(text: str, units: Iterable[str]) -> str:
    """The number without "t =" in front, or a full stop or one of the data's own units behind."""
    plain = " ".join(text.translate(ASCII_TWINS).split()).removesuffix(".")
    if quoted := _QUOTED.fullmatch(plain):
        plain = quoted[1].strip()
    plain = _TAIL.sub("", re.sub(" per ?cent$", "%", plain))
    if lead_in := _LEAD_IN.match(plain):
        plain = plain[lead_in.end() :]
    for unit in sorted(units, key=len, reverse=True):
        if unit != "%" and plain.casefold().endswith(unit.casefold()):
            plain = plain[: -len(unit)].strip()
            break
    return plain


def read_upper_bound(text: str) -> float | None:
    """The 0.001 of "p < 0.001"."""
    bound = _BOUND.fullmatch(text.strip()) if len(text) <= LONGEST else None
    return next(iter(read_number(bound[1]).fair), None) if bound else None


def read_yes_no(text: str) -> bool | None:
    word = text.strip(" .!").casefold()
    return True if word in YES else False if word in NO else None

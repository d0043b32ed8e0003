"""A number or a bound, as a student typed it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from reportgen.data.numbers import ASCII_TWINS, LONGEST, parse_number
from reportgen.marking.grading.typed_statements import statement_of

BLANKS = ("", "-", "–", "—")
_NAME = r"(?:[^\W\d][\w²^()\[\] .'\u0302-]{0,30}?)?"
_LEAD_IN = re.compile(rf"(?:{_NAME} ?[=≈:]|~) ?")
_QUOTED = re.compile(r"[\"'“$](.+)[\"'”$]")
# The precision, R's significance stars, degrees of freedom, or a comma.
_TAIL = re.compile(r"(?<=[0-9%])(?: \(?(?:to )?[0-9] ?(?:d\.? ?p|s\.? ?f|sig\.? figs?)\.?\)?| ?\*{1,3}| d\.?f|[,;])$")
_FRACTION = re.compile(r"([+-]?[0-9]{1,6}) ?/ ?([1-9][0-9]{0,5})")
_ANY_NUMBER = re.compile(r"-?[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Readings:
    """The numbers in a typed answer.

    `fair` are what the text can mean: 1,234 has two. `doubtful` are what it may have been meant to mean. `unit` is the
    place of the last figure typed, in the first fair reading. A `bound` is "<" or ">" and its limit. A number that is
    not `is_plain` stood among words that were not understood.
    """

    fair: tuple[float, ...] = ()
    doubtful: tuple[float, ...] = ()
    unit: float = 0
    is_percent: bool = False
    is_plain: bool = True
    bound: tuple[str, float] | None = None


def read_number(text: str, units: Iterable[str] = (), field: str = "") -> Readings:
    """The readings of an answer. Where it states several numbers, `field` says which of them was asked for."""
    if len(text) > LONGEST:
        return Readings()
    tidy = _tidied(text, units)
    alone = _readings(_bare(tidy))
    if alone.fair or _bare(tidy).startswith("(") or (statement := statement_of(tidy, field)) is None:
        return alone
    stated = _readings(statement.number)
    if statement.relation == "=":
        return replace(stated, is_plain=statement.is_plain)
    return replace(alone, bound=(statement.relation, min(stated.fair))) if stated.fair else alone


def _readings(plain: str) -> Readings:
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
        return Readings(tuple(value / 100 for value in fair), values, unit / 100, is_percent=True)
    return Readings(fair, doubtful, unit)


def _tidied(text: str, units: Iterable[str]) -> str:
    """The text without its quotation marks, its full stop or one of the data's own units behind."""
    plain = " ".join(text.translate(ASCII_TWINS).split()).removesuffix(".")
    if quoted := _QUOTED.fullmatch(plain):
        plain = quoted[1].strip()
    plain = re.sub(r"(?<=\d) per ?cent\b", "%", plain)
    for unit in sorted(units, key=len, reverse=True):
        if unit != "%" and plain.casefold().endswith(unit.casefold()):
            return plain[: -len(unit)].strip()
    return plain


def _bare(text: str) -> str:
    """The number without "t =" in front, or its precision or stars behind."""
    plain = _TAIL.sub("", text)
    lead_in = _LEAD_IN.match(plain)
    return plain[lead_in.end() :] if lead_in else plain

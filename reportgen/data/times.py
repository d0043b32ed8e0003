"""One time of day or duration, as a person or a program wrote it."""

import re
from dataclasses import dataclass
from typing import Literal

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in (("seconds", "s sec secs"), ("minutes", "min mins"), ("hours", "h hr hrs"), ("days", "d"))
    for spelling in (unit, unit[:-1], *spellings.split())
}
CLOCK = re.compile(
    r"(?i)(?:(?P<days>-?[0-9]{1,6}) days?,? \+?|(?P<minus>[-−]))?(?P<first>[0-9]{1,6}):(?P<second>[0-5][0-9])"
    r"(?::(?P<third>[0-5][0-9]))?(?P<fraction>[.,][0-9]{1,9})? ?(?:(?P<half>[ap])\.? ?m\.?)?"
)
_AMOUNT = r"([0-9]{1,9}(?:\.[0-9]{1,9})?)"
# ISO 8601's PT1H30M, and 1h 30m. One part alone, as in 30m, is a number with a unit.
ISO_DURATION = re.compile(rf"P(?:{_AMOUNT}D)?T(?=.)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?")
IN_WORDS = re.compile(
    rf"(?i)(?=.)(?:{_AMOUNT} ?d(?:ays?)? ?)?(?:{_AMOUNT} ?h(?:(?:ou)?rs?)? ?)?"
    rf"(?:{_AMOUNT} ?m(?:in(?:ute)?s?)? ?)?(?:{_AMOUNT} ?s(?:ec(?:ond)?s?)?)?"
)


@dataclass(frozen=True)
class TypedTime:
    """A time in seconds. The form `two_fields`, as in 3:30, is read as hours and minutes, and may be a 60th of that."""

    seconds: float
    form: Literal["certain", "two_fields", "one_unit"] = "certain"


def parse_time(text: str) -> TypedTime | None:
    if clock := CLOCK.fullmatch(" ".join(text.split())):
        return _from_clock(clock)
    iso = ISO_DURATION.fullmatch(text)
    if parts := iso or IN_WORDS.fullmatch(text):
        sizes = reversed(SECONDS_IN.values())
        amounts = [float(amount) * size for amount, size in zip(parts.groups(), sizes, strict=True) if amount]
        return TypedTime(sum(amounts), "certain" if iso or len(amounts) > 1 else "one_unit")
    return None


def _from_clock(clock: re.Match[str]) -> TypedTime:
    first, second, sign = int(clock["first"]), int(clock["second"]), -1 if clock["minus"] else 1
    fraction = float((clock["fraction"] or "0").replace(",", "."))
    if clock["fraction"] and not clock["third"]:
        return TypedTime(sign * (60 * first + second + fraction))
    if clock["half"]:
        first = first % 12 + (12 if clock["half"].lower() == "p" else 0)
    seconds = sign * (3600 * first + 60 * second + int(clock["third"] or 0) + fraction)
    is_certain = clock["third"] or clock["half"] or clock["days"]
    return TypedTime(seconds + SECONDS_IN["days"] * int(clock["days"] or 0), "certain" if is_certain else "two_fields")


def time_text(seconds: float) -> str:
    """Hours, minutes and seconds, as in 26:03:30.5."""
    minutes, microseconds = divmod(round(abs(seconds) * 1e6), 60_000_000)
    text = f"{minutes // 60:02}:{minutes % 60:02}:{microseconds / 1e6:09.6f}".rstrip("0").removesuffix(".")
    return f"-{text}" if seconds < 0 else text

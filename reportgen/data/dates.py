"""One date as a person typed it. Dates are days since 1970-01-01, as in R; a time of day is a fraction."""

import re
from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1)
DAY = timedelta(days=1)
MONTH_NAMES = (
    "january jan januar janvier janv enero ene",
    "february feb februar février févr febrero",
    "march mar märz mär mrz mars marzo",
    "april apr avril avr abril abr",
    "may mai mayo",
    "june jun juni juin junio",
    "july jul juli juillet juil julio",
    "august aug août agosto ago",
    "september sep sept septembre septiembre",
    "october oct oktober okt octobre octubre",
    "november nov novembre noviembre",
    "december dec dezember dez décembre déc diciembre dic",
)
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES, 1) for name in names.split()}
ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z| ?[+-]\d\d(?::?\d\d)?)?)?", re.ASCII)
# A zone's name is passed over, since CST or IST can be any of several. Its offset, as in GMT+1, is applied.
TIME = re.compile(
    r"(?i)(?:,? (?:at )?|T|:)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.? ?m\.?)? ?(?:[a-z]{1,5})?"
    r" ?(?:(?P<sign>[-+−])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?(?: \([\w ]+\))?$"
)
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
EITHER_ORDER = re.compile(r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)")
_NAME, _DAY = r"(?P<month>[^\W\d]{3,10})\.?", r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
ONE_ORDER = tuple(
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})([-/.]) ?(?P<month>\d\d?)\2 ?(?P<day>\d\d?)",
        r"(?P<year>\d{4})[年년] ?(?P<month>\d\d?)[月월] ?(?P<day>\d\d?)[日일]",
        rf"{_DAY}[-/ ]?{_NAME},?[-/ ]?(?P<year>\d{{4}}|\d\d)",
        rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ])(?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
        rf"{_NAME},?[-/ ](?P<year>\d{{4}})",
        r"(?P<year>(?:1[6-9]|2[01])\d\d)[-/M](?P<month>\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>(?:19|20)\d\d)",
    )
)
FORMAT_WORDS = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "m": "%m", "dd": "%d", "d": "%d"}
LONGEST = 80
# A year of two digits lies in the century from here, as in Excel.
FIRST_SHORT_YEAR = 1930


def parse_date(text: str, date_format: str | None = None) -> float | None:
    """None for what is not a date, and for 01/02/2024 unless `date_format` settles it."""
    if date_format and (days := formatted_date(text, date_format)) is not None:
        return days
    if date_format and EITHER_ORDER.match(text):
        return read_date(text, puts_day_first(date_format))
    readings = {read_date(text, day_first) for day_first in (True, False)} - {None}
    return readings.pop() if len(readings) == 1 else None


def strptime_format(date_format: str) -> str:
    """dd/mm/yyyy is accepted for %d/%m/%Y."""
    if "%" in date_format:
        return date_format
    return re.sub("|".join(FORMAT_WORDS), lambda word: FORMAT_WORDS[word[0]], date_format.lower())


def puts_day_first(date_format: str) -> bool:
    pattern = re.sub("%[bB]", "%m", strptime_format(date_format))
    return pattern.find("%d") < pattern.find("%m")


def formatted_date(text: str, date_format: str) -> float | None:
    try:
        moment = datetime.strptime(text.strip(), pattern := strptime_format(date_format))
        return _days(moment.replace(year=_year(f"{moment:%y}")) if "%y" in pattern else moment)
    except (ValueError, OverflowError, re.error):
        return None


def read_date(text: str, day_first: bool) -> float | None:
    if len(text) > LONGEST:
        return None
    try:
        if ISO.fullmatch(text):
            return _days(datetime.fromisoformat(re.sub(" (?=[+-])", "", text)))
        text = WEEKDAY.sub("", " ".join(text.split())).removesuffix(".")
        time = TIME.search(text)
        day = _calendar_day(text[: time.start()] if time else text, day_first)
        return None if day is None else _days(day + _time_of_day(time))
    except (ValueError, OverflowError):
        return None


def date_text(days: float) -> str:
    try:
        return (EPOCH + timedelta(milliseconds=round(days * 86_400_000))).isoformat(" ").removesuffix(" 00:00:00")
    except (OverflowError, ValueError):
        return f"{days:g}"


def _calendar_day(text: str, day_first: bool) -> datetime | None:
    if parts := EITHER_ORDER.fullmatch(text):
        day, month = (parts["first"], parts["second"]) if day_first else (parts["second"], parts["first"])
        return datetime(_year(parts["year"]), int(month), int(day))
    for pattern in ONE_ORDER:
        if parts := pattern.fullmatch(text):
            number = MONTHS.get(parts["month"].casefold()) or int(parts["month"])
            return datetime(_year(parts["year"]), number, int(parts.groupdict().get("day") or 1))
    return None


def _year(text: str) -> int:
    return int(text) if len(text) == 4 else FIRST_SHORT_YEAR + (int(text) - FIRST_SHORT_YEAR) % 100


def _time_of_day(time: re.Match[str] | None) -> timedelta:
    if time is None:
        return timedelta()
    hours, minutes, seconds = int(time[1]), int(time[2]), float(time[3] or 0)
    if hours > 24 or minutes > 59 or seconds > 60:
        raise ValueError(time[0])
    if time[4]:
        hours = hours % 12 + (12 if time[4].lower() == "p" else 0)
    offset = timedelta(hours=int(time["hours"] or 0), minutes=int(time["minutes"] or 0))
    if offset > timedelta(hours=14):
        raise ValueError(time[0])
    return timedelta(hours=hours, minutes=minutes, seconds=seconds) - (offset if time["sign"] == "+" else -offset)


def _days(moment: datetime) -> float:
    if moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return (moment - EPOCH) / DAY

"""SPSS, Stata and SAS store dates and times as numbers. A variable's display format tells what they count."""

import re
from dataclasses import replace

import numpy as np

from reportgen.arrays import Vector
from reportgen.data.raw import RawColumn

# Each program's day zero, in days from 1970-01-01: 1582-10-14 for SPSS, and 1960-01-01 for Stata and SAS.
SPSS_EPOCH, STATA_EPOCH, SAS_EPOCH = -141_428, -3653, -3653
DAY = 86_400
SPSS_DATE = re.compile(r"[AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR")
SPSS_TIME = re.compile(r"[DM]?TIME")
SAS_DATETIME = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]+|NLDATM\w*|(?:[BE]|IS)8601(?:D[NTXZ]|LX)|[A-Z]{3}DFDT")
SAS_TIME = re.compile(r"TIME(?:AMPM)?|TOD|HHMM|HOUR|MMSS|NLTIM\w*|(?:[BE]|IS)8601(?:T[MXZ]|LZ)")
SAS_DATE = re.compile(
    r"DATE|DAY|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|DOWNAME|JULDAY|JULIAN|MONNAME|MONTH|MONYY|YYMON|QTRR?"
    r"|YEAR|WEEK(?:DAY|[UVW])|YYWEEK[UVW]|(?:WEEK|WORD)DAT[EX]|NLDATE\w*|(?:[BE]|IS)8601DA|[A-Z]{3}DF\w+|MINGUO|NENGO"
)
STATA_FORMAT = re.compile(r"%-?(?:t([cCdwmqh])|d)(.*)")
STATA_CALENDAR_CODES = re.compile(r"CC|cc|YY|yy|JJJ|jjj|[Mm]on|NN|nn|DD|dd")
STATA_MONTHS = {"m": 1, "q": 3, "h": 6}


def as_its_format_shows(column: RawColumn, display: str | None, file_kind: str) -> RawColumn:
    """The column as dates or times, if its format is one for them."""
    if column.texts or not display:
        return column
    if file_kind == "dta":
        return _from_stata(column, display)
    name, numbers = display.upper().rstrip("0123456789."), column.numbers
    is_spss = file_kind in ("sav", "por")
    if (SPSS_TIME if is_spss else SAS_TIME).fullmatch(name):
        return replace(column, is_time=True)
    if is_spss:
        return _dates(column, numbers / DAY + SPSS_EPOCH) if SPSS_DATE.fullmatch(name) else column
    if SAS_DATETIME.fullmatch(name):
        return _dates(column, numbers / DAY + SAS_EPOCH)
    return _dates(column, numbers + SAS_EPOCH) if SAS_DATE.fullmatch(name) else column


def _from_stata(column: RawColumn, display: str) -> RawColumn:
    """A week, month, quarter or half year becomes its first day. Stata's year has 52 weeks, the last a long one."""
    if not (parts := STATA_FORMAT.fullmatch(display)):
        return column
    period, details, numbers = (parts[1] or "d").lower(), parts[2], column.numbers
    if period == "c" and details and not STATA_CALENDAR_CODES.search(details) and not (numbers > 365e3 * DAY).any():
        return replace(column, numbers=numbers / 1000, is_time=True)
    if period in "cd":
        return _dates(column, numbers / (1000 * DAY if period == "c" else 1) + STATA_EPOCH)
    if period == "w":
        return _dates(column, _month_starts(numbers // 52 * 12) + numbers % 52 * 7)
    return _dates(column, _month_starts(numbers * STATA_MONTHS[period]))


def _month_starts(months_from_1960: Vector) -> Vector:
    months = np.clip(np.nan_to_num(months_from_1960), -1e9, 1e9).astype(np.int64) - 120
    days = months.astype("datetime64[M]").astype("datetime64[D]").astype(float)
    return np.where(np.isnan(months_from_1960), np.nan, days)


def _dates(column: RawColumn, days: Vector) -> RawColumn:
    return replace(column, numbers=days, is_date=True)

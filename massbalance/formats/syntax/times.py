"""Dates and times as people and spreadsheets write them. What could mean two moments is refused, not guessed.

Like the readers of other cells, these raise ValueError with words that follow the column's name.
"""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from massbalance.model.errors import quote
from massbalance.model.spellings import normalised

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = "january february march april may june july august september october november december"
_LONGEST = 100
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_PIECE = r"([0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_DATE = rf"(?:{_PIECE}[-/., ]+{_PIECE}[-/., ]+([0-9]{{1,4}})\.?|([0-9]{{4}})([0-9]{{2}})([0-9]{{2}}))"
_CLOCK = r"([0-9]{1,2})(?:[:.h]?([0-9]{2})(?:[:.]?([0-9]{2})(?:[.,]([0-9]{1,9}))?)?)? ?(?:([ap])\.?m\b\.?)?"
_WRITTEN = re.compile(rf"{_WEEKDAY}{_DATE}(?:(?:t|,? (?:at )?){_CLOCK})? ?([-+a-z]\S*)?", re.IGNORECASE | re.ASCII)
_OFFSET = re.compile(r"(?:utc|gmt)?([-+])([01]?[0-9]):?([0-5][0-9])?", re.IGNORECASE)
_ABBREVIATION = re.compile(r"[A-Z]{2,3}[TZ]")
_PART_OF_A_DAY = re.compile(r" 0\.[0-9]")
"""How a spreadsheet shows a time of day in a cell with no format: 0.25 is 06:00."""


def zone_called(name: str) -> tzinfo:
    """UTC, an offset, or a name from the IANA database."""
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if offset := _OFFSET.fullmatch(name):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"is {quote(name)}, not a time zone such as UTC, Europe/Berlin or +01:00") from None


def zone_label_in(remark: str) -> str | None:
    """The word that stands for a zone in a remark such as `hh:mm, UTC`."""
    for word in remark.replace(",", " ").split():
        with suppress(ValueError):
            if _ABBREVIATION.fullmatch(word) or zone_called(word):
                return word
    return None


def read_time(cell: str, zone: tzinfo | None, date_order: str | None, column_label: str | None = None) -> datetime:
    """`zone` is for a time that states none, and `date_order` for a date in digits whose year does not come first.

    A zone that the column's heading names counts as if it followed each time that has none of its own.
    """
    text = " ".join(normalised(cell).split())
    written = _WRITTEN.fullmatch(text) if len(text) <= _LONGEST else None
    if _PART_OF_A_DAY.search(text):
        raise ValueError(f"is {quote(cell)}, which may end in a fraction of a day; write the time of day as 06:00")
    if written is None:
        is_number = text.replace(".", "", 1).replace(",", "", 1).isdecimal()
        advice = "a bare number; format the cell as a date" if is_number else "not a time such as 2027-03-01 06:00"
        raise ValueError(f"is {quote(cell)}, {advice}")
    *pieces, hour, minute, second, fraction, half, label = written.groups()
    try:
        day = _date([piece for piece in pieces if piece], date_order)
        local = datetime.combine(day, time()) + _since_midnight(hour, minute, second, fraction, half)
        return _in_zone(local, label or column_label, zone)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"is {quote(cell)}, {error}") from None


def _date(pieces: list[str], order: str | None) -> date:
    first, second, _ = pieces
    if len(first) == 4 and first.isdecimal():
        order = "ymd"
    elif first.isalpha():
        order = "mdy"
    elif second.isalpha():
        order = "ymd" if order == "ymd" and len(pieces[2]) < 4 else "dmy"
    elif order is None:
        order = _only_order(*pieces)
    named = dict(zip(order, pieces, strict=True))
    months = [number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(named["m"].lower())]
    try:
        year = int(named["y"]) + (2000 if len(named["y"]) == 2 else 0)
        return date(year, months[0] if months else int(named["m"]), int(named["d"]))
    except ValueError:
        raise ValueError(f"which is no date in the order {order}") from None


def _only_order(first: str, second: str, third: str) -> str:
    if len(third) < 4:
        raise ValueError("whose day, month and year could be swapped; give the option date_order: dmy, mdy or ymd")
    if int(first) != int(second) and max(int(first), int(second)) <= 12:
        raise ValueError("whose day and month could be swapped; give the option date_order: dmy or mdy")
    return "mdy" if int(second) > 12 else "dmy"


def _since_midnight(*written: str | None) -> timedelta:
    """24:00 is the end of the day."""
    *digits, fraction, half = written
    hour, minute, second = (int(number or 0) for number in digits)
    since = timedelta(
        hours=hour % 12 + 12 * (half.lower() == "p") if half else hour,
        minutes=minute,
        seconds=second + float(f"0.{fraction or 0}"),
    )
    if max(minute, second) > 59 or since > timedelta(days=1) or (half and not 1 <= hour <= 12):
        raise ValueError("which has no such time of day")
    return since


def _in_zone(local: datetime, label: str | None, zone: tzinfo | None) -> datetime:
    """An abbreviation such as CST stands for several zones, so it counts only as that of the zone that was given."""
    abbreviation = label if label and label.isalpha() and label.upper() not in ("Z", "UTC", "GMT") else None
    if label and not abbreviation:
        try:
            zone = zone_called(label)
        except ValueError:
            raise ValueError(f"but {quote(label)} is no time zone") from None
    if zone is None:
        cause = f"but {quote(abbreviation)} names no one time zone" if abbreviation else "which has no time zone"
        raise ValueError(f"{cause}; give the option timezone, such as UTC or Europe/Berlin")
    readings = [local.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    readings = [each for each in readings if each.astimezone(UTC).astimezone(zone).replace(tzinfo=None) == local]
    if not readings:
        raise ValueError(f"which the clocks skip in {zone}")
    if abbreviation and not (readings := [each for each in readings if each.tzname() == abbreviation.upper()]):
        raise ValueError(f"but {zone} does not have {quote(abbreviation)} then")
    if readings[0].utcoffset() != readings[-1].utcoffset():
        offsets = " or ".join(each.isoformat()[-6:] for each in readings)
        raise ValueError(f"which comes twice in {zone}, as the clocks go back; end it with {offsets}")
    return readings[0]

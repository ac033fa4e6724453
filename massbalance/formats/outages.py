"""Planned outages in a file: JSON as the API takes it, or a table with one outage a row."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time, tzinfo
from typing import Any, NamedTuple

from massbalance.formats.lists import Listing, Row, read_list
from massbalance.formats.syntax.times import DATE_ORDERS, read_time, zone_called, zone_label_in
from massbalance.formats.tables.headings import listed
from massbalance.formats.tables.vocabulary import stem
from massbalance.model import checks, exact_json
from massbalance.model.diagnostics import Place, located
from massbalance.model.errors import Fault, InvalidInput, quote
from massbalance.model.fields import declared
from massbalance.model.kinds import Rules
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.outages import Listed, Outage, numbered, parse_outages

TIME_OPTIONS = {
    "timezone": "The zone of times that state none, such as UTC, Europe/Berlin or +01:00.",
    "date_order": "How to read a date such as 01/03/2027: dmy, mdy or ymd.",
}

_BOUNDS = ("start", "end")
_SOUGHT = {name: field.headings for name, field in declared(Outage).items()} | {
    "start_time": "timefrom fromtime",
    "end_time": "timeto totime finishtime",
    "timezone": "tz",
}
_REMARKS = ("notes", "comment", "comments", "description", "reason", "remark", "remarks")
"""A table may have several of these columns. They all go into the note."""
_MIDNIGHT_OF_SHEETS = " 00:00:00"


class Plan(NamedTuple):
    outages: dict[Outage, Place]
    """Each with the place where it was written."""
    warnings: list[str]


class Clock(NamedTuple):
    """The TIME_OPTIONS."""

    zone: tzinfo | None
    date_order: str | None

    @staticmethod
    def parse(timezone: str | None, date_order: str | None) -> "Clock":
        if date_order and date_order not in DATE_ORDERS:
            raise InvalidInput(Fault(f"is {quote(date_order)}, not dmy, mdy or ymd", "date_order"))
        try:
            return Clock(zone_called(timezone) if timezone else None, date_order or None)
        except ValueError as error:
            raise InvalidInput(Fault(str(error), "timezone")) from None

    def read(self, text: str, column_label: str | None = None) -> datetime:
        return read_time(text, self.zone, self.date_order, column_label)


def read_outages(
    data: bytes,
    *,
    timezone: str | None = None,
    date_order: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    **options: Any,
) -> Plan:
    """The other `options` are those of `read_list`. Raises InvalidInput with the faults found, or LimitExceeded."""
    clock, rules = Clock.parse(timezone, date_order), Rules(limits=limits)
    if data.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] in (b"{", b"["):
        written = _with_times(_of_json(exact_json.loads(data)), clock, {})
        return Plan(parse_outages(written, rules), [])
    listing = read_list(data, _SOUGHT, numbers=["capacity"], limits=limits, **options)
    _check_headings(listing)
    written = _with_times(((_of_row(row), row.at) for row in listing.rows if row.values), clock, _zone_labels(listing))
    return Plan(parse_outages(written, rules), [*listing.warnings, *_warnings(listing, written)])


def _of_json(content: Any) -> Listed:
    if isinstance(content, dict) and "outages" not in content:
        return [(content, None)]
    if isinstance(content, dict) and (len(content) > 1 or not isinstance(content["outages"], list)):
        raise InvalidInput(Fault("is a list that stands alone; any other field belongs in one of them", "outages"))
    return numbered(content["outages"] if isinstance(content, dict) else content)


def _check_headings(listing: Listing) -> None:
    filled = {key.removesuffix("_time") for row in listing.rows for key in row.values}
    lacking = [name for name in ("edge or node", *_BOUNDS) if filled.isdisjoint(name.split())]
    if lacking and (listing.rows or not {"start", "end"} <= set(map(stem, listing.headings))):
        raise InvalidInput(
            f"the table needs a filled column headed {', and one headed '.join(lacking)}, "
            f"and has {listed(listing.headings)}"
        )


def _zone_labels(listing: Listing) -> dict[str, str | None]:
    """By bound, the zone that its heading names, as `Start (UTC)` does. If only one has any, it holds for both."""
    remarks = (" ".join(listing.brackets.get(key, "") for key in (f"{bound}_time", bound)) for bound in _BOUNDS)
    start, end = map(zone_label_in, remarks)
    return {"start": start or end, "end": end or start}


def _of_row(row: Row) -> dict[str, Any]:
    """A time may have its date, its time of day and its zone in columns of their own."""
    fields = dict(row.values)
    remarks = [fields.get("note"), *(cell for heading, cell in row.others.items() if stem(heading) in _REMARKS)]
    zone, fields["note"] = fields.pop("timezone", ""), "; ".join(map(str, filter(None, remarks))) or None
    for bound in _BOUNDS:
        day, clock = fields.get(bound, ""), fields.pop(f"{bound}_time", "")
        if day or clock:
            fields[bound] = f"{day.removesuffix(_MIDNIGHT_OF_SHEETS) if clock else day} {clock} {zone}".strip()
    return fields


def _with_times(written: Listed, clock: Clock, labels: Mapping[str, str | None]) -> list[tuple[Any, Place]]:
    """With times in place of their text."""
    outages: list[tuple[Any, Place]] = list(written)
    faults: list[Fault] = []
    for fields, at in outages:
        for bound in _BOUNDS:
            if isinstance(fields, dict) and isinstance(fields.get(bound), str):
                try:
                    fields[bound] = clock.read(fields[bound], labels.get(bound))
                except ValueError as error:
                    faults.append(located(Fault(str(error), bound), at))
        if len(faults) >= checks.MAX_FAULTS:
            break
    if faults:
        raise InvalidInput(faults)
    return outages


def _warnings(listing: Listing, written: list[tuple[Mapping[str, Any], Place]]) -> Iterator[str]:
    others = dict.fromkeys(heading for row in listing.rows for heading in row.others)
    if skipped := [heading for heading in others if stem(heading) not in _REMARKS]:
        yield f"columns that an outage has no use for were skipped: {listed(skipped)}"
    if count := sum(fields.get("capacity") is None for fields, _ in written):
        yield f"an outage with no capacity closes its part fully; {count:,} of {len(written):,} have none"
    ends: list[datetime] = [fields["end"] for fields, _ in written]
    if count := sum(end.time() == time() for end in ends):
        yield f"an end at 00:00, or with no time of day, leaves that day out; {count:,} of {len(ends):,} end so"

"""Planned outages as people save them."""

import io
from datetime import UTC, date, datetime, time
from decimal import Decimal

import openpyxl
import pytest

from massbalance import InvalidInput
from massbalance.formats.outages import read_outages

SIX_IN_THE_EVENING = datetime(2027, 3, 1, 18, tzinfo=UTC)


def start_of(written, **options):
    (outage,) = read_outages(f'edge,start,end\np1,"{written}",2999-01-01T00:00Z\n'.encode(), **options).outages
    return outage.start


@pytest.mark.parametrize(
    ("written", "options"),
    [
        ("2027-03-01T18:00:00Z", {}),
        ("2027-03-01T19:00:00.000+01:00", {"timezone": "Asia/Tokyo"}),
        ("20270301T180000Z", {}),
        ("2027-03-01 13:00 -0500", {}),
        ("2027/3/1 18:00 UTC", {"date_order": "dmy"}),
        ("2027-03-01 19:00 Europe/Berlin", {}),
        ("2027-03-01 19:00 CET", {"timezone": "Europe/Berlin"}),
        ("2027-03-02", {"timezone": "+06:00"}),
        ("2027-03-01 24:00", {"timezone": "UTC+6"}),
        ("01.03.2027 19:00", {"timezone": "Europe/Berlin", "date_order": "dmy"}),
        ("3/1/27 1:00\u202fPM", {"timezone": "America/New_York", "date_order": "mdy"}),
        ("01-Mar-27 18:00", {"timezone": "UTC"}),
        ("Monday, March 1st, 2027 at 6 p.m.", {"timezone": "UTC"}),
        ("Mon, 01 Mar 2027 18:00:00 GMT", {}),
    ],
)
def test_a_time_is_read_however_it_is_written(written, options):
    assert start_of(written, **options) == SIX_IN_THE_EVENING


def test_a_date_that_can_be_read_in_only_one_way_needs_no_order():
    assert {start_of(written, timezone="UTC").date() for written in ("25/03/2027", "03/25/2027")} == {date(2027, 3, 25)}


def test_an_hour_that_comes_twice_is_settled_by_its_abbreviation():
    hours = [
        start_of(f"2027-10-31 02:30 {name}", timezone="Europe/Berlin").utctimetuple()[3] for name in ("CEST", "CET")
    ]
    assert hours == [0, 1]


@pytest.mark.parametrize(
    ("written", "options", "cause"),
    [
        ("2027-03-01 18:00", {}, "has no time zone; give the option timezone"),
        ("2027-03-01 18:00 CST", {}, "'CST' names no one time zone"),
        ("2027-07-01 18:00 CET", {"timezone": "Europe/Berlin"}, "does not have 'CET' then"),
        ("01/03/2027 18:00Z", {}, "day and month could be swapped; give the option date_order"),
        ("25/03/27 18:00Z", {}, "day, month and year could be swapped"),
        ("03/25/2027 18:00Z", {"date_order": "dmy"}, "no date in the order dmy"),
        ("2027-03-28 02:30", {"timezone": "Europe/Berlin"}, "the clocks skip"),
        ("2027-10-31 02:30", {"timezone": "Europe/Berlin"}, r"comes twice .* \+02:00 or \+01:00"),
        ("2027-03-01 18:61Z", {}, "no such time of day"),
        ("0001-01-01 00:00+05:00", {}, "out of range"),
        ("46447.75", {"timezone": "UTC"}, "format the cell as a date"),
        ("2027-03-01 0.25", {"timezone": "UTC"}, "fraction of a day"),
        ("next week", {"timezone": "UTC"}, "not a time"),
    ],
)
def test_a_time_that_is_in_doubt_is_refused_with_its_line_and_the_cause(written, options, cause):
    with pytest.raises(InvalidInput, match=f"^line 2: start is .*{cause}"):
        start_of(written, **options)


@pytest.mark.parametrize("options", [{"timezone": "Berlin"}, {"timezone": "Europe"}, {"date_order": "dm"}])
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(InvalidInput, match=f"^{next(iter(options))} is"):
        start_of("2027-03-01T18:00Z", **options)


def test_a_workbook_may_have_a_title_and_its_dates_and_times_apart():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Maintenance, spring"])
    book.active.append(["Work order", "Pipe", "Start date", "Start time", "End date", "Remaining capacity", "Crew"])
    book.active.append([7, 101, date(2027, 3, 1), time(19), date(2027, 3, 4), 2.5, "north"])
    book.save(file)
    plan = read_outages(file.getvalue(), timezone="Europe/Berlin")
    end = datetime(2027, 3, 3, 23, tzinfo=UTC)
    assert plan.outages == {("7", "101", None, SIX_IN_THE_EVENING, end, Decimal("2.5"), None): 3}
    assert "skipped: 'Crew'" in plan.warnings[-2]
    assert "leaves that day out; 1 of 1" in plan.warnings[-1]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("edge,start,end,capacity (%)\np1,2027-03-01,2027-03-02,50", "is a percentage"),
        ("edge,start,end,capacity\np1,2027-03-01,2027-03-02,50%", "line 2: capacity"),
        ("edge,start (CET),end\np1,2027-03-01,2027-03-02", "line 2: start .* does not have 'CET'"),
        ("asset,start,end\np1,2027-03-01,2027-03-02", "column headed edge or node, and has 'asset'"),
        ("edge,start,end\np1,2027-03-01,2027-03-02\np1,2027-03-01,", "line 3: end is missing"),
        ("edge,start,end\np1,2027-03-01,2027-03-01", "line 2: end is .* not after the start"),
    ],
)
def test_a_table_that_would_mislead_is_refused(table, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_outages(table.encode(), timezone="UTC")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("start (UTC),end (UTC)", "2027-03-01 18:00,2027-03-01 19:00"),
        ("start (UTC+1),end", "2027-03-01 19:00,2027-03-01 20:00"),
        ("start,start time (hh:mm Europe/Berlin),end", "2027-03-01,19:00,2027-03-01T19:00Z"),
        ("start (local time),end (YYYY/MM/DD)", "2027-03-01 13:00,2027-03-01 14:00"),
    ],
)
def test_a_zone_in_a_heading_counts_before_the_option(headings, cells):
    (outage,) = read_outages(f"edge,{headings}\np1,{cells}\n".encode(), timezone="America/New_York").outages
    assert (outage.start, outage.end) == (SIX_IN_THE_EVENING, SIX_IN_THE_EVENING.replace(hour=19))

import json
from decimal import Decimal

import pytest

from massbalance import InvalidInput, read_events
from massbalance.formats import valve_list
from massbalance.formats.lists import read_list
from tests.massbalance.formats.support import sample, workbook

OUTAGE = {"edge": "link pipe", "capacity": "", "urgent": "", "start": "from"}


def outages(file, **options):
    data = file.encode() if isinstance(file, str) else file
    return read_list(data, OUTAGE, numbers=["capacity"], flags=["urgent"], **options)


def test_rows_come_with_their_lines_under_any_heading_that_is_sought():
    found = outages("Works in March\n\nPipe;Capacity (m3/h);Urgent;Crew\np1;1.250,5;yes;north\n\n007;unlimited;;\n")
    assert found.rows == [
        (4, {"edge": "p1", "capacity": Decimal("1250.5"), "urgent": True}, {"Crew": "north"}),
        (6, {"edge": "007", "capacity": "unlimited"}, {}),
    ]
    assert "above the headings" in found.warnings[0]


def test_a_workbooks_numbers_are_ids_where_text_is_sought():
    book = workbook(about=[["Planned works"]], works=[["link", "capacity"], [7.0, 2.5]])
    assert outages(book).rows == [(2, {"edge": "7", "capacity": Decimal("2.5")}, {})]


def test_a_table_of_one_column_is_read():
    assert [row.values for row in outages("edge\nmain street\np2\n").rows] == [{"edge": "main street"}, {"edge": "p2"}]


def test_points_come_with_their_places():
    point = {
        "type": "Feature",
        "id": 4,
        "properties": {"pipe": 1},
        "geometry": {"type": "Point", "coordinates": [2, 3]},
    }
    (row,) = outages(json.dumps({"type": "FeatureCollection", "features": [point]})).rows
    assert row.values == {"id": "4", "edge": "1", "x": 2, "y": 3}


def test_every_bad_cell_is_refused_by_its_line():
    with pytest.raises(InvalidInput) as caught:
        outages("edge,capacity,urgent\np1,much,no\np2,4,soon\np3,1,250,no\n")
    assert [(fault.line, fault.field) for fault in caught.value.faults][:3] == [
        (2, "capacity"),
        (3, "urgent"),
        (4, None),
    ]


@pytest.mark.parametrize(
    ("file", "cause"), [("link,pipe\np1,p2", "both claim"), (sample("town.inp"), "not a table"), ("\n", "empty")]
)
def test_what_is_no_such_list_is_refused(file, cause):
    with pytest.raises(InvalidInput, match=cause):
        outages(file)


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("demand (MWh/d)", "is in 'MWh/d', but the network is in 'GWh/d'"),
        ("demand (%)", "is a percentage"),
        ("demand %", "is a percentage"),
        ("mttr_hours (days)", "not in hours"),
    ],
)
def test_numbers_in_another_unit_are_refused(heading, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_events(f"type,node,{heading}\nupdate,city,2\n".encode(), unit="GWh/d")


@pytest.mark.parametrize(
    ("heading", "unit", "warnings"),
    [
        ("demand (m³ per hour)", "m3/h", 0),
        ("mttr_hours (h)", None, 0),
        ("demand (m3/h)", None, 1),
        ("capacity (reduction)", "m3/h", 1),
        ("stock (m3)", "m3/h", 1),
    ],
)
def test_brackets_that_cannot_be_checked_get_a_warning(heading, unit, warnings):
    assert len(read_events(f"type,node,{heading}\nupdate,city,2\n".encode(), unit=unit).warnings) == warnings


def test_a_table_of_valves_is_told_that_their_states_do_not_count():
    assert "count as open" in valve_list.from_file(b"link,node,Status\np1,hub,closed\n").warnings[0]

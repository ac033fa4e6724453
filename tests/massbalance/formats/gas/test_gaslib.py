from decimal import Decimal

import pytest

from tests.massbalance.formats.support import edges, nodes, read, refusal, sample_text, terminals, warned

TEXT = sample_text("town.net")


def test_direction_follows_the_signs_and_units_are_converted():
    network = read(TEXT)
    assert network.unit == "1000 m3/h"
    assert {
        id: (edge["capacity"], edge.get("two_way"), edge.get("reverse_capacity")) for id, edge in edges(network).items()
    } == {
        "pipe_1": (500, True, None),
        "valve_1": (0, None, 360),
        "station_1": (Decimal("40.5"), None, None),
    }
    assert terminals(network) == ({"field": 900}, {"town": 800})
    assert edges(network)["pipe_1"]["attributes"] == {"type": "pipe", "length (km)": Decimal("12.5")}


def test_geographic_coordinates_come_before_the_drawing():
    assert nodes(read(TEXT))["hub"] == {"x": 9.75, "y": 53.5, "attributes": {"type": "innode", "alias": "Mühlau"}}
    assert nodes(read(TEXT.replace("geoWGS84", "other")))["hub"]["x"] == 3


def test_a_flow_with_no_unit_is_in_cubic_metres_an_hour():
    network = read(TEXT.replace(' unit="m_cube_per_hour"', ""))
    assert edges(network)["station_1"]["capacity"] == Decimal("40.5")
    assert warned(network, "no unit", "'station_1'")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('<flowMax unit="1000m_cube_per_hour" value="500"/>', "", 16, "flowMax is missing"),
        ('value="500"', 'value="1e999999"', 16, "not a finite number"),
        ('unit="m_cube_per_s" value="0"', 'unit="kg_per_s" value="0"', 21, "'kg_per_s'"),
        ('from="town"', 'from="village"', 21, "not among the nodes"),
        ("</valve>", "</pipe>", 24, "not valid XML"),
    ],
)
def test_a_fault_names_its_line(old, new, line, cause):
    (fault,) = refusal(TEXT.replace(old, new)).faults
    assert fault.line == line
    assert cause in str(fault)

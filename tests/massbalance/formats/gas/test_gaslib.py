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


def nomination(*nodes, unit="1000m_cube_per_hour"):
    flow = '<flow value="0" bound="lower"/><flow value="{}" bound="upper" unit="{}"/>'
    listed = (f'<node type="{kind}" id="{id}">{flow.format(value, unit)}</node>\n' for kind, id, value in nodes)
    return f'<boundaryValue><scenario id="s">\n{"".join(listed)}</scenario></boundaryValue>'


def test_a_nomination_gives_the_supplies_and_demands():
    given = nomination(("entry", "field", 50), ("exit", "town", 25), unit="m_cube_per_s")
    assert terminals(read(TEXT, given)) == ({"field": 180}, {"town": 90})


def test_what_a_nomination_leaves_out_keeps_its_limit_with_a_warning():
    network = read(TEXT, nomination(("exit", "town", 25)))
    assert terminals(network) == ({"field": 900}, {"town": 25})
    assert warned(network, "leaves out", "'field'")


@pytest.mark.parametrize(
    "node", [("exit", "city", 1), ("exit", "town", 1), ("leak", "hub", 1), ("exit", "hub", "much")]
)
def test_a_bad_nomination_is_refused_by_its_line(node):
    (fault,) = refusal(TEXT, nodes=nomination(("exit", "town", 25), node)).faults
    assert (fault.line, fault.node_id) == (3, node[1])


def test_a_nomination_alone_says_what_it_goes_with():
    assert "give it as nodes" in str(refusal(nomination(("exit", "town", 25))))


def test_the_stand_in_demands_of_a_published_network_are_warned_of(shared_data):
    assert warned(read(shared_data / "gas/GasLib-582-v2.net"), "sinks", "stand-in", ".scn")

import pytest

from tests.massbalance.formats.support import A_TO_B, capacities, edges, nodes, read, refusal, sample_text, warned

TOWN = sample_text("town.xml")


def test_a_links_capacity_is_for_all_its_lanes():
    network = read(TOWN, **A_TO_B)
    assert (capacities(network), network.unit) == ([3600, 1250.5, 600, 900], "veh/h")
    assert edges(network)["1"]["attributes"].items() >= {"permlanes": 2, "type": "primary"}.items()
    assert nodes(network)["M\u00fchle"] == {"x": 500400, "y": 5900000}


@pytest.mark.parametrize(("period", "first"), [("12:00:00", 300), ("00:30", 7200), ("7200", 1800)])
def test_capacities_become_hourly(period, first):
    network = read(TOWN.replace("01:00:00", period), **A_TO_B)
    assert capacities(network)[0] == first
    assert warned(network, "converted", period)


def test_the_doctype_is_passed_over_and_not_opened(tmp_path):
    (tmp_path / "network.dtd").write_text('<!ATTLIST link secret CDATA "read">')
    network = read(TOWN.replace("network_v2.dtd", (tmp_path / "network.dtd").as_uri()), **A_TO_B)
    assert "secret" not in edges(network)["1"]["attributes"]
    assert "DOCTYPE" in str(refusal(TOWN.replace('.dtd">', '.dtd" [<!ENTITY e "x">]>'), **A_TO_B))


def test_the_files_coordinate_system_gives_degrees():
    pytest.importorskip("pyproj")
    assert nodes(read(TOWN.replace("Atlantis", "EPSG:25832"), **A_TO_B))["a"]["x"] == pytest.approx(9)


@pytest.mark.parametrize(
    ("old", "new", "line", "field"),
    [('to="b"', 'to="c"', 18, "to"), ('capacity="600"', "", 19, "capacity"), ("01:00:00", "soon", 12, "capperiod")],
)
def test_a_fault_names_its_line(old, new, line, field):
    fault = refusal(TOWN.replace(old, new, 1), **A_TO_B).faults[0]
    assert (fault.line, fault.field) == (line, field)

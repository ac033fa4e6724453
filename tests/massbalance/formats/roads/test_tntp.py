import pytest

from tests.massbalance.formats.support import (
    capacities,
    decimals,
    edges,
    max_flow,
    nodes,
    read,
    refusal,
    sample_text,
    warned,
)

ROADS = sample_text("town.tntp")
TRIP = {"sources": "1", "sinks": "2"}


def test_tntp_zones_pass_nothing_on_and_parallel_links_are_kept():
    network = read(ROADS, **TRIP)
    assert list(edges(network)) == ["1-4", "4-5", "4-5#2", "4-3", "3-5", "5-2"]
    without_zones = read(ROADS.replace("<FIRST THRU NODE> 4", ""), **TRIP)
    assert max_flow(without_zones) - max_flow(network) == 700


def test_tntp_rows_may_be_loose():
    text = "<END OF METADATA> ~ from to\n1 2 5;\n  1 \t 2  6.5\n\t1\t2146237932\t0\tinf\t\t4\t;\n1 2 1e+006 ~ note"
    assert capacities(read(text, **TRIP)) == decimals("5", "6.5", "0", "1000000")


def test_a_tntp_file_that_is_cut_short_is_warned_of():
    assert warned(read(ROADS.replace("LINKS> 6", "LINKS> 9"), **TRIP), "declares 9 links but holds 6")


def test_tntp_faults_are_listed_by_line():
    text = "<FIRST THRU NODE> x\n<END OF METADATA>\n1 2\na 2 5\n1 2 -5\n\t1\t2\t\t7\t1\t;\n1 2 5 ; 2 1 5 ;"
    assert [fault.line for fault in refusal(text, **TRIP).faults] == [1, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("heading", ["Node\tX\tY\t;\n", "node x y\n", ""])
def test_a_tntp_node_file_places_the_nodes(heading):
    network = read(ROADS, nodes=f"{heading}1\t-96.75\t43.5\t;\n4 690309 1976022\n99 0 0\n", **TRIP)
    assert nodes(network)["1"] == {"through": False, "x": -96.75, "y": 43.5}
    assert nodes(network)["4"] == {"x": 690309, "y": 1976022}
    assert warned(network, "skipped", "'99'")


@pytest.mark.parametrize("gap", [" ", "\u00a0", "\u202f"])
def test_a_number_may_have_a_space_between_its_thousands(gap):
    plain, spaced = (
        read(sample_text("town.tntp").replace("1800.5", text), sources="1", sinks="2")
        for text in ("1800.5", f"1{gap}800.5")
    )
    assert edges(spaced) == edges(plain)


def test_such_a_number_is_refused_where_spaces_also_part_the_cells():
    text = sample_text("town.tntp").replace("\t", " ").replace("1800.5", "1 800.5")
    assert refusal(text, sources="1", sinks="2").faults[0].line == 10

"""Columns that bear on the flow are read or warned of, in every format that holds a table."""

import networkx
import pytest

from massbalance.formats import preview
from tests.massbalance.formats.support import (
    A_TO_B,
    TABLE_FORMATS,
    capacities,
    collection,
    edges,
    layered,
    max_flow,
    nodes,
    read,
    refusal,
    saved_as,
    warned,
    zipped,
)

every_format = pytest.mark.parametrize("format", TABLE_FORMATS)
GMNS = "link_id,from_node_id,to_node_id,directed,lanes,capacity\n1,a,b,true,3,1000\n2,b,a,false,2,100\n3,b,a,true,1,7"


def parallel(heading, *cells):
    """Edges from a to b of capacity 1, 10, 100 and so on, so that each digit of the flow says whether one is open."""
    return f"from,to,capacity,{heading}\n" + "\n".join(f"a,b,{10**row},{cell}" for row, cell in enumerate(cells))


def both_ways(file, **options):
    return max_flow(read(file, **A_TO_B, **options)), max_flow(read(file, sources="b", sinks="a", **options))


def graphml(graph):
    return "\n".join(networkx.generate_graphml(graph))


@every_format
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Status", ["Open", "CLOSED", ""]),
        ("initial_status", ["Open", "Closed", "Active"]),
        ("STATE", ["in service", "Out of service", "operational"]),
        ("status", ["1", "0", "1"]),
        ("in_service", ["True", "False", "True"]),
        ("opened", ["yes", "no", ""]),
        ("ENABLED", ["1", "0", "1"]),
        ("closed", ["False", "True", "False"]),
        ("out_of_service", ["0", "1", "0"]),
        ("LifeCycleStatus", ["Active", "Abandoned", "Active"]),
    ],
)
def test_what_a_state_says_is_closed_starts_failed(format, heading, cells):
    file = saved_as(format, parallel(heading, *cells))
    network = read(file, **A_TO_B)
    assert max_flow(network) == 101
    assert warned(network, heading[:10], "state")
    assert max_flow(read(file, ignore_columns=heading[:10] if format == "shapefile" else heading, **A_TO_B)) == 111


@pytest.mark.parametrize("cells", [["Open", "half open"], ["Texas", "Ohio"], ["0", "0"], ["1", "2"]])
def test_a_state_that_does_not_fit_stays_an_attribute(cells):
    network = read(parallel("state", *cells), **A_TO_B)
    assert max_flow(network) == 11
    assert warned(network, "'state' was kept as an attribute", "state_column")


def test_a_state_that_is_named_must_fit():
    assert max_flow(read(parallel("Lage", "open", "closed"), state_column="Lage", **A_TO_B)) == 1
    assert refusal(parallel("Lage", "open", "ajar"), state_column="Lage", **A_TO_B).faults[0].line == 3


def test_any_of_several_states_closes_an_edge():
    assert max_flow(read(parallel("status,in_service", "open,1", "closed,1", "open,0"), **A_TO_B)) == 1


def test_a_node_table_has_states_too():
    network = read("from,to,capacity\na,hub,5\nhub,b,5\na,b,1", "id,in_service\nhub,false\nb,true", **A_TO_B)
    assert max_flow(network) == 1


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("Lage", ["open", "closed"], "a state"),
        ("valve position", ["closed", "half"], "a state"),
        ("Fahrtrichtung", ["N", "S"], "a direction"),
        ("traffic", ["both", "forward"], "a direction"),
        ("lanes", ["2", "3"], "a lane count"),
        ("measure", ["m3/h", "l/s"], "a unit"),
        ("winter capacity", ["4", "5"], "an amount"),
        ("rating", ["4 GWh/d", "5 GWh/d"], "an amount"),
    ],
)
def test_an_unread_column_that_may_bear_on_the_flow_is_warned_of(heading, cells, words):
    network = read(parallel(heading, *cells), **A_TO_B)
    assert max_flow(network) == 11
    assert warned(network, words, repr(heading))
    assert read(parallel(heading, *cells), ignore_columns=[heading], **A_TO_B).warnings == ()


def test_plain_attributes_get_no_warning():
    assert read(parallel("material,laid,length,type", "PE,1987,12.5,main", "iron,1961,8,spur"), **A_TO_B).warnings == ()


def test_a_preview_accounts_for_every_column():
    found = preview(parallel("status,owner", "open,city").encode(), nodes=b"name,demand,note\nb,4,school")
    assert [f"{table} {heading} {role}" for table, heading, role in found.columns] == [
        *("edges from from", "edges to to", "edges capacity capacity", "edges status state", "edges owner attribute"),
        *("nodes name id", "nodes demand demand", "nodes note attribute"),
    ]


@every_format
def test_a_signed_direction_opens_only_its_own_way(format):
    table = """link_id,a_node,b_node,direction,capacity_ab,capacity_ba
1,a,b,1,1,2
2,a,b,-1,10,20
3,a,b,0,100,200
4,a,b,-1,,2000
5,a,b,1,10000,"""
    assert both_ways(saved_as(format, table)) == (10101, 2220)


def test_a_way_back_that_lacks_its_own_capacity_is_warned_of():
    network = read("a_node,b_node,direction,capacity_ab,capacity_ba\na,b,1,5,\na,b,0,7,", **A_TO_B)
    assert warned(network, "got that of the way forward: line 3")


@pytest.mark.parametrize("cell", ["(1)", "1-", "2"])
def test_a_direction_that_is_no_sign_is_not_taken_for_one(cell):
    assert warned(read(parallel("direction", "1", cell), **A_TO_B), "'direction' was kept as an attribute")


def test_a_direction_that_only_labels_the_rows_of_a_pair_is_not_applied():
    assert both_ways("from,to,capacity,direction\na,b,5,forward\nb,a,3,reverse") == (5, 3)


@every_format
@pytest.mark.parametrize("cells", [["yes", "-1", "no", ""], ["F", "T", "B", "B"], ["FT", "TF", "", ""]])
def test_oneway_may_run_backward_and_is_two_way_when_empty(format, cells):
    file = saved_as(format, parallel("oneway", *cells))
    assert both_ways(file) == both_ways(file, one_way_column="oneway") == (1101, 1110)


def test_a_motorway_with_no_oneway_is_one_way():
    assert both_ways(parallel("highway,oneway", "motorway,", "primary,")) == (11, 10)


def test_an_edge_that_runs_backward_is_turned_with_its_shape():
    (edge,) = edges(read(saved_as("geojson", parallel("oneway", "-1")), **A_TO_B)).values()
    assert (edge["from"], edge["to"], edge["geometry"]) == ("b", "a", [[1, 0], [0, 0]])


@every_format
@pytest.mark.parametrize("options", [{}, {"one_way_column": "oneway"}])
def test_a_street_with_a_row_for_each_direction_counts_once(format, options):
    table = "u,v,key,osmid,oneway,capacity\na,b,0,7,False,600\nb,a,0,7,False,600\na,b,1,8,True,50"
    assert both_ways(saved_as(format, table), **options) == (650, 600)


@every_format
def test_an_undirected_table_of_osmnx_lists_a_street_once(format):
    table = "u,v,key,osmid,oneway,capacity,from,to\na,b,0,7,False,600,b,a\na,b,1,8,True,50,b,a\nb,a,2,9,False,1,b,a"
    assert both_ways(saved_as(format, table)) == (601, 651)


def test_osmnxs_graphml_has_one_flow_directed_or_not():
    directed, undirected = networkx.MultiDiGraph(), networkx.MultiGraph()
    street, lane = {"osmid": "7", "oneway": "False", "capacity": 600}, {"osmid": "8", "oneway": "True", "capacity": 50}
    directed.add_edges_from([("a", "b", street), ("b", "a", street), ("b", "a", lane)])
    undirected.add_edges_from([("a", "b", data | {"from": "b", "to": "a"}) for data in (street, lane)])
    assert both_ways(graphml(directed)) == both_ways(graphml(undirected)) == (600, 650)


@every_format
def test_gephis_type_says_which_edges_are_two_way(format):
    assert both_ways(saved_as(format, parallel("Type", "Directed", "Undirected"))) == (11, 10)


@every_format
def test_gmns_has_a_capacity_for_one_lane(format):
    assert both_ways(saved_as(format, GMNS)) == (3200, 207)


def test_lanes_multiply_only_where_that_is_known_or_asked_for():
    assert capacities(read(parallel("lanes", "2", "3"), **A_TO_B)) == [1, 10]
    assert capacities(read(parallel("lanes", "2", "3"), lanes_column="lanes", **A_TO_B)) == [2, 30]
    assert capacities(read("from,to,capacity_per_lane,lanes\na,b,900,2", **A_TO_B)) == [1800]
    assert capacities(read(GMNS, ignore_columns="lanes", **A_TO_B)) == [1000, 100, 7]


def test_the_two_tables_of_gmns_are_read_together():
    places = "name,node_id,x_coord,y_coord,node_type\nHigh St,a,1.5,2,signal\nHigh St,b,3,4,"
    archive = zipped({"town/link.csv": GMNS, "town/node.csv": places, "town/config.csv": "x"})
    for network in (read(GMNS, places, **A_TO_B), read(archive, **A_TO_B)):
        assert {id: node["x"] for id, node in nodes(network).items()} == {"a": 1.5, "b": 3}


@every_format
@pytest.mark.parametrize(
    ("table", "flows"),
    [
        ("source,target,capacity,reverse_capacity\na,b,5,3", (5, 3)),
        ("source,target,capacity,reverse_ca\na,b,5,3", (5, 3)),
        ("from_node_,to_node_id,max_capaci,bidirectio\na,b,5,1", (5, 5)),
        ("name,start_node_name,end_node_name,capacity\np,a,b,5", (5, 0)),
        ("from_junction,to_junction,capacity\na,b,5", (5, 0)),
    ],
)
def test_long_headings_are_known_whole_and_cut_to_ten_letters(format, table, flows):
    assert both_ways(saved_as(format, table)) == flows


def test_any_role_can_be_given_its_column():
    network = read(
        "from,to,capacity,Repair\na,b,5,12",
        "Site,Peak\nb,4",
        sources="a",
        edge_columns="mttr_hours=Repair",
        node_columns={"id": "Site", "demand": "Peak"},
    )
    assert (max_flow(network), edges(network)["a-b"]["mttr_hours"]) == (4, 12)
    assert "Peak" in str(
        refusal("from,to,capacity\na,b,5", nodes="id,x,y\na,1,2", node_columns="demand=Peak", **A_TO_B)
    )
    assert "speed" in str(refusal("from,to,capacity\na,b,5", edge_columns="speed=capacity", **A_TO_B))


@every_format
@pytest.mark.parametrize(
    ("road", "flows"),
    [
        ("motorway,,", (4000, 0)),
        ("primary,4,no", (3000, 3000)),
        ("primary,3,yes", (4500, 0)),
        ("residential,1,", (600, 600)),
        ("secondary,2;3,-1", (0, 2000)),
        ("\"['tertiary', 'primary']\",,yes", (600, 0)),
        ("footway,,", (0, 0)),
        ("service,,", (300, 300)),
    ],
)
def test_road_capacities_are_estimated_from_class_and_lanes(format, road, flows):
    file = saved_as(format, f"u,v,highway,lanes,oneway\na,b,{road}\nb,c,primary,2,yes")
    assert both_ways(file, default_capacity="roads") == flows


def test_an_estimate_fills_only_empty_cells_and_needs_a_class():
    network = read(parallel("highway", "trunk") + "\na,b,,trunk", default_capacity="roads", **A_TO_B)
    assert (capacities(network), network.unit) == ([1, 2000], "veh/h")
    assert warned(network, "estimate", "line 3")
    assert "road classes" in str(refusal("from,to\na,b", default_capacity="roads", **A_TO_B))


def sinks(network):
    return {sink.pop("node"): sink for sink in network.to_dict()["sinks"]}


@pytest.mark.parametrize("format", TABLE_FORMATS)
def test_a_sinks_priority_comes_from_a_node_table_or_a_layer_of_points(format):
    rows = [{"id": "b", "demand": 4, "Priority": 2.0}, {"id": "c", "demand": 3, "Priority": None}]
    points = [([1, 2], row) for row in rows]
    if format in ("csv", "xlsx"):
        file = saved_as(format, "id,demand,Priority\nb,4,2.0\nc,3,")
    else:
        file = collection(*points) if format == "geojson" else layered(format, sites=points)
    network = read("from,to,capacity\na,b,5\na,c,5", file, sources="a")
    assert sinks(network) == {"b": {"demand": 4, "priority": 2}, "c": {"demand": 3}}


@pytest.mark.parametrize("cell", ["high", "0", "1.5"])
def test_a_priority_that_is_no_rank_stays_an_attribute(cell):
    table = f"id,demand,priority\nb,4,1\nc,3,{cell}"
    network = read("from,to,capacity\na,b,5\na,c,5", table, sources="a")
    assert (sinks(network)["b"], nodes(network)["c"]) == ({"demand": 4}, {"attributes": {"priority": cell}})
    assert warned(network, "'priority' was kept as an attribute")
    assert refusal("from,to,capacity\na,b,5\na,c,5", nodes=table, sources="a", node_columns="priority=priority")


def test_a_priority_counts_for_a_sink_that_the_options_name_and_for_no_junction():
    network = read("from,to,capacity\na,hub,5\nhub,b,5", "id,priority\nb,1\nhub,2", sharing="any", **A_TO_B)
    assert (sinks(network), network.sharing) == ({"b": {"demand": None, "priority": 1}}, "any")
    assert warned(network, "not sinks", "'hub'")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("status", ["burst", "Abandoned"]),
        ("failed,standby", ["1,", ",yes"]),
        ("failed,initial_status", ["1,", ",Closed"]),
    ],
)
def test_what_is_shut_by_choice_is_on_standby(heading, cells):
    found = edges(read(parallel(heading, *cells), **A_TO_B)).values()
    assert [(edge["failed"], "standby" in edge) for edge in found] == [(True, False), (True, True)]


def test_a_stock_in_another_unit_is_not_taken_quietly():
    table = "from,to,capacity (l/s)\na,b,5"
    assert read(table, "id,stock\na,40", **A_TO_B).to_dict()["sources"][0]["stock"] == 40
    assert warned(read(table, "id,stock (m3)\na,40", **A_TO_B), "flow times hours", "'stock (m3)'")
    assert nodes(read(table, "id,stock\na,40 m3", **A_TO_B))["a"] == {"attributes": {"stock": "40 m3"}}


def test_only_an_export_has_its_valves_among_its_edges():
    assert edges(read(parallel("from_valve", "yes"), **A_TO_B))["a-b"]["attributes"] == {"from_valve": "yes"}

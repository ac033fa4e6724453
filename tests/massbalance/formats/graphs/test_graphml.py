import io

import networkx
import pytest

from tests.massbalance.formats.support import (
    A_TO_B,
    capacities,
    edges,
    max_flow,
    nodes,
    read,
    refusal,
    sample,
    sample_text,
    terminals,
    warned,
)

AS_IGRAPH_WRITES = """\
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="v_name" for="node" attr.name="name" attr.type="string"/>
  <key id="v_capacity" for="node" attr.name="capacity" attr.type="double"/>
  <key id="e_capacity" for="edge" attr.name="capacity" attr.type="double"/>
  <graph id="G" edgedefault="undirected">
    <node id="n0"><data key="v_name">a</data><data key="v_capacity">NaN</data></node>
    <node id="n1"><data key="v_name">b</data><data key="v_capacity">1e+03</data></node>
    <edge source="n1" target="n0"><data key="e_capacity">Inf</data></edge>
  </graph>
</graphml>"""


def written(graph):
    file = io.BytesIO()
    networkx.write_graphml(graph, file)
    return file.getvalue()


@pytest.mark.parametrize("is_directed", [True, False])
def test_a_networkx_graph_has_the_flow_that_networkx_finds(is_directed):
    graph = networkx.gnm_random_graph(30, 120, seed=1, directed=is_directed)
    for number, (_, _, data) in enumerate(graph.edges(data=True)):
        data["capacity"] = number % 7 + (0.5 if number % 2 else 0)
    assert max_flow(read(written(graph), sources=[29], sinks=[0])) == networkx.maximum_flow_value(graph, 29, 0) > 0


def test_a_negative_demand_is_a_supply_as_in_networkx():
    graph = networkx.DiGraph([("a", "b", {"capacity": 9, "weight": 2})], name="pair")
    networkx.set_node_attributes(graph, {"a": -5, "b": 4}, "demand")
    network = read(written(graph))
    assert (network.name, terminals(network)) == ("pair", ({"a": 5}, {"b": 4}))
    assert edges(network)["a-b"]["attributes"] == {"weight": 2}


def test_a_street_graph_as_osmnx_writes_it_keeps_its_shapes_and_is_not_doubled():
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    graph.add_node("a", x="9.5", y="53.25", street_count="3")
    graph.add_edge("a", "b", osmid="[1, 2]", oneway="False", geometry="LINESTRING (9.5 53.25, 9.6 53.3)")
    graph.add_edge("b", "a", osmid="[1, 2]", oneway="False")
    assert "default_capacity" in str(refusal(written(graph), **A_TO_B))
    network = read(written(graph), default_capacity=1800, **A_TO_B)
    assert (list(edges(network)), max_flow(network)) == (["a-b", "b-a"], 1800)
    assert edges(network)["a-b"]["geometry"] == [[9.5, 53.25], [9.6, 53.3]]
    assert nodes(network)["a"] == {"x": 9.5, "y": 53.25, "attributes": {"street_count": "3"}}
    assert network.attributes == {"crs": "epsg:4326"}
    assert warned(network, "ids were made from their ends")


def test_igraphs_names_are_the_ids():
    network = read(AS_IGRAPH_WRITES, **A_TO_B)
    assert nodes(network) == {"b": {"capacity": 1000}, "a": {}}
    assert (capacities(network), max_flow(network)) == ([None], 1000)


def test_defaults_and_an_edges_own_direction_apply():
    found = edges(read(sample("town.graphml")))
    assert [edge["attributes"]["material"] for edge in found.values()] == ["steel", *["PVC"] * 4]
    assert [id for id, edge in found.items() if "two_way" in edge] == ["p3"]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('<data key="c">800</data>', "", 13, "capacity is empty"),
        (' target="Mühle"', "", 12, "to is empty"),
        ('<node id="Mühle"/>', '<node id="Quelle"/>', 9, "earlier node"),
        ("</graph>", "<hyperedge/></graph>", 17, "hyperedge"),
        ("</graph>", "</graph><graph/>", 17, "more than one graph"),
    ],
)
def test_a_fault_names_its_line(old, new, line, cause):
    (fault,) = refusal(sample_text("town.graphml").replace(old, new)).faults
    assert fault.line == line
    assert cause in str(fault)

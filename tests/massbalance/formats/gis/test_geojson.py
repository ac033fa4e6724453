import json

from tests.massbalance.formats.support import A_TO_B, edges, max_flow, nodes, read, refusal, sample, terminals, warned


def feature(coordinates, kind="LineString", **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def layer(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_lines_are_joined_at_their_ends_and_points_name_the_junctions():
    network = read(sample("town.geojson"))
    assert list(nodes(network)) == ["Quelle", "9.75 53.5", "Brücke", "Café"]
    assert terminals(network) == ({"Quelle": 5000}, {"Café": 2000})
    assert edges(network)["p4"]["geometry"] == [[9.75, 53.5], [9.9, 53.4], [10, 53.25]]
    assert warned(network, "joined where their end points meet")


def test_end_properties_come_before_the_shape_and_give_the_nodes_their_places():
    text = layer(
        feature([[0, 0], [1, 1]], U=1, V=2.0, Capacity="7", tags={"lit": True}) | {"id": 40},
        {"type": "Feature", "properties": {"U": 2, "V": 3, "Capacity": 5}, "geometry": None},
    )
    network = read(text, sources="1", sinks="3")
    assert edges(network) == {
        "40": {
            "from": "1",
            "to": "2",
            "capacity": 7,
            "geometry": [[0, 0], [1, 1]],
            "attributes": {"tags": {"lit": True}},
        },
        "2-3": {"from": "2", "to": "3", "capacity": 5},
    }
    assert nodes(network) == {"1": {"x": 0, "y": 0}, "2": {"x": 1, "y": 1}, "3": {}}


def test_a_source_property_alone_is_not_an_end():
    network = read(layer(feature([[0, 0], [1, 0]], source="survey", capacity=1)), sources="0 0", sinks="1 0")
    assert edges(network)["0 0-1 0"]["attributes"] == {"source": "survey"}


def test_the_tolerance_closes_gaps_and_two_way_ignores_how_a_line_was_drawn():
    text = layer(feature([[0, 0], [99.9, 0]], capacity=5), feature([[200, 0], [100.2, -0.1]], capacity=3))
    ends = {"sources": "0 0", "sinks": "200 0"}
    assert max_flow(read(text, two_way=True, **ends)) == 0
    assert max_flow(read(text, two_way=True, tolerance=0.3, **ends)) == 0
    assert max_flow(read(text, two_way=True, tolerance=0.5, **ends)) == 3
    assert warned(read(text, tolerance=0.5, **ends), "one way", "two_way")


def test_a_line_in_pieces_does_not_bridge_its_gap():
    pieces = feature([[[0, 0], [1, 0]], [[2, 0], [3, 0]]], "MultiLineString", id="main", capacity=5)
    network = read(layer(pieces), sources="0 0", sinks="3 0")
    assert (list(edges(network)), max_flow(network)) == (["main", "main#2"], 0)


def test_a_branch_from_the_middle_of_a_line_and_an_area_are_warned_of():
    text = layer(
        feature([[0, 0], [1, 0], [2, 0]], capacity=1),
        feature([[1, 0], [1, 1]], capacity=1),
        feature([[[0, 0], [1, 0], [1, 1], [0, 0]]], "Polygon"),
    )
    network = read(text, sources="0 0", sinks="2 0")
    assert warned(network, "pass through a junction", "features[0]")
    assert warned(network, "skipped", "features[2]")


def test_faults_name_their_features():
    ends = {"from": "a", "to": "b"}
    text = layer(
        feature([[0, 0], [1, 1]], capacity=1, **ends),
        feature([[0, 0]], capacity=1, **ends),
        feature([[0, 0], [1, "north"]], capacity=1, **ends),
        "line",
        feature([[0, 0], [1, 1]], capacity=None, **ends),
        feature([[0, 0], [1, 1]], capacity=1, to="b"),
    )
    assert sorted(fault.item for fault in refusal(text, **A_TO_B).faults) == [
        f"features[{index}]" for index in range(1, 6)
    ]


def test_two_named_points_at_one_junction_get_a_warning():
    points = [feature([1, 1], "Point", name=name, demand=4) for name in "cd"]
    file = layer(feature([[0, 0], [1, 1]], capacity=50), feature([0, 0], "Point", name="a", supply=30), *points)
    assert warned(read(file), "only the first of the points", "'d' on 'c'")

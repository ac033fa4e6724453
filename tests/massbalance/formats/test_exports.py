import csv
import io
import json
import random
from decimal import Decimal
from itertools import pairwise

import networkx
import pytest

import massbalance
from massbalance import Network
from massbalance.formats.syntax import cells
from massbalance.model import exact_json
from tests.massbalance.formats.support import SAMPLE_OPTIONS, SAMPLES, edges, export, max_flow, nodes, read, sample

STREAMED_FORMATS = ["json", "csv", "geojson", "graphml"]
WHOLE_FORMATS = [*STREAMED_FORMATS, "gpkg", "shapefile"]
AWKWARD_IDS = [
    "=1+1",
    "-5",
    "@a",
    "'=x",
    "'s",
    " a",
    "a ",
    "a",
    "a\nb",
    "a\r",
    'x,"y"',
    "<&>",
    "007",
    "7",
    "1.0",
    "é",
    "e\u0301",
]


def random_network(seed):
    dice = random.Random(seed)

    def amount():
        return Decimal(dice.randrange(10**7)).scaleb(-dice.choice([0, 3, 6]))

    def some(**fields):
        return {name: value for name, value in fields.items() if dice.random() < 0.25}

    def attributes():
        return some(capacity="large", source="survey", flow="east", type="sink", oneway="no", **{"attributes.x": "=A1"})

    def common():
        return some(failed=True, mttr_hours=1.125) | ({"attributes": given} if (given := attributes()) else {})

    def way_back():
        return dice.choice([{}, {"two_way": True}, {"reverse_capacity": amount()}])

    ids = dice.sample(AWKWARD_IDS, len(AWKWARD_IDS))
    ends = [*pairwise(ids), *((dice.choice(ids), dice.choice(ids)) for _ in range(60))]
    return Network.from_dict(
        {
            "nodes": [
                {"id": id, "x": dice.random(), "y": -1.125} | some(capacity=amount(), through=False) | common()
                for id in ids
            ],
            "edges": [
                {"from": tail, "to": head, "capacity": dice.choice([None, amount(), amount()])} | way_back() | common()
                for tail, head in ends
            ],
            "sources": [{"node": id, "supply": amount()} | some(prime_ratio="0.125", stock=amount()) for id in ids[:3]],
            "sinks": [{"node": id} | some(demand=amount()) | some(priority=2) for id in ids[-3:]],
            "sharing": dice.choice(["any", "pro_rata"]),
        }
    )


@pytest.mark.parametrize("format", WHOLE_FORMATS)
@pytest.mark.parametrize("name", SAMPLE_OPTIONS)
def test_each_export_of_each_sample_reads_back_to_the_same_flow(name, format):
    network = read(sample(name), **SAMPLE_OPTIONS[name])
    assert max_flow(read(export(network, format))) == max_flow(network)


@pytest.mark.parametrize("format", WHOLE_FORMATS)
@pytest.mark.parametrize("seed", range(5))
def test_an_export_keeps_every_field_and_every_awkward_id(seed, format):
    network = random_network(seed)
    again = read(export(network, format), nodes=export(network, "nodes-csv") if format == "csv" else None)
    found = edges(again)
    if format in ("geojson", "gpkg", "shapefile"):
        for edge in found.values():
            del edge["geometry"]
    assert found == edges(network)
    assert nodes(again) == nodes(network)
    for role in ("sources", "sinks"):
        assert sorted(again.to_dict()[role], key=str) == sorted(network.to_dict()[role], key=str)
    assert again.sharing == network.sharing


@pytest.mark.parametrize("format", ["json", "geojson", "graphml", "gpkg", "shapefile"])
def test_an_export_that_has_a_header_keeps_the_name_unit_and_decimals(format):
    text = "from,to,capacity (kg/s)\na,b,123456789.123456789"
    again = read(export(read(text, name="fine", decimals=9, sources="a", sinks="b"), format))
    assert (again.name, again.unit, max_flow(again)) == ("fine", "kg/s", Decimal("123456789.123456789"))


def test_csv_has_the_results_and_a_mark_for_excel_only_where_it_needs_one():
    data = export(read(sample("town.json")), "csv")
    row = next(row for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig"))) if row["id"] == "p4")
    assert (row["flow"], row["utilization"], row["in_cut"]) == ("700", "1.0", "true")
    assert data.startswith(b"\xef\xbb\xbfid,")
    assert export(read(sample("town.max")), "csv").startswith(b"id,")


@pytest.mark.parametrize("format", ["csv", "nodes-csv"])
def test_no_text_in_csv_starts_like_a_formula(format):
    texts = [f"{start}cmd" for start in ("=", "+", "-", "@", "\t", "\r", " =")]
    network = Network.from_dict(
        {
            "nodes": [{"id": text, "attributes": {text: text}} for text in texts],
            "edges": [
                {"id": text, "from": text, "to": "b", "capacity": 1, "attributes": {text: text}} for text in texts
            ],
            "sources": texts,
            "sinks": ["b"],
        }
    )
    rows = csv.reader(io.StringIO(export(network, format).decode(), newline=""))
    assert {cell[0] for row in rows for cell in row if "cmd" in cell} == {"'"}


def test_guarded_text_comes_back_through_trimming():
    dice = random.Random(0)
    for _ in range(5000):
        text = "".join(dice.choices("' =a\n", k=dice.randint(1, 5)))
        assert cells.unguard(cells.guard(text).strip()) == text


def test_csv_stays_narrow_when_every_edge_has_an_attribute_of_its_own():
    listed = [{"from": "a", "to": "b", "capacity": 1, "attributes": {f"k{number}": 1}} for number in range(600)]
    data = export(Network.from_dict({"edges": listed, "sources": ["a"], "sinks": ["b"]}), "csv")
    rows = list(csv.DictReader(io.StringIO(data.decode())))
    assert len(rows[0]) < 600
    assert rows[-1]["other_attributes"] == '{"k599":1}'


def test_geojson_has_a_line_for_each_edge_and_a_point_for_each_node():
    features = json.loads(export(read(sample("town.geojson")), "geojson"))["features"]
    assert [feature["geometry"]["type"] for feature in features] == ["LineString"] * 5 + ["Point"] * 4
    assert [feature["properties"]["id"] for feature in features if feature["properties"]["in_cut"]] == ["p4", "Brücke"]
    assert features[3]["properties"].items() >= {"flow": 700, "utilization": 1}.items()


def test_networkx_opens_our_graphml_and_finds_the_same_flow():
    graph = networkx.read_graphml(io.BytesIO(export(read(sample("town.max")), "graphml")))
    assert networkx.maximum_flow_value(graph, "1", "4") == graph.graph["max_flow"] == 5
    assert graph.edges["2", "4"].items() >= {"id": "2-4", "flow": 2, "utilization": 1, "in_cut": True}.items()


def test_networkx_opens_graphml_with_mixed_attributes_and_control_characters():
    values = [1, Decimal("2.5"), "text\x01", True, [1], {"a": None}, None, 10**30]
    listed = [
        {"from": "a\x02", "to": "b", "capacity": None, "attributes": {"mixed": value, "n": 1}} for value in values
    ]
    network = Network.from_dict({"edges": listed, "sources": [{"node": "a\x02", "supply": 1}], "sinks": ["b"]})
    graph = networkx.read_graphml(io.BytesIO(export(network, "graphml")))
    assert [data.get("mixed") for _, _, data in graph.edges(data=True)] == [
        *["1", "2.5", "text\\u0001", "true", "[1]", '{"a":null}', None, str(10**30)]
    ]


def test_json_is_the_document_with_the_results():
    document = exact_json.loads(export(read(sample("town.json")), "json"))
    assert (document["max_flow"], document["edges"][3]["flow"]) == (Decimal("1750.75"), 700)


@pytest.mark.parametrize("format", STREAMED_FORMATS)
def test_a_large_export_comes_in_small_pieces(format):
    listed = [{"from": "a", "to": "b", "capacity": 1}] * 5000
    flow = massbalance.solve(Network.from_dict({"edges": listed, "sources": ["a"], "sinks": ["b"]}))
    sizes = [len(piece) for piece in massbalance.write(flow.snapshot(), format)]
    assert max(sizes) < sum(sizes) / 10


def test_an_unknown_format_is_refused_before_anything_is_written():
    with pytest.raises(massbalance.InvalidInput, match="graphml"):
        massbalance.write(massbalance.solve(read(sample("town.max"))).snapshot(), "shp")


def test_a_snapshot_is_not_changed_by_later_events():
    flow = massbalance.solve(read(sample("town.json")))
    snapshot = flow.snapshot()
    before = b"".join(massbalance.write(snapshot, "json"))
    assert flow.fail(edge="p4").changed_edges
    assert b"".join(massbalance.write(snapshot, "json")) == before


@pytest.mark.parametrize("format", WHOLE_FORMATS)
@pytest.mark.parametrize(
    "note", ["see\n[PIPES]\nbelow", "a\np max 2 1\n", "x\n<NUMBER OF NODES> 4", '\n{"a": 1}', "a\nfrom,to"]
)
def test_no_note_makes_an_export_pass_for_another_format(note, format):
    edge = {"from": "a", "to": "b", "capacity": 5, "attributes": {"note": note}}
    network = Network.from_dict({"edges": [edge], "sources": ["a"], "sinks": ["b"]})
    assert max_flow(read(export(network, format))) == 5


@pytest.mark.parametrize("format", WHOLE_FORMATS)
def test_a_very_long_line_comes_back(format):
    line = [[point / 7, point / 11] for point in range(250_000)]
    edge = {"from": "a", "to": "b", "capacity": 5, "geometry": line}
    network = Network.from_dict({"edges": [edge], "sources": ["a"], "sinks": ["b"]})
    assert edges(read(export(network, format)))["a-b"]["geometry"] == line


@pytest.mark.parametrize("format", WHOLE_FORMATS)
def test_no_attribute_of_an_export_is_taken_for_a_state_a_direction_or_a_unit(format):
    attributes = {"status": "closed", "oneway": "-1", "direction": "0", "lanes": "3", "unit": "l/s", "part": "node"}
    attributes |= {"reverse_ca": "9", "link_id": "1", "from_node_id": "x", "to_node_id": "y", "directed": "no"}
    edge = {"id": "p", "from": "a", "to": "b", "capacity": 5, "attributes": attributes}
    network = Network.from_dict({"edges": [edge], "sources": ["a"], "sinks": ["b"]})
    assert edges(read(export(network, format))) == edges(network)


SHORT = {
    "edges": [{"from": "a", "to": "b", "capacity": 5}, {"from": "b", "to": "c", "capacity": 5}],
    "sources": ["a"],
    "sinks": [{"node": "b", "demand": 4}, {"node": "c", "demand": 3, "priority": 1}],
    "sharing": "any",
    "decimals": 2,
}


@pytest.mark.parametrize("format", WHOLE_FORMATS)
def test_one_file_brings_back_who_is_served_first(format):
    network = Network.from_dict(SHORT)
    assert read(export(network, format)).to_dict() == network.to_dict()


def test_exports_say_what_each_sink_goes_short_of():
    network = Network.from_dict(SHORT)
    rows = csv.DictReader(io.StringIO(export(network, "nodes-csv").decode()))
    assert [(row["priority"], row["unserved"]) for row in rows] == [("", ""), ("", "2"), ("1", "0")]
    assert json.loads(export(network, "geojson"))["features"][3]["properties"]["unserved"] == 2
    assert networkx.read_graphml(io.BytesIO(export(network, "graphml"))).nodes["b"]["unserved"] == 2


@pytest.mark.parametrize("ending", ["csv", "geojson", "graphml"])
def test_the_first_releases_exports_keep_attributes_whose_names_now_mean_more(ending):
    """That release wrote each of them from `town.json` in the same folder, before any solve."""
    folder = SAMPLES / "first_release"
    network = read(folder / "town.json")
    again = read(folder / f"town.{ending}", nodes=folder / "town.nodes.csv" if ending == "csv" else None)
    assert again.to_dict() == network.to_dict()


@pytest.mark.parametrize(("format", "ending"), [("csv", "csv"), ("nodes-csv", "nodes.csv")])
def test_the_first_releases_columns_keep_their_places(format, ending):
    folder = SAMPLES / "first_release"
    files = (folder / f"town.{ending}").read_bytes(), export(read(folder / "town.json"), format)
    then, now = (file.decode().replace("attributes.", "").splitlines()[0] for file in files)
    assert now.startswith(f"{then},part")


@pytest.mark.parametrize("format", WHOLE_FORMATS)
def test_valves_stocks_and_standby_come_back(format):
    places = [("v1", "p", "a"), ("v2", "p", "a"), ("007", "p", "b"), (" =x", "q", "b"), ("[1]", "loop", "b")]
    network = Network.from_dict(
        {
            "edges": [
                {"id": "p", "from": "a", "to": "b", "capacity": 5, "attributes": {"from_valve": "no"}},
                {"id": "q", "from": "a", "to": "b", "capacity": 5, "failed": True, "standby": True},
                {"id": "loop", "from": "b", "to": "b", "capacity": 5},
            ],
            "sources": [{"node": "a", "stock": 12.5}],
            "sinks": ["b"],
            "valves": [{"id": id, "edge": edge, "node": node} for id, edge, node in places],
        }
    )
    again, document = read(export(network, format)).to_dict(), network.to_dict()
    assert sorted(again.pop("valves"), key=str) == sorted(document.pop("valves"), key=str)
    assert again == document

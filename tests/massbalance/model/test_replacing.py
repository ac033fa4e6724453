"""Bringing a flow to another network, and undoing a change."""

import random

import pytest

import massbalance
from massbalance import CannotUndo, InvalidEvent, InvalidNetwork, Network
from tests.harness import ROOT

TOWN_INP = ROOT / "tests/massbalance/formats/samples/town.inp"


def table(*rows, heading="from,to,capacity"):
    return massbalance.read("\n".join((heading, *rows)).encode(), format="csv", sources="a", sinks="b")


def edges(flow):
    return {edge.pop("id"): edge for edge in flow.network.to_dict()["edges"]}


def failed(flow):
    return {id for id, edge in edges(flow).items() if edge.get("failed")}


def edge_ids(change):
    found = change.difference
    return [found.added.edges, found.removed.edges, found.changed.edges]


def state(flow):
    document = flow.network.to_dict()
    return {key: sorted(map(repr, value)) if isinstance(value, list) else value for key, value in document.items()}


@pytest.mark.parametrize("heading", ["from,to,capacity", "id,from,to,capacity"], ids=["no ids", "repeated ids"])
def test_rows_in_another_order_are_the_same_edges(heading):
    rows = [
        "road," * ("id" in heading) + row for row in ("a,b,1", "a,b,2", "a,b,2", "a,b,3", "a,c,4", "c,b,5", "b,a,6")
    ]
    flow = massbalance.solve(table(*rows, heading=heading))
    flow.fail(edge=list(edges(flow))[3])
    before = edges(flow)
    for seed in range(10):
        change = flow.replace(table(*random.Random(seed).sample(rows, len(rows)), heading=heading))
        assert (edge_ids(change), len(change.changed_edges), change.difference.warnings) == ([[], [], []], 0, ())
    assert edges(flow) == before


def test_parallel_edges_are_matched_by_content_and_then_by_order_with_a_warning():
    flow = massbalance.solve(table("a,b,1", "a,b,2", "a,b,3"))
    flow.fail(edge="a-b#3")
    change = flow.replace(table("a,b,3", "a,b,2"))
    assert (edge_ids(change), flow.max_flow, change.difference.warnings) == ([[], ["a-b"], []], 2, ())
    assert edge_ids(flow.replace(table("a,b,3", "a,b,2", "a,b,7"))) == [["a-b#4"], [], []]
    change = flow.replace(table("a,b,8", "a,b,9", "a,b,7"))
    assert (edge_ids(change), flow.max_flow) == ([[], [], ["a-b#2", "a-b#3"]], 15)
    assert "'a-b'" in change.difference.warnings[0]


def test_an_edge_with_no_id_does_not_take_one_that_the_upload_gives_to_another():
    flow = massbalance.solve(table("a,b,1", "a,b,2"))
    flow.replace(table(",a,b,1", "a-b,a,b,5", heading="id,from,to,capacity"))
    assert {id: edge["capacity"] for id, edge in edges(flow).items()} == {"a-b": 5, "a-b#2": 1}


@pytest.mark.parametrize(("column", "cell"), [("failed", "no"), ("status", "open")])
def test_only_a_filled_cell_overrules_a_reported_failure(column, cell):
    heading = f"id,from,to,capacity,{column}"
    flow = massbalance.solve(table("p,a,b,1,", "q,a,b,2,", heading=heading))
    flow.apply([{"type": "fail", "edge": id} for id in "pq"])
    flow.replace(table("p,a,b,1,", f"q,a,b,2,{cell}", heading=heading))
    assert failed(flow) == {"p"}


def test_a_key_overrules_what_is_kept_even_if_it_is_null():
    def document(edge=(), node=(), source=(), sink=(), **header):
        pipe = {"id": "p", "from": "a", "to": "b", "capacity": 1, **dict(edge)}
        terminals = {"sources": [{"node": "a", **dict(source)}], "sinks": [{"node": "b", **dict(sink)}]}
        return Network.from_dict({"nodes": [{"id": "a", **dict(node)}], "edges": [pipe], **terminals, **header})

    fields = [{"failed": True, "mttf_hours": 5}, {"failed": True, "mttr_hours": 2}, {"stock": 9}, {"priority": 1}]
    flow = massbalance.solve(document(*fields, sharing="any", valves=[{"edge": "p", "node": "a"}]))
    before = state(flow)
    flow.replace(document())
    assert state(flow) == before
    flow.replace(document(*map(dict.fromkeys, fields), sharing="pro_rata", valves=[]))
    assert state(flow) == state(massbalance.solve(document()))


def test_an_epanet_status_sets_standby_and_never_repairs():
    def town(status):
        return massbalance.read(
            TOWN_INP.read_bytes().replace(b"[END]", b"") + f"\n[STATUS]\n{pipe} {status}\n".encode()
        )

    pipe = massbalance.read(TOWN_INP).edges.ids[0]
    flow = massbalance.solve(town("Open"))

    def after(status):
        flow.replace(town(status))
        return [edges(flow)[pipe].get(name, False) for name in ("failed", "standby")]

    assert [after("Closed"), after("Open")] == [[True, True], [False, False]]
    flow.fail(edge=pipe)
    assert [after("Closed"), after("Open")] == [[True, False]] * 2


def test_other_decimals_are_refused():
    flow = massbalance.solve(table("a,b,1"))
    with pytest.raises(InvalidNetwork, match="decimals"):
        flow.replace(Network.from_dict(flow.network.to_dict() | {"decimals": 2}))


def random_network(dice):
    nodes = dice.sample("abcdefgh", 6)
    links = [
        {"id": f"e{n}", "from": dice.choice(nodes), "to": dice.choice(nodes), "capacity": dice.randint(1, 3)}
        | {"failed": dice.random() < 0.2, "attributes": dice.choice([None, {"k": 1}, {"k": True}])}
        for n in dice.sample(range(30), 24)
    ]
    return Network.from_dict(
        {
            "nodes": [{"id": id, "capacity": dice.choice([None, 4]), "through": dice.random() < 0.9} for id in nodes],
            "edges": links,
            "sources": [{"node": id, "prime_ratio": dice.choice([None, "0.5"])} for id in nodes[:2]],
            "sinks": [{"node": id, "demand": 5, "priority": dice.choice([None, 1])} for id in nodes[2:4]],
            "valves": [{"edge": edge["id"], "node": edge["to"]} for edge in dice.sample(links, 8)],
            "sharing": dice.choice(["any", "pro_rata"]),
        }
    )


@pytest.mark.parametrize("seed", range(10))
def test_replacements_arrive_at_their_networks_and_can_be_undone_in_reverse(seed):
    dice = random.Random(seed)
    flow, done = massbalance.solve(random_network(dice)), []
    for _ in range(6):
        before, network = state(flow), random_network(dice)
        tried = flow.what_if_replaced(network)
        assert state(flow) == before
        done.append((before, change := flow.replace(network)))
        assert (state(flow), tried.change.difference) == (state(massbalance.solve(network)), change.difference)
        massbalance.check(flow)
    for before, change in reversed(done):
        flow.undo(change)
        assert state(flow) == before
        massbalance.check(flow)


def test_a_failure_can_be_undone_once():
    flow = massbalance.solve(table("a,b,1"))
    change = flow.fail(edge="a-b")
    assert flow.undo(change).max_flow == 1
    with pytest.raises(CannotUndo, match=r"'a-b'.*failed"):
        flow.undo(change)


def test_a_bad_event_in_a_table_is_named_by_its_line():
    flow = massbalance.solve(table("a,b,1"))
    with pytest.raises(InvalidEvent, match="line 3, edge 'b-a'"):
        flow.apply(massbalance.read_events(b"type,edge\nfail,a-b\nfail,b-a\n"))
    assert flow.max_flow == 1


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (["b,a,1,,true"], "failed edges are not in the upload, and their failures went with them: 'a-b'"),
        (["a,b,1,open,"], "the upload overruled the reported failures of edges: 'a-b'"),
    ],
)
def test_a_failure_does_not_go_unnoticed(rows, warning):
    flow = massbalance.solve(table("a,b,1"))
    flow.fail(edge="a-b")
    change = flow.replace(table(*rows, heading="from,to,capacity,status,two_way"))
    assert (flow.max_flow, change.difference.warnings) == (1, (warning,))


def test_a_demand_that_the_upload_lacks_does_not_go_unnoticed():
    flow = massbalance.solve(table("a,b,9"))
    flow.apply([{"type": "set_demand", "node": "b", "demand": 2}])
    (warning,) = flow.replace(table("a,b,9")).difference.warnings
    assert (flow.max_flow, warning) == (9, "nodes had a demand, which is now unlimited, as the upload gives none: 'b'")


def test_attributes_that_the_upload_lacks_do_not_go_unnoticed():
    change = massbalance.solve(table("a,b,9,clay", heading="from,to,capacity,material")).replace(table("a,b,9"))
    assert change.difference.warnings == ("edges lost their attributes, as the upload gives none: 'a-b'",)

"""The tests' own copy of a network. It shares no code with Flowmend, and SciPy solves it."""

import random
from collections import Counter
from operator import itemgetter

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import maximum_flow

SOURCE, SINK = "well", "city"
DEMANDS = (10, 70)
_NO_LIMIT = 10**6
_ID = itemgetter("id")


def grid_document(name, seed=0, side=5, towns=0):
    """A two-way grid with whole capacities, fed on the left and drained on the right.

    With `towns`, that many nodes of the grid are sinks too, and every sink has a demand, which is often not met.
    """
    dice = random.Random(seed)
    ends = []
    for row in range(side):
        ends += [(SOURCE, f"{row}.0"), (f"{row}.{side - 1}", SINK)]
        for column in range(side - 1):
            ends += [(f"{row}.{column}", f"{row}.{column + 1}"), (f"{column}.{row}", f"{column + 1}.{row}")]
    edges = [
        {"id": f"e{index}", "from": tail, "to": head, "capacity": dice.randint(1, 99), "two_way": True}
        for index, (tail, head) in enumerate(ends)
    ]
    limited = [SINK, *dice.sample([f"{row}.{column}" for row in range(side) for column in range(side)], towns)]
    sinks = [{"node": node, "demand": dice.randint(*DEMANDS)} for node in limited] if towns else [SINK]
    return {"name": name, "edges": edges, "sources": [SOURCE], "sinks": sinks}


def _state(edge):
    return edge["from"], edge["to"], edge["capacity"], bool(edge.get("failed"))


class Model:
    """A network of two-way edges from one source to its sinks."""

    def __init__(self, document):
        self.edges, self.valves = {}, []
        self._replace(document)
        self.max_flow = self._solve()

    def apply(self, events):
        for event in events:
            match event["type"]:
                case "add_edge":
                    self.edges[event["id"]] = dict(event)
                case "remove_edge":
                    del self.edges[event["edge"]]
                case "set_capacity":
                    self.edges[event["edge"]]["capacity"] = event["capacity"]
                case "set_demand" | "add_sink":
                    self.demands[event["node"]] = event["demand"]
                case "add_valve":
                    self.valves.append({key: event[key] for key in ("id", "edge", "node")})
                case "remove_node":
                    self._remove_sink(event["node"])
                case "undo":  # Always of the last `remove_node`.
                    edges, demands, valves = self._removed
                    self.edges, self.demands, self.valves = (
                        self.edges | edges,
                        self.demands | demands,
                        self.valves + valves,
                    )
                case "valves":
                    self.valves = list(event["body"]["valves"])
                case "network":
                    self._replace(event["body"])
                case "fail" | "repair" as kind:
                    self.edges[event["edge"]]["failed"] = kind == "fail"
                case kind:
                    assert kind in ("update", "set_sharing"), "only these change nothing but who goes short"
        self.max_flow = self._solve()

    def _replace(self, document):
        failed = {id for id, edge in self.edges.items() if edge.get("failed")}
        self.edges = {edge["id"]: {"failed": edge["id"] in failed} | edge for edge in document["edges"]}
        sinks = [{"node": sink} if isinstance(sink, str) else sink for sink in document["sinks"]]
        self.demands = {sink["node"]: sink.get("demand", _NO_LIMIT) for sink in sinks}

    def _remove_sink(self, node):
        edges = {id: self.edges.pop(id) for id, edge in list(self.edges.items()) if node in (edge["from"], edge["to"])}
        self._removed = edges, {node: self.demands.pop(node)}, [v for v in self.valves if v["edge"] in edges]
        self.valves = [valve for valve in self.valves if valve["edge"] not in edges]

    def _limit(self, edge_id):
        edge = self.edges[edge_id]
        return 0 if edge.get("failed") else edge["capacity"]

    def _solve(self):
        nodes = dict.fromkeys(edge[end] for edge in self.edges.values() for end in ("from", "to"))
        positions = {node: position for position, node in enumerate(nodes)}
        tails, heads = ([positions[edge[end]] for edge in self.edges.values()] for end in ("from", "to"))
        limits = np.array([*map(self._limit, self.edges)] * 2 + [*self.demands.values()], dtype=np.int32)
        sinks, drain = [positions[sink] for sink in self.demands], len(positions)
        ends = (tails + heads + sinks, heads + tails + [drain] * len(sinks))
        graph = coo_array((limits, ends), shape=(drain + 1, drain + 1)).tocsr()
        return int(maximum_flow(graph, positions[SOURCE], drain).flow_value)

    def check_edges(self, rows):
        """The rows are exactly these edges, and carry a feasible flow as large as SciPy's."""
        assert len(rows) == len(self.edges)
        assert {row["id"]: _state(row) for row in rows} == {key: _state(edge) for key, edge in self.edges.items()}
        balance = Counter({SOURCE: self.max_flow})
        for row in rows:
            assert abs(row["flow"]) <= self._limit(row["id"]), row
            balance[row["from"]] -= row["flow"]
            balance[row["to"]] += row["flow"]
        assert all(0 <= kept <= self.demands.get(node, 0) for node, kept in balance.items()), balance

    def check_cut(self, cut):
        """The listed edges and sinks add up to the flow, and nothing gets through without them."""
        listed, full = ({row["id"] for row in cut[parts]} for parts in ("edges", "sinks"))
        assert cut["capacity"] == sum(map(self._limit, listed)) + sum(map(self.demands.get, full)) == self.max_flow
        closed = [edge | {"failed": True} if key in listed else edge for key, edge in self.edges.items()]
        sinks = [{"node": sink, "demand": 0 if sink in full else demand} for sink, demand in self.demands.items()]
        assert Model({"edges": closed, "sinks": sinks}).max_flow == 0

    def check_reply(self, route, reply):
        """The reply of `max-flow`, `min-cut`, `edges` or `export` describes this state and no other."""
        if route == "min-cut":
            self.check_cut(reply)
        if route in ("max-flow", "export"):
            assert reply["max_flow"] == self.max_flow
        if route in ("edges", "export"):
            self.check_edges(reply["items" if route == "edges" else "edges"])
        if route == "export":
            assert sorted(reply.get("valves", []), key=_ID) == sorted(self.valves, key=_ID)

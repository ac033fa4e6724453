"""A second opinion: the network as plain dicts, solved by NetworkX and by linear programming."""

import copy
from collections import defaultdict
from decimal import Decimal

import networkx as nx
import numpy as np
from scipy.optimize import linprog


class Reference:
    def __init__(self, document):
        document = copy.deepcopy(document)
        self.edges = {edge["id"]: edge for edge in document["edges"]}
        self.nodes = {node["id"]: node for node in document["nodes"]}
        self.sources = {source["node"]: source for source in document["sources"]}
        self.sinks = {sink["node"]: sink for sink in document["sinks"]}

    def after(self, events):
        changed = copy.deepcopy(self)
        for event in events:
            changed.apply(event)
        return changed

    def apply(self, event):
        fields = {name: value for name, value in event.items() if name not in ("type", "edge", "node")}
        match event["type"]:
            case "add_edge":
                self.edges[event["id"]] = fields
                for end in (event["from"], event["to"]):
                    self.nodes.setdefault(end, {"id": end})
            case "add_node":
                self.nodes[event["id"]] = fields
            case "remove_edge":
                del self.edges[event["edge"]]
            case "set_supply":
                self.sources[event["node"]] |= fields
            case "set_demand":
                self.sinks[event["node"]] |= fields
            case kind:
                part = self.edges[event["edge"]] if "edge" in event else self.nodes[event["node"]]
                part |= fields if kind == "set_capacity" else {"failed": kind == "fail"}
                if fields.get("reverse_capacity") is not None:
                    part["two_way"] = False

    def arcs(self):
        """Yield (tail, head, capacity or None)."""
        for edge in self.edges.values():
            back = edge["capacity"] if edge.get("two_way") else edge.get("reverse_capacity") or 0
            for tail, head, capacity in (
                (edge["from"], edge["to"], edge["capacity"]),
                (edge["to"], edge["from"], back),
            ):
                may_leave = self.nodes[tail].get("through", True) or tail in self.sources
                may_enter = self.nodes[head].get("through", True) or head in self.sinks
                if may_leave and may_enter and not edge.get("failed"):
                    yield (tail, "out"), (head, "in"), capacity
        for name, node in self.nodes.items():
            yield (name, "in"), (name, "out"), 0 if node.get("failed") else node.get("capacity")
        for name, source in self.sources.items():
            yield "S", (name, "in"), source.get("supply")
        for name, sink in self.sinks.items():
            yield (name, "out"), "T", sink.get("demand")

    def max_flow(self):
        """None if it is unbounded. Amounts have to be whole numbers."""
        parallel = defaultdict(list)
        for tail, head, capacity in self.arcs():
            parallel[tail, head].append(capacity)
        graph = nx.DiGraph()
        for ends, capacities in parallel.items():
            graph.add_edge(*ends, **({} if None in capacities else {"capacity": sum(capacities)}))
        try:
            return nx.maximum_flow_value(graph, "S", "T")
        except nx.NetworkXUnbounded:
            return None

    def most_prime_flow(self):
        """The largest that any feasible flow has, whatever its total."""
        arcs = list(self.arcs())
        balance = defaultdict(lambda: np.zeros(len(arcs)))
        for index, (tail, head, _) in enumerate(arcs):
            balance[tail][index] -= 1
            balance[head][index] += 1
        rows = [row for vertex, row in balance.items() if vertex not in ("S", "T")]
        ratios = [self.sources[head[0]].get("prime_ratio", Decimal(0)) if tail == "S" else 0 for tail, head, _ in arcs]
        bounds = [(0, capacity) for _, _, capacity in arcs]
        return -linprog([-float(ratio) for ratio in ratios], A_eq=rows, b_eq=np.zeros(len(rows)), bounds=bounds).fun

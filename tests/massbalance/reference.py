"""A second opinion: the network as plain dicts, solved by NetworkX and by linear programming."""

import copy
import math
from collections import defaultdict
from fractions import Fraction

import networkx as nx
import numpy as np
from scipy.optimize import linprog


class Reference:
    def __init__(self, document):
        document = copy.deepcopy(document)
        self.edges = {edge["id"]: edge for edge in document["edges"]}
        self.nodes = {node["id"]: node for node in document["nodes"]}
        self.sources = {source["node"]: source for source in document["sources"]}
        self.sharing = document.get("sharing", "pro_rata")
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
            case "remove_node":
                for table in (self.nodes, self.sources, self.sinks):
                    table.pop(event["node"], None)
                self.edges = {id: e for id, e in self.edges.items() if event["node"] not in (e["from"], e["to"])}
            case "add_source" | "add_sink" as kind:
                (self.sources if kind == "add_source" else self.sinks)[event["node"]] = fields | {"node": event["node"]}
            case "remove_source" | "remove_sink" as kind:
                del (self.sources if kind == "remove_source" else self.sinks)[event["node"]]
            case "set_sharing":
                self.sharing = event["sharing"]
            case "update" if "edge" in event:
                self.edges[event["edge"]] |= fields | {"reverse_capacity": None}
            case "update":
                own = self.nodes if "through" in fields else self.sinks if "priority" in fields else self.sources
                own[event["node"]] |= fields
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
        try:
            return int(self._min_cut({name: sink.get("demand") for name, sink in self.sinks.items()})[0])
        except nx.NetworkXUnbounded:
            return None

    def shares(self):
        """The exact total of each priority, and under pro rata the exact delivery of each limited sink."""
        totals, deliveries, earlier = {}, {}, {}
        for priority in sorted({sink.get("priority") for sink in self.sinks.values()}, key=lambda at: at or math.inf):
            asked = {name: sink.get("demand") for name, sink in self.sinks.items() if sink.get("priority") == priority}
            taken = sum(totals.values())
            deliveries |= self._pro_rata(earlier, taken, {name: most for name, most in asked.items() if most})
            earlier |= asked
            totals[priority] = self._min_cut(earlier)[0] - taken
        return totals, deliveries

    def _pro_rata(self, earlier, taken, rising):
        """Lower a common share until all can have it, and settle the sinks behind the last cut that was in the way."""
        settled = {}
        while rising:
            share, stuck = Fraction(1), set(rising)
            while True:
                offers = settled | {name: share * demand for name, demand in rising.items()}
                value, short_side = self._min_cut(earlier | offers)
                if not (missing := taken + sum(offers.values()) - value):
                    break
                stuck = {name for name in rising if (name, "out") in short_side}
                share -= missing / sum(rising[name] for name in stuck)
            settled |= {name: share * rising.pop(name) for name in stuck}
        return settled

    def _min_cut(self, demands):
        """The most that can be delivered against these demands, and the sinks' side of the cut."""
        scale = math.lcm(*(Fraction(demand or 0).denominator for demand in demands.values()))
        parallel = defaultdict(list)
        for tail, head, capacity in self.arcs():
            parallel[tail, head].append(demands.get(tail[0], 0) if head == "T" else capacity)
        graph = nx.DiGraph()
        for ends, capacities in parallel.items():
            graph.add_edge(*ends, **({} if None in capacities else {"capacity": int(sum(capacities) * scale)}))
        value, (_, short_side) = nx.minimum_cut(graph, "S", "T", flow_func=nx.flow.edmonds_karp)
        return Fraction(value, scale), short_side

    def most_prime_flow(self):
        """The largest that any feasible flow has, whatever its total."""
        arcs = list(self.arcs())
        balance = defaultdict(lambda: np.zeros(len(arcs)))
        for index, (tail, head, _) in enumerate(arcs):
            balance[tail][index] -= 1
            balance[head][index] += 1
        rows = [row for vertex, row in balance.items() if vertex not in ("S", "T")]
        ratios = [self.sources[head[0]].get("prime_ratio") or 0 if tail == "S" else 0 for tail, head, _ in arcs]
        bounds = [(0, capacity) for _, _, capacity in arcs]
        return -linprog([-float(ratio) for ratio in ratios], A_eq=rows, b_eq=np.zeros(len(rows)), bounds=bounds).fun

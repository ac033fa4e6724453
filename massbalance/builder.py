"""Builds a network part by part and gathers every fault on the way. All readers end here."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from massbalance.amounts import ABSENT, DEFAULT_DECIMALS, UNLIMITED, to_decimal
from massbalance.errors import Fault, InvalidNetwork, LimitExceeded, quote
from massbalance.fields import Shape, contradictions, decimal_places, shapes_for
from massbalance.ids import Ids, default_edge_id
from massbalance.limits import DEFAULT_LIMITS, Limits
from massbalance.network import Edges, Network, Nodes
from massbalance.parts import Attributes

MAX_FAULTS = 100
_AMOUNT_FIELDS = ("capacity", "reverse_capacity", "supply", "demand")
_DENSE_EDGE_FIELDS = frozenset({"id", "from", "to", "capacity"})

Place = int | str | None
"""Where a part was written: a line number, or a place in a structured input such as `features[3]`."""

Sparse = defaultdict[str, dict[int, Any]]


class NetworkBuilder:
    """Takes edges, nodes, sources and sinks, in any order, as the objects of a network document.

    Faults are gathered and raised together as InvalidNetwork: by `build`, or as soon as there are MAX_FAULTS.
    Nodes keep the order in which they were first named.
    """

    def __init__(self, decimals: int = DEFAULT_DECIMALS, limits: Limits = DEFAULT_LIMITS) -> None:
        try:
            self.decimals = decimal_places(decimals)
        except ValueError as error:
            raise InvalidNetwork(Fault(str(error), "decimals")) from None
        self.limits = limits
        self.faults: list[Fault] = []
        self._shapes = shapes_for(decimals, limits)
        self._warnings: list[str] = []
        self._rounded_away: list[str] = []
        self._node_positions: dict[str, int] = {}
        self._declared: set[int] = set()
        self._node_fields: Sparse = defaultdict(dict)
        self._edge_ids: list[str | None] = []
        self._taken: set[str] = set()
        self._tails, self._heads, self._capacities = array("i"), array("i"), array("q")
        self._edge_fields: Sparse = defaultdict(dict)
        self._terminals: list[tuple[str, dict[str, Any], Place]] = []
        self._terminals_offered: set[str] = set()

    def warn(self, message: str) -> None:
        """Note something that was assumed or skipped."""
        self._warnings.append(message)

    def refuse(self, fault: Fault, at: Place = None) -> None:
        """Note a fault, and carry on so that the user hears of the others too."""
        if at is not None:
            fault = replace(fault, line=at) if isinstance(at, int) else replace(fault, item=at)
        self.faults.append(fault)
        if len(self.faults) >= MAX_FAULTS:
            raise InvalidNetwork([*self.faults, Fault(f"stopped after {MAX_FAULTS} faults; there may be more")])

    def has_node(self, node_id: str) -> bool:
        return node_id in self._node_positions

    def add_edge(self, fields: Mapping[str, Any], at: Place = None) -> None:
        values, faults = self._read(self._shapes.edge, fields, at)
        edge_id = values.get("id")
        if edge_id in self._taken:
            faults.append(Fault("is used by an earlier edge", "id"))
        elif edge_id is not None:
            self._taken.add(edge_id)
        # The ends of a faulty edge exist too, or each terminal there would be reported as unknown.
        tail = self._node(values["from"]) if "from" in values else -1
        head = self._node(values["to"]) if "to" in values else -1
        if faults:
            if edge_id is None and at is None and tail >= 0 and head >= 0:
                edge_id = f"{values['from']}-{values['to']}"
            self._refuse_all(faults, at, edge_id=edge_id)
            return
        edge = len(self._edge_ids)
        if edge == self.limits.max_edges:
            raise LimitExceeded(f"the network has more than the limit of {self.limits.max_edges} edges")
        self._edge_ids.append(edge_id)
        self._tails.append(tail)
        self._heads.append(head)
        self._capacities.append(values["capacity"])
        for name in values.keys() - _DENSE_EDGE_FIELDS:
            if values[name] is not None and values[name] is not False:
                self._edge_fields[name][edge] = values[name]

    def add_node(self, fields: Mapping[str, Any], at: Place = None) -> None:
        values, faults = self._read(self._shapes.node, fields, at)
        node_id = values.pop("id", None)
        if node_id is not None:
            node = self._node(node_id)
            if node in self._declared:
                faults.append(Fault("is used by an earlier node", "id"))
            self._declared.add(node)
            self._set_node_fields(node, values)
        self._refuse_all(faults, at, node_id=node_id)

    def add_source(self, source: object, at: Place = None) -> None:
        """Take a source's object, or a bare node id."""
        self._add_terminal("supply", self._shapes.source, source, at)

    def add_sink(self, sink: object, at: Place = None) -> None:
        """Take a sink's object, or a bare node id."""
        self._add_terminal("demand", self._shapes.sink, sink, at)

    def build(self, name: str | None = None, unit: str | None = None, attributes: Attributes | None = None) -> Network:
        self._place_terminals()
        edge_ids = self._name_edges()
        if self.faults:
            raise InvalidNetwork(self.faults)
        if self._rounded_away:
            self.warn(
                f"positive amounts rounded to 0 at {self.decimals} decimals: {len(self._rounded_away)}, "
                f"the first being {self._rounded_away[0]}; more decimals would keep them"
            )
        nodes, edges = self._node_columns(), self._edge_columns(edge_ids)
        return Network(nodes, edges, name, unit, self.decimals, attributes, tuple(self._warnings))

    def _read(self, shape: Shape, fields: Any, at: Place) -> tuple[dict[str, Any], list[Fault]]:
        values, faults = shape.read(fields)
        if 0 in values.values():
            for name in _AMOUNT_FIELDS:
                if values.get(name) == 0 and to_decimal(fields[name]):
                    part = values.get("id") or values.get("node") or f"{values.get('from')}-{values.get('to')}"
                    line = f" on line {at}" if isinstance(at, int) else ""
                    self._rounded_away.append(f"the {name} of {quote(part)}{line}")
        return values, faults or contradictions(values)

    def _refuse_all(self, faults: Iterable[Fault], at: Place, **part: Any) -> None:
        for fault in faults:
            self.refuse(replace(fault, **part), at)

    def _node(self, node_id: str) -> int:
        node = self._node_positions.setdefault(node_id, len(self._node_positions))
        if node == self.limits.max_nodes:
            raise LimitExceeded(f"the network has more than the limit of {self.limits.max_nodes} nodes")
        return node

    def _set_node_fields(self, node: int, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if value is not None:
                self._node_fields[name][node] = value

    def _add_terminal(self, limit: str, shape: Shape, terminal: object, at: Place) -> None:
        values, faults = self._read(shape, terminal if isinstance(terminal, Mapping) else {"node": terminal}, at)
        self._terminals_offered.add(limit)
        self._refuse_all(faults, at, node_id=values.get("node"))
        if "node" in values:
            self._terminals.append((limit, {limit: UNLIMITED} | values, at))

    def _place_terminals(self) -> None:
        roles = {"supply": "source", "demand": "sink"}
        for limit, values, at in self._terminals:
            node_id, role = values.pop("node"), roles[limit]
            node = self._node_positions.get(node_id)
            if node is None:
                self.refuse(Fault(f"is named as a {role}, but the network has no such node", node_id=node_id), at)
            elif node in self._node_fields[limit]:
                self.refuse(Fault(f"is named as a {role} twice", node_id=node_id), at)
            elif any(node in self._node_fields[other] for other in roles):
                self.refuse(Fault("is both a source and a sink", node_id=node_id), at)
            else:
                self._set_node_fields(node, values)
        for limit, role in roles.items():
            if limit not in self._terminals_offered:
                self.refuse(Fault(f"has no entry; a network needs at least one {role}", f"{role}s"))

    def _name_edges(self) -> list[str]:
        """Give ids to the edges without one, after all the others have claimed theirs."""
        node_ids, named = list(self._node_positions), []
        copies: dict[tuple[int, int], int] = {}
        for edge_id, tail, head in zip(self._edge_ids, self._tails, self._heads, strict=True):
            if edge_id is None:
                edge_id, copy = default_edge_id(
                    node_ids[tail], node_ids[head], self._taken, copies.get((tail, head), 1)
                )
                if copy > 1:
                    copies[tail, head] = copy
                if len(edge_id) > self.limits.max_id_length:
                    detail = f"made from its ends is past the limit of {self.limits.max_id_length} characters; give one"
                    self.refuse(Fault(detail, "id", edge_id=edge_id))
                self._taken.add(edge_id)
            named.append(edge_id)
        return named

    def _node_columns(self) -> Nodes:
        given, count = self._node_fields, len(self._node_positions)
        return Nodes(
            ids=Ids(self._node_positions),
            capacity=_column(given["capacity"], count, UNLIMITED, np.int64),
            through=_column(given["through"], count, True, np.bool_),
            failed=_column(given["failed"], count, False, np.bool_),
            supply=_column(given["supply"], count, ABSENT, np.int64),
            demand=_column(given["demand"], count, ABSENT, np.int64),
            **{
                name: _column(given[name], count, np.nan, np.float64) for name in ("x", "y", "mttf_hours", "mttr_hours")
            },
            prime_ratio=given["prime_ratio"],
            attributes=given["attributes"],
        )

    def _edge_columns(self, ids: list[str]) -> Edges:
        given, count = self._edge_fields, len(ids)
        return Edges(
            ids=Ids(ids),
            tail=np.array(self._tails, np.int32),
            head=np.array(self._heads, np.int32),
            capacity=np.array(self._capacities, np.int64),
            reverse_capacity=_column(given["reverse_capacity"], count, ABSENT, np.int64),
            two_way=_column(given["two_way"], count, False, np.bool_),
            failed=_column(given["failed"], count, False, np.bool_),
            mttf_hours=_column(given["mttf_hours"], count, np.nan, np.float64),
            mttr_hours=_column(given["mttr_hours"], count, np.nan, np.float64),
            geometry=given["geometry"],
            attributes=given["attributes"],
        )


def _column(given: dict[int, Any], count: int, default: object, dtype: DTypeLike) -> NDArray[Any]:
    column = np.full(count, default, dtype)
    column[np.fromiter(given, np.intp, len(given))] = np.fromiter(given.values(), dtype, len(given))
    return column

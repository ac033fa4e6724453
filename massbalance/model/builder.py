"""Builds a network from its parts and gathers every fault on the way. All readers end here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, count, islice, repeat
from typing import Any, TypeVar, cast

import numpy as np

from massbalance.model import valves
from massbalance.model.amounts import ABSENT, DEFAULT_DECIMALS, to_decimal
from massbalance.model.checks import Column, Shape
from massbalance.model.columns import Array, Columns, column_fields, default_column, is_empty, to_column
from massbalance.model.diagnostics import Diagnostics, Place
from massbalance.model.errors import Fault, LimitExceeded, quote
from massbalance.model.fields import Role, shape_of
from massbalance.model.ids import Ids, MadeIds
from massbalance.model.kinds import Rules
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.parts import EDGE, HEADER, NODE, PART_TYPES, ROLES, SOURCE, VALVE, Edge, Node, contradictions
from massbalance.model.spellings import Spellings
from massbalance.model.stated import KEPT, Stated
from massbalance.model.terminals import Terminals

T = TypeVar("T")

BATCH_SIZE = 250
"""Small enough that a batch's objects die young. Survivors set off full garbage collections, each of which walks all
the ids so far, and reading would take quadratic time."""
_AMOUNT_FIELDS = {field.key for part in PART_TYPES for field in part.fields.values() if field.kind.is_amount}
_EDGE_FIELDS = {field.key: field for field in column_fields(EDGE)}


class _Shapes:
    """The checks of a document's objects."""

    def __init__(self, rules: Rules) -> None:
        self.header = shape_of(HEADER.fields.values(), rules)
        self.edge, self.node, self.valve = (shape_of(part.object_fields(), rules) for part in (EDGE, NODE, VALVE))
        self.source, self.sink = (shape_of(NODE.object_fields(role), rules) for role in ROLES)


_shapes_for = lru_cache(maxsize=32)(_Shapes)


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, BATCH_SIZE)):
        yield batch


class NetworkBuilder(Diagnostics):
    """Takes edges, nodes, sources and sinks, in any order, as the objects of a network document.

    Edges are checked and stored in batches, a column at a time. Only a batch with a fault in it is gone through edge
    by edge, to say what and where. Nodes keep the order in which they were first named.
    """

    def __init__(self, limits: Limits = DEFAULT_LIMITS) -> None:
        super().__init__()
        self.limits = limits
        self.header: dict[str, Any] = {}
        self.stated = Stated()
        self._shapes = _shapes_for(Rules(limits=limits))
        self._node_positions: dict[str, int] = defaultdict(count().__next__)  # Looking a node up adds it.
        self.node_spellings = Spellings(self._node_positions)
        self.terminals = Terminals(self, self.node_spellings.find)
        self._declared: set[int] = set()
        self._for_roles: list[tuple[Role, str, dict[str, Any], Mapping[str, Any]]] = []
        """What was said of nodes that may turn out to be sources or sinks: as clean values, and as given."""
        self._node_fields: defaultdict[str, dict[int, Any]] = defaultdict(dict)
        self._edge_ids: list[str | None] = []
        self._taken: set[Any] = set()  # The edge ids so far, with None if an edge has none.
        self._repeated_ids: dict[int, str] = {}
        """By position: the id that an edge was given, and that an earlier one has."""
        self._edge_pieces: defaultdict[str, list[tuple[int, Array]]] = defaultdict(list)
        """By key: stretches of its column, each with the position where it starts."""
        self._valves: list[tuple[dict[str, Any], Place]] = []

    @property
    def decimals(self) -> int:
        return int(self.header.get("decimals", DEFAULT_DECIMALS))

    @property
    def node_count(self) -> int:
        return len(self._node_positions)

    def describe(self, header: Mapping[str, Any]) -> None:
        """Take the name, unit, attributes or (before any part) decimals. What was said first stands."""
        values, faults = self._shapes.header.read({name: value for name, value in header.items() if value is not None})
        self._refuse_all(faults, None)
        self.header = values | self.header
        self.stated.header |= {name: values[name] for name in values.keys() & {"decimals", "sharing"}}
        self._shapes = _shapes_for(Rules(self.decimals, self.limits))

    def has_node(self, node_id: object) -> bool:
        return node_id in self._node_positions

    def check_room(self, *, nodes: int = 0, edges: int = 0) -> None:
        """Raise LimitExceeded unless a network may have this many parts."""
        if edges > self.limits.max_edges:
            raise LimitExceeded(f"the network has more than the limit of {self.limits.max_edges} edges")
        if nodes > self.limits.max_nodes:
            raise LimitExceeded(f"the network has more than the limit of {self.limits.max_nodes} nodes")

    def add_edges(self, edges: Iterable[tuple[Any, Place]]) -> None:
        """Take edges, each with the place where it was written."""
        for batch in batches(edges):
            self.add_edge_batch(*zip(*batch, strict=True))

    def add_edge_batch(self, edges: Sequence[Any], places: Sequence[Place]) -> None:
        if columns := self._shapes.edge.columns(edges):
            start = len(self._edge_ids)
            self.add_edge_columns(columns, places)
            for name in columns.keys() & KEPT:
                self.stated.note_nulls(EDGE, start, name, edges)
        else:
            self._find_edge_faults(edges, places)

    def add_edge_columns(
        self, columns: Mapping[str, Column], places: Sequence[Place], *, ids_may_repeat: bool = False
    ) -> None:
        """Take edges as one column for each field that they have. Where ids may repeat, they are numbered."""
        try:
            clean = {name: self._shapes.edge.read_column(name, column) for name, column in columns.items()}
        except ValueError:
            clean = {}
        if "id" in clean and not self._are_new(clean["id"]):
            clean = clean | {"id": self._without_repeats(clean["id"])} if ids_may_repeat else {}
        if clean and not _may_contradict(clean):
            self.stated.note_columns(EDGE, len(self._edge_ids), {**columns, "id": clean.get("id", ())})
            self._store_edges(clean)
            for name in filter(_AMOUNT_FIELDS.__contains__, clean):
                for row in np.flatnonzero(np.array(clean[name], np.int64) == 0).tolist() if 0 in clean[name] else ():
                    label = ("id" in clean and clean["id"][row]) or f"{clean['from'][row]}-{clean['to'][row]}"
                    self._note_zero(columns[name][row], name, label, places[row])
        else:
            rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
            self._find_edge_faults(rows, places, ids_may_repeat)

    def add_node(self, fields: object, at: Place = None, *, again: bool = False) -> None:
        """With `again`, the node may have been described before, and these fields are added to what was said then."""
        values, faults = self._read(self._shapes.node, fields, at)
        node_id = values.pop("id", None)
        if node_id is not None:
            node = self._node_positions[node_id]
            self.check_room(nodes=node + 1)
            if not again:
                if node in self._declared:
                    faults.append(Fault("is used by an earlier node", "id"))
                self._declared.add(node)
            if earlier := self._node_fields["attributes"].get(node):
                values["attributes"] = earlier | (values.get("attributes") or {})
            self._set_node_fields(node, values)
        self._refuse_all(faults, at, node_id=node_id)

    def add_node_batch(self, nodes: Sequence[Any], places: Sequence[Place]) -> None:
        """Like `add_node` for each, and faster where they all have the same fields."""
        clean = self._plain_columns(self._shapes.node, nodes)
        ids = clean.pop("id", ())
        is_new = len(set(ids)) == len(nodes) and self._node_positions.keys().isdisjoint(ids)
        if not is_new or ("x" in clean) != ("y" in clean):
            for node, at in zip(nodes, places, strict=True):
                self.add_node(node, at)
            return
        positions = list(map(self._node_positions.__getitem__, ids))
        self.check_room(nodes=self.node_count)
        self._declared.update(positions)
        for name in clean.keys() & KEPT:
            self.stated.note_nulls(NODE, positions[0], name, nodes)
        for name, column in clean.items():
            self._node_fields[name].update(zip(positions, column, strict=True))

    def add_terminal_batch(self, role: Role, terminals: Sequence[Any], places: Sequence[Place]) -> None:
        """Like `add_source` or `add_sink` for each, and faster where they all have the same fields."""
        shape = self._shapes.source if role is SOURCE else self._shapes.sink
        if clean := self._plain_columns(shape, terminals):
            for at, row in zip(places, zip(*clean.values(), strict=True), strict=True):
                self.terminals.add(role.limit, dict(zip(clean, row, strict=True)), at)
            self.check_room(nodes=self.terminals.count(role.limit))
        else:
            for terminal, at in zip(terminals, places, strict=True):
                self._add_terminal(role.limit, shape, terminal, at)

    def add_source(self, source: object, at: Place = None) -> None:
        """Take a source's object, or a bare node id."""
        self._add_terminal("supply", self._shapes.source, source, at)

    def add_sink(self, sink: object, at: Place = None) -> None:
        """Take a sink's object, or a bare node id."""
        self._add_terminal("demand", self._shapes.sink, sink, at)

    def add_valve(self, fields: object, at: Place = None) -> None:
        values, faults = self._shapes.valve.read(fields)
        self.stated.has_valves = True
        self._refuse_all(faults, at, valve_id=values.get("id"))
        if not faults:
            self._valves.append((values, at))
        if len(self._valves) > 2 * self.limits.max_edges:
            raise LimitExceeded(f"the network has more than the limit of {2 * self.limits.max_edges} valves")

    def describe_terminal(self, role: Role, node_id: str, fields: Mapping[str, Any], at: Place = None) -> None:
        """Take fields that hold if the node has that role in the end. If it has not, they become its attributes."""
        shape = self._shapes.source if role is SOURCE else self._shapes.sink
        values, faults = shape.read({"node": node_id, **fields})
        self._refuse_all(faults, at, node_id=node_id)
        if not faults:
            self._for_roles.append((role, values.pop("node"), values, fields))

    def build(self) -> dict[str, Columns[Any]]:
        """The network's parts, by their plural. Raises InvalidNetwork with every fault found."""
        for node, values in self.terminals.placed(self._node_positions).items():
            self._set_node_fields(node, values)
        self._settle_fields_for_roles()
        edge_ids = self._name_edges()
        self.raise_faults()
        nodes, edges = self._nodes(), self._edges(edge_ids)
        placed = valves.placed(self._valves, nodes, edges, self, self.limits.max_id_length)
        self.raise_faults()
        return {"nodes": nodes, "edges": edges, "valves": placed}

    def _plain_columns(self, shape: Shape, rows: Sequence[Any]) -> dict[str, Column]:
        """The clean fields of some objects. Empty if any has a fault, a null, or an amount that may have become 0."""
        try:
            clean = {
                name: shape.read_column(name, column)
                for name, column in (shape.columns(rows, alike=True) or {}).items()
            }
        except ValueError:
            return {}
        is_plain = not any(None in column or (name in _AMOUNT_FIELDS and 0 in column) for name, column in clean.items())
        return clean if is_plain else {}

    def _read(self, shape: Shape, fields: Any, at: Place) -> tuple[dict[str, Any], list[Fault]]:
        values, faults = shape.read(fields)
        for name, value in values.items():
            if value == 0 and name in _AMOUNT_FIELDS:
                self._note_zero(fields[name], name, values.get("id") or values.get("node"), at)
        return values, faults or contradictions(values)

    def _note_zero(self, given: object, name: str, part_id: object, at: Place) -> None:
        if to_decimal(given):
            self.warn(
                f"positive amounts were rounded to 0 at {self.decimals} decimals; more decimals would keep them",
                f"the {name} of {quote(part_id)}" + (f" on line {at}" if isinstance(at, int) else ""),
            )

    def _refuse_all(self, faults: Iterable[Fault], at: Place, **part: Any) -> None:
        for fault in faults:
            self.refuse(replace(fault, **part), at)

    def _are_new(self, edge_ids: Column) -> bool:
        given = list(filter(None, edge_ids))
        return len(set(given)) == len(given) and self._taken.isdisjoint(given)

    def _without_repeats(self, edge_ids: Column) -> Column:
        """None in place of each id that is taken. `_name_edges` will number it."""
        kept: list[str | None] = []
        for edge, edge_id in enumerate(edge_ids, len(self._edge_ids)):
            if edge_id is not None and edge_id in self._taken:
                self._repeated_ids[edge], edge_id = edge_id, None
                self.stated.repeated_ids.add(self._repeated_ids[edge])
            self._taken.add(edge_id)
            kept.append(edge_id)
        return kept

    def _store_edges(self, edges: Mapping[str, Column]) -> None:
        start, size = len(self._edge_ids), len(edges["from"])
        ids = edges.get("id") or [None] * size
        self._edge_ids += ids
        self._taken.update(ids)
        end_ids = chain.from_iterable(zip(edges["from"], edges["to"], strict=True))
        ends = list(map(self._node_positions.__getitem__, end_ids))
        self.check_room(nodes=self.node_count, edges=len(self._edge_ids))
        for key, column in {**edges, "from": ends[::2], "to": ends[1::2]}.items():
            if key in _EDGE_FIELDS and not is_empty(piece := to_column(_EDGE_FIELDS[key], column)):
                self._edge_pieces[key].append((start, piece))

    def _find_edge_faults(self, edges: Iterable[object], places: Iterable[Place], ids_may_repeat: bool = False) -> None:
        for fields, at in zip(edges, places, strict=True):
            values, faults = self._read(self._shapes.edge, fields, at)
            edge_id = values.get("id")
            if edge_id is not None and edge_id in self._taken and not ids_may_repeat:
                faults.append(Fault("is used by an earlier edge", "id"))
            self._taken.add(edge_id)
            # The ends of these edges exist too, or each terminal there would be reported as unknown.
            for end in values.keys() & {"from", "to"}:
                self.add_node({"id": values[end]}, again=True)
            self._refuse_all(faults, at, edge_id=edge_id)

    def _set_node_fields(self, node: int, values: Mapping[str, Any]) -> None:
        self.stated.note_keys(NODE, node, values)
        for name, value in values.items():
            if value is not None:
                self._node_fields[name][node] = value

    def _add_terminal(self, limit: str, shape: Shape, terminal: object, at: Place) -> None:
        values, faults = self._read(shape, terminal if isinstance(terminal, Mapping) else {"node": terminal}, at)
        self._refuse_all(faults, at, node_id=values.get("node"))
        self.terminals.add(limit, values, at)
        self.check_room(nodes=self.terminals.count(limit))

    def _settle_fields_for_roles(self) -> None:
        for role, node_id, values, given in self._for_roles:
            node = self._node_positions[node_id]
            if node in self._node_fields[role.limit]:
                self._set_node_fields(node, values)
                continue
            self._node_fields["attributes"][node] = self._node_fields["attributes"].get(node, {}) | dict(given)
            for key in given:
                self.warn(f"the {key} of nodes that are not {role.name}s was kept as an attribute", quote(node_id))

    def _name_edges(self) -> list[str]:
        """Give ids to the edges without one, after all the others have claimed theirs."""
        if None not in self._taken or self.fault_count:
            return cast(list[str], self._edge_ids)
        node_ids, named = list(self._node_positions), []
        made = MadeIds(self._taken.__contains__)
        tails, heads = self._edge_column("from").data, self._edge_column("to").data
        for edge, (edge_id, tail, head) in enumerate(zip(self._edge_ids, tails, heads, strict=True)):
            if edge_id is None:
                edge_id = self._repeated_ids.get(edge) or f"{node_ids[tail]}-{node_ids[head]}"
                if edge_id in self._taken:
                    edge_id = f"{edge_id}#{made.first_free_number(edge_id)}"
                if len(edge_id) > self.limits.max_id_length:
                    detail = f"made for it is past the limit of {self.limits.max_id_length} characters; give one"
                    self.refuse(Fault(detail, "id", edge_id=edge_id))
                self._taken.add(edge_id)
            named.append(edge_id)
        if self._repeated_ids:
            self._warn_of_repeated_ids(named)
        return named

    def _warn_of_repeated_ids(self, named: Sequence[str]) -> None:
        repeated, tails, heads = set(self._repeated_ids.values()), self._edge_column("from"), self._edge_column("to")
        seen = {(id, tails[edge], heads[edge]) for edge, id in enumerate(named) if id in repeated}
        for edge, id in self._repeated_ids.items():
            self.warn("edges that repeat an earlier one's id were numbered", quote(named[edge]))
            if (id, tails[edge], heads[edge]) in seen:
                self.warn("edges with the same id and the same ends each add their capacity", quote(id))
            seen.add((id, tails[edge], heads[edge]))

    def _nodes(self) -> Columns[Node]:
        arrays = {}
        for field in column_fields(NODE):
            if given := self._node_fields[field.key]:
                arrays[field.name] = default_column(field, self.node_count).copy()
                arrays[field.name][np.fromiter(given, np.intp)] = to_column(field, list(given.values()))
        return Columns(NODE, Ids(self._node_positions), arrays)

    def _edges(self, ids: list[str]) -> Columns[Edge]:
        return Columns(EDGE, Ids(ids), {_EDGE_FIELDS[key].name: self._edge_column(key) for key in self._edge_pieces})

    def _edge_column(self, key: str) -> Array:
        column = default_column(_EDGE_FIELDS[key], len(self._edge_ids)).copy()
        for start, piece in self._edge_pieces[key]:
            column[start : start + len(piece)] = piece
        return column


def _may_contradict(edges: Mapping[str, Column]) -> bool:
    """What `contradictions` would find, a column at a time."""
    ways_back = zip(edges.get("two_way", ()), edges.get("reverse_capacity", ()), strict=False)
    states = zip(edges.get("standby", ()), edges.get("failed") or repeat(False), strict=False)
    has_two_ways_back = any(two_way and reverse != ABSENT for two_way, reverse in ways_back)
    return has_two_ways_back or any(standby and not failed for standby, failed in states)

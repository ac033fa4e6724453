"""Valves in a flat export. An edge's row names those at its ends: by an id, or by a JSON list of ids."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables.table import Block
from massbalance.formats.tables.vocabulary import VALVES_AT
from massbalance.model import exact_json
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, InvalidInput, quote
from massbalance.model.parts import Edge, Valve


class ValveColumns:
    def __init__(self, valves: Iterable[Valve]) -> None:
        self._ids: dict[tuple[str, str], list[str]] = defaultdict(list)
        for valve in valves:
            self._ids[valve.edge, valve.node].append(valve.id)
        self.types: dict[str, type] = dict.fromkeys(VALVES_AT, str) if self._ids else {}
        """A network with no valves has no columns for them."""

    def values(self, edge: Edge) -> dict[str, str | None]:
        ends = (edge.tail, None if edge.head == edge.tail else edge.head)
        return {name: self._cell(edge.id, end) for name, end in zip(self.types, ends, strict=False)}

    def _cell(self, edge_id: str, node_id: str | None) -> str | None:
        if node_id is None or not (ids := self._ids.get((edge_id, node_id))):
            return None
        is_plain = len(ids) == 1 and ids[0] == ids[0].strip() and not ids[0].startswith("[")
        return ids[0] if is_plain else exact_json.dumps(ids).decode()


def add_valves(block: Block, edges: Mapping[str, Sequence[Any]], builder: NetworkBuilder) -> None:
    for role, end in VALVES_AT.items():
        for row, cell in enumerate(block.columns.get(role, ())):
            try:
                ids = exact_json.loads(cell) if str(cell).startswith("[") and isinstance(cell, str) else cell
            except InvalidInput:
                builder.refuse(Fault(f"is {quote(cell)}, not an id or a JSON list of ids", role), block.places[row])
                continue
            for id in ids if isinstance(ids, list) else filter(None, [cells.id_text(ids)]):
                edge_id = edges["id"][row] if "id" in edges else None
                builder.add_valve({"id": id, "edge": edge_id, "node": edges[end][row]}, block.places[row])

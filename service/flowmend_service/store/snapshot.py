"""One whole revision of a stored network, read a piece at a time with no connection held in between."""

from array import array
from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from flowmend_service.store import networks, parts, results
from flowmend_service.store.database import Database
from flowmend_service.store.pages import with_results
from flowmend_service.store.rows import EDGES, NODES, PIECE, STORED, VALVES, Stored
from massbalance.model.amounts import EXACT
from massbalance.model.builder import batches
from massbalance.model.columns import Amounts
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, NODE, Edge, Header, Node, PartType, Record, Valve
from massbalance.model.results import Results

Ordinals = dict[PartType[Any], Amounts]
"""The number that each part has in the store, by position or by slot. They rise."""


class StoredSnapshot:
    """A `Snapshot` from the rows. A pass raises, and never ends short, if the revision is deleted under it."""

    def __init__(self, database: Database, network: int | str, revision: int | None = None) -> None:
        """Take a network's id or name, and by default its last applied revision."""
        self._database = database
        with database.read() as connection:
            head = networks.get(connection, network) if isinstance(network, int) else networks.find(connection, network)
            self.network_id, self.revision = head.id, head.readable(revision)
            self.totals = networks.totals_at(connection, head, self.revision)
            about = networks.describe(connection, head)
        max_flow = int(EXACT.scaleb(self.totals["max_flow"] or 0, head.decimals))
        described = head.name, about.unit, head.decimals, about.attributes, self.totals["sharing"]
        self.header = Header(*described, revision=self.revision, max_flow=max_flow)

    def nodes(self) -> Iterator[Node]:
        return self._records(NODES)

    def edges(self) -> Iterator[Edge]:
        return self._records(EDGES)

    def valves(self) -> Iterator[Valve]:
        return self._records(VALVES)

    @cached_property
    def packed(self) -> results.Packed:
        with self._database.read() as connection:
            networks.get(connection, self.network_id).readable(self.revision)
            return results.load(connection, self.network_id, self.revision)

    def network(self) -> tuple[Network, Ordinals]:
        ordinals = {part: array("q") for part in STORED}

        def noted(stored: Stored[Record]) -> Iterator[Record]:
            for rows in self._pieces(stored):
                ordinals[stored.part].extend(row[0] for row in rows)
                yield from (stored.decode(row[1:]) for row in rows)

        network = Network.from_records(self.header, *map(noted, STORED.values()))
        return network, {part: np.array(numbers, np.int64) for part, numbers in ordinals.items()}

    def results_of(self, ordinals: Ordinals) -> Results:
        """Of the parts with these ordinals."""
        own = {part: results.of_parts(self.packed[part], ordinals[part]) for part in (EDGE, NODE)}
        return Results._make(
            np.ascontiguousarray(rows[name]) for part, rows in own.items() for name in results.OF_RECORD[part]
        )

    def _records(self, stored: Stored[Record]) -> Iterator[Record]:
        for rows in self._pieces(stored):
            for batch in batches(rows):  # So that the records die young, and set off no full garbage collection.
                yield from map(itemgetter(1), with_results(stored, batch, self.packed))

    def _pieces(self, stored: Stored[Any]) -> Iterator[parts.Rows]:
        after = -1
        while True:
            with self._database.read() as connection:
                networks.get(connection, self.network_id).readable(self.revision)
                rows = parts.scan(connection, stored, self.network_id, self.revision, after, PIECE)
            yield rows
            if len(rows) < PIECE:
                return
            after = rows[-1].ordinal

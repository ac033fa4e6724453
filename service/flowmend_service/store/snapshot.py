"""One whole revision of a stored network, read a piece at a time with no connection held in between."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from flowmend_service.store import networks, parts
from flowmend_service.store.database import Database
from flowmend_service.store.rows import EDGES, NODES, PIECE, Stored
from massbalance.model.amounts import EXACT
from massbalance.model.network import Network
from massbalance.model.parts import Edge, Header, Node, Record
from massbalance.model.results import Results


class StoredSnapshot:
    """A `Snapshot`. A pass raises, and never ends short, if the revision is deleted under it."""

    def __init__(self, database: Database, network: int | str, revision: int | None = None) -> None:
        """Take a network's id or name, and by default its last applied revision."""
        self._database = database
        with database.read() as connection:
            head = networks.get(connection, network) if isinstance(network, int) else networks.find(connection, network)
            self.network_id, self.revision = head.id, head.readable(revision)
            self.totals = networks.totals_at(connection, head, self.revision)
            about = networks.describe(connection, head)
        max_flow = int(EXACT.scaleb(self.totals["max_flow"] or 0, head.decimals))
        self.header = Header(head.name, about.unit, head.decimals, about.attributes, self.revision, max_flow)

    def nodes(self) -> Iterator[Node]:
        return self._every(NODES)

    def edges(self) -> Iterator[Edge]:
        return self._every(EDGES)

    def load(self) -> tuple[Network, Results]:
        """The network, and the flow and cut stored with it."""
        of_edges = {name: array("q") for name in ("flow", "cut")}
        of_nodes = {name: array("q") for name in ("flow", "supplied", "delivered", "cut")}
        network = Network.from_records(self.header, _noting(self.nodes(), of_nodes), _noting(self.edges(), of_edges))
        return network, Results(
            edge_flow=np.array(of_edges["flow"], np.int64),
            edge_cut=np.array(of_edges["cut"], np.int8),
            node_flow=np.array(of_nodes["flow"], np.int64),
            supplied=np.array(of_nodes["supplied"], np.int64),
            delivered=np.array(of_nodes["delivered"], np.int64),
            node_cut=np.array(of_nodes["cut"], np.int8),
        )

    def _every(self, kind: Stored[Record]) -> Iterator[Record]:
        after: int | None = -1
        while after is not None:
            with self._database.read() as connection:
                networks.get(connection, self.network_id).readable(self.revision)
                piece, after = parts.page(connection, kind, self.network_id, self.revision, after=after, limit=PIECE)
            yield from piece


def _noting(records: Iterable[Record], columns: "dict[str, array[int]]") -> Iterator[Record]:
    for record in records:
        for name, column in columns.items():
            column.append(getattr(record, name))
        yield record

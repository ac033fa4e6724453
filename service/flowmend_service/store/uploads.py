"""A new network's parts, packed, from its upload until its first solve."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, delete, insert, select

from flowmend_service.store.rows import EDGES, NODES, Kind, Part, pieces
from flowmend_service.store.tables import uploads
from massbalance.model.network import Network
from massbalance.model.parts import Header


class Upload(NamedTuple):
    """A network that has been read and checked, ready to store."""

    header: Header
    warnings: tuple[str, ...]
    node_count: int
    edge_count: int
    nodes: list[bytes]
    edges: list[bytes]


def pack(network: Network) -> Upload:
    nodes = [msgspec.msgpack.encode(piece) for piece in pieces(map(NODES.encode, network.node_records()))]
    edges = [msgspec.msgpack.encode(piece) for piece in pieces(map(EDGES.encode, network.edge_records()))]
    return Upload(network.header, network.warnings, len(network.nodes), len(network.edges), nodes, edges)


def unpack(kind: Kind[Part], packed: list[bytes]) -> Iterator[Part]:
    for piece in packed:
        yield from map(kind.decode, msgspec.msgpack.decode(piece))


def by_id(kind: Kind[Part], packed: list[bytes], ids: Container[str]) -> dict[str, Part]:
    rows = (values for piece in packed for values in msgspec.msgpack.decode(piece))
    return {values[0]: kind.decode(values) for values in rows if values[0] in ids}


def save(connection: Connection, network_id: int, upload: Upload) -> None:
    for table, packed in ((NODES.table, upload.nodes), (EDGES.table, upload.edges)):
        for number, data in enumerate(packed):
            row = {"network_id": network_id, "kind": table.name, "number": number, "data": data}
            connection.execute(insert(uploads), row)


def load(connection: Connection, kind: Kind[Part], network_id: int) -> list[bytes]:
    """Empty once the first solve has ended."""
    query = select(uploads.c.data).where(uploads.c.network_id == network_id, uploads.c.kind == kind.table.name)
    return list(connection.scalars(query.order_by(uploads.c.number)))


def discard(connection: Connection, network_id: int) -> None:
    connection.execute(delete(uploads).where(uploads.c.network_id == network_id))

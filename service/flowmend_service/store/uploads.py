"""A new network's parts, packed, from its upload until its first solve."""

from collections.abc import Iterator
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, delete, insert, select

from flowmend_service.store import packing
from flowmend_service.store.rows import EDGES, NODES, Stored
from flowmend_service.store.tables import uploads
from massbalance.model.network import Network
from massbalance.model.parts import PART_TYPES, Header, Record

_FORMAT_1 = {
    "edges": "id tail head capacity reverse_capacity two_way failed mttf_hours mttr_hours geometry attributes",
    "nodes": "id capacity through failed supply demand prime_ratio x y mttf_hours mttr_hours attributes",
}
"""Format 1 packed a list of rows, whose values were these, in this order, and then results that were all 0."""


class Upload(NamedTuple):
    """A network that has been read and checked, ready to store."""

    header: Header
    warnings: tuple[str, ...]
    node_count: int
    edge_count: int
    pieces: dict[str, list[bytes]]
    """By the parts' plural."""


def pack(network: Network) -> Upload:
    pieces = {part.plural: list(packing.pack(network.columns(part))) for part in PART_TYPES}
    return Upload(network.header, network.warnings, len(network.nodes), len(network.edges), pieces)


def save(connection: Connection, network_id: int, upload: Upload) -> None:
    for kind, pieces in upload.pieces.items():
        for number, data in enumerate(pieces):
            connection.execute(
                insert(uploads), {"network_id": network_id, "kind": kind, "number": number, "data": data}
            )


def load(connection: Connection, network_id: int, header: Header) -> Network | None:
    """None once the first solve has ended."""
    query = select(uploads.c.kind, uploads.c.data).filter_by(network_id=network_id).order_by(uploads.c.number)
    pieces: dict[str, list[bytes]] = {part.plural: [] for part in PART_TYPES}
    for kind, data in connection.execute(query):
        pieces[kind].append(data)
    if not pieces["nodes"]:
        return None
    if _is_list(pieces["nodes"][0]):
        return Network.from_records(header, _format_1(NODES, pieces["nodes"]), _format_1(EDGES, pieces["edges"]))
    return Network.from_columns(header, {part.plural: packing.unpack(part, pieces[part.plural]) for part in PART_TYPES})


def discard(connection: Connection, network_id: int) -> None:
    connection.execute(delete(uploads).where(uploads.c.network_id == network_id))


def _is_list(packed: bytes) -> bool:
    return packed[0] >> 4 == 0x9 or packed[0] in (0xDC, 0xDD)  # MessagePack's three marks of an array.


def _format_1(stored: Stored[Record], pieces: list[bytes]) -> Iterator[Record]:
    names = _FORMAT_1[stored.part.plural].split()
    for piece in pieces:
        for row in msgspec.msgpack.decode(piece):
            yield stored.decode(stored.part.record(**dict(zip(names, row, strict=False))))

"""A large network's parts at one revision, packed, so that a worker need not read them row by row.

It is a cache. Each piece has a checksum, which also covers the layout's version and the number of pieces. A checkpoint
that is damaged, incomplete or of another version is passed over, and its rows may be deleted at any time.
"""

import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, delete, insert, select

from flowmend_service.store import packing
from flowmend_service.store.snapshot import Ordinals
from flowmend_service.store.tables import checkpoints
from massbalance.model.network import Network
from massbalance.model.parts import PART_TYPES, Header

LEAST_PARTS = 10_000
"""A smaller network's rows are read in a moment."""

_VERSION = 2


class Checkpoint(NamedTuple):
    revision: int
    network: Network
    ordinals: Ordinals


def save(
    connection: Connection, network_id: int, revision: int, pieces: Mapping[str, Sequence[bytes]], ordinals: Ordinals
) -> None:
    """In place of the network's last one. `pieces` are from `packing.pack`, by the parts' plural."""
    # Ordinals rise in steps of 1 nearly everywhere, so their steps shrink to almost nothing.
    steps = {
        f"{part.name} ordinals": [zlib.compress(np.diff(own, prepend=0).astype("<i8").tobytes(), 1)]
        for part, own in ordinals.items()
    }
    every = [(kind, number, data) for kind, own in {**pieces, **steps}.items() for number, data in enumerate(own)]
    connection.execute(delete(checkpoints).filter_by(network_id=network_id))
    for kind, number, data in every:
        piece = {"kind": kind, "number": number, "checksum": _checksum(data, revision, len(every)), "data": data}
        connection.execute(insert(checkpoints), {"network_id": network_id, "revision": revision, **piece})


def load(connection: Connection, network_id: int, header: Header, first: int, last: int) -> Checkpoint | None:
    """The network's checkpoint, if it is sound and its revision is from `first` to `last`."""
    c = checkpoints.c
    query = select(c.kind, c.revision, c.checksum, c.data).where(
        c.network_id == network_id, c.revision.between(first, last)
    )
    rows = connection.execute(query.order_by(c.kind, c.number)).all()
    if not rows or any(row.checksum != _checksum(row.data, rows[0].revision, len(rows)) for row in rows):
        return None
    pieces = defaultdict(list)
    for row in rows:
        pieces[row.kind].append(row.data)
    network = Network.from_columns(
        header, {part.plural: packing.unpack(part, pieces[part.plural]) for part in PART_TYPES}
    )
    steps = {part: zlib.decompress(pieces[f"{part.name} ordinals"][0]) for part in PART_TYPES}
    return Checkpoint(
        rows[0].revision, network, {part: np.frombuffer(own, "<i8").cumsum() for part, own in steps.items()}
    )


def _checksum(data: bytes, revision: int, piece_count: int) -> int:
    return zlib.crc32(data, zlib.crc32(f"{_VERSION} {revision} {piece_count}".encode()))

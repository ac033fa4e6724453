"""What a PUT brought, a whole network or its valves, packed from its arrival until its job has ended."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import msgspec
from sqlalchemy import Connection, delete, insert, select

from flowmend_service.store import packing
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.rows import pieces
from flowmend_service.store.tables import replacements
from massbalance.model.diagnostics import Place
from massbalance.model.network import Network
from massbalance.model.parts import PART_TYPES, Header
from massbalance.model.stated import Stated
from massbalance.model.valves import Listed

Packed = dict[str, list[bytes]]
"""Pieces, by their kind."""


def pack_network(network: Network) -> Packed:
    about = msgspec.msgpack.encode((network.decimals, network.sharing, network.stated))
    return {"about": [about]} | {part.plural: list(packing.pack(network.columns(part))) for part in PART_TYPES}


def unpack_network(packed: Packed) -> Network:
    decimals, sharing, stated = msgspec.msgpack.decode(packed["about"][0], type=tuple[int, str, Stated | None])
    parts = {part.plural: packing.unpack(part, packed.get(part.plural, ())) for part in PART_TYPES}
    return replace(Network.from_columns(Header(decimals=decimals, sharing=sharing), parts), stated=stated)


def pack_valves(valves: Listed) -> Packed:
    return {"listed": [msgspec.msgpack.encode(piece) for piece in list(pieces(valves)) or [[]]]}


def unpack_valves(packed: Packed) -> Listed:
    decode = msgspec.msgpack.Decoder(list[tuple[dict[str, Any], Place]]).decode
    return [valve for piece in packed["listed"] for valve in decode(piece)]


def save(connection: Connection, job_id: str, packed: Packed) -> None:
    for kind, own in packed.items():
        for number, data in enumerate(own):
            connection.execute(insert(replacements), {"job_id": job_id, "kind": kind, "number": number, "data": data})


def load(connection: Connection, job_id: str) -> Packed:
    """Raises LeaseLost if the job has ended."""
    c, packed = replacements.c, defaultdict(list)
    for kind, data in connection.execute(select(c.kind, c.data).filter_by(job_id=job_id).order_by(c.number)):
        packed[kind].append(data)
    if not packed:
        raise LeaseLost
    return packed


def discard(connection: Connection, job_id: str) -> None:
    connection.execute(delete(replacements).filter_by(job_id=job_id))

"""A few stored parts as the base of a draft, so that the library's rules can judge a request on its arrival."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from sqlalchemy import Connection

from flowmend_service.store import parts
from flowmend_service.store.rows import STORED
from massbalance.model.draft import Key
from massbalance.model.parts import PartType


class FetchedParts:
    """As they are now. It takes any other part not to exist."""

    def __init__(self, connection: Connection, network_id: int, keys: Collection[Key]) -> None:
        self._records: dict[Key, Any] = {}
        self._referring: defaultdict[tuple[str | None, str], list[Key]] = defaultdict(list)
        for part, stored in STORED.items():
            for id, record in parts.by_id(
                connection, stored, network_id, [id for of, id in keys if of is part]
            ).items():
                self._records[part, id] = record
                for field in part.references:
                    self._referring[field.kind.refers_to, getattr(record, field.name)].append((part, id))

    def has(self, part: PartType[Any], id: str) -> bool:
        return (part, id) in self._records

    def value(self, part: PartType[Any], id: str, name: str) -> Any:
        return getattr(self._records[part, id], name)

    def referring_to(self, part: PartType[Any], id: str) -> Iterable[Key]:
        return self._referring.get((part.name, id), ())

    def first_free_number(self, stem: str) -> int:
        return 1

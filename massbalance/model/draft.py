"""Changes to a network, gathered and checked before any is made.

A draft asks its *base* only about the parts that it names. So the same rules judge an event in the library, where the
base is the whole network, and on its arrival at the service, where it is a few rows of the database.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NoReturn, Protocol

from massbalance.model.amounts import ABSENT
from massbalance.model.errors import Fault, InvalidEvent
from massbalance.model.fields import Role
from massbalance.model.ids import MadeIds
from massbalance.model.limits import Limits
from massbalance.model.parts import EDGE, NODE, PartType

Values = dict[str, Any]
"""Some fields of a part, by attribute, as its record holds them."""
Key = tuple[PartType[Any], str]
"""A part's type and id."""


class Base(Protocol):
    """The network that a draft starts from."""

    def has(self, part: PartType[Any], id: str) -> bool: ...

    def value(self, part: PartType[Any], id: str, name: str) -> Any: ...

    def first_free_number(self, stem: str) -> int:
        """See `MadeIds`."""


def refuse(detail: str, field: str | None = None) -> NoReturn:
    raise InvalidEvent(Fault(detail, field))


class Draft:
    """Removals come first, then additions in their order; so an id may be both removed and added."""

    def __init__(self, base: Base, limits: Limits) -> None:
        self._base, self.limits = base, limits
        self.removed: dict[Key, None] = {}
        self.added: dict[Key, Values] = {}
        self.written: dict[Key, Values] = {}
        """To the parts of the base that stay."""
        self.sharing: str | None = None
        """The network's new rule, if any."""

    def has(self, part: PartType[Any], id: str) -> bool:
        return (part, id) in self.added or ((part, id) not in self.removed and self._base.has(part, id))

    def value(self, part: PartType[Any], id: str, name: str) -> Any:
        if (part, id) in self.added:
            return self.added[part, id].get(name, part.fields[name].default)
        written = self.written.get((part, id), {})
        return written[name] if name in written else self._base.value(part, id, name)

    def has_role(self, node_id: str, role: Role) -> bool:
        return bool(self.value(NODE, node_id, role.limit) != ABSENT)

    def write(self, part: PartType[Any], id: str, values: Values) -> None:
        key = part, id
        (self.added[key] if key in self.added else self.written.setdefault(key, {})).update(values)

    def add(self, part: PartType[Any], id: str, values: Values) -> None:
        if self.has(part, id):
            refuse(f"the network already has this {part.name}")
        self.added[part, id] = values

    def put(self, part: PartType[Any], record: Any) -> None:
        """Add a part as its record has it, or bring the one with its id to that state."""
        values = dict(zip(part.fields, record, strict=False))
        id = values.pop("id")
        (self.write if self.has(part, id) else self.add)(part, id, values)

    def remove(self, part: PartType[Any], id: str) -> None:
        if self.added.pop((part, id), None) is None:
            self.removed[part, id] = None
            self.written.pop((part, id), None)
        if part is EDGE:
            self._made_ids.release(id)

    def make_edge_id(self, tail: str, head: str) -> str:
        id = self._made_ids.make(tail, head)
        if len(id) > self.limits.max_id_length:
            refuse(f"made from its ends is past the limit of {self.limits.max_id_length} characters", "id")
        return id

    def count(self, part: PartType[Any]) -> tuple[int, int]:
        """How many parts of a type it adds, and how many it removes."""
        return _count(part, self.added), _count(part, self.removed)

    @cached_property
    def _made_ids(self) -> MadeIds:
        return MadeIds(lambda id: self.has(EDGE, id), self._base.first_free_number)


def _count(part: PartType[Any], keys: Iterable[Key]) -> int:
    return sum(other is part for other, _ in keys)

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
from massbalance.model.spellings import other_spellings

Values = dict[str, Any]
"""Some fields of a part, by attribute, as its record holds them."""
Key = tuple[PartType[Any], str]
"""A part's type and id."""


class Base(Protocol):
    """The network that a draft starts from."""

    def has(self, part: PartType[Any], id: str) -> bool: ...

    def value(self, part: PartType[Any], id: str, name: str) -> Any: ...

    def referring_to(self, part: PartType[Any], id: str) -> Iterable[Key]:
        """The parts that name this one: a node's edges and valves, or an edge's valves."""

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
        self.warnings: tuple[str, ...] = ()
        """What was assumed in drafting it."""
        self._added_at: dict[tuple[str, str], list[Key]] = {}
        """By a part's type and id: the added parts that name it, or did."""

    def has(self, part: PartType[Any], id: str) -> bool:
        return (part, id) in self.added or ((part, id) not in self.removed and self._base.has(part, id))

    def spelt(self, part: PartType[Any], id: str) -> str | None:
        """The id as the network spells it; None if it has no such part."""
        if self.has(part, id):
            return id
        return next((spelling for spelling in other_spellings(id) if self.has(part, spelling)), None)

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
        for field in part.references:
            self._added_at.setdefault((str(field.kind.refers_to), values[field.name]), []).append((part, id))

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

    def referring_to(self, part: PartType[Any], id: str) -> list[Key]:
        """The parts that name this one now."""
        in_base = () if (part, id) in self.added else self._base.referring_to(part, id)
        return [
            (other, other_id)
            for other, other_id in dict.fromkeys((*in_base, *self._added_at.get((part.name, id), ())))
            if self.has(other, other_id)
            and any(self.value(other, other_id, name) == id for name in other.references_to(part))
        ]

    def remove_with_dependants(self, part: PartType[Any], id: str) -> None:
        """A node takes its edges with it, and an edge its valves."""
        for other in self.referring_to(part, id):
            if self.has(*other):
                self.remove_with_dependants(*other)
        self.remove(part, id)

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

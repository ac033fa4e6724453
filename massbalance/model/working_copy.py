"""A network that drafts are written into, and taken out of again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from massbalance.model.amounts import ABSENT
from massbalance.model.columns import Array, Columns, Positions, column_fields, records
from massbalance.model.draft import Draft, Key, Values
from massbalance.model.errors import Fault, InvalidEvent, LimitExceeded
from massbalance.model.fields import Role
from massbalance.model.ids import MadeIds
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, NODE, PART_TYPES, ROLES, VALVE, Edge, Node, PartType, Record
from massbalance.model.slots import Slots

Spare = Mapping[PartType[Any], int]
"""How many spare slots each type of part gets."""

_ENDS = "tail", "head"
_PRESENT = ""
"""In an edit's log, in place of a field's name: the part came or went."""


class Edit:
    """What one draft did to a working copy."""

    def __init__(self, sharing: str = "", draft: Draft | None = None) -> None:
        self.sharing = sharing
        """As it was before."""
        self.draft = draft
        self.log: list[tuple[Slots[Any], int, str, Any]] = []
        """The slots, the slot, the field and its old value, for each write in turn."""
        self.removed: list[tuple[PartType[Any], int]] = []
        self.removed_fields: dict[Key, Values] = {}
        self.gates: list[int] = []
        """The nodes at which it changed whether flow may enter or leave, and with that, which edges can be used."""

    def slots(self, part: PartType[Any], *names: str) -> list[int]:
        """Those that it wrote to; or only those in which it wrote one of the fields."""
        written = (slot for slots, slot, name, _ in self.log if slots.part is part and (not names or name in names))
        return list(dict.fromkeys(written))


class WorkingCopy:
    """A draft's `Base`. It has a fixed number of spare slots: ask `has_room_for` before `commit`."""

    def __init__(self, network: Network, spare: Spare) -> None:
        self.slots = {part: Slots(network.columns(part), spare.get(part, 0)) for part in PART_TYPES}
        self.nodes: Slots[Node] = self.slots[NODE]
        self.edges: Slots[Edge] = self.slots[EDGE]
        self.decimals, self.sharing = network.decimals, network.sharing
        self._described = replace(network, stated=None, **dict.fromkeys(part.plural for part in PART_TYPES))  # type: ignore[arg-type]
        self._network: Network | None = None
        self._made_ids = MadeIds(lambda id, edges=self.edges: edges.find(id) is not None)  # type: ignore[misc]

    def has(self, part: PartType[Any], id: str) -> bool:
        return self.slots[part].find(id) is not None

    def value(self, part: PartType[Any], id: str, name: str) -> Any:
        value, refers_to = self.slots[part].get(self.slot(part, id), name), part.fields[name].kind.refers_to
        return self._named[refers_to].id_at(value) if refers_to else value

    def first_free_number(self, stem: str) -> int:
        return self._made_ids.first_free_number(stem)

    def slot(self, part: PartType[Any], id: str) -> int:
        slot = self.slots[part].find(id)
        if slot is None:
            raise KeyError(id)
        return slot

    def referring_to(self, part: PartType[Any], id: str) -> Iterator[Key]:
        slot = self.slot(part, id)
        for other, slots in self.slots.items():
            for name in other.references_to(part) if slots.count else ():
                yield from ((other, slots.id_at(found)) for found in slots.naming(name, slot))

    def edges_at(self, nodes: Sequence[int]) -> Positions:
        """The slots of the edges that end at any of these nodes."""
        return np.array([edge for node in nodes for end in _ENDS for edge in self.edges.naming(end, node)], np.int32)

    def check(self, draft: Draft) -> None:
        """Raise LimitExceeded or InvalidEvent if the draft leaves the network too large, or with no source or sink."""
        if draft.added:
            edges, nodes = draft.limits.max_edges, draft.limits.max_nodes
            most: dict[PartType[Any], int] = {EDGE: edges, NODE: nodes, VALVE: 2 * edges}
            for part, limit in most.items():
                added, removed = draft.count(part)
                if added and self.slots[part].count + added - removed > limit:
                    raise LimitExceeded(f"the network would have more than the limit of {limit} {part.plural}")
        if edited := {id for part, id in (*draft.removed, *draft.written) if part is NODE}:
            for role in ROLES:
                self._check_role(draft, role, edited)

    def _check_role(self, draft: Draft, role: Role, edited: set[str]) -> None:
        had = [id for id in edited if self.value(NODE, id, role.limit) != ABSENT]
        now = chain(edited, (id for part, id in draft.added if part is NODE))
        is_kept = not had or any(draft.has(NODE, id) and draft.has_role(id, role) for id in now)
        if not is_kept and np.count_nonzero(self.nodes.arrays[role.limit] != ABSENT) == len(had):
            raise InvalidEvent(Fault(f"is the network's last {role.name}; add another first", node_id=min(had)))

    def has_room_for(self, draft: Draft) -> bool:
        return all(slots.used + draft.count(part)[0] <= slots.room for part, slots in self.slots.items())

    def commit(self, draft: Draft) -> Edit:
        edit, self._network = Edit(self.sharing, draft), None
        self.sharing = draft.sharing or self.sharing
        for key in draft.removed:
            edit.removed_fields[key] = {field.name: self.value(*key, field.name) for field in column_fields(key[0])}
        for part, id in draft.removed:
            slot = self.slot(part, id)
            cleared = {field.name: field.default for field in column_fields(part) if not field.required}
            self._write(edit, part, slot, cleared)
            self._set_present(edit, part, slot, False)
            edit.removed.append((part, slot))
        for part, id in draft.added:
            self._set_present(edit, part, self.slots[part].append(id), True)
        for (part, id), values in draft.added.items():
            self._write(edit, part, self.slot(part, id), values)
        for (part, id), values in draft.written.items():
            slot = self.slot(part, id)
            gate = part is NODE and self._gate(slot)
            self._write(edit, part, slot, values)
            if gate and gate != self._gate(slot):
                edit.gates.append(slot)
        return edit

    def set_flags(self, slots: Slots[Any], slot: int, values: Mapping[str, bool]) -> Edit:
        """Like `commit` of a draft that only writes these fields, in a fraction of the time."""
        edit, self._network = Edit(self.sharing), None
        for name, value in values.items():
            column = slots.arrays[name]
            if column.item(slot) != value:
                edit.log.append((slots, slot, name, not value))
                column[slot] = value
        return edit

    def undo(self, edit: Edit) -> None:
        self._network, self.sharing = None, edit.sharing
        for slots, slot, name, old in reversed(edit.log):
            if name == _PRESENT:
                self._set_present(Edit(), slots.part, slot, old)
            else:
                slots.set(slot, name, old)

    @property
    def network(self) -> Network:
        """As it stands, without holes. It may share memory with this copy, so it holds only until the next edit."""
        if self._network is None:
            dense: dict[str, Any] = {part.plural: self._dense(part) for part in PART_TYPES}
            self._network = replace(self._described, sharing=self.sharing, **dense)
        return self._network

    def records(self, part: PartType[Record], slots: Positions | None, results: Sequence[Array]) -> Iterator[Record]:
        """The parts in those slots, or all. `results` are whole columns, by slot, for the record's results."""
        own = self.slots[part]
        wanted = np.flatnonzero(own.present).astype(np.int32) if slots is None else slots
        return records(part, own.arrays, {name: other.id_at for name, other in self._named.items()}, wanted, results)

    @cached_property
    def nbytes(self) -> int:
        """As it was when first asked, since measuring it takes a pass over the ids."""
        return sum(slots.nbytes for slots in self.slots.values())

    @cached_property
    def _named(self) -> dict[str, Slots[Any]]:
        return {part.name: slots for part, slots in self.slots.items()}

    def _gate(self, node: int) -> tuple[bool, bool]:
        """Whether flow may leave the node, and whether it may enter."""
        through, supply, demand = (self.nodes.arrays[name].item(node) for name in ("through", "supply", "demand"))
        return through or supply != ABSENT, through or demand != ABSENT

    def _write(self, edit: Edit, part: PartType[Any], slot: int, values: Values) -> None:
        slots = self.slots[part]
        for name, value in values.items():
            refers_to = part.fields[name].kind.refers_to
            if refers_to:  # A part's ends never change, and stay after it has gone: its flow has yet to leave them.
                slots.set(slot, name, self._named[refers_to].find(value))
            elif (old := slots.get(slot, name)) != value or isinstance(value, dict):  # To Python, 1 and true are equal.
                edit.log.append((slots, slot, name, old))
                slots.set(slot, name, value)

    def _set_present(self, edit: Edit, part: PartType[Any], slot: int, present: bool) -> None:
        edit.log.append((self.slots[part], slot, _PRESENT, not present))
        self.slots[part].set_present(slot, present)
        if part is EDGE and not present:
            self._made_ids.release(self.edges.id_at(slot))

    def _dense(self, part: PartType[Record]) -> Columns[Record]:
        slots = self.slots[part]
        arrays = {name: slots.dense(column) for name, column in slots.arrays.items()}
        for name, column in arrays.items():
            others = self._named.get(part.fields[name].kind.refers_to or "")
            if others is not None and others.count < others.used:
                arrays[name] = (np.cumsum(others.present, dtype=np.int32) - 1)[column]
        return Columns(part, slots.dense_ids(), arrays)

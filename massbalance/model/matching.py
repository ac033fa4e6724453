"""Finding the parts of one network in another.

Parts are matched by id. But an id that was made for an edge depends on the order of the rows, so such an edge is
matched by its ends, then by its content, then by its order.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import count, repeat
from typing import NamedTuple, TypeVar

import numpy as np

from massbalance.model import exact_json
from massbalance.model.columns import Flags, Positions
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote
from massbalance.model.ids import Ids, MadeIds
from massbalance.model.network import Network
from massbalance.model.parts import EDGE
from massbalance.model.stated import KEPT, Stated

Key = TypeVar("Key", bound=Hashable)

NEW = -1
"""In place of the position of a part that has no match."""

_NUMBER = re.compile(r"#[1-9][0-9]*\Z")
_CONTENT = [name for name in EDGE.fields if name not in ("id", "tail", "head", "standby", *KEPT)]


class Match(NamedTuple):
    """Both are by position in the new network."""

    positions: Positions
    """In the old network, or NEW."""
    ids: Ids
    """Those that the parts are to have."""


def by_id(old: Ids, new: Ids) -> Match:
    if list(old) == list(new):
        return Match(np.arange(len(new), dtype=np.int32), new)
    positions = dict(zip(old, count()))
    return Match(np.fromiter(map(positions.get, new, repeat(NEW)), np.int32, len(new)), new)


def edges(old: Network, new: Network, nodes: Match, diagnostics: Diagnostics) -> Match:
    match, stated = by_id(old.edges.ids, new.edges.ids), new.stated
    if stated is None or not (is_made := _made(new, stated)).any():
        return match
    positions, ids = match.positions, list(match.ids)
    is_free = np.ones(len(old.edges), np.bool_)
    is_free[positions[~is_made & (positions != NEW)]] = False
    made_ids = MadeIds(lambda id: id in old.edges.ids or id in taken)
    taken = set(ids)
    for own, others in _unsettled(old, new, nodes, positions, is_made):
        for stem, group in _grouped(own, lambda edge: _stem(new, edge, stated)).items():
            candidates = [edge for edge in others if is_free[edge] and _is_made_from(stem, old.edges.ids[edge])]
            pairs, is_in_doubt = _paired(old, candidates, new, group, stated)
            if is_in_doubt:
                diagnostics.warn("parallel edges with no ids of their own were matched by their order", quote(stem))
            for edge in group:
                positions[edge] = pairs.get(edge, NEW)
                if edge in pairs:
                    ids[edge], is_free[pairs[edge]] = old.edges.ids[pairs[edge]], False
                elif ids[edge] in old.edges.ids:
                    ids[edge] = made_ids.numbered(stem)
                    taken.add(ids[edge])
    return Match(positions, Ids(ids))


def _made(network: Network, stated: Stated) -> Flags:
    """The edges whose ids depend on the order of the rows."""
    is_made = ~stated.where(EDGE, "id", len(network.edges))
    is_made[list(map(network.edges.ids.position, stated.repeated_ids))] = True
    return is_made


def _unsettled(
    old: Network, new: Network, nodes: Match, positions: Positions, is_made: Flags
) -> Iterator[tuple[list[int], list[int]]]:
    """For each pair of ends that takes a closer look: the new edges with made ids between them, and all the old ones.

    That leaves out nearly all: those that are alone between their ends in both networks, under the same id.
    """
    span = len(old.nodes) + len(new.nodes)
    numbers = np.where(nodes.positions == NEW, len(old.nodes) + np.arange(len(new.nodes)), nodes.positions)
    new_ends = numbers[new.edges.tail].astype(np.int64) * span + numbers[new.edges.head]
    old_ends = old.edges.tail.astype(np.int64) * span + old.edges.head
    has_moved = np.append(old_ends, NEW)[positions] != new_ends
    shared = [ends[counts > 1] for ends, counts in (np.unique(own, return_counts=True) for own in (old_ends, new_ends))]
    unsettled = np.flatnonzero(is_made & (has_moved | np.isin(new_ends, np.concatenate(shared))))
    others = _grouped(np.flatnonzero(np.isin(old_ends, new_ends[unsettled])).tolist(), old_ends.item)
    for ends, own in _grouped(unsettled.tolist(), new_ends.item).items():
        yield own, others.get(ends, [])


def _stem(network: Network, edge: int, stated: Stated) -> str:
    """The edge's id, before it was numbered."""
    id = network.edges.ids[edge]
    ends = "-".join(network.nodes.ids[end.item(edge)] for end in (network.edges.tail, network.edges.head))
    return id if id == ends or id in stated.repeated_ids else _NUMBER.sub("", id)


def _is_made_from(stem: str, id: str) -> bool:
    return stem in (id, _NUMBER.sub("", id))


def _paired(
    old: Network, candidates: Sequence[int], new: Network, group: Sequence[int], stated: Stated
) -> tuple[dict[int, int], bool]:
    """The old edge for each of the new ones that gets one, and whether their order had to decide."""
    if len(candidates) * len(group) <= 1:
        return dict(zip(group, candidates, strict=False)), False
    said = [name for name in KEPT if all(stated.has(EDGE, name, edge) for edge in group)]
    pairs: dict[int, int] = {}
    is_in_doubt = False
    for names in (_CONTENT + said, _CONTENT, []):
        paired = set(pairs.values())
        olds = _grouped([edge for edge in candidates if edge not in paired], _content(old, names))
        for content, own in _grouped([edge for edge in group if edge not in pairs], _content(new, names)).items():
            if alike := olds.get(content):
                pairs.update(zip(own, alike, strict=False))
                is_in_doubt |= len(own) != len(alike) or (not names and len(own) > 1)
    return pairs, is_in_doubt


def _content(network: Network, names: Sequence[str]) -> Callable[[int], bytes]:
    return lambda edge: exact_json.dumps([network.edges.arrays[name].item(edge) for name in names], sort_keys=True)


def _grouped(edges: Sequence[int], key: Callable[[int], Key]) -> dict[Key, list[int]]:
    groups = defaultdict(list)
    for edge in edges:
        groups[key(edge)].append(edge)
    return groups

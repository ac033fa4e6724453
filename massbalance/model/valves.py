"""Where a valve may sit."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from massbalance.model.columns import Columns
from massbalance.model.diagnostics import Diagnostics, Place
from massbalance.model.draft import Draft
from massbalance.model.errors import Fault, quote
from massbalance.model.ids import Ids
from massbalance.model.parts import EDGE, VALVE, Edge, Node, Valve
from massbalance.model.spellings import other_spellings

Listed = Iterable[tuple[Mapping[str, Any], Place]]
"""The clean fields of some valves, each with the place where it was written."""


def made_id(edge_id: str, node_id: str) -> str:
    return f"{edge_id}@{node_id}"


def end_called(node_id: str, edge_id: str, ends: Collection[str]) -> str | Fault:
    """The end of the edge at which a valve sits, as the network spells it."""
    for spelling in (node_id, *other_spellings(node_id)):
        if spelling in ends:
            return spelling
    between = " and ".join(map(quote, ends))
    return Fault(f"is {quote(node_id)}, but edge {quote(edge_id)} runs between {between}", "node")


def fits(valve: Valve, draft: Draft) -> bool:
    """Whether its edge is there, and ends at its node."""
    ends = (draft.value(EDGE, valve.edge, end) for end in ("tail", "head"))
    return draft.has(EDGE, valve.edge) and valve.node in ends


def placed(
    listed: Listed, nodes: Columns[Node], edges: Columns[Edge], diagnostics: Diagnostics, max_id_length: int
) -> Columns[Valve]:
    """Those of the valves that fit the network. The others are refused, and one that is listed twice counts once."""
    places: dict[str, tuple[int, int]] = {}
    for values, at in listed:
        place = _place(values, nodes, edges)
        if isinstance(place, Fault):
            diagnostics.refuse(replace(place, valve_id=values.get("id")), at)
            continue
        id = values.get("id") or made_id(edges.ids[place[0]], nodes.ids[place[1]])
        if len(id) > max_id_length:
            diagnostics.refuse(Fault(f"made for it is past the limit of {max_id_length} characters", "id"), at)
        elif id not in places:
            places[id] = place
        elif places[id] == place:
            diagnostics.warn("valves that are listed twice count once", quote(id))
        else:
            diagnostics.refuse(Fault("is used by an earlier valve", "id", valve_id=id), at)
    edge, node = np.array(list(places.values()), np.int32).reshape(-1, 2).T.copy()
    return Columns(VALVE, Ids(places), {"edge": edge, "node": node})


def _place(values: Mapping[str, Any], nodes: Columns[Node], edges: Columns[Edge]) -> tuple[int, int] | Fault:
    for edge_id in (values["edge"], *other_spellings(values["edge"])):
        if (edge := edges.ids.find(edge_id)) is not None:
            ends = {nodes.ids[end]: end for end in (edges.tail.item(edge), edges.head.item(edge))}
            end = end_called(values["node"], edge_id, ends)
            return end if isinstance(end, Fault) else (edge, ends[end])
    return Fault(f"is {quote(values['edge'])}, but the network has no such edge", "edge")

"""Drafting what it takes to bring a network to another, such as next month's export. Whole columns are compared."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from massbalance.model import exact_json, matching, valve_points, valves
from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import Array, Columns, Flags, Positions, column_fields, from_column, is_empty
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.draft import Draft
from massbalance.model.errors import Fault, InvalidNetwork, quote
from massbalance.model.fields import Field
from massbalance.model.matching import NEW, Match
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, NODE, VALVE, Header, PartType, Valve
from massbalance.model.stated import KEPT


def check_header(old: Header, new: Header) -> None:
    """Raise InvalidNetwork unless amounts mean the same in both."""
    if old.unit and new.unit and old.unit != new.unit:
        detail = f"is {quote(new.unit)}, but the network is in {quote(old.unit)}, and nothing is converted"
        raise InvalidNetwork(Fault(f"{detail}; if they are the same, say so with the option unit", "unit"))
    if old.decimals != new.decimals:
        raise InvalidNetwork(Fault(f"is {new.decimals}, but the network keeps {old.decimals}", "decimals"))


def replace_network(draft: Draft, old: Network, new: Network) -> None:
    """`old` is the draft's base. Raises InvalidNetwork."""
    check_header(old.header, new.header)
    diagnostics, stated = Diagnostics(), new.stated
    nodes = matching.by_id(old.nodes.ids, new.nodes.ids)
    edges = matching.edges(old, new, nodes, diagnostics)
    before = list(old.records(VALVE))
    _replace_parts(draft, NODE, old, new, nodes, np.zeros(len(new.nodes), np.bool_), diagnostics)
    _replace_parts(draft, EDGE, old, new, edges, _have_other_ends(old, new, nodes, edges), diagnostics)
    if stated is None or stated.has_valves:
        places = zip(new.valves.ids, new.valves.edge.tolist(), new.valves.node.tolist(), strict=True)
        _set_valves(draft, before, [Valve(id, edges.ids[edge], nodes.ids[node]) for id, edge, node in places])
    else:
        _set_valves(draft, before, [valve for valve in before if valves.fits(valve, draft)])
    if stated is None or "sharing" in stated.header:
        draft.sharing = new.sharing
    draft.warnings = diagnostics.warnings


def replace_valves(draft: Draft, network: Network, listed: valves.Listed) -> None:
    """`network` is the draft's base. Raises InvalidNetwork."""
    diagnostics = Diagnostics()
    located = valve_points.located(listed, network.nodes, network.edges, diagnostics)
    placed = valves.placed(located, network.nodes, network.edges, diagnostics, draft.limits.max_id_length)
    diagnostics.raise_faults()
    _set_valves(draft, network.records(VALVE), network.with_columns(placed).records(VALVE))
    draft.warnings = diagnostics.warnings


def _set_valves(draft: Draft, before: Iterable[Valve], after: Iterable[Valve]) -> None:
    wanted = {valve.id: valve for valve in after}
    for valve in before:
        if wanted.get(valve.id) == valve and (EDGE, valve.edge) not in draft.removed:
            del wanted[valve.id]
        else:
            draft.remove(VALVE, valve.id)
    for valve in wanted.values():
        draft.put(VALVE, valve)


def _have_other_ends(old: Network, new: Network, nodes: Match, edges: Match) -> Flags:
    found, differ = np.flatnonzero(edges.positions != NEW), np.zeros(len(new.edges), np.bool_)
    for end in ("tail", "head"):
        now, then = new.edges.arrays[end][found], old.edges.arrays[end][edges.positions[found]]
        differ[found] |= nodes.positions[now] != then
    return differ


def _replace_parts(
    draft: Draft, part: PartType[Any], old: Network, new: Network, match: Match, moved: Flags, diagnostics: Diagnostics
) -> None:
    """A part that has `moved` to other ends is removed and added."""
    before, after = old.columns(part), Columns(part, match.ids, _with_what_is_kept(part, old, new, match.positions))
    _warn_of_losses(part, before, after, match.positions, diagnostics)
    stays = (match.positions != NEW) & ~moved
    staying = np.flatnonzero(stays)
    goes = np.ones(len(before), np.bool_)
    goes[match.positions[staying]] = False
    for position in np.flatnonzero(goes).tolist():
        draft.remove(part, before.ids[position])
    for record in new.with_columns(after).records(part, np.flatnonzero(~stays).astype(np.int32)):
        draft.put(part, record)
    written: dict[int, dict[str, Any]] = {}
    for field in column_fields(part):
        then, now = before.arrays[field.name], after.arrays[field.name]
        if field not in part.references and not (is_empty(then) and is_empty(now)):
            changed = staying[_differ(field, then[match.positions[staying]], now[staying])]
            for position, value in zip(changed.tolist(), from_column(field, now[changed]), strict=True):
                written.setdefault(position, {})[field.name] = value
    for position in sorted(written):
        draft.write(part, match.ids[position], written[position])


def _warn_of_losses(
    part: PartType[Any], before: Columns[Any], after: Columns[Any], positions: Positions, diagnostics: Diagnostics
) -> None:
    """Of the failures, limits and attributes that go, which a file from elsewhere seldom means to take away."""
    now = np.flatnonzero(positions != NEW)
    then, was_broken = positions[now], _broken(before)
    losses = {
        f"failed {part.plural} are not in the upload, and their failures went with them": np.setdiff1d(
            np.flatnonzero(was_broken), then
        ),
        f"the upload overruled the reported failures of {part.plural}": then[was_broken[then] & ~_broken(after)[now]],
    }
    for name in ("demand", "supply", "capacity") if part is NODE else ():
        was_limited = ~np.isin(before.arrays[name][then], (ABSENT, UNLIMITED))
        lifted = then[was_limited & (after.arrays[name][now] == UNLIMITED)]
        losses[f"nodes had a {name}, which is now unlimited, as the upload gives none"] = lifted
    described = then[before.arrays["attributes"][then].astype(bool) & ~after.arrays["attributes"][now].astype(bool)]
    losses[f"{part.plural} lost their attributes, as the upload gives none"] = described
    for message, lost in losses.items():
        for position in lost.tolist():
            diagnostics.warn(message, quote(before.ids[position]))


def _broken(columns: Columns[Any]) -> Flags:
    broken: Flags = columns.arrays["failed"] & ~columns.arrays.get("standby", np.False_)
    return broken


def _with_what_is_kept(part: PartType[Any], old: Network, new: Network, positions: Positions) -> Mapping[str, Array]:
    """The new columns, with the old values where the new network says nothing."""
    then, now, stated = old.columns(part).arrays, dict(new.columns(part).arrays), new.stated
    if stated is None:
        return now
    remains = positions != NEW
    for name in now.keys() & KEPT:
        keeps = remains & ~stated.where(part, name, len(positions))
        if role := part.fields[name].role:
            keeps &= now[role.limit] != ABSENT
        names = [name]
        if part is EDGE and name == "failed":
            names.append("standby")
            if stated.failed_means_standby:
                now["standby"], keeps = now["failed"], remains.copy()
                keeps[remains] = (then["failed"] & ~then["standby"])[positions[remains]]
        for kept in names:
            if not (is_empty(then[kept]) and is_empty(now[kept])):
                now[kept] = now[kept].copy()
                now[kept][keeps] = then[kept][positions[keeps]]
    return now


def _differ(field: Field, then: Array, now: Array) -> Flags:
    if field.kind.type is dict:
        return ~np.fromiter(map(exact_json.is_same, then, now), np.bool_, len(now))
    differ: Flags = then != now
    return differ & ~(np.isnan(then) & np.isnan(now)) if field.kind.type is float else differ

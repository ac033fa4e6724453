"""Warnings about a network that is valid but is probably not what its author meant."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from massbalance.formats.options import GIS_FORMATS
from massbalance.model.amounts import ABSENT, UNLIMITED, from_units
from massbalance.model.columns import Amounts, Flags
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote
from massbalance.model.network import Network
from massbalance.model.spellings import normalised

_TYPED_FORMATS = ("json", "csv", "xlsx", "graphml", *GIS_FORMATS)
"""Those in which an edge's ends bring nodes into being, so that a slip makes a new one."""

# These two search all the ids at once, each between NULs.
_RESPELT_NUMBER = re.compile(r"\0(?=0\d|\d++[.,]0)0*+(\d*+)(?:[.,]0+)?(?=\0)")
_NO_ID = re.compile(
    r"\0(#(?:n/[ad]|nv|div/0!|[a-z]{3,7}[!?])|<?(?:n[/.]?a\.?|null|none|nan|nil|unknown|tbd)>?|\\n|[-?]+)(?=\0)"
)

_FEWEST_ALIKE = 10
_EXAMPLES = 3


def review(network: Network, format: str, diagnostics: Diagnostics, *, has_node_file: bool) -> None:
    nodes = network.nodes
    if has_sources := (nodes.supply != ABSENT).any():
        unreachable = (nodes.demand > 0) & ~_reachable(network)
        _warn_of(unreachable, "unreachable sinks, to which no open route leads from any source", network, diagnostics)
    if format in _TYPED_FORMATS:
        _warn_of_doubtful_ids(network, diagnostics)
    if format in _TYPED_FORMATS and has_sources and (nodes.demand != ABSENT).any():
        message = "dead ends, which are neither sources nor sinks and lead nowhere; check their spelling"
        advice = " or, where lines were joined, the tolerance" if format in GIS_FORMATS else ""
        _warn_of(_dead_ends(network), message + advice, network, diagnostics)
    if format not in ("json", "dimacs", "epanet"):
        _warn_of_stand_ins(network, diagnostics, is_unnominated=format == "gaslib" and not has_node_file)


def _warn_of(chosen: Flags, message: str, network: Network, diagnostics: Diagnostics) -> None:
    for count, node in enumerate(np.flatnonzero(chosen).tolist()):
        diagnostics.warn(message, quote(network.nodes.ids[node]) if count < _EXAMPLES else None)


def _warn_of_doubtful_ids(network: Network, diagnostics: Diagnostics) -> None:
    """`Hub` and `hub`, or `7` and `7.0`, are seldom meant to be two nodes, nor `#N/A` to be one."""
    ids = network.nodes.ids
    plain = "\0".join(["", *ids, ""])
    if not plain.isascii() or re.search(r"\s", plain):
        plain = "\0".join(["", *(" ".join(unicodedata.normalize("NFKC", normalised(id)).split()) for id in ids), ""])
    plain = plain.casefold()
    node, searched = -1, 0
    for found in _NO_ID.finditer(plain):
        node, searched = node + plain.count("\0", searched, found.start(1)), found.start(1)
        kind = "a spreadsheet's error value" if found[1].startswith("#") else "a word for a missing value"
        diagnostics.warn(f"{kind} is a node, which joins all the edges that have it", quote(ids[node]))
    keys = _RESPELT_NUMBER.sub(lambda found: f"\0{found[1] or 0}", plain).replace(".\0", "\0").split("\0")[1:-1]
    if len(set(keys)) < len(keys):
        seen: dict[str, str] = {}
        for key, id in zip(keys, ids, strict=True):
            if (first := seen.setdefault(key, id)) != id:
                twins = " and ".join(map(ascii if normalised(first) == normalised(id) else quote, (first, id)))
                diagnostics.warn("ids that differ only in spelling are separate nodes", twins)


def _dead_ends(network: Network) -> Flags:
    """The junctions with one edge, and those that flow can only enter or only leave."""
    nodes, edges = network.nodes, network.edges
    goes_back = edges.two_way | (edges.reverse_capacity != ABSENT)
    leaving, entering, either = (
        np.bincount(ends, minlength=len(nodes))
        for ends in (edges.tail, edges.head, np.concatenate([edges.tail[goes_back], edges.head[goes_back]]))
    )
    is_dead = (leaving + entering == 1) | ((either == 0) & ((leaving == 0) != (entering == 0)))
    return is_dead & nodes.through & (nodes.supply == ABSENT) & (nodes.demand == ABSENT)  # type: ignore[no-any-return]


def _warn_of_stand_ins(network: Network, diagnostics: Diagnostics, *, is_unnominated: bool) -> None:
    nodes, scale = network.nodes, 10**network.decimals
    for plural, limits in (("edges", network.edges.capacity), ("sources", nodes.supply), ("sinks", nodes.demand)):
        for amount, count in _stand_ins(limits[(limits > 0) & (limits != UNLIMITED)], scale):
            result = "the flow may show the layout more than real limits"
            if plural == "sinks":
                result = "the unserved demand may be no real shortage"
                result += "; give a nomination (.scn) as nodes for real demands" * is_unnominated
            diagnostics.warn(
                f"{count} of the {int((limits != ABSENT).sum())} {plural} have the limit "
                f"{from_units(amount, network.decimals)}, which looks like a stand-in, so {result}"
            )


def _stand_ins(limits: Amounts, scale: int) -> Iterator[tuple[int, int]]:
    """Amounts with their counts: 9999 and the like, a power of ten far above the rest, or one that nearly all have."""
    amounts, counts = np.unique(limits[limits % scale == 0] // scale, return_counts=True)
    is_round = np.isin(amounts, [10**power - less for power in range(4, 19) for less in (0, 1)] + [1])
    for amount, count in zip(amounts[is_round].tolist(), counts[is_round].tolist(), strict=True):
        is_common = count >= _FEWEST_ALIKE and count >= 0.9 * len(limits)
        is_outsize = count >= _FEWEST_ALIKE and amount > 1 and amount * scale == limits.max() >= 10 * np.median(limits)
        if amount % 10 == 9 or is_common or is_outsize:
            yield amount * scale, count


def _reachable(network: Network) -> Flags:
    nodes, edges = network.nodes, network.edges
    forward = ~edges.failed & (edges.capacity > 0)
    backward = np.where(edges.two_way, forward, ~edges.failed & (edges.reverse_capacity > 0))
    tails = np.concatenate([edges.tail[forward], edges.head[backward]])
    heads = np.concatenate([edges.head[forward], edges.tail[backward]])
    working, is_source = ~nodes.failed & (nodes.capacity > 0), nodes.supply != ABSENT
    usable = (nodes.through | is_source)[tails] & working[heads]
    tails, heads = tails[usable], heads[usable]

    order = np.argsort(tails, kind="stable")
    first, neighbours = np.searchsorted(tails[order], np.arange(len(nodes) + 1)).data, heads[order].data
    reached = bytearray(is_source & working)
    queue = np.flatnonzero(is_source & working).tolist()
    for node in queue:
        for neighbour in neighbours[first[node] : first[node + 1]]:
            if not reached[neighbour]:
                reached[neighbour] = True
                queue.append(neighbour)
    return np.frombuffer(reached, np.bool_)

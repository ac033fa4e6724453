"""Warnings about a network that is valid but is probably not what its author meant."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from massbalance.model.amounts import ABSENT
from massbalance.model.columns import Flags
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote
from massbalance.model.network import Network

_RESPELT_NUMBER = re.compile(r"(?=\d)0*+(\d*+)(?:[.,]0+)?")
_SHEET_ERROR = re.compile(r"#(?:N/[AD]|NV|DIV/0!|[A-Z]{3,7}[!?])")


def warn_of_unreachable_sinks(network: Network, diagnostics: Diagnostics) -> None:
    nodes = network.nodes
    for node in np.flatnonzero((nodes.demand > 0) & ~_reachable(network)).tolist():
        diagnostics.warn("unreachable sinks, to which no open route leads from any source", quote(nodes.ids[node]))


def warn_of_doubtful_ids(network: Network, diagnostics: Diagnostics) -> None:
    """In typed tables, `Hub` and `hub`, or `7` and `7.0`, are seldom meant to be two nodes, nor `#N/A` to be one."""
    for node_id in filter(_SHEET_ERROR.fullmatch, network.nodes.ids):
        diagnostics.warn(
            "a spreadsheet's error value is a node, which joins all the edges that have it", quote(node_id)
        )
    for first, second in _similar_ids(network):
        diagnostics.warn("ids that differ only in spelling are separate nodes", f"{quote(first)} and {quote(second)}")


def _similar_ids(network: Network) -> Iterator[tuple[str, str]]:
    seen: dict[str, str] = {}
    for node_id in network.nodes.ids:
        number = _RESPELT_NUMBER.fullmatch(node_id)
        key = number[1] if number else " ".join(unicodedata.normalize("NFKC", node_id).casefold().split())
        if (first := seen.setdefault(key, node_id)) != node_id:
            yield first, node_id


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

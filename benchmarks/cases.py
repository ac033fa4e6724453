"""The networks that are measured: files named on the command line, and generated ones."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
import scipy.spatial
from numpy.typing import NDArray

import massbalance
from massbalance import Network
from massbalance.model.amounts import ABSENT, UNLIMITED


def load(path: Path, **options: object) -> Network:
    """Read any network file, and name the network after it. A TNTP file runs `across` its zones."""
    zones = re.search(rb"<NUMBER OF ZONES>\s*(\d+)", path.read_bytes()[:1000])
    network = massbalance.read(path, **({"sources": "1", "sinks": "2"} if zones else options))
    if zones:
        network = across(network, np.array([network.nodes.ids.find(str(zone + 1)) for zone in range(int(zones[1]))]))
    return replace(network, name=path.stem.removesuffix("_net"))


def across(network: Network, zones: NDArray[np.int64]) -> Network:
    """The third of the zones on one side of the network become its sources, and the third on the other its sinks.

    The two sides are those of the two zones that are the most links apart, as far as two searches can tell.
    """
    edges, count = network.edges, len(network.nodes)
    links = scipy.sparse.csr_array((np.ones(len(edges)), (edges.tail, edges.head)), shape=(count, count))

    def distances(zone: int) -> NDArray[np.float64]:
        found = scipy.sparse.csgraph.shortest_path(links, directed=False, unweighted=True, indices=zone)[zones]
        return np.nan_to_num(found, posinf=0)

    from_one = distances(zones[distances(zones[0]).argmax()])
    ranked = zones[np.argsort(from_one - distances(zones[from_one.argmax()]), kind="stable")]
    supply, demand = np.full((2, count), ABSENT)
    supply[ranked[: len(zones) // 3]] = demand[ranked[-(len(zones) // 3) :]] = UNLIMITED
    return replace(network, nodes=network.nodes.with_arrays(supply=supply, demand=demand))


def ring_city(rings: int = 60, spokes: int = 160, seed: int = 1) -> Network:
    """Ring roads and radial roads. Every eighth is a main road, and a tenth of the side streets are missing."""
    dice, node = np.random.default_rng(seed), np.arange(rings * spokes).reshape(rings, spokes)
    tails = np.concatenate([node.ravel(), node[:-1].ravel()])
    heads = np.concatenate([np.roll(node, 1, axis=1).ravel(), node[1:].ravel()])
    is_main = np.concatenate([node.ravel() // spokes, node[:-1].ravel() % spokes]) % 8 == 0
    kept = is_main | (dice.random(len(tails)) > 0.1)
    return _roads("ring-city", tails[kept], heads[kept], is_main[kept], dice)


def countryside(junctions: int = 10_000, seed: int = 1) -> Network:
    """Towns scattered over a long valley: the shorter sides of a triangulation, and a spanning tree of main roads."""
    dice = np.random.default_rng(seed)
    towns = dice.random((40, 2)) * (3, 1)
    places = towns[dice.integers(len(towns), size=junctions)] + dice.normal(0, 0.1, (junctions, 2))
    corners = scipy.spatial.Delaunay(places).simplices
    tails, heads = np.unique(np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]])), axis=0).T
    lengths = np.linalg.norm(places[tails] - places[heads], axis=1)
    tree = scipy.sparse.csgraph.minimum_spanning_tree(
        scipy.sparse.csr_array((lengths, (tails, heads)), (junctions,) * 2)
    )
    is_main = tree[tails, heads] > 0
    kept = is_main | (dice.random(len(tails)) < 0.4)
    return _roads("countryside", tails[kept], heads[kept], is_main[kept], dice)


def _roads(name: str, tails: Any, heads: Any, is_main: Any, dice: np.random.Generator) -> Network:
    """A link each way, in vehicles an hour. Every tenth junction is a zone."""
    sizes = np.where(is_main, dice.choice([1800, 3600, 5400], len(tails)), dice.integers(4, 13, len(tails)) * 100)
    edges = [
        {"from": start, "to": finish, "capacity": size}
        for tail, head, size in zip(tails.tolist(), heads.tolist(), sizes.tolist(), strict=True)
        for start, finish in ((tail, head), (head, tail))
    ]
    network = Network.from_dict(
        {"name": name, "edges": edges, "sources": [edges[0]["from"]], "sinks": [edges[0]["to"]]}
    )
    return across(network, np.arange(0, len(network.nodes), 10))


def grid_document(rows: int, columns: int, seed: int = 1) -> dict[str, Any]:
    """Opposite one-way edges between neighbours, of 1 to 1,000 each, from the left side to the right."""
    node = np.arange(rows * columns).reshape(rows, columns)
    first = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    order = np.argsort(first, kind="stable")
    ends = np.stack([first, np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])], axis=1)[order]
    tails, heads = ends.ravel().tolist(), ends[:, ::-1].ravel().tolist()
    capacities = np.random.default_rng(seed).integers(1, 1001, len(tails)).tolist()
    return {
        "name": f"grid-{rows}x{columns}",
        "edges": [
            {"from": str(tail), "to": str(head), "capacity": capacity}
            for tail, head, capacity in zip(tails, heads, capacities, strict=True)
        ],
        "sources": _names(node[:, 0].tolist()),
        "sinks": _names(node[:, -1].tolist()),
    }


def grid(rows: int, columns: int, seed: int = 1) -> Network:
    return Network.from_dict(grid_document(rows, columns, seed))


def _names(nodes: Sequence[int]) -> list[str]:
    return [str(node) for node in nodes]


def thirsty(network: Network, factor: float = 1.6) -> Network:
    """The network with its unlimited sinks asking, between them, for that many times its flow, in uneven amounts."""
    demand = network.nodes.demand.copy()
    sinks = np.flatnonzero(demand == UNLIMITED)
    weights = np.random.default_rng(1).uniform(1, 10, len(sinks))
    demand[sinks] = (
        weights / weights.sum() * factor * float(massbalance.solve(network).max_flow.scaleb(network.decimals))
    )
    return replace(network, name=f"{network.name}-thirsty", nodes=network.nodes.with_arrays(demand=demand))


def town(districts: int, sinks: int = 10_000, seed: int = 1) -> Network:
    """A water network in a drought, in which every customer goes short.

    Each district is a mesh of mains with a spur to each customer, and four trunks from the works to its corners.
    Narrow pipes link each district to the next.
    """
    dice, each = np.random.default_rng(seed), sinks // districts
    side, edges = math.isqrt(each // 4), list[dict[str, Any]]()
    for district, node in enumerate(np.arange(districts * side * side).reshape(districts, side, side)):
        tails = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()]).tolist()
        heads = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()]).tolist()
        sizes = (dice.choice([0.02, 0.1, 0.5], len(tails), p=[0.3, 0.4, 0.3]) * each).tolist()
        links = [(int(node[0, 1]), int(node[0, 1]) - side * side, each / 200)] if district else []
        mains = [*zip(tails, heads, sizes, strict=True), *links]
        edges += [{"from": tail, "to": head, "capacity": size, "two_way": True} for tail, head, size in mains]
        trunk = round(each * dice.uniform(0.08, 0.2), 3)
        corners = node[:: side - 1, :: side - 1].ravel().tolist()
        edges += [{"from": "works", "to": corner, "capacity": trunk} for corner in corners]
        taps = enumerate(dice.choice(node.ravel(), each).tolist(), district * each)
        edges += [{"from": tap, "to": f"c{number}", "capacity": 5} for number, tap in taps]
    demands = enumerate(dice.uniform(0.2, 1.8, districts * each).round(3).tolist())
    customers = [{"node": f"c{number}", "demand": demand} for number, demand in demands]
    return Network.from_dict({"name": f"town-{districts}", "edges": edges, "sources": ["works"], "sinks": customers})

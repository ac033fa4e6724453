"""The networks that are measured: files named on the command line, and generated ones."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import massbalance
from massbalance import Network
from massbalance.model.amounts import UNLIMITED


def load(path: Path, terminals: Path | None = None) -> Network:
    """Read any network file, and name the network after it.

    `terminals` is a JSON list of `{"file": ..., "options": {"sources": [...], "sinks": [...]}}`; of the entries for
    this file, the one with the most sources is used. Without one, a TNTP file runs from the first third of its zones
    to the last third.
    """
    entries = json.loads(terminals.read_text(encoding="utf-8")) if terminals else []
    listed = [entry["options"] for entry in entries if Path(entry["file"]).name == path.name]
    options = max(listed, key=lambda options: len(options.get("sources", ())), default=None)
    if options is None and (zones := re.search(rb"<NUMBER OF ZONES>\s*(\d+)", path.read_bytes()[:1000])):
        names = [str(zone + 1) for zone in range(int(zones[1]))]
        options = {"sources": names[: len(names) // 3 or 1], "sinks": names[-(len(names) // 3 or 1) :]}
    return replace(massbalance.read(path, **options or {}), name=path.stem.removesuffix("_net"))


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


def town(sinks: int = 10_000, seed: int = 1) -> Network:
    """A water network in a drought: a mesh of mains fed at its corners, and a spur to each of that many customers."""
    dice, side = np.random.default_rng(seed), math.isqrt(sinks // 4)
    node = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()]).tolist()
    heads = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()]).tolist()
    sizes = (dice.choice([0.02, 0.1, 0.5], len(tails), p=[0.3, 0.4, 0.3]) * sinks).tolist()
    edges = [
        {"from": u, "to": v, "capacity": size, "two_way": True} for u, v, size in zip(tails, heads, sizes, strict=True)
    ]
    taps = dice.integers(0, side * side, sinks).tolist()
    edges += [{"from": tap, "to": f"c{number}", "capacity": 5} for number, tap in enumerate(taps)]
    demands = dice.uniform(0.2, 1.8, sinks).round(3).tolist()
    return Network.from_dict(
        {
            "name": f"town-{sinks}",
            "edges": edges,
            "sources": [
                {"node": corner, "supply": sinks // 8} for corner in node[:: side - 1, :: side - 1].ravel().tolist()
            ],
            "sinks": [{"node": f"c{number}", "demand": demand} for number, demand in enumerate(demands)],
        }
    )

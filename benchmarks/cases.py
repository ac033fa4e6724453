"""The networks that are measured: files named on the command line, and generated ones."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import massbalance
from massbalance import Network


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

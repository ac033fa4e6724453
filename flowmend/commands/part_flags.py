"""The flags that fail or repair parts of a network file."""

from typing import Annotated

import typer

from massbalance.model.errors import Fault, InvalidEvent
from massbalance.model.network import Network

Fail = Annotated[
    list[str] | None, typer.Option(metavar="ID", help="Fail this edge, or else this node. May be repeated.")
]
FailNode = Annotated[
    list[str] | None, typer.Option(metavar="ID", help="Fail this node, even if an edge has the same id.")
]
Repair = Annotated[list[str] | None, typer.Option(metavar="ID", help="Repair this edge, or else this node.")]
RepairNode = Annotated[list[str] | None, typer.Option(metavar="ID", help="Repair this node.")]


def part_events(
    network: Network, type: str, part_ids: list[str] | None, node_ids: list[str] | None
) -> list[dict[str, str]]:
    """The events for --fail and --fail-node, or for --repair and --repair-node."""
    parts = [("edge" if id in network.edges.ids else "node", id) for id in part_ids or ()]
    for kind, id in parts:
        if kind == "edge" and id in network.nodes.ids:
            typer.echo(f"warning: {id!r} is an edge and a node; the edge was {type}ed (see --{type}-node)", err=True)
    parts += [("node", id) for id in node_ids or ()]
    unknown = [id for kind, id in parts if kind == "node" and id not in network.nodes.ids]
    if unknown:
        raise InvalidEvent(Fault(f"cannot {type} {id!r}: the network has no such part") for id in unknown)
    return [{"type": type, kind: id} for kind, id in parts]

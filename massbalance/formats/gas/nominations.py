"""GasLib nominations (.scn): what enters and leaves a network at each node."""

from decimal import Decimal

from massbalance.formats.gas import gaslib
from massbalance.formats.syntax.xml_stream import Element, elements
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, quote

_LIMITS = {"entry": "supply", "exit": "demand"}


def read(data: bytes, builder: NetworkBuilder, file_name: str) -> None:
    """Each node's upper bound becomes its supply or demand."""
    if builder.header.get("unit") != gaslib.UNIT:
        builder.warn(f"the nomination is in {gaslib.UNIT}, and was not converted to the network's unit")
    scenario: Element | None = None
    nominated: dict[str, tuple[str, Decimal, tuple[str, int]]] = {}
    for node in elements(
        data, "boundaryValue", lambda tag, parent: (tag, parent) == ("node", "scenario"), builder.limits
    ):
        scenario, at = scenario or node.parent, (file_name, node.line)
        written, kind = node.attributes.get("id", ""), node.attributes.get("type", "").strip()
        node_id = builder.node_spellings.find(written)
        try:
            if node.parent is not scenario:
                raise ValueError("is in a second scenario; give a file with one")
            if node_id is None or node_id in nominated:
                raise ValueError("is nominated twice" if node_id else "is nominated, but the network has no such node")
            if kind not in _LIMITS:
                raise ValueError(f"has the type {quote(kind)}, not entry or exit")
            nominated[node_id] = _LIMITS[kind], _upper_bound(node, builder), at
        except ValueError as error:
            builder.refuse(Fault(str(error), node_id=written), at)
    if scenario is None:
        builder.raise_faults(Fault("the nomination has no nodes", item=file_name))
    elif scenario.attributes.get("defaultPowerAndFlowZero", "").strip() in ("1", "true"):
        builder.terminals.withdraw(builder.terminals.node_ids())
    builder.terminals.withdraw(nominated)
    for node_id in builder.terminals.node_ids():
        builder.warn("sources and sinks that the nomination leaves out keep their own limits", quote(node_id))
    for node_id, (limit, amount, at) in nominated.items():
        (builder.add_source if limit == "supply" else builder.add_sink)({"node": node_id, limit: amount}, at)


def _upper_bound(node: Element, builder: NetworkBuilder) -> Decimal:
    flows = [child.attributes for child in node.children if child.tag == "flow"]
    upper = [flow for flow in flows if flow.get("bound", "").strip() in ("upper", "both")]
    if not upper:
        raise ValueError("has no flow with the bound upper or both")
    try:
        amount = min(gaslib.flow(flow, node.attributes.get("id"), builder) for flow in upper)
    except ValueError as error:
        raise ValueError(f"has a flow that {error}") from None
    if amount < 0:
        builder.warn("negative nominations count as 0", quote(node.attributes.get("id")))
    return max(amount, Decimal(0))

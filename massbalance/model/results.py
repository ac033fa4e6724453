"""A flow and its cut, as columns."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from massbalance.model.columns import Amounts, Array
from massbalance.model.parts import EDGE, NODE, PartType


class Results(NamedTuple):
    """The result fields of `Edge`, then those of `Node`, by position."""

    edge_flow: Amounts
    edge_cut: NDArray[np.int8]
    node_flow: Amounts
    supplied: Amounts
    delivered: Amounts
    node_cut: NDArray[np.int8]

    @classmethod
    def zeros(cls, edges: int, nodes: int) -> Self:
        node_flow, supplied, delivered = np.zeros((3, nodes), np.int64)
        edge_flow, edge_cut, node_cut = np.zeros(edges, np.int64), np.zeros(edges, np.int8), np.zeros(nodes, np.int8)
        return cls(edge_flow, edge_cut, node_flow, supplied, delivered, node_cut)

    def of(self, part: PartType[Any]) -> tuple[Array, ...]:
        """The columns for one type's records."""
        return self[:2] if part is EDGE else self[2:] if part is NODE else ()

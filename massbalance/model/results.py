"""A flow and its cut, as columns."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from massbalance.model.network import Amounts, Network


class Results(NamedTuple):
    """The result fields of `Edge`, then those of `Node`, by position."""

    edge_flow: Amounts
    edge_cut: NDArray[np.int8]
    node_flow: Amounts
    supplied: Amounts
    delivered: Amounts
    node_cut: NDArray[np.int8]

    @classmethod
    def zeros(cls, network: Network) -> Self:
        edges, nodes = len(network.edges), len(network.nodes)
        node_flow, supplied, delivered = np.zeros((3, nodes), np.int64)
        edge_flow, edge_cut, node_cut = np.zeros(edges, np.int64), np.zeros(edges, np.int8), np.zeros(nodes, np.int8)
        return cls(edge_flow, edge_cut, node_flow, supplied, delivered, node_cut)

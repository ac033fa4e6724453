"""Networks as columns and as records."""

import pytest

import massbalance
from massbalance import Network

OF_ANY_PART = {"failed": True, "mttf_hours": 100.0, "mttr_hours": 7.0, "attributes": {"owner": "north"}}
NODE = {"id": "new", "capacity": 8, "through": False, "x": 1.5, "y": 2.5, **OF_ANY_PART}
EDGE = {"id": "e", "from": "a", "to": "new", "capacity": 3, "reverse_capacity": 2, **OF_ANY_PART}
EDGE |= {"geometry": [[0.0, 1.0], [2.0, 3.0]]}


def document(plain_edges, nodes=(), edges=()):
    return {
        "nodes": [{"id": "a"}, {"id": "b"}, *nodes],
        "edges": [{"from": "a", "to": "b", "capacity": index} for index in range(plain_edges)] + list(edges),
        "sources": [{"node": "a", "supply": 9, "prime_ratio": 0.5}],
        "sinks": [{"node": "b", "demand": 4}],
    }


@pytest.mark.parametrize("plain_edges", [0, 9_999, 20_001])
def test_every_field_survives_the_trip_through_records(plain_edges):
    network = Network.from_dict(document(plain_edges, [NODE], [EDGE]))
    rebuilt = Network.from_records(network.header, network.node_records(), network.edge_records())
    assert rebuilt.to_dict() == network.to_dict()


def test_parts_added_by_events_have_every_field_that_a_document_gives_them():
    flow = massbalance.solve(Network.from_dict(document(1)))
    flow.apply([{"type": "add_node", **NODE}, {"type": "add_edge", **EDGE}])
    assert flow.network.to_dict() == Network.from_dict(document(1, [NODE], [EDGE])).to_dict()

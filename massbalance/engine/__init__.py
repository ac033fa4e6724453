"""The flow engine: Numba kernels that keep a maximum flow, free of loops, and its minimum cut while capacities change.

    graph          the residual graph, its invariants, and `push`
    forests        which vertices the sources can reach, and which can reach the sinks
    loops          a topological order of the flow, and the cancelling of loops
    balance        mass balancing: excess meets deficit, and what is left goes back to the roots
    pseudoflow     the way on from there, when local work has used up its budget
    resize         a change of capacities, in terms of the above
    lanes, wiring  how a network's edges and nodes become arcs
    publish        how arcs become results again
    steps, solver  the operations, and the Python class around them

Importing this package does not import Numba; importing its modules does.
"""


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no event has to wait for that."""
    from massbalance import Network, solve

    edges = [{"from": "a", "to": "b", "capacity": 1}, {"from": "b", "to": "c", "capacity": 1}]
    flow = solve(Network.from_dict({"edges": edges, "sources": ["a"], "sinks": ["c"]}), start="saturated")
    flow.what_if([{"type": "fail", "node": "b"}])

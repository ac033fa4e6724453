"""The flow engine: Numba kernels that keep a maximum flow, free of loops, and its minimum cut while capacities change.

    graph           the residual graph, its invariants, and `push`
    forests         which vertices the sources can reach, and which can reach the sinks
    loops           a topological order of the flow, and the cancelling of loops
    balance         mass balancing: excess meets deficit, and what is left goes back to the roots
    pseudoflow      the way on from there, when local work has used up its budget
    resize          a change of capacities, in terms of the above
    shares/         moving the flow to the sinks that have the best claims
    bounds, build   how a network's edges and nodes become arcs
    rewire          adding arcs and vertices in place
    extract         how arcs become results again
    steps, solver   the operations, and the Python class around them
    calls           how it calls them, compiled or not
    invariants      a checker of all that the kernels promise each other

Importing this package does not import Numba; importing its modules does.
"""

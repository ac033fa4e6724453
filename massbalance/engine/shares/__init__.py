"""Who is served: priorities in turn, and within one priority the same share of every demand.

The rest of the engine finds a maximum flow with the best sources, and gives it to whichever sinks are nearest. These
kernels then move it from sink to sink. That happens beyond the cut, so it changes neither the total nor the sources.

The answer divides the vertices into **blocks**. All of a block's vertices have the same **level**, which says what each
sink there gets. **The invariant**: no open arc leads from a vertex to one with a lower level. So the arcs into a worse
served block are full, the arcs back are idle, and no sink could give to one with a better claim.

Exact shares are fractions of a unit. The flow holds them rounded, and `Graph.fraction` holds what would have to flow as
well, on each arc of a block, to make them exact. While that fits, a change inside a block cannot change its shares.

    levels      what a level is, and the arithmetic of shares
    region      a compact copy of some blocks
    routing     moving surpluses to deficits within part of a region
    dividing    finding a region's blocks, by divide and conquer
    fractions   sending a fraction that no longer fits by a detour
    upkeep      finding the blocks that an event has disturbed, and having them divided again
"""

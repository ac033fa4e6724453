import subprocess
import sys

import massbalance
from flowmend.demo import demo_document


def solved():
    return massbalance.solve(massbalance.Network.from_dict(demo_document()))


def test_the_demo_is_the_same_in_every_process():
    script = "from flowmend.demo import demo_document; print(ascii(demo_document()))"
    other = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert other.stdout.strip() == ascii(demo_document())


def test_the_demo_is_held_back_by_a_few_parts_until_its_failed_pipes_are_repaired():
    flow = solved()
    cut = flow.min_cut()
    assert (flow.max_flow, flow.unserved) == (595, 62.5)
    assert (len(cut.edges), cut.nodes, cut.sources, cut.sinks) == (6, ("border-compressor",), ("gas-field",), ())
    for pipe in ("bio-feed-1", "cavern-b-1", "strait-old-2"):
        change = flow.repair(edge=pipe)
        assert change.max_flow > change.previous_max_flow
    assert flow.unserved == 0


def test_losing_a_strait_crossing_moves_the_cut():
    flow = solved()
    assert "strait-north-2" not in flow.min_cut().edges
    assert flow.fail(edge="strait-north-2").max_flow == 445
    assert "strait-north-2" in flow.min_cut().edges

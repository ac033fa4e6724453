from massbalance import LimitExceeded
from tests.massbalance.formats.support import nodes, read, refusal, sample, terminals, warned


def test_dimacs_has_its_declared_nodes_and_its_own_terminals():
    network = read(sample("town.max"))
    assert sorted(nodes(network)) == ["1", "2", "3", "4", "5"]
    assert terminals(network) == ({"1": None}, {"4": None})


def test_a_huge_dimacs_node_count_costs_nothing():
    network = read("p max 9000000 1\nn 1 s\nn 2 t\na 1 2 3")
    assert len(network.nodes) == 2
    assert warned(network, "8999998 declared nodes")
    refusal("p max 99999999999 1\n", LimitExceeded)


def test_dimacs_faults_are_listed_by_line():
    text = "p max 2 4\nn 1 s\nn 2 t\na 1 3 5\na 1 2\na 1 2 -5\np max 2 4"
    assert [fault.line for fault in refusal(text).faults] == [4, 5, 6, 7]
    assert "'p max NODES ARCS'" in str(refusal("c costs\np min 2 1\n"))

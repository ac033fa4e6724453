from decimal import Decimal

import pytest

from tests.massbalance.formats.support import (
    capacities,
    decimals,
    edges,
    nodes,
    read,
    refusal,
    sample,
    terminals,
    warned,
)

NODES = "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 0 5\n"
LPS = "[OPTIONS]\nUnits LPS\n"


def test_links_become_edges_by_their_kind():
    links = edges(read(sample("town.inp")))
    assert {id: (edge["capacity"], "two_way" in edge, "failed" in edge) for id, edge in links.items()} == {
        "P1": (Decimal("10.053096"), True, False),
        "P2": (Decimal("15.707963"), False, False),
        "P3": (Decimal("10.053096"), True, False),
        "P4": (Decimal("35.342917"), True, True),
        "J1": (None, False, False),
        "V1": (Decimal("1.5"), False, False),
    }
    assert links["P1"]["geometry"] == [[0, 0], [5, 2.5], [10, 0]]
    assert links["P1"]["attributes"] == {"type": "pipe", "diameter": 80, "length": 500}


def test_listed_demands_replace_a_junctions_own_and_all_are_multiplied():
    network = read(sample("town.inp"))
    assert terminals(network) == ({"J4": 4, "Lake": None, "T1": None}, {"J2": 40, "J3": 8, "J 5": 4})
    assert nodes(network)["J2"] == {"x": 10, "y": 0, "attributes": {"type": "junction", "elevation": 12}}


def test_the_velocity_scales_capacities_and_is_stated():
    network = read(sample("town.inp"), velocity=0.5)
    assert capacities(network)[0] == Decimal("2.513274")
    assert warned(network, "velocity of 0.5 m/s", "upper bound")


@pytest.mark.parametrize(
    ("unit", "in_a_cubic_metre_a_second"),
    [
        *[("CFS", 35.3146667214886), ("gpm", 15850.3231414889), ("MGD", 22.824465323744), ("IMGD", 19.0053430530412)],
        *[("AFD", 70.0456199434484), ("LPS", 1000), ("SI", 1000), ("LPM", 60000), ("MLD", 86.4), ("CMH", 3600)],
        *[("CMD", 86400), ("CMS", 1)],
    ],
)
def test_each_unit_has_its_exact_factor_and_its_unit_of_diameter(unit, in_a_cubic_metre_a_second):
    diameter = 100 if unit in ("CFS", "gpm", "MGD", "IMGD", "AFD") else 2540
    (capacity,) = capacities(read(f"{NODES}[PIPES]\nP R J 1 {diameter} 100\n[OPTIONS]\nUNITS {unit}", decimals=9))
    assert float(capacity) == pytest.approx(2 * 3.141592653589793 * 1.27**2 * in_a_cubic_metre_a_second, rel=1e-10)


def test_with_no_units_a_file_is_in_gallons_and_inches():
    network = read(f"{NODES}[PIPES]\nP R J 1 8 100")
    assert (network.unit, capacities(network)) == ("GPM", decimals("1028.029092"))
    assert warned(network, "no units")


def test_status_has_the_last_word():
    links = """\
[pipes]
1 R J 1 80 100 closed
2 R J 1 80 100 0 Open
3 R J 1 80 100 0 cv
10 R J 1 80 100
11 R J 1 80 100
[PUMPS]
stopped R J POWER 5
idle R J HEAD c SPEED 0
started R J HEAD c SPEED 0
[VALVES]
limit R J 80 fcv 1
curve R J 80 GPV loss
[STATUS]
1 OPEN
2 10 Closed
stopped 0
started 1.2
limit 2.5
"""
    found = edges(read(NODES + links + LPS))
    assert [id for id, edge in found.items() if "failed" in edge] == ["2", "10", "stopped", "idle"]
    assert (found["limit"]["capacity"], found["curve"]["two_way"]) == (Decimal("2.5"), True)


def test_an_old_file_with_reservoirs_among_tanks_and_a_multiply_line_is_read_up_to_its_end():
    text = "[JUNCTIONS]\nJ 0\n[TANKS]\nR 50\n[PIPES]\nP R J 1 8 100\n[DEMANDS]\nMULTIPLY 0.5\nJ 0.000005\nR 9\n"
    network = read(text + "[TIMES]\nStart 25 o'clock\n[END]\n[PIPES]\nrubbish\0\0")
    assert terminals(network) == ({"R": None}, {"J": Decimal("0.000002")})


def test_what_is_ignored_is_warned_of():
    network = read(f"{NODES}[PIPES]\nP R J 1 8 100\n[CONTROLS]\nLINK P CLOSED AT TIME 2\n[PIEPS]\n[COORDINATES]\nJ 1")
    assert all(warned(network, word) for word in ("[CONTROLS]", "[PIEPS]", "coordinates"))


def test_faults_are_listed_by_line():
    text = f"""{NODES}\
[PIPES]
a R Nowhere 1 80 100
b R J 1 80,5 100
c R J 1
d R J 1 80 100 0 Clsd
e R J 1 80 100 0 CV
e R J 1 1e999999 100 0 CV
[VALVES]
f R J 80 XYZ 1
[STATUS]
e Closed
g Closed
[DEMANDS]
K 1
"""
    assert [fault.line for fault in refusal(text).faults] == [6, 7, 8, 9, 11, 11, 13, 15, 16, 18]


def test_a_model_with_no_demand_needs_sinks():
    text = "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 0 0\n[PIPES]\nP R J 1 8 100"
    assert refusal(text).faults[0].field == "sinks"
    assert terminals(read(text, sinks="J")) == ({"R": None}, {"J": None})


def test_a_drainage_model_with_the_same_ending_is_told_apart():
    assert "SWMM" in str(refusal("[JUNCTIONS]\nJ 0 5\n[CONDUITS]\nC J K"))


def test_an_id_may_hold_a_no_break_space():
    network = read(f"[RESERVOIRS]\nR 50\n[JUNCTIONS]\nMill\u00a02 25 6\n[PIPES]\nP R Mill\u00a02 10 100 100\n{LPS}")
    assert terminals(network)[1] == {"Mill\u00a02": 6}


@pytest.mark.parametrize("kind", ["FCV", "PRV", "PSV"])
def test_a_valve_that_is_held_open_is_a_plain_two_way_link(kind):
    network = read(f"{NODES}[VALVES]\nV J R 80 {kind} 1\n[STATUS]\nV Open\n{LPS}")
    assert edges(network)["V"].items() >= {"capacity": Decimal("10.053096"), "two_way": True}.items()
    assert warned(network, "holds open", "'V'")

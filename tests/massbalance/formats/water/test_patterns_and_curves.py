import math

import pytest

from tests.massbalance.formats.support import edges, read, refusal, sample, terminals, warned

TOWN = """[RESERVOIRS]
R 50
[JUNCTIONS]
homes 0 10
works 0 1 shifts
mixed 0 99 shifts
spring 0 -4 shifts
[PIPES]
P R homes 1 80 100
[DEMANDS]
mixed 2
mixed 3 shifts
[PATTERNS]
1 0.5 1
shifts 0 6
1 3
flat 2
[OPTIONS]
Units LPS
"""


def demands(text, rule):
    return terminals(read(text, demands=rule))[1]


def stocks(network):
    return {source["node"]: source.get("stock") for source in network.to_dict()["sources"]}


def pump(row, more=""):
    return read(f"{TOWN}[PUMPS]\nU R homes {row}\n{more}", pumps="curve")


def test_mean_demands_follow_their_own_pattern_or_the_default_one():
    assert demands(TOWN, None) == demands(TOWN, "base") == {"homes": 10, "works": 1, "mixed": 5}
    assert terminals(read(TOWN, demands="Mean")) == ({"R": None, "spring": 12}, {"homes": 15, "works": 3, "mixed": 12})


@pytest.mark.parametrize(("option", "homes"), [("Pattern flat", 20), ("Pattern none", 10), ("Demand Multiplier 2", 30)])
def test_options_choose_the_default_pattern_and_scale_all(option, homes):
    assert demands(TOWN + option, "mean")["homes"] == homes


def test_the_peak_is_one_step_and_may_come_after_each_pattern_has_run_out():
    assert demands(TOWN, "peak") == {"homes": 30, "works": 6, "mixed": 24}
    assert demands(TOWN.replace("shifts 0 6", "shifts 9 0 1"), "peak") == {"homes": 5, "works": 9, "mixed": 28}


def test_the_first_warning_says_what_patterns_would_change_and_that_tanks_are_sources():
    text = f"{TOWN}[TANKS]\nT 0 2 1 3 10 0\n[M\u00dcLL]\n".encode("cp1252")
    first = read(text, sheet="x").warnings[0]
    for words in ("16 LPS with patterns ignored", "30 LPS at the patterns' mean (demands=mean)", "60 LPS", "endurance"):
        assert words in first
    assert read(TOWN, demands="mean").warnings[0].startswith("demands add up to 30 LPS")
    assert (
        "velocity" in read(TOWN.partition("[PATTERNS]")[0].replace("shifts", "") + "[OPTIONS]\nUnits LPS").warnings[0]
    )


@pytest.mark.parametrize(("old", "new", "line"), [("1 shifts", "1 nights", 5), ("shifts 0 6", "shifts 0 6,5", 15)])
def test_a_bad_pattern_is_refused_only_if_it_is_asked_for(old, new, line):
    assert [fault.line for fault in refusal(TOWN.replace(old, new), demands="mean").faults] == [line]
    assert "have faults" in read(TOWN.replace(old, new)).warnings[0]


@pytest.mark.parametrize(
    ("unit", "in_a_cubic_length"), [("CMH", 1), ("LPS", 1 / 3.6), ("CFS", 1 / 3600), ("GPM", 1728 / 231 / 60)]
)
def test_a_tank_holds_what_lies_above_its_minimum_level_in_flow_times_hours(unit, in_a_cubic_length):
    found = stocks(read(f"{TOWN}Units {unit}\n[TANKS]\nT 30 5 2 9 10 40 * YES"))
    assert (found["R"], float(found["T"])) == (None, pytest.approx(math.pi * 25 * 3 * in_a_cubic_length, abs=1e-6))


def test_a_volume_curve_replaces_the_diameter():
    text = f"{TOWN}Units CMH\n[TANKS]\nT 30 5 1 6 1 0 bowl\n[CURVES]\nbowl 0 0\nbowl 2 10\nbowl 6 110"
    assert stocks(read(text))["T"] == 85 - 5


@pytest.mark.parametrize("row", ["T 30 1 2 9 10 0", "T 30 5 2 9 wide 0", "T 30 5 2 9 10 0 bowl", "T 30 5 2 9 1e9 0"])
def test_a_tank_with_no_usable_volume_is_a_reservoir_with_a_warning(row):
    network = read(f"{TOWN}[TANKS]\n{row}")
    assert stocks(network)["T"] is None
    assert warned(network, "no stock", "'T' on line 21")


def test_a_link_that_the_file_closes_is_on_standby():
    assert {id: edge["standby"] for id, edge in edges(read(sample("town.inp"))).items() if "failed" in edge} == {
        "P4": True
    }


@pytest.mark.parametrize(
    ("row", "more", "capacity"),
    [
        ("HEAD c", "[CURVES]\nc 30 50", 60),
        ("HEAD c", "[CURVES]\nc 0 100\nc 10 96\nc 20 84", 50),
        ("HEAD c", "[CURVES]\nc 5 100\nc 10 96\nc 20 84", 20),
        ("HEAD c", "[CURVES]\nc 0 100\nc 10 96\nc 20 84\nc 35 40", 35),
        ("SPEED 0.5 HEAD c", "[CURVES]\nc 30 50", 30),
        ("HEAD c SPEED 0", "[CURVES]\nc 30 50", 60),
        ("HEAD c SPEED 0.5", "[CURVES]\nc 30 50\n[STATUS]\nU 1.5", 90),
        ("HEAD c PATTERN flat", "[CURVES]\nc 30 50", 120),
        ("50 30", "", 60),
        ("100 96 10 84 20", "", 50),
    ],
)
def test_a_pump_gives_the_most_that_its_curve_allows_at_its_speed(row, more, capacity):
    assert edges(pump(row, more))["U"]["capacity"] == capacity


def test_a_pump_with_a_power_and_no_curve_stays_unlimited_with_a_warning():
    assert edges(pump("POWER 5"))["U"]["capacity"] is None
    assert warned(pump("POWER 5"), "no curve", "'U'")


@pytest.mark.parametrize("curve", ["", "c 0 10\nc 5 20", "c 0 10", "c 0 100\nc 10 99.99999\nc 11 1"])
def test_a_bad_head_curve_is_refused_only_if_it_is_asked_for(curve):
    text = f"{TOWN}[PUMPS]\nU R homes HEAD c\n[CURVES]\n{curve}"
    assert [(fault.line, fault.field) for fault in refusal(text, pumps="curve").faults] == [(21, "curve")]
    assert edges(read(text))["U"]["capacity"] is None


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["Net3", "ky10"])
def test_demands_tanks_and_pumps_agree_with_wntr(shared_data, name):
    wntr = pytest.importorskip("wntr")
    path = shared_data / f"water/{name}.inp"
    model, gallons_a_minute = wntr.network.WaterNetworkModel(str(path)), 60 / 0.003785411784
    step, day = model.options.time.pattern_timestep, 24 * 3600
    table = wntr.metrics.expected_demand(model, 0, day - step, step) * gallons_a_minute
    for rule, expected in (("mean", table.mean()), ("peak", table.loc[table.sum(axis=1).idxmax()])):
        found = {id: float(demand) for id, demand in demands(path, rule).items()}
        assert found == pytest.approx(expected[expected > 0].to_dict(), abs=1e-5)

    network = read(path, pumps="curve")
    held, links = stocks(network), edges(network)
    for id, tank in model.tanks():
        volume = tank.get_volume(tank.init_level) - tank.get_volume(tank.min_level)
        assert float(held[id]) == pytest.approx(volume * gallons_a_minute / 3600, abs=1e-5)
    for id, link in model.head_pumps():
        shutoff, factor, exponent = link.get_head_curve_coefficients()
        assert float(links[id]["capacity"]) == pytest.approx((shutoff / factor) ** (1 / exponent) * gallons_a_minute)


def test_patterns_too_long_to_read_leave_the_base_demands():
    text = TOWN + "[PATTERNS]\n" + ("1" + " 2" * 500 + "\n") * 9000
    assert "longer than the limit" in str(refusal(text, demands="peak"))
    assert demands(text, "base")["homes"] == 10

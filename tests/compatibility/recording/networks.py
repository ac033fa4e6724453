"""The networks that get stored and what happens to them. Between them they use every field and every event."""


def edge(id, tail, head, capacity, **fields):
    return {"id": id, "from": tail, "to": head, "capacity": capacity, **fields}


def event(type, **fields):
    return {"type": type, **fields}


def gas_grid(name):
    """No two fields of a part have the same value, so a column that is read in another's place shows."""
    return {
        "name": name,
        "unit": "GWh/d",
        "attributes": {"owner": "Nordgas Süd", "zones": [1, {"winter": True}]},
        "nodes": [
            {"id": "well", "x": 9.25, "y": 53.5, "attributes": {"depth_m": 2100.5}},
            {"id": "hub", "capacity": 70, "x": 9.75, "y": 53.125, "mttf_hours": 900, "mttr_hours": 18.5},
            {"id": "works", "through": False, "x": 10.5, "y": -0.1},
            {"id": "old-station", "failed": True, "capacity": 11, "mttr_hours": 40},
        ],
        "edges": [
            edge("trunk", "well", "hub", 52.5, geometry=[[9.25, 53.5], [9.4, 53.3], [9.75, 53.125]], mttf_hours=800),
            edge("import", "port", "hub", 30, reverse_capacity=4.25, attributes={"note": "=A1 <&> 'it\"s' 100%\n"}),
            edge("city-main", "Köln", "hub", 38, two_way=True, mttf_hours=1200.5, mttr_hours=12),
            edge("spur", "hub", "works", None, attributes={"capacity": "unknown", "laid": 1987}),
            edge("tie", "works", "Köln", 9),
            edge("bypass", "port", "old-station", 13),
            edge("farm-line", "farm", "hub", 1, reverse_capacity=6.000001),
            {"from": "port", "to": "Köln", "capacity": 7, "failed": True, "mttr_hours": 3},
        ],
        "sources": [
            {"node": "well", "supply": 60, "prime_ratio": 0.8},
            {"node": "port", "supply": 25, "prime_ratio": 0.975},
        ],
        "sinks": [{"node": "Köln", "demand": 45}, {"node": "works", "demand": 33.3}, {"node": "farm", "demand": 8}],
    }


ROADS = {
    "name": "roads",
    "decimals": 0,
    "nodes": [{"id": 1, "through": False}],
    "edges": [edge(10, 1, 2, 1800), edge(None, 2, 3, 900), edge(None, 2, 3, 650.5), edge("loop", 2, 2, 5)],
    "sources": [1],
    "sinks": [3],
}

DOSING = {
    "name": "dosing µ 100%",
    "decimals": 9,
    "edges": [edge("a", "tank", "mixer", "987654321.123456789"), edge("b", "tank", "mixer", "0.000000001")],
    "sources": [{"node": "tank", "prime_ratio": "0.123456789"}],
    "sinks": [{"node": "mixer", "demand": "999999999.999999999"}],
}

UNBOUNDED = {"name": "unbounded", "edges": [edge("open", "a", "b", None)], "sources": ["a"], "sinks": ["b"]}

TOWN_EPANET = """\
[JUNCTIONS]
J1 10 12
J2 12 30
[RESERVOIRS]
R1 50
[TANKS]
T1 30 4 1 6 10 0
[PIPES]
P1 J1 J2 400 100 120 0 Open
P2 T1 J2 250 150 120 0 Closed
[PUMPS]
PU1 R1 J1 POWER 20
[COORDINATES]
R1 0 0
J1 10 0
J2 20 5
T1 30 5
[VERTICES]
P1 15 1
[OPTIONS]
Units LPS
[END]
"""

APPLIED = {
    "north-grid": [
        [event("fail", edge="trunk", note="anchor strike; 'urgent'", occurred_at="2026-03-01T14:30:00+01:00")],
        [event("repair", edge="trunk"), event("set_capacity", node="hub", capacity="64.5")],
        [event("remove_edge", edge="tie"), event("set_supply", node="port", supply=None)],
        [
            event("add_node", id="booster", capacity=5, x=9.9, y=53.2, mttr_hours=7, attributes={"new": True}),
            event("add_edge", **edge("tie", "port", "booster", 12, geometry=[[9, 53], [9.9, 53.2]], mttf_hours=70)),
            event("add_edge", **edge(None, "booster", "farm", 3, two_way=True)),
        ],
        [event("set_demand", node="works", demand=41), event("remove_edge", edge="bypass")],
    ],
    "roads": [
        [event("fail", node=2)],
        [event("repair", node=2), event("add_edge", **edge("motorway", 1, 3, None))],  # It fails: there is no bound.
        [event("repair", node=2), event("set_capacity", edge=10, capacity=1200, reverse_capacity=300)],
    ],
    DOSING["name"]: [
        [event("fail", edge="b")],
        [event("set_capacity", edge="a", capacity="123456789.987654321")],
        [event("repair", edge="b")],
    ],
    "town": [[event("set_demand", node="J1", demand=14.5)]],
}
"""Each network's revisions."""

PRUNED, PRUNED_BEFORE = DOSING["name"], 2

WAITING = {
    "north-grid": [
        [event("repair", edge="port-Köln", note="welded"), event("remove_edge", edge="booster-farm")],
        [event("fail", edge="booster-farm")],  # It will fail: the edge is gone by then.
        [event("add_edge", **edge("relief", "booster", "works", 2.5)), event("fail", edge="import")],
    ],
    "unsolved": [[event("set_capacity", edge="trunk", capacity=20), event("set_demand", node="farm", demand=2)]],
}

ONWARD = {
    "north-grid": [
        [event("repair", edge="import")],
        [event("fail", node="hub", note="fire", occurred_at="2026-04-01T08:00:00Z")],
        [event("repair", node="hub"), event("repair", node="old-station")],
        [event("set_capacity", edge="farm-line", capacity=2, reverse_capacity=None)],
        [event("set_capacity", node="hub", capacity=None)],
        [event("set_supply", node="well", supply=31)],
        [event("set_demand", node="Köln", demand=None)],
        [event("add_node", id="pit", capacity=4.5, through=True, failed=False, x=1, y=2, mttf_hours=3, mttr_hours=6)],
        [event("add_edge", **edge("bypass", "pit", "port", 1, reverse_capacity=8, attributes={"again": 1}))],
        [event("add_edge", **edge(None, "pit", "farm", 20, failed=False, mttr_hours=2))],
        [event("remove_edge", edge="tie")],
    ],
    "roads": [[event("remove_edge", edge="2-3"), event("add_edge", **edge(None, 2, 3, 100))]],
    DOSING["name"]: [[event("set_supply", node="tank", supply="0.000000007")]],
    "town": [[event("repair", edge="P2")]],
    "unsolved": [[event("repair", edge="port-Köln")]],
}
"""For the service that takes the database over."""

WHAT_IF = [event("fail", edge="city-main"), event("repair", edge="port-Köln")]
ANALYSES = [
    {"type": "criticality", "parts": "nodes", "top": 3},
    {"type": "upgrades", "top": 5},
    {"type": "repair_plan", "crews": 1},
    {"type": "availability", "horizon_hours": 2000, "runs": 5, "seed": 7, "mttf_hours": 5000, "mttr_hours": 9},
]

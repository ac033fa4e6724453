"""An event and a read cost the database what they touch, not what the network or its history weighs."""

from contextlib import contextmanager
from itertools import count

import pytest
from sqlalchemy import event, text

from flowmend_service.store import tables
from tests.harness import wait_until
from tests.service.rig import decoded, fail, repair

ROWS_READ = """
    SELECT (SELECT sum(seq_tup_read) FROM pg_stat_user_tables WHERE relname IN ('edges', 'nodes', 'jobs', 'results'))
         + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname IN ('edges', 'nodes', 'jobs', 'results'))
"""
POOLED_SESSIONS = """
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = 'flowmend'
      AND query NOT IN ('SELECT 1', 'LISTEN flowmend')
"""


def line_with_a_detour(name, length):
    """The neck sets the flow. Half-way along, the edge `direct` has a detour of two edges."""
    middle = length // 2
    edges = [{"id": "neck", "from": "well", "to": 0, "capacity": 5}]
    edges += [{"id": f"e{index}", "from": index, "to": index + 1, "capacity": 9} for index in range(length)]
    edges[1 + middle]["id"] = "direct"
    edges += [
        {"id": "out", "from": middle, "to": "side", "capacity": 9, "failed": True},
        {"id": "back", "from": "side", "to": middle + 1, "capacity": 9},
    ]
    return {"name": name, "edges": edges, "sources": ["well"], "sinks": [length]}


@pytest.fixture
def lines(rig):
    for name, length in (("small", 60), ("large", 6000)):
        rig.create(line_with_a_detour(name, length))
        rig.run(repair("out"), route=f"/v1/networks/{name}/events")
    return rig


def meter(rig):
    """A function that tells PostgreSQL's rows read so far, or the steps of SQLite's virtual machine."""
    steps = count()

    def so_far():
        if rig.database.is_sqlite:
            return next(steps)
        with rig.database.look() as connection:
            connection.execute(text("SELECT pg_stat_force_next_flush()"))
            return connection.scalar(text(ROWS_READ))

    rig.database.close()  # From here on, one connection does everything.
    if rig.database.is_sqlite:
        event.listen(
            rig.database.engine, "connect", lambda driver, _: driver.set_progress_handler(lambda: next(steps) < 0, 1)
        )
    else:
        with rig.database.look() as connection:
            wait_until(
                lambda: connection.scalar(text(POOLED_SESSIONS)) == 1, "the closed sessions to report their counts"
            )
    return so_far


@contextmanager
def effort(rig):
    """Gives a list that ends up holding what the block added to the meter."""
    measured, so_far = [], meter(rig)
    before = so_far()
    yield measured
    measured.append(so_far() - before)


def test_a_failure_with_a_short_detour_writes_the_same_few_rows_in_a_network_100_times_the_size(lines):
    written = []
    for name in ("small", "large"):
        before = [lines.count(table) for table in (tables.edges, tables.nodes)]
        job = lines.run(fail("direct"), route=f"/v1/networks/{name}/events")
        after = [lines.count(table) for table in (tables.edges, tables.nodes)]
        rows = lines.get(f"/v1/networks/{name}/edges", changed_since=1)["items"]
        assert {row["id"]: row["flow"] for row in rows} == {"direct": 0, "out": 5, "back": 5}
        written.append((after[0] - before[0], after[1] - before[1], job["result"]["nodes_visited"]))
    assert written[0] == written[1]
    assert written[0][:2] == (1, 0), "only the failed edge has a new version; flows are kept apart"


def test_no_event_or_small_read_goes_through_the_network(lines):
    path, other = "/v1/networks/large", lines.new_worker()
    lines.run(repair("out"), route=f"{path}/events", worker=other)
    with effort(lines) as one_pass:
        assert lines.get(f"{path}/edges", search="neck")["items"][0]["id"] == "neck"
    with effort(lines) as all_of_these:
        lines.run(fail("direct"), route=f"{path}/events")
        lines.run(repair("direct"), route=f"{path}/events", worker=other)
        for route in ("max-flow", "min-cut", "edges?changed_since=1", "edges?failed=true", "nodes?id=side"):
            for past in ("", "revision=1"):
                decoded(lines.client.get(f"{path}/{route}{'&' if '?' in route else '?'}{past}"))
        lines.get(f"{path}/edges", limit=10, cursor="1.3000")
    assert all_of_these[0] * 4 < one_pass[0]


def test_plans_made_while_the_tables_were_small_do_not_go_through_a_large_network(rig):
    def send_in_turn(name, rounds):
        for change, worker in [(fail, rig.worker), (repair, other)] * rounds:
            rig.run(change("back"), route=f"/v1/networks/{name}/events", worker=worker)

    other, so_far = rig.new_worker(), meter(rig)
    rig.create(line_with_a_detour("small", 2))
    send_in_turn("small", rounds=10)  # The driver prepares a statement once it has been used five times.
    rig.create(line_with_a_detour("large", 6000))
    send_in_turn("large", rounds=1)  # The other worker loads it.
    before = so_far()
    send_in_turn("large", rounds=1)
    assert so_far() - before < 6000


def test_an_event_does_not_go_through_the_history(town):
    def fail_and_repair():
        before = so_far()
        town.run(fail("spur"))
        town.run(repair("spur"))
        return so_far() - before

    so_far = meter(town)
    at_first = max(fail_and_repair() for _ in range(10))  # By now the plans are made and kept.
    for _ in range(150):
        town.accept(fail("spur"))
    town.work()
    assert min(fail_and_repair() for _ in range(3)) < at_first + 150


def test_reading_the_flow_and_cut_does_not_go_through_the_history(town):
    def read():
        with effort(town) as measured:
            for route in ("max-flow", "min-cut"):
                town.get(route)
            town.get("edges", changed_since=town.get()["revision"])
        return measured[0]

    at_first = read()
    for _ in range(50):
        town.accept(fail("spur"))
        town.accept(repair("spur"))
    town.work()
    read()  # PostgreSQL passes over a dead row's index entry once more, and marks it.
    assert read() < at_first + 50

import sys
from urllib.parse import urlsplit

from playwright.sync_api import expect

from flowmend import Client
from tests import harness
from tests.service.dashboard.dashboard import line

# Timers of a second or more never fire, so only the stream can bring news.
NO_HEARTBEAT = "const real = setTimeout; setTimeout = (call, ms, ...rest) => ms >= 1000 ? 0 : real(call, ms, ...rest)"


def test_an_event_from_elsewhere_arrives_by_the_stream_and_only_changes_are_fetched(dashboard, service, client, demo):
    dashboard.page.add_init_script(NO_HEARTBEAT)
    dashboard.show(service.url, demo)
    before = {edge.id: edge.flow for edge in client.edges(demo)}
    loaded = len(dashboard.requests)
    client.fail(demo, edge="vale-main-1")

    expect(dashboard["#max-flow"]).to_have_text(str(client.max_flow(demo).max_flow))
    expect(dashboard["#link"]).to_have_text("Live · revision 1")
    expect(dashboard.label("vale-main-1")).to_be_visible()
    row_requests = [url for url in dashboard.requests[loaded:] if "/edges" in url or "/nodes" in url]
    assert len(row_requests) == 2
    assert all("changed_since=0" in url for url in row_requests)
    changed = {edge.id for edge in client.edges(demo) if edge.flow != before[edge.id]}
    assert set(dashboard.evaluate("state.js", "({state}) => [...state.changed]")) == changed


def test_after_many_events_the_page_holds_what_a_fresh_load_would(dashboard, service, client, demo):
    dashboard.show(service.url, demo)
    events = [
        {"type": "fail", "node": "central-hub"},
        {"type": "add_edge", "id": "relief", "from": "island-header", "to": "depot", "capacity": 30},
        {"type": "add_edge", "id": "relief-2", "from": "depot", "to": "capital", "capacity": 30},
        {"type": "remove_edge", "edge": "steel-spur-1"},
        {"type": "set_supply", "node": "gas-field", "supply": 70},
        {"type": "remove_node", "node": "steelworks"},
        {"type": "repair", "node": "central-hub"},
        {"type": "set_capacity", "node": "border-compressor", "capacity": 170},
    ]
    for event in events:
        client.apply(demo, event)
    held = """({state}) => [
        Object.fromEntries(state.parts.edge), Object.fromEntries(state.parts.node),
        {...state.cut, revision: null}, state.flow, state.history,
    ]"""
    expect(dashboard["#link"]).to_have_text(f"Live · revision {len(events)}")
    expect(dashboard.label("relief")).to_be_visible()
    followed = dashboard.evaluate("state.js", held)

    dashboard.page.reload()
    dashboard.wait_for_map()
    assert followed == dashboard.evaluate("state.js", held)


def test_a_lost_connection_is_called_stale_and_mends_itself(dashboard, service, client, fresh_name):
    client.create(line(fresh_name))
    address = urlsplit(service.url)
    dashboard.allow_failed_requests("net::ERR_")
    with harness.Proxy(address.hostname, address.port) as proxy:
        dashboard.show(f"http://127.0.0.1:{proxy.port}", fresh_name)
        proxy.refuse()
        expect(dashboard["#warning"]).to_contain_text("Stale: these figures are from")
        client.set_capacity(fresh_name, edge="main", capacity=3)
        expect(dashboard["#max-flow"]).to_have_text("5")
        dashboard.find("feed")
        dashboard.press("Fail…")
        dashboard.press("Report failure")
        expect(dashboard["#preview .problem"]).to_have_text(["The service does not answer."] * 2)

        proxy.restore()
        expect(dashboard["#max-flow"]).to_have_text("3")
        expect(dashboard["#preview"]).to_contain_text("3 → 0")
        expect(dashboard["#preview"]).not_to_contain_text("does not answer")
        expect(dashboard["#warning"]).to_be_hidden()


def test_a_network_that_is_deleted_and_made_again_is_loaded_afresh(dashboard, service, client, fresh_name):
    client.create(line(fresh_name))
    dashboard.allow_failed_requests("404|409")
    dashboard.show(service.url, fresh_name)
    client.delete(fresh_name)
    expect(dashboard["#warning"]).to_contain_text("There is no network named")

    client.create(line(fresh_name, ids=("one", "two", "three")))
    expect(dashboard["#cut"]).to_contain_text("two")
    expect(dashboard.label("two")).to_be_visible()


def test_waiting_revisions_are_announced(dashboard, tmp_path):
    with harness.scaled_out(tmp_path, workers=1) as site, Client(site.url) as client:
        client.create(line("idle"))
        dashboard.show(site.url, "idle")
        site.workers[0].freeze()
        dashboard.find("main")
        dashboard.press("Fail…")
        dashboard.press("Report failure")
        expect(dashboard["#warning"]).to_contain_text("1 revision waiting")
        expect(dashboard["#log li"].first).to_contain_text("waiting")

        site.workers[0].thaw()
        expect(dashboard["#max-flow"]).to_have_text("0")
        expect(dashboard["#warning"]).to_be_hidden()
        dashboard.page.close()


def test_the_page_says_that_the_solver_is_being_compiled(dashboard, tmp_path):
    cold = ["env", f"NUMBA_CACHE_DIR={tmp_path / 'cache'}", sys.executable, "-m", "flowmend"]
    with harness.embedded(tmp_path / "data", program=cold, demo=True) as site:
        dashboard.show(site.url, "demo")
        expect(dashboard["#notice"]).to_contain_text("The solver is being compiled")
        expect(dashboard["#max-flow"]).to_have_text("595")
        dashboard.inspect("compiling")
        dashboard.page.close()

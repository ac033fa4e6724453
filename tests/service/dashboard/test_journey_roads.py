from playwright.sync_api import expect

from tests.service.dashboard.dashboard import at_both_widths

# Two towns on each side of a river, with a bridge and a ferry. Each road is two one-way edges.
PLACES = {"w1": (0, 0), "w2": (0, 2000), "a": (1000, 1000), "b": (2000, 1000), "e1": (3000, 0), "e2": (3000, 2000)}
EXTENT = (3000, 2000)
ROADS = [
    *((town, bank, 9252, "Approach") for town, bank in [("w1", "a"), ("w2", "a"), ("e1", "b"), ("e2", "b")]),
    ("a", "b", 3667, "Kings Bridge"),
    ("w2", "e2", 500, "Ferry"),
]
EDGES = "from,to,capacity (veh/h),street\n" + "".join(
    f"{one},{other},{capacity},{street}\n{other},{one},{capacity},{street}\n" for one, other, capacity, street in ROADS
)
NODES = "id,x,y\n" + "".join(f"{id},{x},{y}\n" for id, (x, y) in PLACES.items())


@at_both_widths
def test_a_road_authority_closes_a_bridge_and_narrows_a_road(dashboard, service, client, demo):
    name = f"{demo}-roads"
    dashboard.show(service.url, demo)
    choose_origins_and_destinations(dashboard, name)
    close_the_bridge_and_narrow_the_ferry_at_once(dashboard, client, name)
    restore_them(dashboard)
    drop_a_destination(dashboard, client, name)


def choose_origins_and_destinations(dashboard, name):
    dashboard.drop(f"{name}.csv", EDGES)
    dashboard.give("Node table or coordinates", "nodes.csv", NODES)
    expect(dashboard["#placement"]).to_have_value("plain")
    expect(dashboard["#scale"]).to_contain_text("units")
    dashboard.press("Choose them on the map…")
    dashboard.press("Drag an area")
    mouse = dashboard.page.mouse
    mouse.move(*dashboard.spot(-80, 2060, EXTENT))
    mouse.down()
    mouse.move(*dashboard.spot(400, -60, EXTENT), steps=2)
    mouse.up()
    expect(dashboard["#upload [name=sources]"]).to_have_value("w1,w2")

    dashboard.press("Sinks (destinations)")
    for town, chosen in [("e1", "e1"), ("e2", "e1,e2")]:
        dashboard.click_on_map(town, PLACES[town], EXTENT)
        expect(dashboard["#upload [name=sinks]"]).to_have_value(chosen)
    dashboard.inspect("roads-choosing")
    dashboard.press("Done")
    expect(dashboard["#upload-outcome"]).to_contain_text("2 sources, 2 sinks")
    dashboard.press("Create network")
    expect(dashboard["#max-flow"]).to_have_text("4,167")


def close_the_bridge_and_narrow_the_ferry_at_once(dashboard, client, name):
    dashboard["#search"].fill("kings")
    dashboard["#search"].press("Enter")
    expect(dashboard["#part h2"]).to_have_text("a-b")
    dashboard.press("Fail both ways…")
    expect(dashboard["#preview"]).to_contain_text("4,167 → 500")

    dashboard.find("w2-e2")
    dashboard.page.get_by_label("New capacity").fill("200")
    dashboard.press("Resize…")
    expect(dashboard["#preview"]).to_contain_text("4,167 → 200")
    expect(dashboard["#preview li span"]).to_have_text(["a-b failed", "b-a failed", "w2-e2 capacity set to 200"])
    dashboard.inspect("roads-stack")
    dashboard.press("Report 3 changes")
    expect(dashboard["#max-flow"]).to_have_text("200")
    assert client.network(name).revision == 1


def restore_them(dashboard):
    dashboard.page.reload()
    expect(dashboard.label("w2-e2 (was 500)")).to_be_visible()
    expect(dashboard["#part"]).to_contain_text("narrowed from 500")
    dashboard.inspect("roads-narrowed")
    dashboard.press("Restore to 500…")
    dashboard.find("b-a")
    dashboard.press("Repair both ways…")
    dashboard.press("Report 3 changes")
    expect(dashboard["#max-flow"]).to_have_text("4,167")
    expect(dashboard["#legend"]).not_to_contain_text("Narrowed")
    dashboard.press("Its history…")
    expect(dashboard["#table tbody"]).to_contain_text("b-a repaired")
    dashboard.page.keyboard.press("Escape")
    dashboard.close_card()


def drop_a_destination(dashboard, client, name):
    dashboard.open_tab("Network")
    dashboard.press("Choose sources and sinks…")
    dashboard.press("Sinks (destinations)")
    dashboard.click_on_map("e1", PLACES["e1"], EXTENT)
    expect(dashboard["#preview"]).to_contain_text("e1 no longer a sink")
    dashboard.press("Report 1 change")
    expect(dashboard["#link"]).to_have_text("Live · revision 3")
    assert [node.id for node in client.nodes(name, kind="sink")] == ["e2"]

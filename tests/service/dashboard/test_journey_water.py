from playwright.sync_api import expect

from tests.service.dashboard.dashboard import at_both_widths

# A ring main. Each of three junctions asks for 10 L/s, times a pattern whose mean is 1.5.
TOWN = """[JUNCTIONS]
J1 0 0
J2 0 10
J3 0 {third_demand}
J4 0 10
[RESERVOIRS]
R1 50
[PIPES]
P1 R1 J1 1000 300 100
P2 J1 J2 1000 200 100
P3 J2 J3 1000 200 100
P4 J1 J4 1000 200 100
P5 J4 J3 1000 200 100
{more_pipes}
[PATTERNS]
1 0.5 1.5 2.5
[OPTIONS]
Units LPS
[COORDINATES]
R1 0 1000
J1 1000 1000
J2 2000 2000
J3 3000 1000
J4 2000 0
[END]
"""
EXTENT = (3000, 2000)
VALVES = "id,link,node\nv1,P2,J1\nv2,P2,J2\nv3,P3,J3\nv4,P4,J1\n"


@at_both_widths
def test_a_water_engineer_loads_a_model_isolates_a_burst_and_updates_it(dashboard, service, client, demo):
    name = f"{demo}-town"
    dashboard.show(service.url, demo)
    see_the_file_before_it_is_stored(dashboard, client, name)
    add_valves_and_priorities(dashboard, client, name)
    isolate_a_burst(dashboard, client, name)
    download_a_table(dashboard)
    review_and_apply_a_newer_file(dashboard, client, name)


def see_the_file_before_it_is_stored(dashboard, client, name):
    dashboard.drop(f"{name}.inp", TOWN.format(third_demand=10, more_pipes=""))
    expect(dashboard["#upload-outcome"]).to_contain_text("As epanet: 5 nodes, 5 edges, 1 source, 3 sinks")
    expect(dashboard["#upload-outcome .problem"]).to_contain_text("m/s")
    expect(dashboard["#upload [name=demands]"]).to_have_value("mean")
    expect(dashboard.label("R1")).to_be_visible()
    assert name not in [network.name for network in client.networks()]
    dashboard.inspect("water-draft")
    dashboard.press("Create network")
    expect(dashboard["#max-flow"]).to_have_text("45")


def add_valves_and_priorities(dashboard, client, name):
    dashboard.open_tab("Network")
    dashboard.give("Valves from a table", "valves.csv", VALVES)
    expect(dashboard["#data-about"]).to_contain_text("It has 4 valves")
    dashboard.inspect("water-network")
    dashboard.give("Priorities or events from a table", "priorities.csv", "node;priority\r\nJ2;1\r\nJ3;2\r\n")
    expect(dashboard["#preview"]).to_contain_text("J2 priority set to 1")
    dashboard.press("Report 2 changes")
    expect(dashboard["#link"]).to_have_text("Live · revision 2")
    assert {node.id: node.priority for node in client.nodes(name) if node.priority} == {"J2": 1, "J3": 2}


def isolate_a_burst(dashboard, client, name):
    dashboard.open_tab("Risks")
    risks = dashboard.ask("Which failure would hurt most")
    risks.get_by_label("Among").select_option("segments")
    dashboard.press("Run")
    worst = client.analyze(name, "criticality", parts="segments")["items"]
    expect(risks.locator("tbody tr")).to_have_text(
        [f"{n}.{i['id']}{i['loss']}{i['max_flow']}" for n, i in enumerate(worst, 1)]
    )
    dashboard.open_tab("Network")

    dashboard.click_on_map("P2", (1500, 1500), EXTENT)
    dashboard.press("Isolate…")
    expect(dashboard["#isolation li b"]).to_have_text(["v1", "v2"])
    expect(dashboard["#isolation"]).to_contain_text("Cut offnobody")

    dashboard.page.get_by_label("v2 is stuck").check()
    expect(dashboard["#isolation li b"]).to_have_text(["v1", "v3"])
    expect(dashboard["#isolation"]).to_contain_text("Cut offJ2")
    expect(dashboard["#preview"]).to_contain_text("45 → 30")
    expect(dashboard.label("v3")).to_be_visible()
    dashboard.inspect("water-isolation")
    dashboard.press("Report 3 changes")
    expect(dashboard["#max-flow"]).to_have_text("30")
    expect(dashboard["#log li"].first).to_contain_text("isolating P2; stuck: v2")
    assert client.network(name).revision == 3
    dashboard.close_card()


def download_a_table(dashboard):
    dashboard["#export-format"].select_option("Node table, CSV")
    assert [row["id"] for row in dashboard.download("Download") if float(row["unserved"] or 0)] == ["J2"]


def review_and_apply_a_newer_file(dashboard, client, name):
    dashboard.drop(f"{name}.inp", TOWN.format(third_demand=12, more_pipes="P6 J1 J3 2000 150 100"))
    expect(dashboard["#upload-outcome"]).to_contain_text("30 → 33")
    expect(dashboard["#upload-outcome tbody tr"]).to_have_text(["P6added", "J3demand 15 → 18"])
    assert client.network(name).revision == 3
    dashboard.inspect("water-differences")
    dashboard.press("Apply these differences")
    expect(dashboard["#max-flow"]).to_have_text("33")
    expect(dashboard["#failed-count"]).to_have_text("3")

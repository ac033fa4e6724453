from playwright.sync_api import expect

from tests.service.dashboard.dashboard import line


def test_a_dropped_csv_becomes_a_network_once_its_faults_are_mended(dashboard, service, client, fresh_name):
    client.create(line(fresh_name))
    dashboard.show(service.url, fresh_name)
    dashboard.allow_failed_requests("422")
    text = "up;down;bore\nspring;mill;7\nmill;village;{}\n"
    dashboard.drop("dropped.csv", text.format("-4"))
    dashboard["#upload"].get_by_text("Columns and other options").click()
    expect(dashboard["#upload-sample th"]).to_have_text(["up", "down", "bore"])
    expect(dashboard.page.get_by_label("Velocity")).to_be_hidden()
    answers = {"Sources": "spring", "Sinks": "village", "From column": "up", "To column": "down"}
    for label, value in (answers | {"Capacity column": "bore"}).items():
        dashboard.page.get_by_label(label, exact=True).fill(value)
    dashboard.page.keyboard.press("Tab")
    expect(dashboard["#upload .problem"]).to_contain_text("line 3")
    expect(dashboard.button("Create network")).to_be_disabled()

    dashboard.give("Network file", "dropped.csv", text.format("4"))
    expect(dashboard["#upload-outcome"]).to_contain_text("3 nodes, 2 edges, 1 source, 1 sink")
    expect(dashboard["#upload-outcome tr"].filter(has_text="bore")).to_contain_text("capacity")
    dashboard.press("Create network")
    expect(dashboard["#max-flow"]).to_have_text("4")
    expect(dashboard.label("spring")).to_be_visible()


def test_networks_are_listed_chosen_and_deleted(dashboard, service, client, demo):
    other = client.create(line(f"{demo}-other")).name
    dashboard.visit(service.url)
    dashboard.press(demo)
    expect(dashboard["#max-flow"]).to_have_text("595")

    dashboard["#open-networks"].click()
    row = dashboard["#networks tr"].filter(has_text=other)
    dashboard.page.once("dialog", lambda question: question.accept())
    row.get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)
    assert other not in [network.name for network in client.networks()]

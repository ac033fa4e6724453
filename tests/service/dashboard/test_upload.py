import re
from dataclasses import fields
from importlib.resources import files

from playwright.sync_api import expect

from massbalance.formats import ReadOptions
from tests.service.dashboard.dashboard import line

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def test_a_dropped_csv_becomes_a_network_once_its_faults_are_mended(dashboard, service, client, fresh_name, tmp_path):
    client.create(line(fresh_name))
    dashboard.show(service.url, fresh_name)
    dashboard.allow_failed_requests("422")
    text = "up;down;bore\nspring;mill;7\nmill;village;{}\n"
    dashboard.page.evaluate(DROP, ["dropped.csv", text.format("-4")])
    expect(dashboard["#upload-sample th"]).to_have_text(["up", "down", "bore"])
    dashboard["#upload"].get_by_text("More options").click()
    answers = {"Sources": "spring", "Sinks": "village", "From": "up", "To": "down", "Capacity": "bore"}
    for label, value in (answers | {"EPANET velocity, m/s": "3"}).items():
        dashboard.page.get_by_label(label, exact=True).fill(value)
    dashboard.press("Create network")
    expect(dashboard["#upload .problem"]).to_contain_text("line 3")

    file = tmp_path / "dropped.csv"
    file.write_text(text.format("4"))
    dashboard.page.get_by_label("Network file").set_input_files(file)
    dashboard.press("Create network")
    expect(dashboard["#upload-outcome"]).to_contain_text("Created dropped with 3 nodes and 2 edges")
    expect(dashboard["#upload-outcome li"].filter(has_text="velocity")).to_be_visible()
    dashboard.press("Show it")
    expect(dashboard["#max-flow"]).to_have_text("4")
    expect(dashboard.label("spring")).to_be_visible()


def test_the_form_offers_every_file_option():
    page = files("flowmend_service.dashboard").joinpath("static/index.html").read_text(encoding="utf-8")
    assert {option.name for option in fields(ReadOptions)} <= set(re.findall(r' name="(\w+)"', page))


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

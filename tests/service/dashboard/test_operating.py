import pytest
from playwright.sync_api import Error, expect

from tests.harness import wait_until
from tests.service.dashboard.dashboard import line


def test_a_pipe_failed_from_the_page_changes_the_flow_and_the_cut(dashboard, service, client, demo):
    dashboard.show(service.url, demo)
    expect(dashboard["#max-flow"]).to_have_text("595")
    expect(dashboard["#cut"]).to_contain_text("strait-north-1")

    dashboard.find("strait-north-2")
    dashboard.press("Fail…")
    expect(dashboard["#preview"]).to_contain_text("595 → 445")
    assert client.network(demo).revision == 0

    dashboard.page.get_by_label("Note", exact=True).fill("anchor strike")
    dashboard.press("Report failure")
    expect(dashboard["#max-flow"]).to_have_text("445")
    expect(dashboard["#unserved"]).to_have_text("212.5")
    expect(dashboard["#last-change"]).to_have_text("\N{MINUS SIGN}150")
    expect(dashboard["#cut"]).to_contain_text("strait-north-2")
    expect(dashboard["#cut"]).not_to_contain_text("strait-north-1")
    expect(dashboard["#log li"].first).to_contain_text("strait-north-2 failed · anchor strike")

    dashboard.press("Repair…")
    dashboard.press("Report repair")
    expect(dashboard["#max-flow"]).to_have_text("595")


def test_a_pipe_clicked_on_the_map_can_be_resized_and_changes_colour(dashboard, service, client, fresh_name):
    places = [{"id": id, "x": 1000 * x, "y": 0} for x, id in enumerate(("well", "pump", "valve", "town"))]
    client.create(line(fresh_name) | {"nodes": places})
    dashboard.show(service.url, fresh_name)

    def wait_until_main_is(tone):
        colour = dashboard.evaluate("map/symbols.js", "({rgb}, tone) => rgb(tone)", tone)
        wait_until(lambda: dashboard.colour_on_map(0.42) == colour, f"the main to be drawn in {tone}")

    wait_until_main_is("load-4")
    dashboard.click_on_map("main")
    expect(dashboard["#part"]).to_contain_text("100% used")

    dashboard.allow_failed_requests("422")
    capacity = dashboard.page.get_by_label("New capacity")
    capacity.fill("-1")
    dashboard.press("Resize…")
    expect(dashboard["#preview .problem"]).to_contain_text("negative")

    capacity.fill("12.5")
    dashboard.press("Resize…")
    dashboard.press("Set capacity")
    expect(dashboard["#max-flow"]).to_have_text("8")
    wait_until_main_is("load-2")


def test_ids_and_notes_made_of_html_are_shown_as_text(dashboard, service, client, fresh_name):
    edge, node, note = "<img src=x onerror=f()>", "<b>x</b><script>", "<iframe src=y></iframe>"
    document = line(fresh_name, ids=("feed", edge, "tail"), nodes=(node, "pump", "valve", "town"), unit="<i>u</i>")
    document["edges"][1]["attributes"] = {"<u>k</u>": "<a href=z>v</a>"}
    client.create(document)
    client.fail(fresh_name, edge=edge, note=note)
    dashboard.show(service.url, fresh_name)
    dashboard.find(edge)

    expect(dashboard["#cut"]).to_contain_text(edge)
    expect(dashboard["#log"]).to_contain_text(f"{edge} failed · {note}")
    expect(dashboard["#part"]).to_contain_text("<u>k</u><a href=z>v</a>")
    expect(dashboard["#headline"]).to_contain_text("<i>u</i>")
    expect(dashboard.label(node)).to_be_visible()
    expect(dashboard["main :is(img, script, iframe, i, u, a)"]).to_have_count(0)


def test_the_policy_stops_even_our_own_code_from_writing_markup(dashboard, service, demo):
    dashboard.show(service.url, demo)
    dashboard.allow("TrustedHTML")
    with pytest.raises(Error, match="TrustedHTML"):
        dashboard.page.evaluate("document.body.innerHTML = '<p>markup</p>'")


def test_the_api_description_needs_no_internet(dashboard, service):
    dashboard.visit(service.url, "docs")
    expect(dashboard["body"]).to_contain_text("max-flow")


def test_resizing_a_source_sets_its_supply(dashboard, service, demo):
    dashboard.show(service.url, demo)
    dashboard.find("gas-field")
    dashboard.page.get_by_label("New supply").fill("120")
    dashboard.press("Resize…")
    expect(dashboard["#preview"]).to_contain_text("595 → 620")


def test_the_keyboard_alone_reports_a_failure_in_a_few_keys(dashboard, service, demo):
    dashboard.show(service.url, demo)
    keyboard = dashboard.page.keyboard
    dashboard.find("strait-north-2")
    for key in ("Tab", "Enter", "Tab", "Tab"):
        keyboard.press(key)
    expect(dashboard.button("Report failure")).to_be_focused()
    keyboard.press("Enter")
    expect(dashboard["#max-flow"]).to_have_text("445")
    expect(dashboard["#part"]).to_be_focused()
    keyboard.press("Escape")
    expect(dashboard["#search"]).to_be_focused()

    dashboard.open_tab("Shortage")
    for key, tab in [("ArrowRight", "Repairs"), ("End", "Network"), ("ArrowRight", "Shortage")]:
        keyboard.press(key)
        expect(dashboard.page.get_by_role("tab", name=tab, selected=True)).to_be_focused()


def test_the_log_says_when_an_event_happened_and_when_it_was_reported(dashboard, service, client, demo):
    client.apply(demo, {"type": "fail", "edge": "vale-main-1", "occurred_at": "2020-02-03T04:05:06Z"})
    dashboard.show(service.url, demo)
    expect(dashboard["#log li time"].first).to_have_text("3 Feb 05:05:06")
    expect(dashboard["#log li"].first).to_contain_text("reported")

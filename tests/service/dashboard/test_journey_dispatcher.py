from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from tests.service.dashboard.dashboard import at_both_widths

PIPE = "strait-north-2"
BROWSER_ZONE = ZoneInfo("Europe/Berlin")


@at_both_widths
def test_a_dispatcher_runs_an_incident(dashboard, service, client, demo):
    dashboard.show(service.url, demo)
    dashboard.inspect("dispatcher-start")
    preview_and_report_a_failure(dashboard)
    see_who_is_short_and_why(dashboard, client, demo)
    see_stocks_and_the_worst_next_failures(dashboard, client, demo)
    undo_the_report(dashboard)
    go_back_in_time(dashboard)
    plan_next_week(dashboard, client, demo)


def preview_and_report_a_failure(dashboard):
    dashboard.find(PIPE)
    expect(dashboard.button("Fail…")).to_be_in_viewport()
    dashboard.press("Fail…")
    expect(dashboard["#preview"]).to_contain_text("595 → 445")
    drawn = dashboard.evaluate("proposal.js", "({previewedRows}, id) => previewedRows()({kind: 'edge', id})", PIPE)
    assert (drawn["failed"], drawn["flow"]) == (True, 0)
    dashboard.inspect("dispatcher-preview")

    loser = dashboard["#preview-result tbody tr"].first
    now, then, loss = (float(text) for text in loser.locator("td").all_inner_texts()[1:])
    assert abs(now - then - loss) < 0.2 < loss
    loser.get_by_role("button").click()
    expect(dashboard["#why"]).to_contain_text(PIPE)
    dashboard.press("Report failure")
    expect(dashboard["#max-flow"]).to_have_text("445")
    dashboard.close_card()


def see_who_is_short_and_why(dashboard, client, name):
    short = list(client.nodes(name, short=True))
    first = min(short, key=lambda sink: (sink.priority, -sink.unserved))
    expect(dashboard["#short tbody tr"].first.locator("td")).to_contain_text(
        [first.id, str(first.priority), f"{first.delivered / first.demand:.0%}"]
    )
    dashboard["#short .more"].click()
    expect(dashboard["#table tbody tr"]).to_have_count(len(short))
    dashboard.press("Short by")
    dashboard.press("Short by")
    dashboard.inspect("dispatcher-table")
    saved = dashboard.download("Save as CSV")
    assert [float(row["Short by"]) for row in saved] == sorted((float(sink.unserved) for sink in short), reverse=True)

    worst = saved[0]["Sink"]
    dashboard["#table"].get_by_role("button", name=worst, exact=True).click()
    wall = client.analyze(name, "shortage", sink=worst)
    expect(dashboard["#why"]).to_contain_text(f"lets {wall['capacity']} through")
    assert {part["id"] for part in dashboard.evaluate("state.js", "({state}) => state.wall")} == {
        part["id"] for kind in ("edges", "nodes", "sources") for part in wall[kind]
    }
    expect(dashboard["#legend"]).to_contain_text("Wall")
    dashboard.inspect("dispatcher-wall")
    dashboard.close_card()


def see_stocks_and_the_worst_next_failures(dashboard, client, name):
    hours = client.analyze(name, "endurance")["hours"]
    expect(dashboard.ask("How long do stocks last").locator(".outcome")).to_have_text(f"{hours:.4g} h at best")
    dashboard.open_tab("Risks")
    worst = client.analyze(name, "criticality", top=1)["items"][0]
    expect(dashboard.ask("Which failure would hurt most").locator("tbody tr").first).to_have_text(
        f"1.{worst['id']}{worst['loss']}{worst['max_flow']}"
    )
    expect(dashboard.ask("Which failures together")).to_contain_text("proved that none is worse")
    dashboard.inspect("dispatcher-risks")


def undo_the_report(dashboard):
    dashboard.page.once("dialog", lambda question: question.accept())
    dashboard.press("Undo revision 1")
    expect(dashboard["#max-flow"]).to_have_text("595")
    expect(dashboard["#log li"].first).to_contain_text(f"Undone: {PIPE} failed")


def go_back_in_time(dashboard):
    dashboard["#log li"].nth(1).locator("time").click()
    expect(dashboard["#link"]).to_have_text("Past · revision 1")
    expect(dashboard["#max-flow"]).to_have_text("445")
    dashboard.find(PIPE)
    expect(dashboard["#past"]).to_be_in_viewport()
    expect(dashboard.button("Repair…")).to_be_hidden()
    dashboard.inspect("dispatcher-past")
    dashboard.close_card()

    dashboard["#trend .u-over"].click(position={"x": 3, "y": 20})
    expect(dashboard["#link"]).to_have_text("Past · revision 0")

    dashboard.allow_failed_requests("404")
    dashboard.page.get_by_label("Time to show").fill("2020-02-03T06:00")
    dashboard.press("Go")
    expect(dashboard["#warning"]).to_contain_text("no record of that time")
    assert any("at=2020-02-03T05%3A00" in url for url in dashboard.requests)
    dashboard.press("Back to now")
    expect(dashboard["#link"]).to_have_text("Live · revision 2")


def plan_next_week(dashboard, client, name):
    day = (datetime.now(BROWSER_ZONE) + timedelta(days=7)).date()
    dashboard.open_tab("Outages")
    for label, value in {"Part": PIPE, "Starts": f"{day}T06:00", "Ends": f"{day}T18:00"}.items():
        dashboard["#outage-form"].get_by_label(label, exact=True).fill(value)
    dashboard.press("Plan outage")
    expect(dashboard["#outlook"]).to_contain_text("75 GWh")  # 150 a day, for half a day

    later = day + timedelta(days=2)
    dashboard.give("Add from a table", "plan.csv", f"id,edge,start,end\nw2,import-line-1,{later} 06:00,{later} 18:00\n")
    expect(dashboard["#outlook .lanes li"]).to_have_text([PIPE, "import-line-1"])
    expect(dashboard["#outlook tbody tr"].nth(3)).to_contain_text("06:00415")
    dashboard["#outlook"].scroll_into_view_if_needed()
    dashboard.inspect("dispatcher-outlook")
    dashboard.press("Remove outage w2")
    expect(dashboard["#outlook .lanes li"]).to_have_text([PIPE])
    assert client.network(name).revision == 2

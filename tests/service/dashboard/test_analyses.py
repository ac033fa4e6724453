from playwright.sync_api import expect


def run(dashboard, tab):
    dashboard.page.get_by_role("tab", name=tab).click()
    dashboard.press("Run")
    expect(dashboard["#tab"]).to_contain_text("For revision")
    return dashboard["#tab table"].last.locator("tbody tr")


def test_each_analysis_shows_its_result_and_marks_it_on_the_map(dashboard, service, client, demo):
    dashboard.show(service.url, demo)

    expect(run(dashboard, "Critical").first).to_have_text("1.lng-sendout-1280315")
    expect(dashboard.label("1. lng-sendout-1")).to_be_visible()

    expect(run(dashboard, "Upgrades")).to_contain_text(["strait-north-140", "strait-south-125", "cavern-a-115"])
    expect(dashboard.label("1. lng-sendout-1")).to_be_hidden()

    expect(run(dashboard, "Repairs")).to_contain_text(["bio-feed-1", "cavern-b-1", "strait-old-2"])
    expect(dashboard["#tab canvas"]).to_be_visible()

    dashboard.page.get_by_role("tab", name="Availability").click()
    dashboard.page.get_by_label("Runs").fill("5")
    expected = client.analyze(demo, "availability", runs=5)
    worst = expected["items"][0]["id"]
    run(dashboard, "Availability").first.get_by_role("button", name=worst).click()
    expect(dashboard["#tab .outcome"]).to_have_text(f"{expected['production_availability']:.2%} delivered")
    expect(dashboard["#part h2"]).to_have_text(worst)

    client.fail(demo, edge="strait-north-2")
    expect(dashboard["#tab"]).to_contain_text("the network has changed since")


def test_a_long_analysis_shows_progress_and_can_be_cancelled(dashboard, service, demo):
    dashboard.show(service.url, demo)
    dashboard.page.get_by_role("tab", name="Availability").click()
    dashboard.page.get_by_label("Runs").fill("50000")
    dashboard.page.get_by_label("Hours", exact=True).fill("20000")
    dashboard.press("Run")
    expect(dashboard["#tab progress[value]:not([value='0'])"]).to_be_visible()
    dashboard.press("Cancel")
    expect(dashboard["#tab"]).to_contain_text("cancelled")

from playwright.sync_api import expect


def test_each_analysis_shows_its_result_and_marks_it_on_the_map(dashboard, service, client, demo):
    dashboard.show(service.url, demo)

    dashboard.open_tab("Repairs")
    rows = dashboard.ask("What is worth enlarging").locator("tbody tr")
    expect(rows).to_contain_text(["strait-north-140", "strait-south-125", "cavern-a-115"])
    expect(dashboard.label("1. strait-north-1")).to_be_visible()

    plan = dashboard.ask("What should be repaired first")
    expect(plan.locator("tbody tr")).to_contain_text(["bio-feed-1", "cavern-b-1", "strait-old-2"])
    expect(plan.locator("canvas")).to_be_visible()
    expect(plan).to_contain_text(f"{client.analyze(demo, 'repair_plan')['lost_volume'] / 24:.1f} GWh")
    expect(dashboard.label("1. strait-north-1")).to_be_hidden()

    dashboard.open_tab("Risks")
    year = dashboard.ask("How much is delivered")
    year.get_by_label("Runs").fill("5")
    dashboard.press("Run")
    expected = client.analyze(demo, "availability", runs=5)
    worst = expected["items"][0]["id"]
    year.get_by_role("button", name=worst, exact=True).click()
    expect(year.locator(".outcome")).to_have_text(f"{expected['production_availability']:.2%} delivered")
    expect(dashboard["#part h2"]).to_have_text(worst)

    client.fail(demo, edge="strait-north-2")
    expect(year).to_contain_text("the network has changed since")


def test_a_long_analysis_shows_progress_and_can_be_cancelled(dashboard, service, demo):
    dashboard.show(service.url, demo)
    dashboard.open_tab("Risks")
    year = dashboard.ask("How much is delivered")
    year.get_by_label("Runs").fill("50000")
    year.get_by_label("Hours", exact=True).fill("20000")
    dashboard.press("Run")
    expect(year.locator("progress[value]:not([value='0'])")).to_be_visible()
    with dashboard.page.expect_response(lambda reply: reply.request.method == "DELETE") as cancelled:
        dashboard.press("Cancel")
    assert cancelled.value.json()["status"] == "cancelled"
    expect(year).to_contain_text("cancelled")


def test_a_question_says_that_stocks_were_counted_and_can_be_asked_without_them(dashboard, service, client, demo):
    dashboard.show(service.url, demo)
    dashboard.open_tab("Risks")
    question = dashboard.ask("Which failure would hurt most")
    expect(question.locator(".problem li")).to_have_text(
        "2 sources with a stock, such as a tank, counted as never running dry"
    )
    question.get_by_label("With tanks and stores empty").check()
    dashboard.press("Run")
    expect(question.locator(".problem")).to_have_count(0)
    worst = client.analyze(demo, "criticality", without_stocks=True)["items"][0]
    expect(question.locator("tbody tr").first).to_have_text(f"1.{worst['id']}{worst['loss']}{worst['max_flow']}")

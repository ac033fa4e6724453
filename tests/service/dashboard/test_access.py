from playwright.sync_api import expect

from tests import harness


def sign_in(dashboard, key):
    dashboard.page.get_by_label("Key", exact=True).fill(key)
    dashboard.press("Sign in")


def test_the_page_asks_for_a_key_and_hides_what_the_role_may_not_do(dashboard, tmp_path):
    dashboard.allow_failed_requests("401")
    with harness.embedded(tmp_path, demo=True) as site:
        dashboard.visit(site.url)
        expect(dashboard["#max-flow"]).to_have_text("595")
        expect(dashboard.button("Upload")).to_be_visible()

        reader, operator = site.create_key("wall", "read"), site.create_key("desk", "operate")
        sign_in(dashboard, "not-a-key")
        expect(dashboard["#sign-in"]).to_contain_text("not accepted")

        sign_in(dashboard, reader)
        expect(dashboard["#max-flow"]).to_have_text("595")
        dashboard.find("strait-north-2")
        dashboard.press("Fail…")
        expect(dashboard["#preview"]).to_contain_text("595 → 445")
        expect(dashboard.button("Report failure")).to_be_hidden()
        expect(dashboard.button("Upload")).to_be_hidden()

        dashboard.press("Sign out wall (read)")
        sign_in(dashboard, operator)
        expect(dashboard["#max-flow"]).to_have_text("595")
        dashboard.find("strait-north-2")
        dashboard.press("Fail…")
        dashboard.press("Report failure")
        expect(dashboard["#log li"].first).to_contain_text("strait-north-2 failed · desk")
        assert not any(reader in url or operator in url for url in dashboard.requests)
        dashboard.page.close()

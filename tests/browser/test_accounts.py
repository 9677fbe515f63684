"""An admin makes a token, deactivates a person, and finds both in the audit trail."""

from playwright.sync_api import expect

from core.actions.tokens import issue_token
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD
from tests.surveys.cases.lists import load


def test_tokens_deactivation_and_the_trail(transactional_db, study, person, live_server, page, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    admin = person("admin")
    admin.set_password(PASSWORD)
    admin.save()
    issue_token(person=person("interviewer"), label="Tablet 3", user=admin, study=study)
    load(study, "household_id,name\n" + "".join(f"{number},Resident\n" for number in range(30)))
    page.on("dialog", lambda dialog: dialog.accept())
    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "admin", PASSWORD)

    page.goto(f"{url}/account/")
    page.get_by_label("What it is for").fill("Dashboard")
    page.get_by_label("Days until it expires").fill("90")
    page.get_by_label("Read-only").check()
    page.get_by_role("button", name="Make a token").click()
    expect(page.get_by_role("row", name="Dashboard")).to_contain_text("Read-only")

    page.goto(f"{url}/studies/village/cases/")
    page.get_by_role("link", name="People").click()
    page.get_by_role("link", name="Accounts and tokens").click()
    expect(page.get_by_role("row", name="Tablet 3")).to_be_visible()
    page.get_by_role("button", name="Deactivate interviewer").click()
    expect(page.get_by_role("button", name="Reactivate interviewer")).to_be_visible()
    expect(page.get_by_role("row", name="Tablet 3")).to_have_count(0)

    page.goto(f"{url}/studies/village/audit/")
    page.get_by_label("Kind").select_option(label="Reading and downloads")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(page.locator("tbody tr")).to_contain_text("cases: 30")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as CSV").click()
    assert len(download.value.path().read_text("utf-8-sig").splitlines()) == 2

"""An admin declares a file's personal columns while uploading it, and plans the erasure."""

from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from tests.browser.chromium import sign_in
from tests.installation import PASSWORD
from tests.surveys.privacy.test_declared import TABLE


def test_ticks_appear_with_the_file_and_are_saved_with_it(
    transactional_db, monkeypatch, study, person, live_server, fits, request
):
    admin = person("admin")
    admin.set_password(PASSWORD)
    admin.save()
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, url = request.getfixturevalue("page"), live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "admin", PASSWORD)

    page.goto(f"{url}/studies/village/survey/upload/")
    page.get_by_label("The survey's files").set_input_files(
        {"name": "homes.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}
    )
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("checkbox", name="v18 (our guess: it holds e-mail addresses)")).to_be_checked()
    page.get_by_role("checkbox", name="v17").check()
    page.get_by_role("checkbox", name="name (our guess").uncheck()
    fits(page, "personal-columns")
    page.get_by_role("button", name="Save and go on").click()
    expect(page.get_by_text("The survey's files are saved")).to_be_visible()
    study.refresh_from_db()
    assert set(study.settings["reading"]["households"]["personal"]) == {"v17", "v18"}

    page.goto(f"{url}/studies/village/erasure/")
    page.get_by_label("Erase personal data on").fill(str(timezone.localdate() + timedelta(20)))
    page.get_by_role("button", name="Save the date").click()
    expect(page.get_by_role("link", name="Change the date")).to_be_visible()
    fits(page, "planned-erasure")

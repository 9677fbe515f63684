"""A statistician double-clicks, reloads, works in two tabs, and replaces a study."""

from playwright.sync_api import expect

from core.actions.people import grant_role
from core.actions.studies import revise_study
from core.models import Run, Token
from tests import village
from tests.browser.chromium import sign_in


def test_nothing_is_done_twice_or_lost(transactional_db, monkeypatch, live_server, request, tmp_path):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    study, url = village.create(), live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "admin", grant_role(study=study, username="admin", role="admin", user=None))
    main = page.locator("main")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    page.goto(f"{url}/account/")
    page.get_by_role("button", name="Make a token").dblclick(delay=20)
    expect(main).to_contain_text("Copy this token")
    page.reload()
    expect(main).to_contain_text("Already sent")
    fits(page, "repeated")
    page.goto(f"{url}/studies/village/")
    page.get_by_role("button", name="Start a run").dblclick(delay=20)
    page.wait_for_url("**/runs/*/")
    assert (Token.objects.count(), Run.objects.count()) == (1, 1)

    page.goto(f"{url}/studies/village/settings/study/")
    sections = {"study": {"name": "Village", "year": 2023}}
    revise_study(study=study, sections=sections, contents={}, user=None)
    page.get_by_label("Name", exact=True).fill("Hamlet")
    press("Save")
    expect(main).to_contain_text("“2024” becomes “2023”")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Hamlet")
    fits(page, "stale")

    changes = {"households.csv": village.FILES["households.csv"].replace("region", "county")}
    changes["study.toml"] = '[study]\nname = "Village"\n[households]\nfile = "households.csv"\n'
    toml = village.write(tmp_path / "new", changes)
    page.goto(f"{url}/studies/village/survey/upload/")
    page.get_by_label("The survey's files").set_input_files(toml.with_name("households.csv"))
    press("Upload")
    press("Save and go on")
    expect(main).to_contain_text("Save it all the same.")
    fits(page, "unusable")

    page.goto(f"{url}/studies/village/")
    page.get_by_text("Replace everything from a study file").click()
    page.get_by_label("Study file and tables").set_input_files([toml, toml.with_name("households.csv")])
    press("Replace")
    expect(main).to_contain_text("The appliances table (appliances.csv, 3 rows)")
    fits(page, "replace")
    assert study.tables.count() == 2
    press("Yes, replace them")
    expect(main).to_contain_text("The settings and tables were replaced.")
    assert study.tables.count() == 1

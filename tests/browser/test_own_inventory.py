"""A balance is divided among a country's own classes, and a compiler tries factors on the release."""

from playwright.sync_api import expect

from core.actions.releases import publish_run
from core.actions.runs import start_run
from core.actions.studies import create_study
from tests import village
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD
from tests.studies import bundle

BALANCE = "year,fuel,energy_tj\n2020,wood,1000\n2021,wood,1000\n2022,wood,1000\n"
SHARES = (
    "year,appliance,fuel,share,se\n2020,Outdoor boiler,firewood,1,\n"
    "2022,Outdoor boiler,firewood,0.6,0.05\n2022,pellet_stove,wood_pellets,0.4,0.05\n"
)
FACTORS = "appliance,fuel,pollutant,value,unit\noutdoor_boiler,wood,NOx,2,g/kg dry\n"


def choose(field, name, text):
    field.set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_own_classes_shares_and_a_trial_by_the_pages(
    transactional_db, django_user_model, monkeypatch, live_server, request
):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread
    page, fits = map(request.getfixturevalue, ("page", "fits"))
    person = django_user_model.objects.create_user("admin", password=PASSWORD)
    study = create_study(bundle=bundle("emissions.draws = 100"), user=person)
    url = live_server.url.replace("localhost", "127.0.0.1")
    sign_in(page, url, "admin", PASSWORD)

    page.goto(url + study.get_absolute_url())
    page.locator("#more > summary").click()
    page.get_by_role("link", name="Own classes").click()
    page.get_by_label("Code").first.fill("outdoor_boiler")
    page.get_by_label("Label").first.fill("Outdoor boiler")
    page.get_by_label("Like").first.select_option("conventional_boiler")
    page.get_by_role("button", name="Apply and add another").click()
    expect(page.get_by_text("Outdoor boiler, like conventional_boiler")).to_be_visible()
    fits(page, "own-classes")
    for table, text in (("energy_balance", BALANCE), ("shares", SHARES)):
        page.goto(f"{url}/studies/{study.slug}/add/{table}/")
        choose(page.get_by_label("File", exact=True), f"{table}.csv", text)
        page.get_by_role("button", name="Upload", exact=True).click()
        page.get_by_role("button", name="Save and go on").click()
        expect(page.get_by_text(": saved")).to_be_visible()
    study.refresh_from_db()
    run = village.finish(start_run(study=study, user=None))
    publish_run(run=run, user=None)

    page.goto(f"{url}/runs/{run.pk}/series/?year=2021")
    expect(page.get_by_role("row", name="Outdoor boiler")).to_contain_text("80.0")
    fits(page, "shares")
    page.goto(url + run.get_absolute_url())
    page.get_by_role("link", name="Emissions", exact=True).click()
    page.get_by_role("link", name="Try your own factors").click()
    choose(page.get_by_label("Table of factors"), "national.csv", FACTORS)
    fits(page, "trials")
    page.get_by_role("button", name="Try the factors").click()
    expect(page.get_by_role("row", name="NOx")).to_be_visible()
    fits(page, "trial")
    page.get_by_role("button", name="Run with these factors").click()
    expect(page.get_by_text("has the factors of national.csv")).to_be_visible()

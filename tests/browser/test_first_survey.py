"""The guides, followed from an empty installation by five people, who only ever click what a page offers."""

import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser.chromium import sign_in
from tests.browser.tablets import Device, in_turn
from tests.fieldwork import BY_A_PROGRAM
from tests.installation import PASSWORD, eventually
from tests.surveys.ready.homes import appliance, fuel, home
from tests.test_manual import blocks

pytestmark = pytest.mark.database
TONNES = (2, 3, 1, 4, 2, 3)


class Desk:
    def __init__(self, page, url, fits):
        self.page, self.url, self._fits, self._step = page, url, fits, 0

    def become(self, username, password):
        self.page.context.clear_cookies()
        sign_in(self.page, self.url, username, password)
        self.look(f"{username}-home")

    def follow(self, *names):
        for name in names:
            self.page.get_by_role("link", name=name).first.click()
            self.page.wait_for_load_state()

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def fill(self, values):
        for label, value in values.items():
            self.page.get_by_label(label, exact=True).fill(value)

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text, timeout=90_000)

    def look(self, name):
        self.page.wait_for_load_state()
        self._step += 1
        self._fits(self.page, f"first-{self._step:02}-{name}")


def set_up(desk):
    desk.become("root", PASSWORD)
    desk.follow("New study")
    desk.page.get_by_label("Collect a survey").check()
    desk.fill({"Name": "Winter", "Survey year": "2024"})
    desk.press("Create the study")
    desk.sees("What to do next")
    desk.look("empty-study")
    desk.follow("Add people")
    passwords = {}
    for role in ("supervisor", "interviewer", "statistician", "compiler"):
        desk.fill({"Username": role})
        desk.page.locator(f"input[value={role}]").check()
        desk.press("Give the role")
        desk.sees(f"on to {role}")
        passwords[role] = desk.page.locator(".success code").inner_text()
    desk.look("people")
    return passwords


def prepare_fieldwork(desk, sample):
    desk.follow("Publish a questionnaire")
    desk.look("templates")
    desk.press("Use this Estonian template")
    desk.follow("Check and publish")
    desk.look("publish")
    desk.press("Publish")
    desk.sees("Version 1 is published.")
    desk.follow("Overview", "Load a sample list")
    desk.page.get_by_label("Sample list").set_input_files(sample)
    desk.press("Load the list")
    desk.sees("6 cases added")
    desk.follow("Overview", "Assign 6 cases")
    desk.page.get_by_label("Tick all on this page").check()
    desk.page.get_by_role("checkbox", name="interviewer").check()
    desk.look("assign")
    desk.press("Assign")
    desk.sees("6 cases went to interviewer.")


def interview(tablet, password, photograph):
    sign_in(tablet.page, tablet.url, "interviewer", password)
    photograph(tablet.page, "first-tablet-home")
    tablet.follow("Interview 6 households")
    tablet.sees("Ready for use offline")
    photograph(tablet.page, "first-tablet-list")
    tablet.context.set_offline(True)
    for number, tonnes in enumerate(TONNES, 1):
        answers = home(appliance(fuels=[fuel(unit="t", amount=tonnes)]))
        tablet.begin(f"Sample Street {number}")
        tablet.walk(in_turn(answers) | {"household_id": [""]})
        tablet.press("Finish")
        tablet.unsent(number)
    tablet.context.set_offline(False)
    tablet.unsent(0)


def test_from_an_empty_installation_to_annex_one(page, driver, installation, tmp_path, fits, photograph):
    installation.add_superuser()
    installation.serve()
    desk, sample = Desk(page, installation.url, fits), tmp_path / "sample.csv"
    sample.write_text(blocks("supervisors.md", "csv")[0])
    passwords = set_up(desk)
    installation.api("studies/winter/", "PATCH", {"settings": {"collection": BY_A_PROGRAM}})

    desk.become("supervisor", passwords["supervisor"])
    prepare_fieldwork(desk, sample)
    tablet = Device(driver, installation.url, tmp_path / "tablet")
    interview(tablet, passwords["interviewer"], photograph)
    tablet.context.close()
    assert not tablet.faults
    eventually(lambda: installation.api("studies/winter/interviews/?flags=none")["count"] == 6)
    desk.follow("Overview", "Review 6 interviews")
    desk.look("review")
    desk.press("Approve 6 without flags")
    desk.sees("Approved: 6.")
    desk.look("reviewed")
    desk.follow("Progress")
    desk.look("progress")

    desk.become("statistician", passwords["statistician"])
    desk.follow("Describe the sample design")
    page.get_by_label("Strata", exact=True).select_option("region")
    page.get_by_label("Size of the stratum", exact=True).select_option("stratum_size")
    desk.look("design")
    desk.press("Save")
    desk.sees("It computes all that the settings allow.")
    desk.press("Start a run")
    desk.sees("Results of run 1")
    desk.look("results")
    desk.press("Publish")
    desk.sees("Published")

    desk.become("compiler", passwords["compiler"])
    desk.follow("Take out activity and emissions")
    desk.look("explore")
    desk.follow("Overview", "Prepare Annex I")
    desk.look("annex")
    with page.expect_download() as download:
        page.get_by_role("link", name=re.compile("annex1.xlsx|Annex I table")).first.click()
    download.value.save_as(tmp_path / "annex1.xlsx")
    # 100 x 6 t + 200 x 9 t of birch at 20 % moisture, which has 10.47 GJ/t at 40 %. The stoves give 740 g/GJ.
    fine_kt = load_workbook(tmp_path / "annex1.xlsx")["2024"]["I41"].value
    assert fine_kt == pytest.approx(2400 * ((10.47 + 2.443 * 0.4) / 0.6 * 0.8 - 2.443 * 0.2) * 740e-9)

    desk.become("root", PASSWORD)
    desk.follow("Winter", "People", "Erase personal data")
    page.locator("#confirm-all").fill("Winter")
    desk.press("Erase every household")
    desk.sees("Erased in 6 cases, 6 interviews")
    desk.look("erased")
    desk.follow("People", "Audit trail")
    desk.sees("Result downloaded")
    desk.look("audit")

"""A tablet with a profile that outlives its browser."""

import io
import re
from pathlib import Path

import pytest
from django.contrib.auth.models import User
from django.db import connections
from PIL import Image
from playwright.sync_api import expect

from core.actions.people import grant_role
from surveys.models import Contact
from surveys.tablet.engine import BUILT_IN, NpmFile, Unavailable
from tests import fieldwork, village
from tests.browser.chromium import launch_options, sign_in
from tests.browser.network import Network
from tests.installation import PASSWORD

TABLET, PHONE = {"width": 820, "height": 1180}, {"width": 390, "height": 844}
AXE = NpmFile(
    "axe-core@4.14.1", "axe.min.js", "29348999450cdf2849a8e70b7912fc2da85a849da39c0d0d5394f51d4a9ed95c"
)


class Device:
    """Its test fails on any script error, breach of the page's policy, or request beyond the server."""

    def __init__(self, driver, url, folder, size=TABLET, locale="en-GB"):
        self.driver, self.url, self.folder, self.size, self.locale = driver, url, folder, size, locale
        self.faults, self.asked, self.agrees = [], [], True
        self.start()

    def start(self, offline=False):
        self.context = self.driver.chromium.launch_persistent_context(
            self.folder,
            **launch_options(),
            viewport=self.size,
            locale=self.locale,
            timezone_id="Europe/Tallinn",
            has_touch=True,
            offline=offline,
            geolocation={"latitude": 58.38, "longitude": 26.72, "accuracy": 4},
            permissions=["geolocation"],
        )
        self.context.set_default_timeout(90_000)
        self.context.on(
            "request", lambda r: r.url.startswith((self.url, "data:", "blob:")) or self.faults.append(r.url)
        )
        self.page = self.watch(self.context.pages[0])

    def watch(self, page):
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", lambda said: "Content Security" in said.text and self.faults.append(said.text))
        page.on("dialog", self._answer)
        return page

    def _answer(self, dialog):
        self.asked.append(dialog.message)
        dialog.accept() if self.agrees else dialog.dismiss()

    def restart(self, offline=False):
        address = self.page.url
        self.context.close()
        self.start(offline)
        self.page.goto(address)

    def collect(self, username="interviewer", slug="village"):
        sign_in(self.page, self.url, username, PASSWORD)
        self.page.goto(f"{self.url}/studies/{slug}/collect/")
        expect(self.page.locator("footer")).to_contain_text(
            re.compile(f"{username} ·.*Ready for use offline")
        )
        return self

    def press(self, *names):
        for name in names:
            self.page.get_by_role("button", name=name).first.click()

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()

    def begin(self, address):
        self.follow(address)
        self.press("Start the interview")
        expect(self.page.locator(".steps")).to_be_visible()

    def question(self, name):
        return self.page.locator(f".question[data-name='{name}']")

    def field(self, name):
        return self.question(name).locator("input:visible, textarea").first

    def choose(self, name, *values):
        for value in values:
            self.question(name).locator(f"input[value='{value}']").check()

    def attach(self, name, file):
        self.question(name).locator("input[type=file]").last.set_input_files(file)
        expect(self.question(name).get_by_role("button", name="Remove")).to_be_visible()

    def finish(self):
        self.press("Overview", "Finish")
        self.sees("The interview is finished.")

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def unsent(self, count):
        expect(self.page.locator("#bar a").last).to_have_text(f"Unsent: {count}" if count else "Outbox")

    def saved(self, text):
        """Waits until a record with this text is on disk."""
        script = """async (text) => {
            const store = await import("/static/surveys/tablet/store.js");
            const { setup } = await import("/static/surveys/tablet/dom.js");
            for (let tries = 0; tries < 1800; tries++) {
              if (JSON.stringify(await store.records(setup.scope)).includes(text)) return true;
              await new Promise((resolve) => setTimeout(resolve, 50));
            }
        }"""
        assert self.page.evaluate(script, text)

    def walk(self, given=None, **options):
        script = Path(__file__).with_name("walk.js").read_text()
        return self.page.evaluate(script, {"given": given or {}, **options})

    def stoves(self, area="84,5", amount="30", photo=None):
        """Fills in the questionnaire of tests/fieldwork.py, from its first screen."""
        self.press("Next")
        self.field("area").press_sequentially(area)
        self.press("Next")
        if photo:
            self.attach("photo", photo)
        self.press("Next")
        self.choose("kind", "stove")
        self.press("Next")
        self.choose("which", "firewood")
        self.press("Next")
        self.field("amount").press_sequentially(amount)
        self.press("Next")
        self.choose("unit", "gj")


def member(study, username, role="interviewer"):
    grant_role(study=study, username=username, role=role, user=None)
    user = User.objects.get(username=username)
    user.set_password(PASSWORD)
    user.save()
    return user


def add_case(study, household_id, address, interviewer=None):
    case = study.cases.create(household_id=household_id, interviewer=interviewer)
    Contact.objects.create(case=case, address=address, phone="5550 0100")
    return case


def in_turn(answers):
    """For `walk`, from answers by path."""
    given = {}
    for path, value in answers.items():
        given.setdefault(path.rpartition("/")[2], []).append(str(value))
    return given


def picture(colour="red", size=(64, 48)):
    buffer = io.BytesIO()
    Image.new("RGB", size, colour).save(buffer, "JPEG")
    return {"name": "image.jpg", "mimeType": "image/jpeg", "buffer": buffer.getvalue()}


@pytest.fixture(name="network")
def _network(transactional_db, monkeypatch):
    if not BUILT_IN.is_file():
        pytest.skip("The form engine was not fetched when the product was installed")
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright runs an event loop in the test's thread
    network = Network()
    yield network
    network.close()


@pytest.fixture(name="devices")
def _devices(network, driver, tmp_path):
    made = []

    def another(**options):
        made.append(Device(driver, network.url, tmp_path / f"device-{len(made)}", **options))
        return made[-1]

    yield another
    for device in made:
        device.context.close()
    connections.close_all()
    assert not [fault for device in made for fault in device.faults]


@pytest.fixture(name="tablet")
def _tablet(devices):
    return devices()


@pytest.fixture(name="site")
def _site(devices):
    """The village, where `interviewer` has three addresses and household 7 is nobody's."""
    study = village.create()
    study.settings["collection"] = dict(fieldwork.BY_A_PROGRAM)
    study.save()
    interviewer = member(study, "interviewer")
    for household_id, address in {"5": "Põllu 5", "4": "Kase 4", "007": "Järve 7"}.items():
        add_case(study, household_id, address, interviewer)
    add_case(study, "7", "Metsa 1")
    return study


@pytest.fixture(name="axe", scope="session")
def _axe():
    """axe(page) lists what axe-core finds serious or critical."""
    try:
        source = AXE.fetch().decode()
    except Unavailable as error:
        pytest.skip(str(error))

    def serious(page):
        page.evaluate(f"() => {{ {source}\n }}")
        # The details of all that passed are slow to make, and slower to bring out of the browser.
        found = page.evaluate(
            """axe.run({preload: false, resultTypes: ["violations"]})
                .then(({passes, violations}) => ({passes: passes.length, violations}))"""
        )
        assert found["passes"]
        grave = [each for each in found["violations"] if each["impact"] in ("serious", "critical")]
        return [(each["id"], [node["html"] for node in each["nodes"]]) for each in grave]

    return serious


@pytest.fixture(name="inspect")
def _inspect(axe, photograph):
    """inspect(page, name) holds a page to axe-core, to the screen's width and to the size of a finger."""

    def check(page, name, least_px=44):
        photograph(page, name)
        assert axe(page) == []
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        heights = page.evaluate(  # in one step, since the page may be redrawn at any time
            """[...document.querySelectorAll("button, .button, a.row, select, label.option")]
                .filter((each) => each.offsetHeight && each.checkVisibility({visibilityProperty: true}))
                .map((each) => each.offsetHeight)"""
        )
        assert min(heights) >= least_px

    return check

"""The two maps, and a back-check from its form to its rate."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from surveys.models import BackCheck, Contact, Interview
from tests import fieldwork
from tests.browser.chromium import sign_in
from tests.browser.tablets import member, picture
from tests.installation import PASSWORD, eventually

POSITIONS = {"5": (58.38, 26.70), "4": (58.39, 26.72), "007": (58.37, 26.74), "7": (58.38, 26.76)}


@pytest.fixture
def placed(site):
    for household_id, (latitude, longitude) in POSITIONS.items():
        Contact.objects.filter(case__household_id=household_id).update(latitude=latitude, longitude=longitude)
    member(site, "supervisor", "supervisor")
    return site


@pytest.fixture
def tile_server():
    """A stand-in that answers every request with a blue tile."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Referer"]))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture("lightblue", (256, 256))["buffer"])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def colour_at(canvas, share):
    shot = Image.open(io.BytesIO(canvas.screenshot())).convert("RGB")
    return shot.getpixel((int(share * shot.width), int(share * shot.height)))


def holders(study):
    return dict(study.cases.values_list("household_id", "interviewer__username"))


def test_a_supervisor_assigns_by_mouse_and_by_keyboard_and_gets_tiles(
    placed, network, page, fits, axe, settings, tile_server
):
    sign_in(page, network.url, "supervisor", PASSWORD)
    page.goto(f"{network.url}/studies/village/cases/")
    page.get_by_role("link", name="Map").click()
    canvas = page.get_by_role("application")
    expect(canvas).to_have_attribute("data-drawn", "4")
    box = canvas.bounding_box()
    page.get_by_role("button", name="Select by dragging").click()
    page.mouse.move(box["x"] + 2, box["y"] + 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] - 2)  # the western half
    page.mouse.up()
    page.get_by_role("checkbox", name="supervisor").check()
    assert axe(page) == []
    fits(page, "map")
    page.get_by_role("button", name="Assign").click()
    expect(page.get_by_role("status")).to_contain_text("2 cases went to supervisor.")
    assert holders(placed) == {"5": "supervisor", "4": "supervisor", "007": "interviewer", "7": None}

    for key in ("p", "Enter"):  # the last case
        canvas.press(key)
    expect(page.locator("[data-map=details]")).to_contain_text("Case 7: Metsa 1 · Not started")
    placed.cases.filter(household_id="7").update(interviewer=member(placed, "other"))
    page.get_by_role("checkbox", name="interviewer").press("Space")
    page.get_by_role("button", name="Assign").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("assigned meanwhile: 7 to other")
    expect(page.locator("[data-map=count]")).to_have_text("1 case selected")
    page.get_by_role("button", name="Assign").press("Enter")
    expect(page.get_by_role("status")).to_contain_text("1 case went to interviewer.")

    origin, asked = tile_server
    assert not asked
    settings.HEARTHCOUNT_MAP_TILES, settings.HEARTHCOUNT_MAP_CREDIT = (
        origin + "/{z}/{x}/{y}.jpg",
        "Blue tiles",
    )
    page.goto(f"{network.url}/studies/village/cases/map/?q=Metsa")
    # By the formula of slippy map tiles, 58.38 N 26.76 E at zoom 17 is in column 75279 and row 39215.
    eventually(lambda: ("/17/75279/39215.jpg", f"{network.url}/") in asked)
    eventually(lambda: (colour := colour_at(canvas, 0.55))[2] > colour[0] + 20)  # blue
    assert colour_at(canvas, 0.5) == (0x8A, 0x82, 0x79)  # the case is on top
    expect(page.locator(".legend")).to_contain_text("Blue tiles")


def test_a_back_check_is_drawn_found_on_the_offline_map_answered_and_compared(
    placed, tablet, inspect, axe, fits
):
    fieldwork.submit(
        fieldwork.publish(placed), fieldwork.ANSWERS | {"household_id": "7"}, member(placed, "first")
    )
    page = tablet.page
    sign_in(page, tablet.url, "supervisor", PASSWORD)
    page.goto(f"{tablet.url}/studies/village/back-checks/")
    tablet.follow("Make a short form")
    page.get_by_label("Heated area").check()
    fits(page, "back-check-form")
    tablet.press("Make and publish")
    page.get_by_role("checkbox", name="interviewer").check()
    tablet.press("Draw")
    tablet.sees("1 back-check drawn.")
    tablet.press("Sign out")

    tablet.collect()
    tablet.restart(offline=True)
    tablet.follow("Map")
    canvas = tablet.page.get_by_role("application")
    expect(canvas).to_have_attribute("data-drawn", "4")
    size = canvas.bounding_box()
    canvas.tap(position={"x": size["width"] * 0.94, "y": size["height"] / 2})  # the easternmost
    tablet.sees("Back-check · 7")
    inspect(tablet.page, "tablet-map")
    tablet.follow("Metsa 1")
    spot = "58.380000,26.760000"
    expect(tablet.page.get_by_role("link", name="Navigate")).to_have_attribute("href", f"geo:{spot}?q={spot}")
    assert "mlat=58.38&mlon=26.76" in tablet.page.get_by_role("link", name="OpenStreetMap").get_attribute(
        "href"
    )
    inspect(tablet.page, "tablet-back-check")
    tablet.page.get_by_label("Not at home").check()
    tablet.press("Save the visit")
    tablet.follow("Metsa 1")
    tablet.press("Start the back-check", "Next")
    tablet.choose("back_check_interviewed", "yes")
    tablet.press("Next")
    tablet.field("area").press_sequentially("40")
    tablet.finish()
    tablet.unsent(2)
    tablet.context.set_offline(False)
    tablet.unsent(0)
    assert (BackCheck.objects.get().outcome, placed.cases.get(household_id="7").outcome) == ("not_home", "")
    assert Interview.objects.count() == 1

    page = tablet.page
    tablet.context.clear_cookies()
    sign_in(page, tablet.url, "supervisor", PASSWORD)
    page.goto(f"{tablet.url}/studies/village/back-checks/")
    expect(page.get_by_role("row", name="first").first).to_contain_text("1 of 1")
    assert axe(page) == []
    fits(page, "back-checks")
    page.get_by_role("link", name="7", exact=True).click()
    expect(page.get_by_role("row", name="Heated area")).to_have_text("Heated area84.540.0 Differs")
    fits(page, "back-check")

"""Every page works by keyboard on a screen 800 pixels wide, and axe-core passes the main ones.

The pages of the second factor need a code, so test_signing_in.py looks at them on its way.
"""

import os
import re
from html import unescape

from django.test import Client

from config.guided.tables.kinds import KINDS
from core.pages.layouts import SECTIONS
from surveys.models import Contact
from tests import whole_study
from tests.browser.keyboard import hidden_while_tabbing, keyboard_faults
from tests.browser.tablets import add_case
from tests.config.access.test_routes import address, table

# Files, endpoints, a form that only redirects, a fragment of a page, and Swagger UI, which is not ours.
NO_PAGE = re.compile(
    r"^(api/|\^?odk/|health/|login/oidc/|runs/<run_id>/progress/)|\.|/files/<|/tables/<|/exchange/<"
    r"|/revisions/|/(compare|download|inputs|ledger|template)/$"
)
# axe-core takes longer than all else, so it gets only these.
MAIN = re.compile(
    r"^/(login/|account/|help/|studies/new/|s/.*)?$|\?tab=|/files/"
    r"|^/runs/\d+/(purposes|stock|series|scenarios|uncertainty|quality|submission|explore|local)/$"
    r"|^/studies/village/(people/|cases/|progress/|collect/|interviews/(\d+/)?|settings/study/)?$"
    r"|/questionnaires/\d+/(questions/2/)?$"
)
# Real keys go through these: the first results, and the pages with a bar that stays on the screen.
TABBED = re.compile(r"\?tab=glance|/cases/$|/questions/2/$|/translate/$")


def addresses(world, client):
    """Those of routes.txt, and every page that hides behind one route."""

    def links(path, pattern):
        found = re.findall(f'href="({pattern})"', client.get(path).text)
        assert found, path
        return [unescape(each) for each in found]

    routes = [route for route, method in table() if method == "GET" and not NO_PAGE.search(route)]
    run, study = world.run.get_absolute_url(), world.study.get_absolute_url()
    waiting = add_case(
        world.study, "9", "Metsa 1", world.people["admin"]
    )  # so that letters and lists have a row
    Contact.objects.update(latitude=58.38, longitude=26.72)  # and the map has something to draw
    return [
        *(address(route, world, "admin").removesuffix("?") for route in routes),
        *(run + tab for tab in links(run, r"\?tab=\w+&amp;year=\d+")),
        *links(f"{run}?tab=downloads", r'[^"]*/files/\w+\.html'),
        *(f"{study}settings/{name}/" for name in SECTIONS),
        *(f"{study}add/{name}/" for name in KINDS),
        f"/s/{waiting.code}/",
        "/help/settings.html",
    ]


def test_every_page(network, page, axe, photograph):
    world, client, faults = whole_study.create(), Client(), {}
    client.force_login(world.people["admin"])
    page.set_viewport_size({"width": 800, "height": 900})
    if "HEARTHCOUNT_SCREENSHOTS" not in os.environ:  # charts are slow to draw, and the styles set their width
        browser = page.context.new_cdp_session(page)
        browser.send("Network.enable")
        browser.send("Network.setBlockedURLs", {"urls": ["*/runs/*.svg*"]})

    def visit(path):
        if "/files/" in path and path.endswith(".html"):  # a report, which is read as a file
            page.goto("about:blank")
            page.set_content(page.request.get(network.url + path).text())
        else:
            # The link in routes.txt is a spent one.
            assert page.goto(network.url + path).status == (410 if "/link/" in path else 200), path
        page.locator("h1").first.wait_for()  # a tablet's pages are drawn by a script
        photograph(page, "page" + re.sub(r"\W+", "-", path))
        found = hidden_while_tabbing(page) if TABBED.search(path) else []
        found += keyboard_faults(page)
        found += axe(page) if MAIN.search(path) else []
        if found:
            faults[path] = found

    visit("/login/")
    session = {"name": "sessionid", "value": client.session.session_key, "url": network.url}
    page.context.add_cookies([session])
    for path in dict.fromkeys(addresses(world, client)):
        visit(path)

    assert faults == {}

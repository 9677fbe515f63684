"""The manual under /help/, and the links that lead to it."""

import subprocess
import sys
import zipfile
from urllib.parse import urldefrag, urljoin

import pytest
from django.urls import get_resolver
from lxml import html

from core.manual import contents, rendering
from core.manual.topics import BY_ROUTE, BY_SECTION, TOPICS, page_for
from core.pages.layouts import SECTIONS
from core.paths import MANUAL, PACKAGES

# Downloads, pictures and endpoints; the screens that fill a tablet; and the manual itself.
WITHOUT_HELP = {
    *("logout", "health", "study-zip", "table", "run-inputs", "run-file", "chart", "sample-chart"),
    *("design-media", "design-download", "dashboard-chart", "interview-file", "interview-xml"),
    *("erasure-ledger", "back-check-file", "stock-chart", "national-map"),
    *("odk-form", "odk-manifest", "odk-media", "collect-worker", "collect-manifest", "form-engine"),
    *("preview", "respond", "respond-code", "help", "help-page"),
}


def named_routes(patterns=None):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if not hasattr(entry, "url_patterns"):
            yield from [entry] if entry.name else []
        elif entry.namespace != "api":
            yield from named_routes(entry.url_patterns)


def help_links(response):
    return html.fromstring(response.text).xpath("//header//a[text() = 'Help']/@href")


def test_every_page_and_section_has_help():
    lacking = {
        route.name
        for route in named_routes()
        if not page_for(route.name, route.callback.__module__, {"name": "design"})
    }

    assert lacking == WITHOUT_HELP, "Add the route to TOPICS, in core/manual/topics.py"
    assert SECTIONS.keys() <= BY_SECTION.keys()


def test_the_table_names_real_pages_and_each_real_route_once():
    assert TOPICS.keys() <= contents.pages().keys()
    assert BY_ROUTE.keys() <= {route.name for route in named_routes()}
    assert len(BY_ROUTE) == sum(len(topic.routes.split()) for topic in TOPICS.values())


def test_a_guided_page_has_its_tutorial_whatever_its_name():
    assert page_for("any", "config.guided.survey.files", {}) == "tutorials/survey.md"
    assert page_for("any", "config.guided.tables.pages", {}) == "tutorials/balance.md"


def test_the_four_parts_have_every_file():
    assert list(contents.parts()) == ["Tutorials", "How-to", "Methods", "Reference"]
    assert contents.pages().keys() == {path.relative_to(MANUAL).as_posix() for path in MANUAL.rglob("*.md")}


@pytest.mark.parametrize(
    ("path", "target"),
    [
        ("/", "index"),
        ("/studies/{}/settings/calibration/", "weighting"),
        ("/studies/{}/settings/boilers/", "boilers"),
        ("/studies/{}/cases/", "fieldwork"),
        ("/studies/{}/audit/", "audit"),
    ],
)
def test_a_page_links_to_its_own_help(page_as, study, path, target):
    assert help_links(page_as("admin").get(path.format(study.slug))) == [f"/help/{target}.html"]


def test_someone_who_cannot_sign_in_gets_help(db, client):
    (address,) = help_links(client.get("/login/"))

    assert "second factor" in client.get(address).text


def test_the_english_manual_says_so_and_a_translated_page_does_not_offer_it(db, client):
    russian = {"Accept-Language": "ru"}

    assert help_links(client.get("/login/", headers=russian)) == []
    assert html.fromstring(client.get("/help/", headers=russian).text).get("lang") == "en"


def test_every_page_is_served_with_working_links_and_nothing_that_the_policy_forbids(db, client):
    addresses = ["/help/", *(page.address for page in contents.pages().values())]
    served = {address: html.fromstring(client.get(address).text) for address in addresses}

    broken = []
    for address, page in served.items():
        assert page.xpath("//article/h1") and len(page.xpath("//nav//a[@aria-current]")) == 1, address
        assert not page.xpath("//*[@style] | //style | //script[not(@src)] | //*[contains(@src, '//')]")
        for link in page.xpath("//article//a/@href[not(contains(., ':'))]"):
            target, anchor = urldefrag(urljoin(address, link))
            if target not in served or (anchor and not served[target].xpath(f"//*[@id = '{anchor}']")):
                broken.append(f"{address}: {link}")
    assert broken == []


def test_an_aligned_column_needs_no_inline_style(tmp_path, monkeypatch):
    (tmp_path / "aligned.md").write_text("| Wood |\n|---:|\n| 5 |\n")
    monkeypatch.setattr(rendering, "MANUAL", tmp_path)

    assert '<td align="right">5</td>' in rendering.html_of("aligned.md")


def test_a_picture_is_served(db, client):
    assert client.get("/help/results.png").content == (MANUAL / "results.png").read_bytes()


@pytest.mark.parametrize("name", ["nothing.html", "nothing.png", "tutorials/", "../README.html"])
def test_what_is_not_in_the_manual_is_not_found(db, client, name):
    assert client.get(f"/help/{name}").status_code == 404


@pytest.mark.system
def test_the_wheel_carries_the_manual(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--no-hooks"]
    subprocess.run([*build, "--directory", tmp_path], cwd=PACKAGES, check=True, capture_output=True)

    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        carried = set(wheel.namelist())
    assert {"config/mkdocs.yml", *(f"config/docs/{file}" for file in contents.pages())} <= carried
    assert not {"docs", "mkdocs.yml"} & set((PACKAGES / ".dockerignore").read_text().split())

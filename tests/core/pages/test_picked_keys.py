"""What a guided page picks is typed nowhere, and a section's page leaves it alone."""

import pytest

from core.actions.studies import revise_study
from core.models import Study
from tests import village
from tests.forms import filled, upload, words

LIFETIMES = {"conventional_stove": {"distribution": "fixed", "mean": 10}}
STOCK = {"sales": "s.csv", "names": {"ahjud": "conventional_stove"}, "lifetimes": LIFETIMES}


@pytest.fixture
def client(page_as):
    return page_as("statistician")


def address(section):
    return f"/studies/village/settings/{section}/?more"


def save(client, section, values):
    return client.post(address(section), filled(client.get(address(section))) | values)


def revise(contents=None, **sections):
    revise_study(study=Study.objects.get(), sections=sections, contents=contents or {}, user=None)


def stored():
    return Study.objects.get().settings


def test_an_old_page_is_told_what_it_changed_and_keeps_the_rest(client, study):
    sent = {
        "households.id": "region, household_id",
        "households.file": upload("new.csv", village.FILES["households.csv"]),
        "reading.households.missing": "-9",
    }

    refused = client.post("/studies/village/settings/households/", sent)

    assert refused.status_code == 400 and stored() == study.settings
    assert "Id column: You entered “region, household_id”" in words(refused)
    assert "Household table: You entered “new.csv”" in words(refused)
    assert 'value="-9"' in refused.text and 'href="/studies/village/survey/"' in refused.text


def test_an_old_page_that_changed_no_pick_is_saved(client):
    sent = {"households.id": "", "households.columns.region": "", "reading.households.missing": "-9"}

    assert client.post("/studies/village/settings/households/", sent).status_code == 302
    assert stored()["reading"] == {"households": {"missing": ["-9"]}}


def test_an_old_page_that_emptied_a_pick_is_told_so(client):
    assert "Stratum columns: You emptied this" in words(save(client, "design", {"design.strata": ""}))


@pytest.mark.parametrize(
    ("section", "key", "page"),
    [
        ("stock", "stock.names", "sales/"),
        ("activity", "activity.geo", "add/degree_days/"),
        ("calibration", "calibration.pxweb.variables", "add/totals/"),
    ],
)
def test_a_link_stands_in_place_of_the_field(client, section, key, page):
    text = client.get(address(section)).text

    assert f'id="{key}" href="/studies/village/{page}"' in text and f'name="{key}"' not in text


def test_picks_stay_until_they_or_their_file_are_removed(client):
    revise({"sales": b"year,ahjud\n2020,5\n"}, stock=STOCK, reading={"sales": {"decimal": "."}})

    save(client, "stock", {"stock.conflicts": "mean"})
    assert stored()["stock"] == STOCK | {"conflicts": "mean"}
    assert stored()["reading"] == {"sales": {"decimal": "."}}

    save(client, "stock", {"stock.names.remove": "on", "stock.sales.remove": "on"})
    assert stored()["stock"] == {"lifetimes": LIFETIMES, "conflicts": "mean"} and "reading" not in stored()


@pytest.mark.parametrize("design", [{}, {"strata": ["region"], "population": "size", "replicates": {}}])
def test_an_empty_part_of_the_design_keeps_its_meaning(client, design):
    revise(design=design)
    before = Study.objects.get().bundle().settings

    assert save(client, "design", {}).status_code == 302
    assert Study.objects.get().bundle().settings == before and "design" in stored()


def test_columns_are_derived_behind_more(client):
    lines = (
        'big=if(size = 300, 1, 0)\r\nclass = { column = "size", classes = [200], labels = ["Väike", "Suur"] }'
    )
    classes = {"column": "size", "classes": [200], "labels": ["Väike", "Suur"]}

    save(client, "households", {"households.derive": lines})
    assert save(client, "households", {}).status_code == 302

    assert stored()["households"]["derive"] == {"big": "if(size = 300, 1, 0)", "class": classes}
    assert "classes cannot be read" in words(save(client, "households", {"households.derive": "a = { b"}))

"""What people met on the way from their input to their results."""

from html import unescape

import pytest

from core.actions.runs import start_run
from core.actions.studies import revise_study
from core.models import Run
from core.pages.fields import Field
from tests import village
from tests.results_page import chart_tables, tab

LIFE = {"distribution": "fixed", "mean": 20}


@pytest.fixture
def client(page_as):
    return page_as("statistician")


def test_sales_with_one_reported_year_offer_the_series_and_the_total_says_what_it_lacks(study, client):
    stock = {"sales": "sales.csv", "lifetimes": {"pellet_stove": LIFE}}
    sales = "year,pellet_stove\n" + "".join(f"{year},10\n" for year in range(1970, 2025))
    revise_study(study=study, sections={"stock": stock}, contents={"sales": sales.encode()}, user=None)
    run = village.finish(start_run(study=study, user=None))

    page = tab(client, run, "stock")
    assert "no stock model: Conventional stove, Open fireplace." in page
    assert "/studies/village/sales/#series" in page and "Get the yearly series" in tab(client, run, "glance")
    assert client.get(chart_tables(page)[0]).text.splitlines()[1].startswith("Pellet stove,")

    offer = client.get("/studies/village/sales/")
    assert offer.context["series_form"].initial == {"first": 1970, "last": 2024}
    assert len(client.get(chart_tables(offer.text)[0]).text.splitlines()) == 1 + 55
    sent = {"series": "", "first": 1970, "last": 2024, "seen": offer.context["series_seen"]}
    backwards = client.post("/studies/village/sales/", sent | {"first": 2030}, follow=True)
    assert "the earlier first" in backwards.text
    client.post("/studies/village/sales/", sent)
    assert Run.objects.latest("pk").settings["study"]["years"] == [1970, 2024]
    stale = client.post("/studies/village/sales/", sent | {"first": 1990})
    assert stale.url == "/studies/village/sales/" and Run.objects.count() == 2


@pytest.mark.parametrize(
    ("shares", "shown", "hidden"),
    [
        ((",0.2", ",0.2", ",0.2"), ["Cosiness was not asked.", "80.0\xa0%</strong> heating"], "% cosiness"),
        (("0,0.2", "0,0.2", "0,0.2"), ["0.0\xa0%</strong> cosiness"], "not asked"),
        (("0.5,", "0.5,", ",0.2"), ["cosiness not asked", "50.0\xa0% cosiness"], ">0.0\xa0% cosiness"),
    ],
)
def test_cosiness_that_nobody_was_asked_about_is_no_share_of_nothing(study, client, shares, shown, hidden):
    homes = ("007,conventional_stove", "NA,conventional_stove", "4,open_fireplace")
    rows = "".join(f"{home},firewood,10,gj,{share}\n" for home, share in zip(homes, shares, strict=True))
    table = f"household_id,appliance,fuel,amount,unit,cosiness_share,other_share\n{rows}".encode()
    revise_study(study=study, sections={}, contents={"appliances": table}, user=None)
    run = village.finish(start_run(study=study, user=None))

    page = client.get(f"/runs/{run.pk}/purposes/").text

    assert [text for text in shown if text not in page] == [] and hidden not in page


@pytest.mark.parametrize(
    ("section", "key", "typed", "advice"),
    [
        ("fuels", "fuels.firewood.dry_density_kg_m3", "1,000", "This could be 1000 or 1."),
        ("fuels", "fuels.firewood.dry_density_kg_m3", "1.200", "This could be 1200 or 1.2."),
        ("fuels", "fuels.firewood.dry_density_kg_m3", "450 kg", "Write it without a unit"),
        ("efficiencies", "efficiencies.pellet_stove", "60%", "Write 0.6 for a share"),
        ("efficiencies", "efficiencies.pellet_stove", "60", "Pellet stove"),
        ("emissions", "emissions.draws", "1,000", "This could be 1000 or 1."),
        ("emissions", "emissions.draws", "2.5", "no whole number"),
        ("calibration", "calibration.bounds", "1,500", "This could be 1500 or 1.5."),
    ],
)
def test_a_number_is_explained_in_the_pages_words(study, client, section, key, typed, advice):
    page = client.post(f"/studies/village/settings/{section}/", {key: typed})

    problems = unescape(" ".join(page.context["problems"]))
    assert page.status_code == 400 and advice in problems
    assert "key " not in problems and "quotes" not in problems


@pytest.mark.parametrize(("typed", "number"), [("1,000,000", 1e6), ("1,000.5", 1000.5), ("0,500", 0.5)])
def test_a_number_that_can_mean_only_one_thing_is_read(typed, number):
    assert Field((), "", "number", value=typed).parsed() == number


@pytest.mark.parametrize(
    "name", ["Stoves = 5 kW", "a=b", "Stoves; small", 'The "best", = ;', '"Quoted"', "a\nb"]
)
def test_any_trade_name_comes_back_from_its_field_as_it_was(name):
    settings = {"names": {name: "pellet_stove", "plain": "A = B"}, "leave_out": [name, "x, y"]}
    for field in (Field(("names",), "", "pairs", paired="text"), Field(("leave_out",), "", "names")):
        field.show(settings)
        assert field.parsed() == settings[field.name]

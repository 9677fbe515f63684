"""Published files, as they were downloaded."""

import pytest

from core.actions.studies import revise_study

pytestmark = pytest.mark.system


@pytest.fixture
def given(reference_dir):
    return lambda name: (reference_dir / "data" / name).read_bytes()


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("energy_balance", "eurostat_nrg_d_hhq_sdmx.csv"),
        ("degree_days", "eurostat_nrg_chdd_a.tsv"),
        ("degree_days", "eurostat_nrg_chdd_a_2023download.tsv"),
        ("degree_days", "eurostat_nrg_chdd_m.tsv"),
    ],
)
def test_eurostat_needs_only_the_country(visit, study, given, table, name):
    content = given(f"statistics/{name}")

    visit(table).upload(content, name).pick({"Country": "Estonia"}).save()

    assert study.bundle().contents[table] == content and study.settings["activity"]["geo"] == "EE"


def test_the_eea_export_needs_no_pick(visit, study, given):
    content = given("factors/eea-database-export-2026.csv")

    visit("factors").upload(content).save()

    assert study.bundle().contents["factors"] == content


def test_sales_of_several_countries(visit, study, given):
    content = given("statistics/appliance_sales_stock_press.csv")
    page = visit("sales").upload(content).pick({"Country to take": "FR"}).press("check")
    open_names = [row.findtext(".//label") for row in page.page.iter("tr") if row.find_class("error")]
    page.pick(dict.fromkeys(open_names, "Leave it out")).press("check")
    lifetimes = [label.text for label in page.page.iter("label") if "mean life" in (label.text or "")]

    page.pick(dict.fromkeys(lifetimes, "20")).save()

    assert study.bundle().contents["sales"] == content and study.settings["stock"]["country"] == "FR"


def test_dwellings_from_pxweb(visit, study, given):
    households = "household_id,hustyp,w\n1,house,1\n2,house,1\n3,flat,1\n4,flat,1\n"
    sections = {"appliances": None, "estimates": None, "design": {"weight": "w"}}
    revise_study(study=study, sections=sections, contents={"households": households.encode()}, user=None)
    content = given("statistics/scb_BO0104AB_dwellings_pxweb.tsv")
    page = visit("totals").upload(content).pick({"type of building": "hustyp"}).press("check")
    region = page.page.xpath("//fieldset[legend='region']//label")[0].text_content().strip()
    page.pick({"one- or two-dwelling buildings": "house", "multi-dwelling buildings": "flat"})
    page.pick({"other buildings": "Leave it out"}).tick(region, "2013").save().open()

    lines = [line.split("\t") for line in content.decode("latin-1").splitlines()]
    houses = sum(
        int(n) for r, kind, _, year, n in lines if region in r and "one- or" in kind and "2013" in year
    )
    assert f"hustyp house {houses:,}" in page.text and study.bundle().contents["totals"] == content

import io
from math import nan, sqrt
from statistics import stdev

import openpyxl
import pytest
from pytest import approx

from core.actions.runs import publish_run, start_run
from core.actions.studies import revise_study
from core.figures import rounded, supported_decimals
from tests import once, village
from tests.studies import computed, warned
from tests.surveys.publication import towns

TABLES = {name: towns.FILES[f"{name}.csv"] for name in ("households", "appliances")}


@pytest.fixture
def study(db):
    return village.create(towns.FILES)


@pytest.fixture(scope="module")
def cells():
    return (
        computed(towns.FILES["study.toml"], **TABLES)
        .load("publication_tables")
        .set_index(["table", "row", "column"])
        .sort_index()
    )


@pytest.mark.parametrize(
    ("value", "se", "shown"),
    [
        (7.953, 1.9, "8.0"),
        (123_456, 4500, "123,000"),
        (123_456, 150, "123,460"),
        (0.04321, 0.003, "0.043"),
        (18, 400, "20"),
        (123_456, nan, "123,000"),
        (123_456, 1e-8, "123,456"),
        (0, 0, "0"),
    ],
)
def test_a_figure_is_rounded_to_its_error(value, se, shown):
    assert rounded(value, supported_decimals(value, se)) == shown


def test_a_total_is_an_estimate_with_its_own_error(cells):
    north = cells.loc[1, "North", "Total"]

    values = [123 * gj * (region == "1") for region, _, gj in towns.HOMES]
    assert (north.estimate, north.se, north.n) == approx((123 * 1290, stdev(values) * sqrt(len(values)), 65))
    assert (north.rounded, north.unit, north.rows_by, north.columns_by) == (159_000, "GJ", "County", "Kind")
    assert cells.loc[(1, "Total", "Total"), "estimate"] == 123 * sum(gj for *_, gj in towns.HOMES)


def test_weak_cells_are_those_of_few_contributors(cells):
    weak = cells.loc[1].query("quality == 'weak'").index

    assert set(weak) == {("=South", "Flats"), ("West", "Flats"), ("Islands", "Houses"), ("Islands", "Total")}


def test_proportions_have_their_categories_as_columns_in_per_cent(cells):
    assert cells.loc[2].loc["1", "rounded"].to_dict() == {"flat": 38, "house": 62}
    assert cells.loc[(2, "Total", "flat"), "estimate"] == approx(34 / 132)


def test_totals_leave_out_the_households_that_no_cell_has():
    tables = TABLES | {"households": TABLES["households"].replace("\n0,1,house", "\n0,1,")}
    study = computed(towns.FILES["study.toml"].replace('flat = "', 'flta = "'), **tables)

    rows = study.load("publication_tables").query("table == 1 and row == 'North'")
    assert list(rows["n"]) == [25, 39, 64] and warned(study, "1 households with an empty value")
    assert warned(study, "labels fit nothing", "flta")


def sheet_of(response):
    return openpyxl.load_workbook(io.BytesIO(response.getvalue()))["Table 1"]


def test_the_workbook_has_numbers_and_marks_with_the_sample_and_method_beneath(run, api_as):
    sheet = sheet_of(api_as("statistician").get(f"/api/v1/runs/{run.pk}/files/publication_tables.xlsx"))

    lines = list(sheet.values)
    assert lines[0][0] == "Wood burnt, by county and dwelling"
    assert lines[2] == ("County / Kind", "Flats", "Houses", "Total")
    assert lines[3][::3] == ("North", 159_000) and lines[6][:2] == ("Islands", "–")
    assert (sheet["A5"].value, sheet["A5"].data_type) == ("=South", "s")
    assert ["*" in sheet[cell].number_format for cell in ("B4", "B5")] == [False, True]
    assert lines[8][0] == "Sample size: 132 responding households." and lines[9][0].startswith("Method")
    assert any("synthetic" in (line[0] or "") for line in lines)


def test_a_compiler_gets_neither_a_small_cell_nor_what_would_give_it_away(run, page_as, api_as):
    publish_run(run=run, user=None)
    api, client = api_as("compiler"), page_as("compiler")

    rows = api.get("/api/v1/estimates/tables/?variable=wood_gj").json()["results"]
    hidden = {(row["row"], row["column"]) for row in rows if row["estimate"] is None}
    assert hidden == {(row, column) for row in ("West", "=South") for column in ("Flats", "Houses")}
    assert sheet_of(client.get(f"/runs/{run.pk}/files/publication_tables.xlsx"))["B6"].value == "c"
    assert f"/runs/{run.pk}/tables/" in client.get(run.get_absolute_url(), {"tab": "survey"}).text
    page = client.get(f"/runs/{run.pk}/tables/").text
    assert "159,000" in page and "Withheld" in page and ">9,000" not in page  # the flat, at 123 x 77 GJ


def test_a_statistician_can_get_the_version_to_publish(run, page_as):
    client, page = page_as("statistician"), f"/runs/{run.pk}/tables/"

    assert "Not for publication" in client.get(page).text
    assert "Not for publication" not in client.get(f"{page}?public=1").text
    assert [sheet_of(client.get(f"{page}?xlsx=1{more}"))["B6"].value for more in ("", "&public=1")] == [
        9000,
        "c",
    ]


def test_a_table_is_asked_for_on_the_page_of_estimates(study, page_as):
    client = page_as("statistician")
    estimates = [{"statistic": "mean", "variable": "wood_gj", "by": ["kind"], "table": "Large"}]
    revise_study(study=study, sections={"estimates": estimates}, contents={}, user=None)
    posted = {"estimates.1.where": "wood_gj > 10", "estimates.1.labels": "flat = Flats"}

    assert client.post(f"/studies/{study.slug}/settings/estimates/", posted).status_code == 302
    study.refresh_from_db()
    run = once.finished(start_run(study=study, user=None))

    page = client.get(f"/runs/{run.pk}/tables/").text
    assert "among households where wood_gj &gt; 10 (GJ per household)" in page and "Flats" in page


def test_a_run_without_a_table_says_how_to_get_one(db, client, django_user_model):
    run = once.finished(start_run(study=village.create(), user=None))
    client.force_login(django_user_model.objects.create_superuser("root"))

    assert "a title in Publication table" in client.get(f"/runs/{run.pk}/tables/").text

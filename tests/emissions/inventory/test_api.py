import io
from functools import partial

import pandas as pd
import pytest
from pytest import approx

from core.results import result_files
from emissions.api import EmissionSerializer
from stock.api import ActivitySerializer
from tests.emissions.inventory import towns

READERS = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": partial(pd.read_excel, engine="openpyxl")}


@pytest.fixture
def compiler(api_as):
    return api_as("compiler")


def table(client, path):
    response = client.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.content
    return pd.DataFrame(response.json()["results"])


def test_a_grouping_has_its_own_interval_and_its_interviews(compiler):
    rows = table(compiler, "emissions/?year=2024&pollutant=PM2.5&group_by=appliance").set_index("appliance")

    assert rows["emission_kg"].to_dict() == approx(
        {"conventional_stove": 1.7 * 740, "conventional_boiler": 1.07 * 470}
    )
    assert rows["households"].to_dict() == {"conventional_stove": 17, "conventional_boiler": 4}
    assert (rows["lower"] < rows["emission_kg"]).all() and (rows["emission_kg"] < rows["upper"]).all()
    assert set(rows["quality"]) == {"weak"}


def test_the_national_grouping_is_the_summary(compiler):
    grouped, summary = table(compiler, "emissions/?group_by=year"), table(compiler, "summary/")
    summary = summary[summary["quantity"] != "energy"]

    assert grouped[["emission_kg", "lower", "upper"]].to_numpy() == approx(
        summary[["value", "lower", "upper"]].to_numpy()
    )


def test_a_sum_over_years_says_so_and_a_fuel_may_be_named_by_its_group(compiler):
    (row,) = table(compiler, "activity/?group_by=&fuel=wood").to_dict("records")

    assert (row["energy_tj"], row["years"], row["households"]) == (approx(2 * 2.77), "2023-2024", 21)
    assert table(compiler, "emissions/?group_by=region&fuel=coal").empty


@pytest.mark.parametrize(
    ("name", "serializer"), [("activity", ActivitySerializer), ("emissions", EmissionSerializer)]
)
def test_grouped_rows_are_as_the_schema_describes_them(compiler, name, serializer):
    rows = compiler.get(f"/api/v1/{name}/?group_by=region,appliance").json()["results"]

    assert set(rows[0]) <= set(serializer().fields)
    assert serializer(data=rows, many=True).is_valid()


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize(
    "query", ["emissions/?group_by=year,region", "emissions/?year=2024", "activity/?year=2024"]
)
def test_every_format_holds_the_same_rows(compiler, kind, query):
    rows = READERS[kind](io.BytesIO(compiler.get(f"/api/v1/{query}&format={kind}").getvalue()))
    wanted, figure = table(compiler, query), "energy_tj" if "activity" in query else "emission_kg"

    assert list(rows) == list(wanted)
    assert list(rows[figure]) == approx(list(wanted[figure]), nan_ok=True)


def test_pages_of_a_grouping_join_up(compiler):
    url, rows = "/api/v1/emissions/?group_by=region,year&page_size=40", []
    while url:
        page = compiler.get(url).json()
        url, rows = page["next"], rows + page["results"]

    assert rows == [
        approx(row) for row in compiler.get("/api/v1/emissions/?group_by=region,year").json()["results"]
    ]
    assert len(rows) == page["count"] == 150


def test_an_etag_holds_until_another_run_is_published(compiler, api_as, person):
    tag = compiler.get("/api/v1/activity/")["ETag"]

    assert compiler.get("/api/v1/activity/", headers={"If-None-Match": tag}).status_code == 304
    assert tag not in (
        compiler.get("/api/v1/activity/?year=2024")["ETag"],
        api_as("admin").get("/api/v1/activity/")["ETag"],
    )
    towns.published(name="Later").study.memberships.create(user=person("compiler"), role="compiler")
    assert compiler.get("/api/v1/activity/", headers={"If-None-Match": tag}).status_code == 200


def test_a_small_cell_is_pooled_and_spread_by_dwellings(compiler, api_as):
    query = "activity/?year=2024&group_by=region,appliance"
    rows = table(compiler, query).set_index(["appliance", "region"])

    # The four boilers burn 1.07 TJ. The north has 9 of the households, and the south 5.
    assert list(rows["energy_tj"]["conventional_boiler"]) == approx([1.07 * 9 / 14, 1.07 * 5 / 14])
    assert list(rows["households"]["conventional_boiler"]) == [4, 4]
    assert list(rows["quality"]) == ["pooled", "weak", "pooled", "weak", "weak"]
    assert list(rows["energy_tj"]["conventional_stove"]) == approx([0.6, 0.4, 0.7])
    regions = table(compiler, "emissions/?year=2024&pollutant=PM2.5&group_by=region")
    assert list(regions["quality"]) == ["pooled", "pooled", "weak"]
    assert regions["emission_kg"].sum() == approx(1.7 * 740 + 1.07 * 470)
    assert list(table(api_as("statistician"), query)["energy_tj"]) == approx([0.3, 0.6, 0.77, 0.4, 0.7])


def test_no_table_that_a_compiler_can_get_holds_the_lone_household(compiler, api_as, run):
    def reveals(client, name):
        rows = pd.read_csv(io.BytesIO(client.get(f"/api/v1/runs/{run.pk}/files/{name}").getvalue()))
        rows = rows.drop(columns="ch4_kg_per_tj", errors="ignore")  # the IPCC's factor for wood is 300 too
        # Its TJ, GJ and kg of PM2.5, and the figures that the totals would leave as the rest.
        return rows.select_dtypes("number").round(6).isin([0.77, 770, 361.9, 0.3, 300]).any(axis=None)

    names = [name for name in result_files(run, False) if name.endswith(".csv") and "factor" not in name]
    statistician = api_as("statistician")

    assert {"activity.csv", "emissions.csv", "estimates.csv", "purposes.csv"} <= {
        n for n in names if reveals(statistician, n)
    }
    assert [name for name in names if reveals(compiler, name)] == []
    assert table(compiler, "estimates/")["estimate"].isna().sum() == 2


def test_a_figure_opens_to_its_factor_activity_and_interviews(compiler, run):
    found = compiler.get(f"/api/v1/runs/{run.pk}/trace/?year=2023&region=West").json()
    (part,), (survey,) = found["parts"], found["surveys"]

    assert found["figure"][0]["emission_kg"] == part["emission_kg"] == approx(0.7 * 740)
    assert (part["factor_value"], part["factor_source"]) == (740, "emep-2023 table 3-40 (Tier 2)")
    assert survey == approx(
        {"wave": 2024, "interviews": 7, "households": 70, "surveyed_tj": 0.7, "carried_tj": 0.7}
    )
    assert found["weighting"][-1]["sum"] == 210


def test_a_pooled_figure_opens_to_its_pool(compiler, run):
    found = compiler.get(f"/api/v1/runs/{run.pk}/trace/?region=South&appliance=conventional_boiler")

    assert "0.77" not in found.text and "361.9" not in found.text
    (survey,) = found.json()["surveys"]
    assert (survey["interviews"], survey["surveyed_tj"]) == (4, approx(1.07 * 5 / 14))


@pytest.mark.parametrize(
    "path",
    [
        "emissions/factors",
        "emissions/implied",
        *(f"summary/{n}" for n in ("greenhouse", "trend", "uncertainty")),
    ],
)
def test_the_further_tables_are_served(compiler, path):
    assert len(table(compiler, f"{path}/"))


def test_a_wrong_grouping_is_refused(compiler):
    assert "Did you mean region?" in compiler.get("/api/v1/emissions/?group_by=regoin&format=xlsx").text

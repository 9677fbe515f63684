"""A study's own appliances and fuels."""

import re
import tomllib

import pandas as pd
import pytest

import hearthcount as hc
from core.actions.people import grant_role
from core.actions.runs import publish_run, start_run
from core.catalogues import CATALOGUE
from core.own_classes import in_use
from core.studyfile.schema import catalogue_of
from core.studyfile.validation import parse
from emissions.methods.submission import annex_rows
from tests import village, whole_study
from tests.studies import computed, problems, warned

CLASSES = """
[catalogue.appliances.iron_stove]
label = "Jernovn"
like = "conventional_stove"
[catalogue.appliances.peis]
label = "Åpen peis"
like = "open_fireplace"
[catalogue.fuels.logs]
label = "Ved"
like = "firewood"
"""
RENAMED = {"conventional_stove": "iron_stove", "open_fireplace": "peis", "firewood": "logs"}
LIGNITE = """
emissions.draws = 100
[catalogue.appliances.outdoor_boiler]
label = "Hydronic heater"
like = "conventional_boiler"
[catalogue.fuels.lignite]
label = "Lignite briquettes"
like = "coal"
"""


def renamed(text):
    return re.sub("|".join(RENAMED), lambda found: RENAMED[found[0]], text)


# Registers of chimneys and plants have columns and codes of their own, which no class changes.
PLAIN = whole_study.FILES | {
    "study.toml": whole_study.FILES["study.toml"].partition("[local]")[0],
    "appliances.csv": whole_study.FILES["appliances.csv"].replace("40,gj", "7,stacked_m3"),
}
OWN = {name: renamed(text) for name, text in PLAIN.items()}
OWN["study.toml"] += CLASSES


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    return [hc.run(village.write(tmp_path_factory.mktemp("study"), files)) for files in (PLAIN, OWN)]


@pytest.mark.parametrize(
    "table",
    [
        "activity",
        "stock",
        "emissions",
        "purposes",
        "energy_balance",
        "scenario_stock",
        "scenarios",
        "estimates",
    ],
)
def test_a_class_that_is_only_like_another_gives_its_results(both, table):
    def ordered(rows):
        keys = [
            name
            for name in rows
            if name
            in (
                "scenario",
                "method",
                "year",
                "region",
                "appliance",
                "fuel",
                "purpose",
                "pollutant",
                "quantity",
            )
        ]
        return rows.astype(dict.fromkeys(keys, str)).sort_values(keys).set_index(keys or rows.index)

    plain, own = (results[table] for results in both)
    plain = plain.apply(
        lambda cells: cells.astype(str).map(renamed) if cells.name in ("appliance", "fuel") else cells
    )
    plain, own = (ordered(rows).select_dtypes("number") for rows in (plain, own))
    drawn = [name for name in plain if re.search("lower|upper", name)]

    assert len(own) > 0
    pd.testing.assert_frame_equal(own.drop(columns=drawn), plain.drop(columns=drawn), rtol=1e-6)


def test_charts_and_reports_show_the_labels(both, tmp_path):
    shown = [text.get_text() for text in both[1].chart("pm25-by-appliance").axes[0].get_yticklabels()]
    both[1].save(tmp_path)

    assert shown == ["Cooking range", "Åpen peis", "Jernovn"]
    assert "<td>Jernovn</td><td>Ved</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_pages_and_api_know_the_classes_of_their_own_study(db, client, django_user_model):
    study = village.create(OWN)
    run = village.finish(start_run(study=study, user=None))
    publish_run(run=run, user=None)
    grant_role(study=study, username="compiler", role="compiler", user=None)
    client.force_login(django_user_model.objects.get(username="compiler"))

    rows = client.get("/api/v1/activity/?appliance=peis&fuel=wood&year=2024&group_by=fuel").json()["results"]
    misspelt = client.get("/api/v1/emissions/?appliance=iron_stov")

    assert [(row["fuel"], row["energy_tj"]) for row in rows] == [("logs", pytest.approx(1.5))]
    assert "Did you mean iron_stove?" in misspelt.json()["detail"]
    assert "Jernovn" in client.get(run.get_absolute_url(), {"tab": "energy"}).text
    assert "Jernovn" in client.get(f"/runs/{run.pk}/stock/iron_stove/").text
    assert client.get(f"/runs/{run.pk}/charts/balance-logs.svg").status_code == 200
    assert in_use() is CATALOGUE


def test_a_class_is_added_used_and_removed_on_the_pages(study, page_as):
    client, url = page_as("statistician"), "/studies/village/settings/{}/"
    new = {
        "code": "outdoor_boiler",
        "label": "Outdoor boiler",
        "like": "conventional_boiler",
        "efficiency": "0,4",
    }
    typed = {f"catalogue.appliances._new.{key}": value for key, value in new.items()}
    shown = {key.replace("_new", "outdoor_boiler"): value for key, value in typed.items()}
    lifetime = {
        "stock.lifetimes.outdoor_boiler.distribution": "fixed",
        "stock.lifetimes.outdoor_boiler.mean": "9",
    }

    assert client.post(url.format("catalogue"), typed).status_code == 302
    assert "Another entry has this code" in client.post(url.format("catalogue"), shown | typed).text
    assert "Outdoor boiler" in client.get(url.format("stock")).text
    assert client.post(url.format("stock"), lifetime).status_code == 302
    refused = client.post(url.format("catalogue"), shown | {"drop": "catalogue.appliances.outdoor_boiler"})

    study.refresh_from_db()
    assert "stock.lifetimes.outdoor_boiler" in refused.text
    assert study.settings["catalogue"]["appliances"]["outdoor_boiler"]["efficiency"] == 0.4


def test_an_own_fuel_has_its_figures_and_its_place_in_annex_one(tmp_path):
    (tmp_path / "study.toml").write_text(f"study.name = 'x'\nactivity.file = 'a.csv'{LIGNITE}ncv_mj_kg = 19")
    (tmp_path / "a.csv").write_text(
        "year,appliance,fuel,amount,unit\n2020,hydronic heater,firewood,100,tj\n2020,sauna_stove,Lignite "
        "briquettes,1,kt"
    )
    results = hc.run(tmp_path / "study.toml")

    pm25_kg = results["emissions"].query("pollutant == 'PM2.5'").set_index("appliance")["emission_kg"]
    assert pm25_kg.to_dict() == pytest.approx({"outdoor_boiler": 100 * 470, "sauna_stove": 19 * 450})
    assert annex_rows(results._workspace)[0].figures["solid"] == pytest.approx(19)


def test_a_figure_taken_from_another_fuel_is_called_an_assumption():
    done = computed(LIGNITE, activity="year,appliance,fuel,amount,unit\n2020,outdoor_boiler,lignite,1,t")

    assert warned(done, "assumed", "fuels.lignite.ncv_mj_kg = 25.3")


def test_figures_of_logs_that_the_catalogue_gives_are_used():
    wood = "dry_ncv_mj_kg = 20\nmoisture = 50\n"
    done = computed(
        "emissions.draws = 100" + CLASSES + wood,
        activity="year,appliance,fuel,amount,unit\n2020,peis,logs,1,kt",
    )

    assert done.frames["activity"]["energy_tj"].sum() == pytest.approx(10 - 2.443 / 2)


@pytest.mark.parametrize(
    ("family", "expected"),
    [(None, "stoves"), ("boilers", "boilers"), ("masonry_heater", "masonry_heater"), ("x", "x")],
)
def test_a_type_replaces_those_of_its_family(family, expected):
    entry = {"label": "An x", "like": "efficient_stove", "family": family}
    settings = parse({"study": {"name": "x"}, "catalogue": {"appliances": {"x": entry}}})

    assert catalogue_of(settings).family("x") == expected


@pytest.mark.parametrize(
    ("toml", "key", "words"),
    [
        (LIGNITE.replace('"coal"', '"coall"'), "catalogue.fuels.lignite.like", "Did you mean coal?"),
        (LIGNITE + "moisture = 10", "catalogue.fuels.lignite.moisture", "no effect"),
        (LIGNITE.replace("fuels.lignite", "fuels.wood"), "catalogue.fuels.wood", "built in"),
        (LIGNITE.replace("fuels.lignite", "fuels.Lignite"), "catalogue.fuels.Lignite", "small letters"),
        (
            LIGNITE.replace("Hydronic heater", "Sauna stove"),
            "catalogue.appliances.outdoor_boiler.label",
            "sauna_stove",
        ),
        (
            LIGNITE.replace("[catalogue.f", "family = 'stove'\n[catalogue.f"),
            "catalogue.appliances.outdoor_boiler.family",
            "stoves?",
        ),
        (
            LIGNITE + "[efficiencies]\noutdor_boiler = 0.5",
            "efficiencies.outdor_boiler",
            "mean outdoor_boiler?",
        ),
    ],
)
def test_a_fault_is_named_with_its_key(toml, key, words):
    (problem,) = problems(toml)

    assert (problem.key, words in str(problem)) == (key, True)


def test_a_misspelt_code_in_a_table_suggests_the_own_class():
    (problem,) = problems(LIGNITE, activity="year,appliance,fuel,energy_tj\n2020,outdoor_boiler,lignit,1")

    assert "Did you mean lignite?" in problem.remedy


def test_the_short_calls_take_own_classes():
    own = tomllib.loads(CLASSES)["catalogue"]
    sold = pd.DataFrame({"year": [2019, 2020], "appliance": "Jernovn", "units": 5})
    burnt = pd.DataFrame(
        {"year": [2020], "appliance": "iron_stove", "fuel": "logs", "amount": 1, "unit": "kt"}
    )

    stock = hc.stock(sold, {"iron_stove": {"distribution": "fixed", "mean": 9}}, catalogue=own)
    emitted = hc.emissions(burnt, catalogue=own, fuels={"logs": {"moisture": 50, "dry_ncv_mj_kg": 20}})

    assert stock["stock"].tolist() == [5, 10]
    assert emitted.query("pollutant == 'PM2.5'")["emission_kg"].sum() == pytest.approx(740 * (10 - 2.443 / 2))

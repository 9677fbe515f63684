"""The first screen of a run, its tabs, and the downloads of its charts."""

import io
import re
from html import unescape

import pandas as pd
import pytest
from pytest import approx

from core import outputs, warnings
from core.actions.runs import publish_run, start_run
from core.models import Run
from core.results import open_result, results_for
from core.studyfile.bundle import from_files
from tests import village
from tests.results_page import chart_tables, every_tab, tab

GIVEN = {
    "study.toml": '[study]\nname = "Village"\nsynthetic = true\n[activity]\nfile = "t.csv"',
    "t.csv": "year,appliance,fuel,energy_tj\n2020,conventional_stove,firewood,100\n"
    "2020,gas_boiler,natural_gas,50\n"
    "2021,conventional_stove,firewood,75\n2021,gas_boiler,natural_gas,250\n",
}


def words(page):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", page)).split())


def table(client, address):
    answer = client.get(address)
    assert "attachment" in answer["Content-Disposition"]
    return pd.read_csv(io.BytesIO(answer.content))


def finished(study, files):
    bundle = from_files({name: text.encode() for name, text in files.items()})
    return village.finish(start_run(study=study, user=None, bundle=bundle))


def test_wood_and_fine_particles_come_with_their_change_since_the_base_year(study, page_as):
    run, client = finished(study, GIVEN), page_as("statistician")

    for query in ("", "?year=2020"):  # the base year itself looks ahead to the last
        first = words(client.get(run.get_absolute_url() + query).text)
        assert re.search(r"Wood in \d+ \d+ TJ taken as exact -25.0 % from 2020 to 2021", first)
        assert re.search(r"PM2.5 in .*? -2[45].\d+ % from 2020 to 2021 .*Wood in", first)
    picture = client.get(f"/runs/{run.pk}/charts/pm25-by-year.svg?download=svg")
    assert "synthetic data" in picture.text and "synthetic-data.svg" in picture["Content-Disposition"]


def test_only_the_tab_on_show_is_computed(run, page_as, monkeypatch):
    client, loaded = page_as("statistician"), []
    results = results_for(run, households=True)
    load = results.load
    monkeypatch.setattr(results, "load", lambda name: loaded.append(str(name)) or load(name))

    first = client.get(run.get_absolute_url()).text
    assert first.count('class="chart"') == 1 and outputs.ESTIMATES.name not in loaded
    assert 'id="downloads" href="?tab=downloads"' in first

    assert "Total of Wood (GJ) All 6,500" in words(tab(client, run, "survey"))
    assert outputs.ESTIMATES.name in loaded
    assert client.get(run.get_absolute_url(), {"tab": "stock"}).context["tab"] == "glance"


def test_a_survey_with_estimates_alone_leads_with_them(study, page_as):
    toml = (
        '[study]\nname = "V"\n[households]\nfile = "h.csv"\n[[estimates]]\nstatistic = "mean"\nvariable = "x"'
    )
    run = finished(study, {"study.toml": toml, "h.csv": "household_id,x\n1,1\n2,2\n3,6"})

    assert "Mean of x All 3.0" in words(tab(page_as("statistician"), run, "glance"))


def test_the_three_weightiest_warnings_lead_and_link_to_their_settings(run, page_as):
    planted = [
        warnings.FILES_JOINED("Fifth."),
        warnings.NO_DEGREE_DAYS("Fourth."),
        warnings.WINSORISED("Third.", share=0.01),
        warnings.TIER_1_FALLBACK("Second.", share=0.4),
        warnings.NO_WEIGHTS("First."),
    ]
    publish_run(run=run, user=None)
    Run.objects.update(warnings=planted, warning_details=[each.details() for each in planted])
    client, order = page_as("statistician"), r"First|Second|Third|Fourth|Fifth"

    first, compilers = tab(client, run, "glance"), "".join(every_tab(page_as("compiler"), run).values())

    assert re.findall(order, first) == ["First", "Second", "Third"] and "touches 40.0\xa0%" in first
    assert re.findall(order, tab(client, run, "warnings")) == order.split("|")
    assert "/studies/village/settings/emissions/#emissions.overlay" in first
    assert "Second." in compilers and "Third." not in compilers and "/settings/" not in compilers


def test_a_chart_downloads_as_a_picture_and_as_its_table(run, page_as):
    client = page_as("statistician")
    (address,) = chart_tables(tab(client, run, "glance"))

    rows = table(client, address)

    assert list(rows.columns) == ["Appliance", "t of PM2.5", "95 % interval, from", "95 % interval, to"]
    assert dict(rows.iloc[:, :2].to_numpy()) == approx({"Conventional stove": 3.7, "Open fireplace": 1.23})
    assert client.get(address.replace("=csv", "=png")).content.startswith(b"\x89PNG")
    assert client.get(address.replace("=csv", "=exe")).status_code == 404


@pytest.mark.parametrize("role", ["statistician", "compiler"])
def test_a_charts_table_has_the_figures_that_its_reader_may_see(study, page_as, role):
    homes = [(n, "North" if n < 2 else "South") for n in range(9)]
    files = {
        "study.toml": village.FILES["study.toml"].replace("min_households = 1", "min_households = 3"),
        "households.csv": "household_id,region,size\n" + "".join(f"{n},{r},140\n" for n, r in homes),
        "appliances.csv": "household_id,appliance,fuel,amount,unit,cosiness_share\n"
        + "".join(f"{n},conventional_stove,firewood,10,gj,{0.9 if n < 2 else 0.1}\n" for n, _ in homes),
    }
    run = finished(study, files)
    publish_run(run=run, user=None)

    rows = table(page_as(role), f"/runs/{run.pk}/charts/purposes-by-region.svg?download=csv")

    north = rows[(rows["Region"] == "North") & (rows["Method"] == "Stated")]
    # The two northern homes are too few, so a compiler gets the pool's (0.9 + 0.1) / 2.
    assert north["Cosiness: share of the wood"].tolist() == approx([0.9 if role == "statistician" else 0.5])


def test_wood_is_also_given_in_tonnes_and_the_report_has_its_density(study, page_as):
    files = {
        "study.toml": '[study]\nname = "V"\nyear = 2024\n[households]\nfile = "h.csv"\n'
        '[appliances]\nfile = "a.csv"\n[[estimates]]\nstatistic = "total"\nvariable = "wood_t"',
        "h.csv": "household_id\n1\n2\n",
        "a.csv": "household_id,appliance,fuel,amount,unit\n"
        "1,sauna_stove,firewood,2,t\n2,sauna_stove,firewood,2,t",
    }
    run, client = finished(study, files), page_as("statistician")

    assert "the survey of 2024 estimates 4 tonnes of wood" in words(tab(client, run, "energy"))
    report = open_result(run, "report.html", households=True).read().decode()
    assert "Firewood Dry mass, kg per solid m3 411.29" in words(report)  # 510 / 1.24

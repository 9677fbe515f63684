import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.figures import figure
from core.models import Run
from tests import village
from tests.results_page import every_tab

STOCK = """[study]\nname = "Stock"\n[stock]\nsales = "t.csv"
[stock.lifetimes.pellet_stove]\ndistribution = "fixed"\nmean = 20"""
GIVEN = '[study]\nname = "Given"\n[activity]\nfile = "t.csv"'
COUNTED = '[study]\nname = "Counted"\n[households]\nfile = "t.csv"'


@pytest.fixture
def client(page_as):
    return page_as("statistician")


def test_the_results_open_with_the_figures_and_their_intervals(client, run):
    page = client.get(f"/runs/{run.pk}/").text

    assert re.search(r"PM2.5 in 2024.*?4\.9</strong> t.*?interval \d", page, re.S)
    assert re.search(r"Wood in 2024.*?6\.5</strong> TJ", page, re.S)


@pytest.mark.parametrize(
    ("toml", "table", "shown", "charts"),
    [
        (
            STOCK,
            "year,appliance,units\n2020,pellet_stove,100\n2021,pellet_stove,50",
            "<strong>150</strong>",
            1,
        ),
        (GIVEN, "year,appliance,fuel,energy_tj\n2020,gas_boiler,natural_gas,7", "<strong>7</strong> TJ", 1),
        (
            GIVEN,
            "year,appliance,fuel,energy_tj\n2020,unknown,firewood,0\n2021,unknown,coal,0",
            "</strong> TJ",
            2,
        ),
        (COUNTED, "household_id\n1\n2\n3", "<strong>3</strong> households", 0),
    ],
)
def test_a_study_with_few_stages_shows_what_it_has(client, toml, table, shown, charts):
    files = [SimpleUploadedFile("s.toml", toml.encode()), SimpleUploadedFile("t.csv", table.encode())]
    client.post(client.post("/studies/new/", {"files": files}).url + "start/")
    run = village.finish(Run.objects.get())

    page = client.get(f"/runs/{run.pk}/").text

    assert shown in page
    pages = "".join(text for name, text in every_tab(client, run).items() if name != "glance")
    images = [client.get(url) for url in re.findall(r'class="chart" src="([^"]+)', pages)]
    assert [b"<svg" in image.content for image in images] == [True] * charts


def test_a_study_that_cannot_run_says_why(client):
    url = client.post("/studies/new/", {"study.name": "Empty"}).url

    assert "There is nothing to compute" in client.post(f"{url}start/", follow=True).text
    assert not Run.objects.exists()


def test_progress_is_polled_until_the_run_ends(client):
    url = client.post("/studies/village/start/").url
    assert "Waiting for a worker" in client.get(f"{url}progress/").text

    assert "was cancelled" in client.post(f"{url}cancel/", follow=True).text
    assert client.get(f"{url}progress/")["HX-Refresh"] == "true"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (540965.03, "540,965"),
        (374.71, "374.7"),
        (0.00012346, "0.0001235"),
        (-2.5, "-2.500"),
        (float("nan"), "–"),
    ],
)
def test_figures_are_rounded_for_reading(value, text):
    assert figure(value) == text

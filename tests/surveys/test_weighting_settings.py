"""Each setting of the weights and estimates, from its page and through the API."""

import pytest

from core.actions.studies import revise_study
from core.pages.picked_keys import GUIDED_PAGES
from core.studyfile import sections
from tests import village
from tests.config.guided.survey.visitor import Visitor
from tests.forms import filled

HOMES = "household_id,region,size,responded,area,w,pair,r1,r2,homes,chance\n" + "".join(
    f"{n},{'NS'[n % 2]},100,{n not in (0, 5, 7)},{50 + n},12.5,{n // 4},{10 + n % 3},{15 - n % 3},9,0.2\n"
    for n in range(16)
)
FILES = {
    "study.toml": '[study]\nname = "Village"\n[households]\nfile = "households.csv"\n'
    '[design]\nweight = "w"\n[calibration]\ntotals = "totals.csv"',
    "households.csv": HOMES,
    "totals.csv": "variable,level,total\nregion,N,110\nregion,S,95",
}
SUPPLIED = {"prefix": "r", "degrees_of_freedom": 5}
SETTINGS = [
    ("design", {"strata": ["region"], "population": "size", "cluster": "pair", "lonely_strata": "adjust"}),
    ("design", {"strata": ["region"], "cluster": ["pair", "household_id"], "population": ["size", "homes"]}),
    ("design", {"cluster": ["pair", "household_id"], "probability": "chance", "population": "homes"}),
    ("design", {"weight": "w", "scale_to": 5000}),
    ("design", {"weight": "w", "replicates": {"method": "bootstrap", "count": 20}}),
    ("design", {"weight": "w", "replicates": {"method": "fay", "rho": 0.5, "scale": 0.25, **SUPPLIED}}),
    ("design", {"weight": "w", "replicates": {"method": "jackknife", "scales": [0.5, 0.75], **SUPPLIED}}),
    ("nonresponse", {"classes": ["region", "pair"], "eligibility_classes": ["region"]}),
    ("nonresponse", {"method": "propensity", "predictors": ["region"], "numeric_predictors": ["area"]}),
    ("calibration", {"method": "logit", "bounds": [0.5, 2], "totals": "totals.csv"}),
    ("trimming", {"largest": 40, "times_median": 2.5, "smallest": 1.5}),
    ("estimates", [{"statistic": "ratio", "variable": "area", "denominator": "w", "by": ["region", "pair"]}]),
    ("estimates", [{"statistic": "proportion", "variable": "region"}]),
    ("estimates", [{"statistic": "quantile", "variable": "area", "probability": 0.9}]),
    ("estimates", [{"statistic": "mean", "variable": "area", "by": ["region"], "table": "Floor area"}]),
]


def typed(name, value):
    """The fields of a page as someone would fill them in."""
    if isinstance(value, list) and not isinstance(value[0], dict):
        return {name: ", ".join(map(str, value))}
    if isinstance(value, list | dict):
        parts = value.items() if isinstance(value, dict) else enumerate(value, 1)
        return {field: text for key, part in parts for field, text in typed(f"{name}.{key}", part).items()}
    return {name: str(value)}


@pytest.fixture
def study(db):
    return village.create(FILES)


def test_the_cases_below_name_every_setting():
    named = {name.split(".")[-1] for section, value in SETTINGS for name in typed(section, value)}
    elsewhere = {"replicates", "pxweb", "where", "labels"}  # the last two: publication/test_tables.py
    for model in ("Design", "Replicates", "Nonresponse", "Calibration", "Trimming", "Estimate"):
        assert getattr(sections, model).model_fields.keys() - elsewhere <= named


@pytest.mark.parametrize(("section", "value"), [each for each in SETTINGS if each[0] in GUIDED_PAGES])
def test_a_guided_page_shows_it_and_both_pages_keep_it(study, page_as, section, value):
    revise_study(study=study, sections={section: value}, contents={}, user=None)
    client, more = page_as("statistician"), f"/studies/village/settings/{section}/?more"

    assert Visitor(client, "village").open(section).send().response.redirect_chain
    assert client.post(more, filled(client.get(more))).status_code == 302

    study.refresh_from_db()
    assert study.settings[section] == value


@pytest.mark.parametrize(("section", "value"), [each for each in SETTINGS if each[0] not in GUIDED_PAGES])
def test_a_page_shows_and_saves_it(study, page_as, section, value):
    client, url, fields = (
        page_as("statistician"),
        f"/studies/village/settings/{section}/",
        typed(section, value),
    )
    page = client.get(url).text
    on_a_page_of_its_own = {"calibration.totals": "/studies/village/add/totals/"}
    assert all(on_a_page_of_its_own.get(name, f'name="{name}"') in page for name in fields)

    assert client.post(url, fields).status_code == 302

    study.refresh_from_db()
    assert study.settings[section] == value


@pytest.mark.parametrize(("section", "value"), SETTINGS)
def test_the_api_saves_it(study, api_as, section, value):
    body = {"settings": {section: value}}

    response = api_as("statistician").patch("/api/v1/studies/village/", body, format="json")

    assert response.json()["settings"][section] == value

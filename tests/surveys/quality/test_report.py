import base64
import html
import re

import pandas as pd
import pytest
from pytest import approx

from core.actions.runs import publish_run, start_run
from core.results import open_result, result_files
from surveys.quality import charts
from tests.results_page import chart_tables, every_tab
from tests.studies import computed
from tests.surveys.quality import towns

PRIVATE = {"weights.csv", "weight_steps.csv", "treated_values.csv", "influential.csv"}
PRIVATE |= {"export.csv", "export_columns.csv", "export.R"}


def text_of(content):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", content.decode())).split())


def test_the_api_gives_the_figures_of_the_hand_calculation(study, api_as):
    run = towns.run(study, towns.CALIBRATED)
    report = api_as("statistician").get(f"/api/v1/runs/{run.pk}/quality/").json()
    tables = {name: pd.DataFrame(rows) for name, rows in report["tables"].items()}

    assert list(tables["response_by_stratum"]["response_rate"]) == approx([2 / (3 + 2 * 3 / 4), 2 / 3])
    assert report["overview"]["response_rate"] == approx(4 / (6 + 2 * 6 / 7))
    assert report["overview"]["weighted_rate"] == approx(60 / (90 + 40 * 90 / 110))
    assert dict(tables["weight_summary"][["step", "sum"]].to_numpy()) == approx(
        {"design": 60, "eligibility": 80, "nonresponse": 120, "calibration": 120}
    )
    assert (report["overview"]["deff"], report["overview"]["effective_n"]) == approx((25 / 16, 64 / 25))
    assert tables["calibration_totals"][["known", "before", "after"]].to_numpy().ravel() == approx(
        [90, 60, 90, 30, 60, 30]
    )
    misses = list(tables["convergence"]["largest_miss"])
    assert misses[0] == approx(0.5) and misses[-1] < 1e-9
    steps = pd.read_csv(open_result(run, "weight_steps.csv"), index_col="household_id")
    assert list(steps.loc["home-1"]) == approx([20, 30, 45, 67.5])


def test_the_page_leads_with_the_figures_and_draws_its_charts(study, page_as):
    run, client = towns.run(study, towns.TREATED), page_as("statistician")
    assert f"/runs/{run.pk}/quality/" in client.get(run.get_absolute_url(), {"tab": "survey"}).text

    page = client.get(f"/runs/{run.pk}/quality/")

    text = text_of(page.content)
    assert "Response rate 51.85 %" in text and "Effective sample size 3 " in text
    assert "gappy Imputed from a like household 1 56." in text
    assert "Total of y All home-1 100" in text
    sources = re.findall(r'class="chart" src="([^"]+)"', page.text)
    assert len(sources) == 4 and all(b"<svg" in client.get(source).content for source in sources)
    assert [client.get(address).text.count("\n") > 1 for address in chart_tables(page.text)] == [True] * 4
    assert client.get(f"/runs/{run.pk}/charts/quality-strata.svg").status_code == 404


@pytest.mark.parametrize("role", ["compiler", "supervisor"])
def test_a_reader_gets_the_report_and_no_household(study, page_as, api_as, role, monkeypatch):
    monkeypatch.setattr(charts, "drawn", lambda results: [])
    run, client, api = towns.run(study, towns.TREATED), page_as(role), api_as(role)
    path = f"/runs/{run.pk}/"
    assert client.get(f"{path}quality/").status_code == 404
    publish_run(run=run, user=None)

    offered = api.get(f"/api/v1{path}").json()["files"]
    assert set(result_files(run, households=True)) - set(offered) == PRIVATE
    answers = [client.get(path), client.get(f"{path}quality/"), api.get(f"/api/v1{path}quality/")]
    assert not any("home-" in page for page in every_tab(client, run).values())
    for answer in [*answers, *(client.get(f"{path}files/{name}") for name in offered)]:
        assert answer.status_code == 200 and b"home-" not in answer.content
    for name in PRIVATE:
        assert client.get(f"{path}files/{name}").status_code == 404
        assert api.get(f"/api/v1{path}files/{name}").status_code == 404
    for asker, root in ((client, path), (api, f"/api/v1{path}")):
        assert asker.get(f"{root}compare/{run.pk}/").status_code == 403
        assert asker.post(f"{root}export/").status_code == 403


def test_the_file_stands_alone(study):
    households = towns.HOUSEHOLDS.replace("North", "<b>Põhja $x$")
    content = open_result(towns.run(study, towns.STUDY, households), "quality.html").read()

    assert "<b>Põhja $x$ 6 2 1 1 2 44.4 %" in text_of(content)
    sources = re.findall(r'(?:src|href)="([^"]+)"', content.decode())
    assert len(sources) == 2 and all(b"<svg" in base64.b64decode(each.split(",")[1]) for each in sources)


def test_a_table_of_respondents_alone_claims_no_response_rate(study, page_as):
    run = towns.run(study, towns.STUDY, towns.HOUSEHOLDS.replace("responded", "outcome"))
    text = text_of(page_as("statistician").get(f"/runs/{run.pk}/quality/").content)
    assert "the table has respondents only" in text and "100.0 %" not in text


def test_an_unfinished_run_has_no_report(study, api_as):
    run = start_run(study=study, user=None)
    assert api_as("statistician").get(f"/api/v1/runs/{run.pk}/quality/").status_code == 404


def test_crossed_strata_classes_and_trimming_are_reported():
    households = """
        household_id,region,kind,w,responded
        1,a,x,10,yes
        2,a,x,10,yes
        3,a,y,10,no
        4,b,y,10,yes
        5,b,y,10,yes
        6,b,y,10,no
    """
    toml = '[design]\nstrata = ["region", "kind"]\nweight = "w"\n[nonresponse]\nclasses = ["kind"]\n'
    study = computed(toml + "[trimming]\nlargest = 18", households=households)

    rates = study.load("response_by_level").set_index("level")["response_rate"]
    assert rates.to_dict() == approx({"a": 2 / 3, "b": 2 / 3, "x": 1, "y": 0.5})
    assert list(study.load("response_classes")["factor"]) == approx([1, 2])
    assert list(study.load("weight_steps")["trimming"]) == approx([12, 12, 18, 18])
    assert study.load("weighting_overview")["trimmed"].item() == 2
    assert b"<svg" in charts.response_funnel(study).svg()


def test_a_propensity_model_and_many_strata_are_shown(study):
    rows = [
        f"{n},r{n // 4},40,{'yes' if n % 4 < 2 + n // 4 % 2 else 'no'},{n // 4 % 2},1" for n in range(200)
    ]
    households = "household_id,region,size,responded,kind,y\n" + "\n".join(rows) + "\nx,void,9,ineligible,0,"
    toml = towns.STUDY + '[nonresponse]\nmethod = "propensity"\npredictors = ["kind"]\n'
    content = open_result(towns.run(study, toml, households), "quality.html").read()

    assert "1.099 3.000" in text_of(content)  # odds of 3 to 1 against 1 to 1
    assert content.count(b"data:image/svg+xml") == 3

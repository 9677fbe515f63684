"""What reaches a compiler through pages, files and the API."""

import pytest

from core import warnings
from core.actions.runs import publish_run, start_run
from core.models import Run
from core.results import result_files
from tests import village
from tests.emissions.inventory import towns
from tests.results_page import every_tab

PLANTED = "hh-4711"
FILES = {
    "study.toml": """
        study = { name = "Planted", year = 2024 }
        households.file = "households.csv"
        design.weight = "w"
        emissions.draws = 100
        [[appliances.rules]]
        when = { stove = ["yes"] }
        appliance = "conventional_stove"
        fuel = "firewood"
        amount = "wood"
        unit = "gj"
    """,
    # No rule catches the wood of the first, the second has far too much, and the third gives no amount.
    "households.csv": f"household_id,w,stove,wood\n{PLANTED}a,10,no,77\n{PLANTED}b,10,yes,9000\n"
    + f"{PLANTED}c,10,yes,\n"
    + "".join(f"{n},10,yes,10\n" for n in range(6)),
}


@pytest.fixture
def study(db):
    return village.create(FILES)


def texts(run, client, api):
    root = f"/runs/{run.pk}/"
    names = [name for name in result_files(run, False) if not name.endswith(".xlsx")]
    paths = [
        root,
        *(f"{root}?tab={name}" for name in every_tab(client, run)),
        f"{root}quality/",
        f"{root}stock/",
        f"{root}purposes/",
        *(f"{root}files/{n}" for n in names),
    ]
    answers = {path: client.get(path) for path in paths} | {"api": api.get(f"/api/v1{root}")}
    assert {answer.status_code for answer in answers.values()} == {200}
    return {path.removeprefix(root): answer.getvalue().decode() for path, answer in answers.items()}


def test_no_text_gives_a_compiler_a_households_id_or_share(run, page_as, api_as):
    publish_run(run=run, user=None)
    (missed,) = (each for each in run.coded_warnings if each.code == "amounts_not_caught")
    assert (
        PLANTED in missed
        and missed in api_as("statistician").get(f"/api/v1/runs/{run.pk}/").json()["warnings"]
    )
    # Every other kind that is not public says the same, and so does a text of version 0.1.
    private = [kind for kind in warnings.KINDS if warnings.for_compilers([kind("-")]) != ["-"]]
    planted = [*(kind(f"{PLANTED} {kind.code} has 47.11%.", share=0.4711) for kind in private), missed]
    Run.objects.filter(pk=run.pk).update(
        warnings=[*planted, f"Old: {PLANTED}."], warning_details=[each.details() for each in planted]
    )

    found = texts(run, page_as("compiler"), api_as("compiler"))

    assert [
        path for path, text in found.items() if any(s in text for s in (PLANTED, "47.11", "0.4711"))
    ] == []
    for path in (
        "?tab=warnings",
        "quality/",
        "api",
        "files/run.json",
        "files/report.html",
        "files/quality.html",
    ):
        assert "which are left out. A statistician can read the details." in found[path]
    assert "withheld" in found["files/treatment.csv"]  # the one imputed amount's share of the total


def test_a_kind_of_the_surveys_is_public_only_if_it_says_so():
    given = [
        warnings.IMPLAUSIBLE_AMOUNTS("Row 7."),
        warnings.NO_WEIGHTS("None."),
        warnings.SALES_FILLED("1999."),
    ]

    assert warnings.for_compilers([*given, warnings.IMPLAUSIBLE_AMOUNTS("Row 8.")]) == [
        "Some amounts are too large for a home. A statistician can read the details.",
        "None.",
        "1999.",
    ]


def test_a_compiler_cannot_reach_the_error_of_a_failed_run(study, page_as, api_as):
    run = start_run(study=study, user=None)
    Run.objects.filter(pk=run.pk).update(state="failed", error=f"{PLANTED} is there twice.")

    assert PLANTED in page_as("statistician").get(f"/runs/{run.pk}/").text
    for path in (f"/runs/{run.pk}/", f"/runs/{run.pk}/progress/", f"/studies/{study.slug}/"):
        assert PLANTED not in page_as("compiler").get(path).text
    for path in (f"runs/{run.pk}/", f"studies/{study.slug}/runs/", f"summary/?run={run.pk}"):
        assert PLANTED not in api_as("compiler").get(f"/api/v1/{path}").text


def test_a_survey_of_two_households_gives_compilers_no_activity(page_as, api_as, person):
    run = towns.published(homes=towns.HOMES[-2:], name="Two")
    run.study.memberships.create(user=person("compiler"), role="compiler")

    assert page_as("compiler").get(run.get_absolute_url()).status_code == 200
    assert api_as("compiler").get("/api/v1/summary/").status_code == 404
    assert {"activity.csv", "report.html"} <= result_files(run, True).keys() - result_files(run, False).keys()

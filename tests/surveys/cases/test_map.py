import json

import pytest
from django.contrib.auth.models import User

from core.models import AuditEvent
from surveys.models import Contact

MAP, API = "/studies/village/cases/map/", "/api/v1/studies/village/cases/"
TILES = "http://127.0.0.1:9/{z}/{x}/{y}.png"  # never asked: these tests have no browser


@pytest.fixture
def placed(cases):
    """From south to north, and west of Greenwich. s4 has no position."""
    for n, case in enumerate(list(cases.values())[:-1]):
        Contact.objects.filter(case=case).update(latitude=58 + n / 4, longitude=-0.5)
    return cases


def points(page):
    setup = page.context["setup"]
    numbers, answers = (json.loads(f"[{setup[name]}]") for name in ("points", "answers"))
    found = {numbers[start]: numbers[start + 1 : start + 5] for start in range(0, len(numbers), 5)}
    for pk, place in zip(answers[::2], answers[1::2], strict=True):
        if pk in found:
            found[pk][-1] = min(found[pk][-1], place)
    return {pk: (*rest, list(setup["statuses"])[place]) for pk, (*rest, place) in found.items()}


def holders(study):
    return dict(study.cases.values_list("household_id", "interviewer__username"))


def chosen(cases, *names):
    return " ".join(f"{cases[name].pk}:{cases[name].interviewer_id or 0}" for name in names)


def test_the_map_has_each_placed_case_in_its_state_and_counts_the_others(placed, page_as):
    client = page_as("statistician")
    page = client.get(MAP)
    found = points(page)
    states = ["approved", "received", "refused", "ineligible", "new", "returned", "not_home", "approved"]
    assert [found[pk][-1] for pk in sorted(found)] == states
    assert found[placed["n2"].pk][:3] == (placed["n2"].interviewer_id, 58_250_000, -500_000)
    assert "1 case without a position" in page.text and "Assign<" not in page.text
    assert list(points(client.get(f"{MAP}?status=approved&interviewer=second"))) == [placed["s3"].pk]
    assert "No case fits" in client.get(f"{MAP}?q=nothing").text


def test_an_area_filters_the_list_and_can_be_assigned_by_the_api(study, placed, api_as):
    client, area = api_as("supervisor"), "?area=58.2,-1,58.5,0"
    assert [each["household_id"] for each in client.get(f"{API}?area=(none)").json()["results"]] == ["s4"]
    asked = {"all": True, "interviewers": ["second"], "seen": client.get(API + area).json()["seen"]}
    assert [client.post(f"{API}assign/{area}", asked, format="json").status_code for _ in range(2)] == [
        200,
        409,
    ]
    assert [holders(study)[f"n{n}"] for n in range(1, 5)] == ["first", "second", "second", "first"]
    for wrong in ("58,26", "59,26,58,27", "nan,0,1,1", "north"):
        assert "This is no area" in client.get(f"{API}?area={wrong}").json()["detail"]


def test_a_selection_is_shared_in_its_order_and_a_repeat_changes_nothing(study, placed, page_as):
    client = page_as("supervisor")
    asked = {
        "chosen": chosen(placed, "s4", "s1", "n2", "n1"),
        "to": ["first", "second"],
        "view": "0.5 0.3 9000",
    }
    for _ in range(2):
        page = client.post(f"{MAP}assign/", asked, follow=True)
        assert "4 cases went to first, second." in page.text
    assert [holders(study)[name] for name in ("s4", "s1", "n2", "n1")] == [
        "first",
        "first",
        "second",
        "second",
    ]
    assert AuditEvent.objects.filter(action="cases assigned").count() == 2
    assert page.context["setup"]["view"] == {"x": 0.5, "y": 0.3, "scale": 9000}

    client.post(f"{MAP}assign/", {"chosen": chosen(placed, "n3"), "action": "unassign", "to": "first"})
    assert holders(study)["n3"] is None


def test_a_stale_or_faulty_selection_saves_nothing_and_is_kept(study, placed, page_as):
    client, both = page_as("supervisor"), chosen(placed, "n1", "n2")
    study.cases.filter(household_id="n2").update(interviewer=User.objects.get(username="supervisor"))
    before = holders(study)
    for asked, words in [
        ({"chosen": f"{placed['n1'].pk}:0 x", "to": "second"}, "No case is selected"),
        ({"chosen": both}, "No interviewer is chosen"),
        ({"chosen": f"{both} 99999:0", "to": "second"}, "no longer in the study"),
        ({"chosen": both, "to": "second", "view": "nan 1 1"}, "assigned meanwhile: n2 to supervisor"),
    ]:
        page = client.post(f"{MAP}assign/", asked, follow=True)
        assert words in page.text and holders(study) == before
    assert page.context["setup"]["selected"] == [placed["n1"].pk, placed["n2"].pk]


def test_a_tile_server_is_let_in_for_pictures_on_the_two_maps_alone(placed, page_as, settings, engine):
    client = page_as("supervisor")
    worker = client.get("/studies/village/collect/worker.js").text
    assert "http" not in client.get(MAP)["Content-Security-Policy"]
    settings.HEARTHCOUNT_MAP_TILES = TILES
    for page in (MAP, "/studies/village/collect/"):
        rules = client.get(page)["Content-Security-Policy"].split("; ")
        assert [rule.split()[:2] for rule in rules if "http" in rule] == [["img-src", "http://127.0.0.1:9"]]
    assert "http" not in client.get("/studies/village/cases/")["Content-Security-Policy"]
    assert client.get("/studies/village/collect/worker.js").text != worker  # so tablets fetch the page again


def test_a_faulty_tile_address_is_reported_and_the_map_goes_on(placed, page_as, settings):
    client = page_as("supervisor")
    for address in (
        "127.0.0.1/{z}/{x}/{y}",
        TILES.replace("{y}", "1"),
        TILES.replace(":9", "; script-src *"),
    ):
        settings.HEARTHCOUNT_MAP_TILES = address
        page = client.get(MAP)
        assert "HEARTHCOUNT_MAP_TILES is not used" in page.text and len(points(page)) == 8
        assert "127" not in page["Content-Security-Policy"]

"""Two tabs, or a tab and a script, that write to one study."""

import pytest
from django.test import Client

from core.actions.people import grant_role
from core.actions.studies import put_table, revise_study
from core.models import Study
from core.problems import InputError
from core.stale import StaleWrite
from core.study_state import state_of
from tests import village
from tests.forms import filled, hidden, upload, words

PEOPLE, API = "/studies/village/people/", "/api/v1/studies/village/"
HOUSEHOLDS = village.FILES["households.csv"]


def page(section):
    return f"/studies/village/settings/{section}/?more"


def stored():
    return Study.objects.get().settings


def revise(contents=None, **sections):
    revise_study(study=Study.objects.get(), sections=sections, contents=contents or {}, user=None)


@pytest.fixture
def client(page_as):
    return page_as("admin")


def test_the_second_tab_says_what_changed_keeps_what_was_typed_and_can_then_be_saved(client, page_as):
    form = filled(client.get(page("study")))
    page_as("statistician").post(page("study"), form | {"study.year": "2023"})

    refused = client.post(page("study"), form | {"study.description": "Second tab"})

    assert refused.status_code == 409
    assert "changed meanwhile, by statistician on" in words(refused)
    assert "Survey year (study.year): “2024” becomes “2023”." in words(refused)
    assert stored()["study"] == {"name": "Village", "year": 2023}
    assert client.post(page("study"), filled(refused)).status_code == 302
    assert stored()["study"] == {"name": "Village", "year": 2024, "description": "Second tab"}


def test_a_mistake_on_a_stale_page_does_not_make_it_current(client):
    form = filled(client.get(page("households")))
    revise(households={"file": "households.csv", "id": "household_id"})

    mistaken = client.post(page("households"), form | {"reading.households.missing": "1,5"})
    mended = client.post(page("households"), filled(mistaken) | {"reading.households.missing": ""})

    assert (mistaken.status_code, mended.status_code) == (400, 409)


def test_different_sections_are_saved_side_by_side(client):
    forms = {name: filled(client.get(page(name))) for name in ("households", "appliances")}

    for name, form in forms.items():
        assert client.post(page(name), form | {f"reading.{name}.missing": "-9"}).status_code == 302

    assert stored()["reading"] == {"households": {"missing": ["-9"]}, "appliances": {"missing": ["-9"]}}


def test_a_new_file_of_the_same_name_makes_a_page_stale(client):
    form, newer = filled(client.get(page("households"))), HOUSEHOLDS.replace("100", "120").encode()
    revise({"households": newer})

    refused = client.post(page("households"), form | {"reading.households.missing": "-9"})

    assert "The households table has a new file." in words(refused)
    assert Study.objects.get().bundle().contents["households"] == newer


def test_rows_that_were_removed_meanwhile_keep_what_was_typed(client):
    limits = [{"variable": name, "limit": 30} for name in ("wood_gj", "coal_gj", "firewood_gj", "size")]
    revise(winsorising=limits)
    form = filled(client.get(page("winsorising")))
    form |= {"winsorising.5.variable": "lpg_gj", "winsorising.5.limit": "9"}
    revise(winsorising=None)

    client.post(page("winsorising"), filled(client.post(page("winsorising"), form)))

    assert stored()["winsorising"] == [*limits, {"variable": "lpg_gj", "limit": 9}]


def test_the_action_decides_under_its_lock(study):
    """`study` was read before the other change, as by a request that is still checking its tables."""
    seen = state_of(study, "study")
    revise(study={"name": "Village", "year": 2023})

    with pytest.raises(StaleWrite, match="2023"):
        revise_study(study=study, sections={"study": {"name": "Late"}}, contents={}, user=None, seen=seen)


def test_a_change_of_another_section_during_the_check_is_kept_and_checked_against(study):
    revise(reading={"appliances": {"decimal": "."}})
    revise_study(study=study, sections={"reading": {"households": {"decimal": "."}}}, contents={}, user=None)
    assert set(stored()["reading"]) == {"appliances", "households"}

    revise(estimates=[{"statistic": "mean", "variable": "size", "by": ["responded"]}])
    without = "household_id,region,size\n007,North,100\n7,North,100\nNA,South,300\n4,South,300\n"
    with pytest.raises(InputError, match="responded"):
        put_table(study=study, table="households", name="new.csv", content=without.encode(), user=None)


def test_the_other_pages_that_save_settings_name_their_state(client, run):
    life = {"conventional_stove": {"distribution": "fixed", "mean": 10}}
    stock, sampling = {"sales": "s.csv", "lifetimes": life}, {"frame": "f.csv", "size": 2}
    tables = {"sales": b"year,ahjud\n2020,5\n", "frame": b"household_id\n1\n2\n3\n"}
    revise(tables, stock=stock, sampling=sampling)
    measured = {"pollutant": "NOx", "appliance": "conventional_stove", "fuel": "firewood"}
    measured |= {"concentration": "100", "oxygen": "13"}
    sent = [
        ("sales/", "sales/", {"name:ahjud": "conventional_stove"}),
        ("sample/", "sample/variances/", {"run": run.pk, "variable": "wood_gj"}),
        (
            "concentration/",
            "concentration/",
            {"save": ""} | {f"measured.{k}": v for k, v in measured.items()},
        ),
    ]
    forms = {to: hidden(client.get(f"/studies/village/{shown}")) | typed for shown, to, typed in sent}
    revise(stock=stock | {"leave_out": ["x"]}, sampling=sampling | {"size": 3}, emissions={"draws": 100})
    before = stored()

    for to, form in forms.items():
        assert "changed meanwhile" in client.post(f"/studies/village/{to}", form, follow=True).text, to
    assert stored() == before


def test_an_api_call_may_name_its_state(api_as):
    api, change = api_as("statistician"), {"settings": {"emissions": {"draws": 100}}}
    seen = api.get(API).json()["seen"]

    saved = api.patch(API, change | {"seen": seen}, format="json")
    late = api.patch(API, {"settings": {"emissions": None}, "seen": seen}, format="json")
    file = api.put(f"{API}tables/households/", {"file": upload("h.csv", HOUSEHOLDS), "seen": seen})

    assert (saved.status_code, late.status_code, file.status_code) == (200, 409, 409)
    assert "emissions.draws" in late.json()["detail"]
    assert api.patch(API, change | {"seen": "nonsense"}, format="json").status_code == 409
    assert api.patch(API, change | {"seen": saved.json()["seen"]}, format="json").status_code == 200
    assert api.patch(API, change, format="json").status_code == 200


def test_a_stale_page_does_not_give_back_a_role_that_was_withdrawn(client, person, study):
    withdraw = f"{PEOPLE}{person('compiler').memberships.get().pk}/withdraw/"
    first, second = hidden(client.get(PEOPLE)), hidden(client.get(PEOPLE))
    client.post(withdraw, first)
    typed = {"username": "compiler", "role": "compiler"}

    assert "withdrawn meanwhile" in client.post(withdraw, second, follow=True).text
    refused = client.post(PEOPLE, second | typed)

    assert "Meanwhile, compiler lost the role compiler by admin" in words(refused)
    assert 'name="username" value="compiler"' in refused.text and 'value="compiler" checked' in refused.text
    assert not study.memberships.filter(role="compiler").exists()
    client.post(PEOPLE, hidden(refused) | typed)
    assert study.memberships.filter(role="compiler").exists()


def test_a_stale_page_replaces_no_new_password_and_other_people_do_not_matter(client, person, study):
    path = f"{PEOPLE}{person('compiler').memberships.get().pk}/password/"
    first, second = hidden(client.get(PEOPLE)), hidden(client.get(PEOPLE))
    grant_role(study=study, username="another", role="compiler", user=None)

    password = client.post(path, first).context["password"]

    assert "compiler was given a new password" in words(client.post(path, second))
    assert Client().login(username="compiler", password=password)

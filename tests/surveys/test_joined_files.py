"""A stored study whose household table comes in several files, with recodes and formulas."""

import pytest

from core.actions.runs import start_run
from core.actions.studies import replacement
from core.models import Study
from core.problems import InputError
from core.results import StoredWorkspace
from core.workspace import Workspace
from surveys.actions.erasing import erase_household, erase_study
from surveys.exchange.collected import collected
from surveys.methods.appliances import read_appliances
from tests import fieldwork, village
from tests.forms import filled, upload
from tests.surveys.exchange.collecting import add_case, energy_tj, finished, interview, table
from tests.surveys.exchange.test_runs import with_five
from tests.surveys.privacy.test_erasure import everything

pytestmark = pytest.mark.django_db
API = "/api/v1/studies/village/"
FILES = {
    "study.toml": """
        study = { name = "Village", year = 2024 }
        design = { strata = ["region"], population = "size", replicates.count = 4 }
        emissions.draws = 100
        reporting.min_households = 1
        reading.households.missing_in.logs = [-9]
        [households]
        file = "households.csv"
        join = ["answers.csv"]
        recode.responded = { yes = [2], no = [1] }
        derive.wood = "logs * 10"
        [[appliances.rules]]
        appliance = "sauna_stove"
        fuel = "firewood"
        amount = "wood"
        unit = "gj"
    """,
    "households.csv": "household_id,region,size,phone\n1,N,90,5550001\n2,N,90,5550002\n5,N,90,5550005\n",
    "answers.csv": "household_id;responded;logs;email\n2.0;2;0;b@example.org\n"
    "1.0;2;4,0;a@example.org\n5.0;1;-9;\n",
}
ENERGY_TJ = 45 * 40 / 1000


@pytest.fixture
def study(db):
    return village.create(FILES)


def test_saving_the_page_keeps_what_it_has_no_field_for(study, page_as):
    client, path = page_as("statistician"), "/studies/village/settings/households/?more"

    client.post(path, filled(client.get(path)) | {"reading.joined_1.missing": "-8"})

    saved = Study.objects.get()
    assert saved.settings["households"] == study.settings["households"]
    assert saved.settings["reading"] == {
        "households": {"missing_in": {"logs": ["-9"]}},
        "joined_1": {"missing": ["-8"]},
    }
    assert saved.bundle().contents == study.bundle().contents


def test_the_api_adds_a_joined_file_and_keeps_each_under_its_name(study, api_as):
    api, rooms = api_as("admin"), "household_id,rooms\n1,3\n"
    swapped = study.settings["households"] | {"join": ["rooms.csv", "answers.csv"]}

    refused = api.put(f"{API}tables/joined_2/", {"file": upload("rooms.csv", rooms + "1,4\n")})
    added = api.put(f"{API}tables/joined_2/", {"file": upload("rooms.csv", rooms)})
    moved = api.patch(API, {"settings": {"households": swapped}}, format="json")

    assert (refused.status_code, added.status_code, moved.status_code) == (400, 200, 200)
    assert "rooms.csv: 1 of 1 rows matched" in added.text
    contents = Study.objects.get().bundle().contents
    assert (contents["joined_1"], contents["joined_2"]) == (rooms.encode(), FILES["answers.csv"].encode())


def with_own_id(keys):
    """The joined file's household_id is another number, and its column home has the id."""
    toml = FILES["study.toml"].replace('join = ["answers.csv"]', f'join = ["answers.csv"]\n{keys}')
    answers = (
        "household_id,home,responded,logs,email\n1,2,2,0,b@example.org\n2,1,2,4,a@example.org\n3,5,1,,\n"
    )
    return village.create(FILES | {"study.toml": toml, "answers.csv": answers})


def test_erasure_finds_a_household_by_a_joined_files_own_id():
    study = with_own_id('join_ids.joined_1 = "home"')

    erase_household(study=study, household_id="1", user=None)

    kept = Study.objects.get().bundle().contents["joined_1"].decode()
    assert "a@example.org" not in kept and "b@example.org" in kept


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('join_ids.joined_2 = "home"', "no such joined file"),
        ('join_ids.joined_1 = ["home", "logs"]', "another number of columns"),
        ('join_ids.joined_1 = "hoem"', "Did you mean home"),
    ],
)
def test_a_faulty_id_of_a_joined_file_is_refused(keys, said):
    with pytest.raises(InputError, match=said):
        with_own_id(keys)


@pytest.mark.django_db(transaction=True)
def test_erasure_reaches_a_joined_file_and_changes_no_figure(study, settings):
    start_run(study=study, user=None).jobs.update(state="cancelled")
    study.runs.update(state="cancelled")

    assert erase_household(study=study, household_id="1", user=None).left == []
    kept = everything(settings)
    assert "a@example.org" not in kept and "5550001" not in kept and "b@example.org" in kept

    assert erase_study(study=Study.objects.get(), user=None).left == []
    assert "b@example.org" not in everything(settings)
    run = finished(Study.objects.get())
    assert energy_tj(run) == pytest.approx(ENERGY_TJ)
    assert len(StoredWorkspace(run).load("weights")) == 2


def test_interviews_are_added_to_the_joined_and_recoded_table(study):
    with_five(study)

    assert energy_tj(finished(study)) == pytest.approx(30 * (40 + 30) / 1000)
    back = replacement(study, collected(study, study.bundle()).bundle)
    assert back.data["households"] == study.settings["households"]
    assert back.contents == study.bundle().contents


def test_interviews_replace_the_appliances_of_an_id_of_several_columns(db):
    settings = village.FILES["study.toml"].replace("[appliances]", 'id = ["block", "nr"]\n[appliances]')
    study = village.create(
        {
            "study.toml": settings,
            "households.csv": "block,nr,region,size\n1,1,N,90\n1,2,N,90\n",
            "appliances.csv": "block,nr,appliance,fuel,amount,unit\n1,1,sauna_stove,firewood,7,gj\n"
            "1.0,2.0,sauna_stove,firewood,500,gj\n",
        }
    )
    add_case(study, "1|2")
    interview(fieldwork.publish(study), "1|2")

    rows = table(study, "appliances")

    assert {row["block|nr"] for row in rows} == {"1|1", "1|2"}
    assert "500" not in [row["amount"] for row in rows]
    assert len(read_appliances(Workspace(collected(study, study.bundle()).bundle))) == len(rows)

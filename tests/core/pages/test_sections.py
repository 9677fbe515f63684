import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.actions.people import grant_role
from core.actions.studies import create_study, put_table
from core.pages.layouts import SECTIONS
from core.studyfile.schema import Settings
from tests import once, village


@pytest.fixture
def client(page_as):
    return page_as("statistician")


@pytest.fixture
def save(client, study):
    def post(section, values):
        response = client.post(f"/studies/village/settings/{section}/", values)
        study.refresh_from_db()
        return response

    return post


def test_every_section_of_the_schema_has_a_page():
    assert set(SECTIONS) == set(Settings.model_fields) - {"reading"}


@pytest.mark.system
def test_saving_each_page_untouched_changes_nothing(client):
    demo = create_study(bundle=once.demo().bundle, user=None)
    grant_role(study=demo, username="statistician", role="statistician", user=None)
    before = demo.bundle()

    for section in SECTIONS:
        url = f"/studies/{demo.slug}/settings/{section}/?more"
        fields = [field for group in client.get(url).context["groups"] for field in group.fields]
        assert client.post(url, {field.name: field.value for field in fields}).status_code == 302

    demo.refresh_from_db()
    assert (demo.bundle().settings, demo.bundle().contents) == (before.settings, before.contents)


@pytest.mark.parametrize("typed", ["1990, 2024", "1990,2024", "1990-2024", "1990 – 2024", "1990 2024"])
def test_years_are_read_as_people_type_them(save, study, typed):
    save("study", {"study.name": "Village", "study.years": typed})

    assert study.settings["study"]["years"] == [1990, 2024]


def test_a_decimal_comma_is_read_and_an_ambiguous_one_is_refused(save, study):
    save("fuels", {"fuels.firewood.moisture": "22,5"})

    assert save("fuels", {"fuels.firewood.dry_density_kg_m3": "1,000"}).status_code == 400
    assert study.settings["fuels"] == {"firewood": {"moisture": 22.5}}


def test_empty_rows_of_a_list_are_dropped(save, study):
    save("winsorising", {"winsorising.3.variable": "wood_gj", "winsorising.3.limit": "30"})

    assert study.settings["winsorising"] == [{"variable": "wood_gj", "limit": 30}]


def test_a_refusal_keeps_what_was_typed_and_names_the_remedy(save, study):
    response = save("nonresponse", {"nonresponse.classes": "regoin"})

    assert response.status_code == 400
    assert 'value="regoin"' in response.text
    assert "Did you mean region?" in response.text
    assert "nonresponse" not in study.settings


def test_a_table_is_uploaded_with_its_way_of_reading(save, study):
    content = "Year;Appliance;Fuel;Energy TJ\n2024;Conventional stove;Coal;1,234\n".encode("cp1257")

    values = {"reading.activity.decimal": ",", "activity.file": SimpleUploadedFile("a.csv", content)}
    response = save("activity", values)
    assert response.status_code == 302, response.context["problems"]

    assert study.settings["activity"] == {"file": "a.csv"}
    assert study.settings["reading"] == {"activity": {"decimal": ","}}
    assert study.bundle().contents["activity"] == content


def test_removing_a_section_leaves_its_table_to_earlier_runs(save, study, run):
    save("appliances", {"remove": ""})

    assert set(study.bundle().contents) == {"households"}
    assert run.bundle().contents["appliances"] == village.FILES["appliances.csv"].encode()


WIDE = "household_id,region,size,heater,wood\n1,N,10,1,40\n2,N,10,2,20\n3,N,10,1,-9\n4,N,10,3,0\n"
RULE = {"appliance": "conventional_stove", "fuel": "firewood", "amount": "wood", "unit": "gj"}


def rule(number, **keys):
    return {f"appliances.rules.{number}.{key}": value for key, value in (RULE | keys).items()}


@pytest.fixture
def wide(save, study):
    save("appliances", {"remove": ""})
    put_table(study=study, table="households", name="wide.csv", content=WIDE.encode(), user=None)
    assert save("households", {"reading.households.missing": "-9 -8"}).status_code == 302


@pytest.mark.usefixtures("wide")
def test_rules_are_added_shown_and_removed(save, study, client):
    first = rule(1, when="heater = 1, 2\r\nwood >= 30")
    response = save("appliances", first | {"stay": ""})
    assert response.url.endswith("/settings/appliances/")
    assert study.settings["appliances"] == {
        "rules": [RULE | {"when": {"heater": ["1", "2"], "wood": [">= 30"]}}]
    }
    assert study.settings["reading"] == {"households": {"missing": ["-9", "-8"]}}
    assert "if heater = 1, 2 and wood &gt;= 30" in client.get(f"{response.url}?more").text

    save("appliances", first | rule(2, appliance="sauna_stove") | {"drop": "appliances.rules.1"})
    assert study.settings["appliances"] == {"rules": [RULE | {"appliance": "sauna_stove"}]}


@pytest.mark.usefixtures("wide")
@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("heater != 1", "what a value is not"),
        ("wood > 0,5", "comma between digits"),
        ("heater = 1\nheater = 2", "two lines"),
        ("heater 1", "lacks a name or its = sign"),
        ("heater =", "at least 1"),
    ],
)
def test_a_condition_that_could_be_misread_is_refused_at_its_field(save, typed, words):
    response = save("appliances", rule(1, when=typed))
    (field,) = (field for group in response.context["groups"] for field in group.fields if field.errors)
    assert (field.name, field.value) == ("appliances.rules.1.when", typed)
    assert words in field.errors[0]


@pytest.mark.usefixtures("wide")
def test_rules_and_codes_from_the_api_survive_their_pages(api_as, client, save, study):
    rules = [RULE | {"when": {"heater": ["1", "Wood, logs"], "wood": ["> 0", "empty"]}, "factor": 1e-05}]
    reading = {"households": {"missing": ["< 0"], "missing_in": {"size": [], "heater": ["97 to 99"]}}}
    sent = {"appliances": {"rules": rules}, "reading": reading}
    response = api_as("statistician").patch("/api/v1/studies/village/", {"settings": sent}, format="json")
    assert response.status_code == 200

    for section in ("appliances", "households"):
        groups = client.get(f"/studies/village/settings/{section}/?more").context["groups"]
        values = {field.name: field.value for group in groups for field in group.fields}
        assert save(section, values).status_code == 302
    assert {name: study.settings[name] for name in sent} == sent

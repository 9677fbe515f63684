"""What is called saved can be used, and a good file is not lost to a bad one."""

import pytest

from core.actions.runs import start_run
from core.models import Study
from tests import village
from tests.config.guided.survey.visitor import Visitor
from tests.forms import filled, hidden, upload, words
from tests.surveys.cases.lists import load

HOUSEHOLDS = village.FILES["households.csv"]
RENAMED = HOUSEHOLDS.replace("region,size", "county,homes")
NEGATIVE = HOUSEHOLDS.replace("100", "-12000")
LIFETIME = {
    "stock.lifetimes.conventional_stove.distribution": "fixed",
    "stock.lifetimes.conventional_stove.mean": 10,
}
REPLACE = "/studies/village/replace/"


@pytest.fixture
def client(page_as):
    return page_as("statistician")


@pytest.fixture
def save(client):
    def post(section, values):
        path = f"/studies/village/settings/{section}/?more"
        return client.post(path, filled(client.get(path)) | values, follow=True)

    return post


@pytest.fixture
def new_file(client):
    def save(name, rows, **more):
        visitor = Visitor(client, "village").upload({name: rows})
        if name != "households.csv":
            visitor.pick({f"What {name} holds": "The household table"})
            if "What households.csv holds" in visitor.text:
                visitor.pick({"What households.csv holds": "Nothing"})
        visitor.send(show="")
        return visitor.send(**more).response

    return save


def content(table):
    return Study.objects.get().bundle().contents[table].decode()


@pytest.mark.parametrize(
    ("rows", "faults"),
    [
        (RENAMED, ["column region", "column size"]),
        (NEGATIVE, ['row 2, column size, value "-12000"', 'row 3, column size, value "-12000"']),
        (
            NEGATIVE.replace("\n4,", "\n44,"),
            ["-12000", 'appliances.csv, row 4, column household_id, value "4"'],
        ),
    ],
)
def test_a_file_that_other_sections_cannot_use_leaves_the_good_one(new_file, api_as, rows, faults):
    page = new_file("new.csv", rows)
    api = api_as("admin").put("/api/v1/studies/village/tables/households/", {"file": upload("new.csv", rows)})

    assert (page.status_code, api.status_code) == (400, 400)
    for fault in faults:
        assert fault in words(page) and fault in api.json()["detail"]
    assert content("households") == HOUSEHOLDS


def test_the_good_file_also_stays_during_fieldwork(new_file, study):
    load(study, 'household_id,region,size\n5,"South, coast",300\n')

    assert "-12000" in words(new_file("new.csv", NEGATIVE))
    assert content("households") == HOUSEHOLDS


def test_a_file_with_other_column_names_is_saved_knowingly_and_its_settings_follow(client, new_file):
    assert "Save it all the same" in words(new_file("new.csv", RENAMED))

    saved = new_file("new.csv", RENAMED, accept_faults="on")
    assert "files are saved, but the study is not ready yet." in words(saved)
    assert "Before a run: new.csv" in words(saved)

    design = (
        Visitor(client, "village").open("design").pick({"Strata": "county", "Size of the stratum": "homes"})
    )
    assert "The sample design is saved." in design.send().text
    assert village.finish(start_run(study=Study.objects.get(), user=None)).state == "done"


def test_two_sections_that_stop_each_others_check_can_be_mended_in_turn(save, new_file):
    rows = HOUSEHOLDS.replace("responded", "responded,kind").replace("yes", "yes,a").replace("no\n", "no,a\n")
    totals = "variable,level,total\nkind,a,400\n"
    new_file("h.csv", rows)
    save("nonresponse", {"nonresponse.classes": "kind"})
    assert "Calibration: saved." in words(
        save("calibration", {"calibration.totals": upload("t.csv", totals)})
    )
    new_file("h.csv", rows.replace("kind", "type"), accept_faults="on")

    assert "Save it all the same" in words(save("nonresponse", {"nonresponse.classes": "type"}))
    save("nonresponse", {"nonresponse.classes": "type", "accept_faults": "on"})

    mended = save("calibration", {"calibration.totals": upload("t.csv", totals.replace("kind", "type"))})
    assert "Calibration: saved." in words(mended)


def test_a_sections_own_fault_cannot_be_accepted(save):
    assert save("nonresponse", {"nonresponse.classes": "regoin", "accept_faults": "on"}).status_code == 400


def test_the_api_takes_a_file_together_with_its_settings_or_ahead_of_them(api_as):
    api, design = api_as("admin"), '{"design": {"strata": ["county"], "population": "homes"}}'

    together = api.patch(
        "/api/v1/studies/village/", {"settings": design, "households": upload("h.csv", RENAMED)}
    )
    sent = {"file": upload("h.csv", HOUSEHOLDS), "accept_faults": "true"}
    ahead = api.put("/api/v1/studies/village/tables/households/", sent)

    assert together.status_code == 200 and "Before a run" not in str(together.json()["warnings"])
    assert ahead.status_code == 200 and "Before a run" in str(ahead.json()["warnings"])


def test_a_repeated_id_in_a_frame_is_named_and_replaces_no_good_frame(save):
    good, repeated = "household_id\n1\n2\n3\n", "household_id\n1\n2\n2\n"

    first = words(save("sampling", {"sampling.frame": upload("f.csv", repeated), "sampling.size": 2}))
    assert "not ready yet" in first and 'row 4, column household_id, value "2"' in first

    assert "Frame and sample: saved." in words(save("sampling", {"sampling.frame": upload("f.csv", good)}))
    assert save("sampling", {"sampling.frame": upload("f.csv", repeated)}).status_code == 400
    assert content("frame") == good


def test_sales_are_kept_while_their_lifetime_is_asked_for(save):
    sales = "year,conventional_stove\n2020,5\n2024,5\n"

    first = words(save("stock", {"stock.sales": upload("s.csv", sales)}))
    assert "not ready yet" in first and "has sales but no lifetime" in first

    second = words(save("stock", LIFETIME))
    assert "Appliance stock: saved. No new file was chosen, so the study keeps s.csv." in second
    assert (
        save(
            "stock", {"stock.sales": upload("s.csv", sales.replace("conventional_stove", "open_fireplace"))}
        ).status_code
        == 400
    )
    assert "Sales page" in words(save("stock", {"stock.sales": upload("s.csv", "year,ahjud\n2020,5\n")}))


@pytest.mark.parametrize(
    "section", ["sampling", "calibration", "stock", "waves", "local", "plants", "boilers"]
)
def test_an_empty_page_is_not_called_saved(save, study, section):
    assert "nothing was saved, since no file was chosen" in words(save(section, {}))
    assert not study.events.filter(action="study changed").exists()


def smaller(rows=HOUSEHOLDS):
    toml = '[study]\nname = "Village"\nyear = 2023\n[households]\nfile = "h.csv"\n'
    return {"files": [upload("study.toml", toml), upload("h.csv", rows.replace("100", "120"))]}


def yes(question):
    return hidden(question) | {"confirmed": question.context["confirmed"]}


def test_replacing_everything_asks_first_and_says_what_would_go(client, study):
    before = study.bundle()

    question = client.post(REPLACE, smaller())

    assert Study.objects.get().bundle() == before
    for line in (
        "These would go The appliances table (appliances.csv, 3 rows)",
        "All settings of “Sample design”",
        "These would be replaced The households table (households.csv, 5 rows), by h.csv",
        "“2024” becomes “2023”",
    ):
        assert line in words(question)
    client.post(REPLACE, smaller(RENAMED) | yes(question))
    assert Study.objects.get().bundle() == before  # the yes was for other files
    client.post(REPLACE, smaller() | yes(question))
    assert set(Study.objects.get().bundle().contents) == {"households"}


def test_a_yes_does_not_cover_what_was_added_after_the_question(client, save):
    question = client.post(REPLACE, smaller())
    save("emissions", {"emissions.draws": 100})

    again = client.post(REPLACE, smaller() | yes(question))

    assert again.status_code == 409 and "All settings of “Emissions”" in words(again)
    assert client.post(REPLACE, smaller() | yes(again)).status_code == 302

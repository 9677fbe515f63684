import pytest

from core.studyfile.bundle import Bundle
from core.workspace import Workspace
from tests.config.guided.survey.visitor import Visitor
from tests.core.tables.files import read
from tests.studies import bundle, computed, problems

DESIGN = 'design.weight = "w"\n'
STOVES = "household_id,appliance,fuel,amount,unit\n1,conventional_stove,firewood,20,gj"


def homes(**columns):
    lines = zip("1234", ["100"] * 4, *(values.split(",") for values in columns.values()), strict=True)
    return "\n".join(map(",".join, [("household_id", "w", *columns), *lines]))


def pointed_out(toml="", **tables):
    """Each missing column, with the one that may stand for it."""
    workspace = Workspace(bundle(toml, **tables))
    for name in tables:
        workspace.table(name)
    texts = [each.split(" has no column ")[1] for each in workspace.warnings if each.code == "similar_column"]
    return dict(text.split(" was not")[0].split(", and ") for text in texts)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        *((name, "yes,yes,no,yes") for name in ("answered", "response", "Responed?", "vastas", "q0")),
        ("status", "1,1,0,1"),
        ("interview_status", "complete,refused,complete,moved"),
        ("q0", "complete,refused,complete,ineligible"),
    ],
)
def test_the_outcome_is_recognised_by_its_name_or_its_values(header, values):
    assert pointed_out(households=homes(**{header: values})) == {"responded": header}


def test_among_questions_of_yes_and_no_the_outcome_is_the_one_that_leaves_the_others_empty():
    assert pointed_out(households=homes(q0="1,1,0,1", sauna="1,0,,0", loft="0,1,,1")) == {"responded": "q0"}


@pytest.mark.parametrize(
    "columns",
    [
        {"sauna": "yes,no,no,yes", "loft": "no,no,yes,yes"},
        {"has_sauna": "yes,no,no,yes"},
        {"sauna": "1,0,0,1"},
        {"status": "owner,tenant,owner,owner"},
        {"area": "urban,rural,rural,urban"},
        {"religion_of_head": "a,b,a,b"},
        {"Responded?": "yes,no,no,yes", "answered": "yes,no,no,yes"},
    ],
    ids=str,
)
def test_other_columns_raise_no_alarm(columns):
    assert pointed_out(households=homes(**columns), appliances=STOVES) == {}


@pytest.mark.parametrize(
    ("toml", "more", "found"),
    [
        ("", {}, {"region": "region_name"}),
        ('design.strata = ["Region name"]', {}, {}),
        ('households.columns = {region = "region_name"}', {}, {}),
        ("", {"totals": "variable,level,total\nregion_name,N,5\nregion_name,S,5"}, {}),
    ],
)
def test_a_column_that_the_study_uses_is_no_candidate(toml, more, found):
    assert pointed_out(toml, households=homes(region_name="N,N,S,S"), **more) == found


@pytest.mark.parametrize(
    ("table", "text", "found"),
    [
        (
            "appliances",
            "amount,cosiness,moisure\n1,0.1,20",
            {"cosiness_share": "cosiness", "moisture": "moisure"},
        ),
        ("appliances", "amount,q7,q8\n1,birch,main", {"species": "q7", "role": "q8"}),
        (
            "activity",
            "year,energy_tj,maakond,std_error\n2020,1,Harju,1",
            {"region": "maakond", "se": "std_error"},
        ),
        ("sales", "year,appliance,units,coverge\n2020,a,1,0.5", {"coverage": "coverge"}),
    ],
)
def test_every_table_is_looked_at(table, text, found):
    assert pointed_out(households=homes(), **{table: text}) == found


def test_a_wave_is_looked_at_too():
    tables = {"households": homes(), "households_2010": homes(answered="yes,no,no,yes")}
    assert pointed_out("waves = [{year = 2010}]", **tables) == {"responded": "answered"}


@pytest.mark.parametrize(("column", "theirs"), [("amount", "qty"), ("fuel", "q4"), ("amount", "q5")])
def test_the_error_for_a_required_column_names_the_likely_one(column, theirs):
    (problem,) = problems(DESIGN, households=homes(), appliances=STOVES.replace(column, theirs, 1))
    assert (problem.column, problem.message) == (column, "The column is missing.")
    assert f"Did you mean {theirs}?" in problem.remedy


@pytest.mark.parametrize("header", ["category", "piirkond"])
@pytest.mark.parametrize("rows", ["region,N,300\nregion,S,100", "region,N,300"])
def test_totals_of_levels_need_the_column_level(header, rows):
    totals = f"variable,{header},total\n{rows}"
    (problem,) = problems(DESIGN, households=homes(region="N,N,S,S"), totals=totals)
    assert (problem.column, problem.message) == ("level", "The column is missing.")
    assert f"Did you mean {header}?" in problem.remedy


def test_a_run_warns_and_the_renamed_column_gives_the_right_total():
    toml = f'{DESIGN}estimates = [{{statistic = "total", variable = "wood_gj"}}]\n'
    tables = {"households": homes(answered="yes,yes,no,no"), "appliances": STOVES}
    misnamed = computed(toml, **tables)
    renamed = computed(f'{toml}households.columns.responded = "answered"', **tables)
    # 20 GJ with a weight of 100, or of 200 when half of the sample did not respond.
    assert [each.load("estimates")["estimate"][0] for each in (misnamed, renamed)] == [2000, 4000]
    assert ["similar_column" in [w.code for w in each.warnings] for each in (misnamed, renamed)] == [
        True,
        False,
    ]


def test_the_warning_shows_when_the_file_is_saved_on_a_page(study, page_as):
    own = study.bundle().contents["households"].replace(b"responded", b"answered", 1)
    page = Visitor(page_as("statistician"), study.slug).upload({"households.csv": own}).send()
    assert "has no column responded, and answered was not taken" in page.open("summary").text


def test_a_wide_survey_raises_few_alarms(reference_dir):
    for path in reference_dir.glob("cases/recs-*/*.csv*"):
        data = {"study": {"name": "wide"}, "households": {"file": "h"}, "appliances": {"file": "a"}}
        workspace = Workspace(Bundle(data, {"households": path.read_bytes()}))
        workspace.table("households")
        assert len(workspace.warnings) <= 2, (path.name, workspace.warnings)


def test_a_table_knows_which_columns_were_never_read():
    table = read("id,Area,rooms,note\n1,80,3,x")
    table.aliased({"size": "area"}).take([0]).numbers("size")
    table.identifiers("id")
    assert (table.has("rooms"), table.lookalikes(["responded"])) == (True, {})
    assert table.unread == ["rooms", "note"]

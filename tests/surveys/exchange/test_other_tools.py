"""ODK Central's short rows, and KoboToolbox's labels."""

import pytest

from core.problems import InputError
from core.sheets import safe_xlsx
from surveys.actions.importing import Incomplete
from tests import fieldwork
from tests.surveys.exchange.collecting import given, imported

CENTRAL = (
    "SubmissionDate,household_id,area,meta-instanceID,KEY,SubmitterID,AttachmentsExpected,Status,Edits\n"
)
SURVEY = """
type | name | label::English (en) | label::Eesti (et)
text | household_id | Household | Leibkond
begin group | home | Your home | Kodu
select_one rooms | rooms | Rooms | Tube
select_multiple fuel | fuels | Fuels of ${household_id} | Kütused
text | fuel_other | Other / what? | Muu
text | stove_other | Other / what? | Muu
geopoint | place | Where | Kus
end group
begin repeat | stove | Stove | Ahi
select_one fuel | burns | What it burns | Mida põletab
end repeat
"""
CHOICES = """
list_name | name | label::English (en) | label::Eesti (et)
rooms | 1 | 0 | 0
rooms | 2 | 1 | 1
fuel | wood | Wood | Puit
fuel | chips | Wood chips | Hake
fuel | coal | Coal | Süsi
fuel | lignite | Coal | Pruunsüsi
"""
UUID = "11111111-1111-4111-8111-111111111112"
FUELS = "Fuels of ${household_id}"


@pytest.fixture
def labelled(study):
    return fieldwork.publish(study, fieldwork.sheets(SURVEY, CHOICES))


def kobo(main, stoves=("What it burns", "Wood chips")):
    headers, cells = zip(*main, ("_uuid", UUID), ("_index", 1), strict=True)
    repeat = ([stoves[0], "_index", "_parent_index"], [[stoves[1], 1, 1]])
    return {"kobo.xlsx": safe_xlsx({"Stoves": (list(headers), [list(cells)]), "stove": repeat})}


def test_central_s_rows_may_end_early_each_at_its_own_place(study):
    version = fieldwork.publish(study, fieldwork.sheets("\n".join(fieldwork.SURVEY.split("\n")[:4]), ""))
    rows = "2026-01-05,5,84.5,uuid:a,uuid:a,7,0\n2026-01-05,6,,uuid:b,uuid:b,7,0,,1\n2026-01-05,7,60,c,c\n"
    assert imported(version, {"stoves.csv": CENTRAL + rows}).added == 3
    assert [given(each) for each in study.interviews.order_by("pk")] == [
        {"household_id": "5", "area": "84.5"},
        {"household_id": "6"},
        {"household_id": "7", "area": "60"},
    ]


@pytest.mark.parametrize("row", ["2026-01-05,6,8", "2026-01-05,84.5,uuid:b,uuid:b,7,0"])
def test_a_row_that_was_cut_off_or_has_lost_a_cell_is_still_refused(version, row):
    with pytest.raises(InputError, match="row 3: The row has"):
        imported(version, {"stoves.csv": f"{CENTRAL}2026-01-05,5,84.5,uuid:a,uuid:a,7,0\n{row}\n"})


@pytest.mark.parametrize("group", ["", "Your home/"])
def test_labels_are_read_as_questions_and_choices(study, labelled, group):
    ticks = [("Wood", 1), ("Wood chips", 1), ("Coal", 0), ("Coal", 1)]
    home = [
        ("Rooms", 1),
        (FUELS, "Wood Wood chips Coal"),
        *((f"{FUELS}/{label}", tick) for label, tick in ticks),
        ("Other / what?", "Straw"),
        ("Other / what?", "Range"),
        ("Where", "58.38 26.72 0 4"),
        ("_Where_latitude", 58.38),
    ]
    files = kobo([("Household", "007"), *((group + header, cell) for header, cell in home)])
    assert imported(labelled, files).added == 1
    assert given(study.interviews.get()) == {
        "household_id": "007",
        "home/rooms": "2",
        "home/fuels": "wood chips lignite",
        "home/fuel_other": "Straw",
        "home/stove_other": "Range",
        "home/place": "58.38 26.72 0 4",
        "stove[1]/burns": "chips",
    }
    assert imported(labelled, files).known == 1


def test_labels_may_be_of_any_language_and_run_together(study, labelled):
    imported(labelled, kobo([("Leibkond", "5"), ("Kütused", "Hake Süsi")], ("Mida põletab", "Pruunsüsi")))
    assert given(study.interviews.get()) == {
        "household_id": "5",
        "home/fuels": "chips coal",
        "stove[1]/burns": "lignite",
    }


def test_under_names_a_value_is_a_name_even_if_it_is_also_a_label(study, labelled):
    imported(labelled, kobo([("household_id", "5"), ("Rooms", 1)], ("burns", "wood")))
    assert study.interviews.get().answers["home/rooms"] == "1"


def test_a_label_with_two_meanings_is_not_guessed(study, labelled):
    with pytest.raises(InputError, match="more than one choice of stove/burns"):
        imported(labelled, kobo([("Household", "5")], ("What it burns", "Coal")))
    with pytest.raises(Incomplete, match="match no question, or several: Other / what"):
        imported(labelled, kobo([("Household", "5"), ("Other / what?", "Straw")]))
    assert not study.interviews.exists()

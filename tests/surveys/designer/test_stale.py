"""A translation is stale from when its original changes until it is translated again or confirmed."""

import pytest

from core.problems import InputError
from surveys.actions.questionnaires import create_questionnaire, replace_draft
from surveys.designer.checking import has_unpublished_changes
from surveys.forms.compiling import compile_form
from surveys.forms.design.draft import Draft
from surveys.forms.design.editing import apply_edits
from surveys.forms.design.stale import stale_translations, without_marks
from surveys.forms.sheets import to_xlsx
from tests.fieldwork import sheets
from tests.surveys.designer.forms import controls

EN, ET, SV = "English (en)", "Eesti (et)", "Svenska (sv)"
SURVEY = f"""
type | name | label::{EN} | label::{ET} | label::{SV} | hint::{EN} | hint::{ET} | constraint | \
constraint_message::{EN} | constraint_message::{ET}
decimal | area | Area | Pind | Yta | In m2 | Ruutmeetrites | . > 0 | Above 0 | Üle 0
select_one fuel | fuel | Fuel for ${{area}} | Kütus: ${{area}} | Bränsle
"""
CHOICES = f"""
list_name | name | label::{EN} | label::{ET} | label::{SV}
fuel | wood | Wood | Puit | Ved
fuel | coal | Coal | Süsi | Kol
"""
AREA = [("area", f"label::{ET}"), ("area", f"label::{SV}")]


def change(row, op="change_question", **cells):
    languages = {"en": EN, "et": ET, "sv": SV}
    columns = {
        f"{key[:-3]}::{languages[key[-2:]]}" if key[-2:] in languages else key: text
        for key, text in cells.items()
    }
    return {"op": op, "row": row, "cells": columns}


def confirm(row, column, sheet="survey"):
    return {"op": "confirm_translation", "sheet": sheet, "row": row, "column": column}


def saved(*saves):
    """Each save is an edit, or a list of edits that are made together."""
    book = sheets(SURVEY, CHOICES)
    for edits in saves:
        book = apply_edits(book, edits if isinstance(edits, list) else [edits]).sheets
    return book


def stale(book):
    draft = Draft(book)
    found = stale_translations(draft)
    return [(draft.parts[each.file.split()[1]].get(each.row, "name"), each.column) for each in found]


REWORDED = change(2, label_en="Heated area")
ESTONIAN_FIRST = {"op": "change_settings", "cells": {"default_language": ET}}
CASES = {
    "a label": ([REWORDED], AREA),
    "a hint": ([change(2, hint_en="In square feet")], [("area", f"hint::{ET}")]),
    "a hint that is removed": ([change(2, hint_en="")], [("area", f"hint::{ET}")]),
    "a message": ([change(2, constraint_message_en="Above 1")], [("area", f"constraint_message::{ET}")]),
    "a choice": ([change(3, "change_choice", label_en="Coke", label_sv="Koks")], [("coal", f"label::{ET}")]),
    "spaces only": ([change(3, label_en="Fuel  for\n${area}")], []),
    "a translation": ([change(2, label_et="Pindala")], []),
    "translated in the same save": ([[change(2, label_et="Köetav pind"), REWORDED]], AREA[1:]),
    "translated later": ([REWORDED, change(2, label_et="Köetav pind")], AREA[1:]),
    "confirmed": ([REWORDED, confirm(2, f"label::{SV}"), confirm(2, f"label::{SV}")], AREA[:1]),
    "changed after confirming": ([REWORDED, confirm(2, f"label::{SV}"), change(2, label_en="Floor")], AREA),
    "taken back": ([REWORDED, change(2, label_en="Floor"), change(2, label_en="Area")], []),
    "taken back after translating": (
        [REWORDED, change(2, label_et="Köetav pind"), change(2, label_en="Area")],
        AREA[:1],
    ),
    "moved": ([REWORDED, {"op": "move_question", "row": 2}], AREA),
    "a name that a text uses": ([change(2, name="size")], []),
    "renamed while stale": (
        [REWORDED, change(3, label_en="Main fuel for ${area}"), change(2, name="size")],
        [(name, f"label::{language}") for name in ("size", "fuel") for language in (ET, SV)],
    ),
    "a renamed language": (
        [REWORDED, {"op": "rename_language", "language": ET, "name": "Estonian (et)"}],
        [("area", "label::Estonian (et)"), AREA[1]],
    ),
    "a renamed original": ([{"op": "rename_language", "language": EN, "name": "British (en)"}], []),
    "a removed language": ([REWORDED, {"op": "remove_language", "language": ET}], AREA[1:]),
    "a removed original": ([ESTONIAN_FIRST, {"op": "remove_language", "language": EN}], []),
    "the default language": (
        [ESTONIAN_FIRST, change(2, label_et="Köetav pind")],
        [("area", f"label::{EN}"), AREA[1]],
    ),
    "a stale default language": ([ESTONIAN_FIRST, REWORDED, change(2, label_et="Köetav pind")], AREA[1:]),
    "deleted": ([change(3, label_en="Main fuel"), {"op": "delete_question", "row": 3}], []),
}


@pytest.mark.parametrize(("saves", "expected"), CASES.values(), ids=CASES)
def test_what_is_stale_after(saves, expected):
    book = saved(*saves)
    assert stale(book) == expected
    assert ("stale_translations" in book) == bool(expected)


def test_the_marks_are_no_part_of_the_compiled_form():
    book = saved(REWORDED)
    assert compile_form(book) == compile_form(without_marks(book))


@pytest.mark.parametrize(
    "edit",
    [
        confirm(2, "label", "settings"),
        confirm(99, f"label::{ET}"),
        confirm(1, f"label::{ET}"),
        confirm(2, "name"),
    ],
)
def test_confirming_what_is_no_translation_is_refused(edit):
    with pytest.raises(InputError, match="no translation"):
        saved(edit)


@pytest.fixture
def questionnaire(study):
    return create_questionnaire(study=study, sheets=saved(), media={}, user=None)


def test_an_upload_marks_what_it_changes_and_keeps_the_marks_of_what_it_leaves(questionnaire):
    def upload(book):
        files = {"form.xlsx": to_xlsx(book)}
        replace_draft(questionnaire=questionnaire, revision=questionnaire.revision, files=files, user=None)
        return stale(questionnaire.draft)

    reworded = SURVEY.replace("| Area |", "| Heated area |")
    assert upload(sheets(reworded, CHOICES)) == AREA
    assert upload(questionnaire.draft) == AREA
    assert upload(sheets(reworded.replace("Yta", "Uppvärmd yta"), CHOICES)) == AREA[:1]


def test_the_pages_say_what_is_stale_and_take_a_new_text_or_a_confirmation(
    page_as, questionnaire, home, stored
):
    client = page_as("supervisor")

    def send(path, holding, **entered):
        return client.post(home + path, controls(client.get(home + path), holding) | entered, follow=True)

    page = send("questions/2/", "seen", **{f"text|label::{EN}": "Heated area"})
    assert "2 translations are now stale" in page.text and stale(stored()) == AREA
    assert "1 stale" in client.get(f"{home}languages/").text
    page = client.get(f"{home}check/")
    assert "Stale translations" in page.text and "translate/?language=Eesti+%28et%29&amp;stale=1" in page.text
    page = client.post(f"{home}check/", {"revision": 2, "do": "publish"}, follow=True)
    assert "Version 1 is published with 2 stale translations" in page.text

    estonian, swedish = (f"translate/?language={language}&stale=1" for language in (ET, SV))
    page = client.get(home + estonian)
    assert page.text.count("<textarea") == 1 and "Translated from: Area" in page.text
    send(estonian, "seen")
    assert stale(stored()) == AREA
    send(estonian, "seen", fits="survey|label|area, row 2")
    assert stale(stored()) == AREA[1:]
    assert not has_unpublished_changes(questionnaire)
    page = send(swedish, "seen", **{"survey|label|area, row 2": "Uppvärmd yta"})
    assert stale(stored()) == [] and "Nothing is stale" in page.text


def test_a_page_from_before_another_change_confirms_nothing(page_as, questionnaire, home, stored):
    client, path = page_as("supervisor"), f"{home}translate/?language={ET}&source={SV}&stale=1"

    def reword(label):
        sent = controls(client.get(f"{home}questions/2/"), "seen") | {f"text|label::{EN}": label}
        client.post(f"{home}questions/2/", sent)

    reword("Heated area")
    sent = controls(client.get(path), "seen") | {"fits": "survey|label|area, row 2"}
    reword("Garden area")
    assert client.post(path, sent).status_code == 409 and stale(stored()) == AREA


def test_the_api_lists_them_in_the_check_and_on_publishing(api_as, home):
    api, base = api_as("supervisor"), f"/api/v1{home}"
    api.post(f"{base}edits/", {"revision": 1, "edits": [REWORDED]}, format="json")
    assert len(api.get(f"{base}check/").json()["stale_translations"]) == 2
    api.post(f"{base}edits/", {"revision": 2, "edits": [confirm(2, f"label::{ET}")]}, format="json")
    [listed] = api.post(f"{base}versions/", {"revision": 3}, format="json").json()["stale_translations"]
    assert (listed["row"], listed["column"], listed["value"]) == (2, f"label::{SV}", "Yta")

"""Letter codes work as before, though the database alone does not give them away."""

import pytest
from django.apps import apps
from django.core.exceptions import FieldError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection
from django.test import Client

from core.problems import InputError
from surveys.actions.letter_codes import key_problem
from surveys.cases.letters import printed
from surveys.models import Case, LetterKey, code_field, letter_key
from tests import fieldwork
from tests.surveys.cases.lists import load

CASES = "/studies/village/cases/"


@pytest.fixture
def case(study):
    study.settings["collection"] = {"self_response": True}
    study.save()
    load(study, "household_id,name\n5,Resident\n")
    return study.cases.get()


def restart():
    letter_key._CIPHERS.clear()
    code_field._FAILED.clear()


def lose_key():
    name = LetterKey.objects.get().file.name
    with default_storage.open(name) as file:
        key = file.read()
    default_storage.delete(name)
    restart()
    return name, key


def everything_stored():
    texts = []
    with connection.cursor() as cursor:
        for name in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(name)}")
            cells = [cell for row in cursor.fetchall() for cell in row]
            texts += [str(bytes(cell) if isinstance(cell, memoryview) else cell) for cell in cells]
    texts += [str(session.get_decoded()) for session in apps.get_model("sessions.Session").objects.all()]
    return " ".join(texts).upper()


def test_no_table_has_a_code_that_was_printed_searched_for_and_used(study, case, page_as):
    version, office, household = fieldwork.publish(study), page_as("supervisor"), Client()
    assert printed(case.code) in office.get(f"{CASES}letters/").text
    assert printed(case.code) in office.get(f"{CASES}?format=csv").text
    search = f"?q={printed(case.code)}"
    assert "Resident" in office.get(CASES + search).text
    for action in ("invitation", "assign"):  # the second is refused, and its entries are kept
        sent = {"action": action, "scope": "all", "csrfmiddlewaretoken": "x"}
        assert office.post(f"{CASES}change/{search}", sent).status_code == 302
    assert household.get("/s/", {"code": printed(case.code).lower()}, follow=True).status_code == 200
    xml = ContentFile(fieldwork.xml(version, fieldwork.ANSWERS), "a.xml")
    assert household.post(f"/api/v1/respond/{case.code}/", {"xml_submission_file": xml}).status_code == 201

    stored = everything_stored()

    assert "RESIDENT" in stored and case.code not in stored.replace("-", "")


def test_programs_read_write_and_filter_the_plain_code(study):
    assert not Case.objects.filter(code="23456789ABCD").exists() and not LetterKey.objects.exists()
    case = study.cases.create(household_id="5", code="23456789ABCD")
    restart()

    assert Case.objects.get(code="23456789ABCD") == Case.objects.get(code__in=["23456789ABCD", "X"]) == case
    Case.objects.update(code="DCBA98765432")
    assert list(Case.objects.values_list("code", flat=True)) == ["DCBA98765432"]
    case.code = "22223333AAAA"
    Case.objects.bulk_update([case], ["code"])
    assert Case.objects.defer("code").get().code == "22223333AAAA"
    assert "22223333AAAA" not in everything_stored()
    with pytest.raises(FieldError):
        Case.objects.filter(code__startswith="2222")


def test_a_lost_key_is_named_and_never_replaced_and_fieldwork_goes_on(study, case, page_as, person):
    office, version = page_as("supervisor"), fieldwork.publish(study)
    name, key = lose_key()

    for path in (f"{CASES}{case.pk}/", f"/api/v1{CASES}", f"/s/{case.code}/"):
        answer = office.get(path)
        assert answer.status_code == 503 and "key to the letter codes is missing" in answer.text, path
    for path in (f"{CASES}letters/", f"{CASES}?format=csv"):
        assert "key to the letter codes is missing" in office.get(path, follow=True).text
    with pytest.raises(InputError, match=name):
        load(study, "household_id\n6\n")
    assert key_problem().file == name
    assert "Resident" in office.get(f"{CASES}?q=Resident").text
    assert fieldwork.submit(version, fieldwork.ANSWERS, person("interviewer")).case == case
    study.cases.get().save()

    default_storage.save(name, ContentFile(key))
    restart()
    assert study.cases.get().code == case.code and key_problem() is None


def test_another_file_in_the_keys_place_is_no_key(case):
    name, _ = lose_key()
    default_storage.save(name, ContentFile(bytes(64)))

    assert Client().get(f"/s/{case.code}/").status_code == 503


def test_new_codes_are_given_only_when_asked_for_and_when_the_key_is_really_gone(study, case, monkeypatch):
    def out_of_reach(name):
        raise ConnectionError

    with pytest.raises(InputError, match="not lost"):
        call_command("newcodes", "--void-sent-letters")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="just now"):
        patch.setattr(default_storage, "open", out_of_reach)
        call_command("newcodes", "--void-sent-letters")
    assert study.cases.get().code == case.code
    lose_key()

    call_command("newcodes", "--void-sent-letters")

    assert [Client().get(f"/s/{code}/").status_code for code in (case.code, study.cases.get().code)] == [
        404,
        200,
    ]
    assert study.events.get(action="letter codes replaced").details == {"cases": 1}

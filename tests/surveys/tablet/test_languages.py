"""Nothing that an interviewer or a respondent sees is in English alone.

Pages are asked for in Russian, where any word in Latin letters stands out.
"""

import ast
import re
import tomllib

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError
from django.test import Client
from lxml import etree, html

from core.actions.links import hand_over
from core.models import Token
from core.paths import FIXTURES, PACKAGES, TEMPLATES
from core.wording import LANGUAGES, words_in
from surveys.forms.ready import STYLES, ready_form
from surveys.forms.sheets import setting
from surveys.models import ReviewState
from surveys.openrosa.language import BY_STATUS
from surveys.tablet import respond, shell
from tests import fieldwork
from tests.config.access.test_routes import table
from tests.surveys.designer.forms import controls

RUSSIAN = {"Accept-Language": "ru-RU,ru;q=0.9,en;q=0.5"}
MARK = "Это машинный перевод."
NAMES = {"Hearthcount", "ODK", "Collect", "Android", "API", "HTTPS", "JavaScript", "UTC"}
# Open to whoever is signed in, but meant for the office or for programs.
NOT_FOR_INTERVIEWERS = ("factors/", "factors/<name>/", "health/", "help/")


def english_in(page):
    """The words in Latin letters that are neither names, nor code, nor marked as in another language."""
    body = html.fromstring(page.text)
    assert body.get("lang") == "ru"
    for element in body.xpath("//script | //code | //svg | //body//*[@lang != 'ru']"):
        element.drop_tree()
    attributes = "//@aria-label | //@placeholder | //@title | //@alt | //@data-confirm"
    return set(re.findall(r"[A-Za-z]{3,}", " ".join(body.xpath(f"//text() | {attributes}")))) - NAMES


@pytest.fixture
def interviewer(study, person):
    study.name = "Деревня"
    study.settings["study"] |= {"description": "", "synthetic": True}
    study.settings["collection"] = {"self_response": True}
    study.save()
    user = person("interviewer")
    user.username = "анна"
    user.set_password("a long old password")
    user.save()
    return user


@pytest.fixture
def russian(interviewer):
    client = Client(headers=RUSSIAN, raise_request_exception=False)
    client.force_login(interviewer)
    return client


@pytest.mark.parametrize("language", LANGUAGES[1:])
@pytest.mark.parametrize("part", ["", ".server"])
def test_a_language_has_every_text_in_its_own_words_and_is_marked(language, part):
    english, own = (
        tomllib.loads((FIXTURES / "tablet" / f"{code}{part}.toml").read_text("utf-8"))
        for code in ("en", language)
    )
    assert own["translation"] == "machine-translated" and own["words"].keys() == english["words"].keys()
    for key, text in english["words"].items():
        kept = r"`.+?`|\{\w+}"
        assert sorted(re.findall(kept, own["words"][key])) == sorted(re.findall(kept, text)), key
        assert own["words"][key] != text or not re.search(r"[a-z]{4}", text), key


def test_no_key_has_two_texts_and_each_that_a_template_names_exists():
    tablet, server = (
        tomllib.loads((FIXTURES / "tablet" / f).read_text("utf-8")) for f in ("en.toml", "en.server.toml")
    )
    assert not tablet["words"].keys() & server["words"].keys()
    templates = "".join(path.read_text("utf-8") for path in TEMPLATES.rglob("*.html"))
    named = set(re.findall(r"""\{% say ["'](\w+)""", templates))
    assert len(named) > 60 and named <= words_in("en").keys()


def test_every_page_that_is_open_to_an_interviewer_is_translated(russian, interviewer, study, engine):
    case = study.cases.create(household_id="5", interviewer=interviewer)
    study.cases.create(household_id="4", interviewer=interviewer)
    fieldwork.submit(fieldwork.publish(study), user=interviewer)
    study.interviews.update(state=ReviewState.RETURNED)
    study.questionnaires.update(title="Печи")
    Token.objects.create(user=interviewer, study=study, digest="unnamed")
    routes = [
        route
        for (route, method), allowed in table().items()
        if method == "GET" and "interviewer" in allowed and f"/{route}".endswith("/")
        if not route.startswith(("api/", "odk/")) and route not in NOT_FOR_INTERVIEWERS
    ]
    assert len(routes) >= 9
    key = hand_over(person=interviewer, address="", user=None, study=None)
    for route in routes:
        path = route.replace("<slug>", study.slug).replace("<code>", case.code).replace("<key>", key)
        page = russian.get(f"/{path}", follow=True)
        assert (page.status_code, english_in(page)) == (200, set()), route
        assert MARK in page.text or 'id="setup"' in page.text, route  # there the script adds the mark


def test_what_follows_a_form_is_translated(russian, study):
    def send(path, holding, **entered):
        return russian.post(path, controls(russian.get(path), holding) | entered, follow=True)

    def password(old, new, again):
        return send(
            "/account/password/", "old_password", old_password=old, new_password1=new, new_password2=again
        )

    twice = controls(russian.get("/account/"), "label")
    pages = {
        "Скопируйте этот ключ": russian.post("/account/", twice),
        "Уже отправлено": russian.post("/account/", twice),
        "Отсканируйте": send(f"/studies/{study.slug}/devices/", "label"),
        "нужно заполнить": password("", "", ""),
        "Старый пароль неверен": password("wrong", "one new password", "one new password"),
        "не совпадают": password("a long old password", "one new password", "another password"),
        "слишком короткий": password("a long old password", "xq7", "xq7"),
        "слишком распространён": password("a long old password", "1234567890", "1234567890"),
        "пароль изменён": password("a long old password", "one new password", "one new password"),
    }
    for said, page in pages.items():
        assert said in page.text and english_in(page) == set(), said


def test_error_pages_are_translated(russian, study, no_engine, monkeypatch):
    stranger = Client(headers=RUSSIAN, enforce_csrf_checks=True, raise_request_exception=False)

    def failing(error):
        def invited(request, code):
            raise error

        monkeypatch.setattr(respond, "invited", invited)
        return stranger.get("/s/ABC/")

    pages = [
        (404, stranger.get("/s/ABC/")),
        (404, stranger.get("/nowhere/")),
        (404, stranger.get("/s/%00/")),
        (400, stranger.get("/s/?" + "&" * 30_000)),
        (403, stranger.post("/login/")),
        (403, russian.get(f"/studies/{study.slug}/cases/")),
        (503, russian.get(f"/studies/{study.slug}/collect/")),
        (503, failing(OperationalError())),
        (500, failing(KeyError())),
    ]
    for status, page in pages:
        assert (page.status_code, english_in(page), MARK in page.text) == (status, set(), True), page.request


def test_signing_in_is_translated_and_a_language_chosen_there_holds(interviewer, client):
    first = html.fromstring(client.get("/login/?next=/account/").text)
    [link] = first.xpath("//a[@lang='ru']/@href")
    assert "next=%2Faccount%2F" in link and english_in(client.get(f"/login/{link}")) == set()
    wrong = client.post("/login/", {"username": "анна", "password": "wrong"})
    assert "Неверное имя" in wrong.text and english_in(wrong) == set()
    assert (
        "Исследования"
        in client.post("/login/", {"username": "анна", "password": "a long old password"}, follow=True).text
    )
    for _ in range(9):
        client.post("/login/", {"username": "анна", "password": "wrong"})
    assert "Подождите 15 минут" in client.post("/login/", {"username": "анна", "password": "wrong"}).text


def test_the_office_keeps_its_pages_in_english(page_as, study):
    page = page_as("supervisor").get(study.get_absolute_url(), headers=RUSSIAN)
    assert '<html lang="en">' in page.text and not re.search("[а-я]", page.text)


def test_collect_is_answered_in_the_language_that_its_device_was_set_up_with(api_as, study):
    made = api_as("interviewer").post(
        f"/api/v1/studies/{study.slug}/devices/", {"username": "interviewer", "language": "ru"}
    )
    address, version = made.json()["server_url"], fieldwork.publish(study)

    def said(response):
        message = etree.fromstring(response.content)[0].text
        assert not re.search("[A-Za-z]", message) and MARK in message
        return response.status_code, " ".join(message.split()[:2])

    def send(xml):
        return said(
            Client().post(f"{address}/submission", {"xml_submission_file": SimpleUploadedFile("a.xml", xml)})
        )

    assert f"{address}/forms/" in Client().get(f"{address}/formList").text
    assert send(fieldwork.xml(version, instance_id="uuid:1")) == (201, "Интервью получено.")
    assert send(fieldwork.xml(version, fieldwork.ANSWERS | {"area": "1"}, "uuid:1")) == (409, "На сервере")
    assert send(fieldwork.xml(version, edits="uuid:2")) == (404, "Это правка")
    assert send(b"<data id='other'/>") == (404, "Эта анкета")
    assert send(b"<") == (400, "Отправленное не")
    assert said(Client().get(f"{address}/forms/99.xml")) == (404, "Такой анкеты")
    User.objects.get(username="interviewer").memberships.all().delete()
    assert send(b"") == (403, "У вас")
    Token.objects.all().delete()
    assert send(b"") == (403, "Ключ этого")
    assert said(Client(headers=RUSSIAN).get("/odk/unknown/formList")) == (403, "Ключ этого")


def test_every_refusal_of_an_interview_has_words():
    codes = set()
    for path in (PACKAGES / "surveys").rglob("*.py"):
        source = path.read_text("utf-8")
        for call in ast.walk(ast.parse(source)) if "Refused(" in source else ():
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Refused":
                status, _, *code = [*call.args, *(keyword.value for keyword in call.keywords)]
                codes.add(
                    code[0].value
                    if code
                    else (BY_STATUS | {400: "unreadable", 405: "unreadable"})[status.value]
                )
    assert len(codes) > 5 and codes <= words_in("en").keys()


def test_no_script_has_words_of_its_own():
    """A sentence or a capitalised word in quotes. An Error's text is shown only as a technical detail."""
    not_shown = r"(?m)(^|\s)//.*$|/\*[\s\S]*?\*/|new Error\(.*"
    names = {"Hearthcount", "Enter", "Escape", "Content-Type"}
    for path in shell.OWN_FILES.glob("*.js"):
        source = re.sub(not_shown, "", path.read_text("utf-8"))
        worded = re.findall(r"""["`](?:[^\w\s"`,()]\s)?([A-Z][a-z]+\b[^"`\n]*)["`]""", source)
        assert set(worded) <= names, path.name


@pytest.mark.parametrize("style", STYLES)
def test_the_title_of_a_ready_questionnaire_is_among_the_words(style):
    assert setting(ready_form(style)[0], "form_title") == words_in("en")[f"title_{style}"]

"""The tablet and a respondent's phone in Russian, where any word in Latin letters stands out."""

import re

from playwright.sync_api import expect

from surveys.forms.ready import ready_form
from tests import fieldwork
from tests.browser.tablets import PHONE, add_case, in_turn, member
from tests.installation import PASSWORD
from tests.surveys.ready.homes import home_without_appliance

# It has no messages, so the page must have words for what the engine finds.
SURVEY = "type | name | label | required | constraint\ninteger | rooms | Комнаты | yes | . < 20"


def english_on(page):
    shown = page.locator("body").inner_text()
    for menu in page.locator("select").all_inner_texts():  # each language by its own name
        for name in menu.split():
            shown = shown.replace(name, "")
    return set(re.findall(r"[A-Za-z]{3,}", shown)) - {"Hearthcount", "hearthcount", "demo"}


def test_an_interviewer_meets_no_english_from_signing_in_to_a_refusal(tablet, network, site, photograph):
    site.name = "Деревня"
    site.save()
    anna = member(site, "анна")
    add_case(site, "9", "Лесная 9", anna)
    form = fieldwork.sheets(SURVEY, "")
    fieldwork.publish(site, form | {"settings": [["form_id", "form_title"], ["rooms", "Комнаты"]]})
    page = tablet.page
    page.goto(f"{network.url}/studies/village/collect/")
    tablet.follow("Русский")
    page.get_by_label("Имя пользователя").fill("анна")
    page.get_by_label("Пароль").fill("wrong")
    tablet.press("Войти")
    tablet.sees("Неверное имя")
    photograph(page, "russian-sign-in")
    page.get_by_label("Пароль").fill(PASSWORD)
    tablet.press("Войти")

    tablet.follow("Лесная 9")
    page.locator("main button.primary").click()
    for typed in ("", "25"):
        tablet.field("rooms").fill(typed)
        tablet.press("Далее")
        expect(tablet.question("rooms")).to_have_class(re.compile("wrong"))
        assert english_on(page) == set()
    tablet.field("rooms").fill("3")
    tablet.press("Далее")
    tablet.sees("Обзор")
    site.memberships.filter(user=anna).update(role="compiler")
    page.locator(".steps .primary").click()
    tablet.sees("У вас нет роли")
    assert english_on(page) == set()
    photograph(page, "russian-refusal")
    page.get_by_text("Технические сведения").click()
    tablet.sees("This needs the role")

    site.memberships.filter(user=anna).update(role="interviewer")
    page.get_by_label("Язык").select_option("et")
    page.goto(f"{network.url}/studies/village/devices/")
    tablet.sees("Seadistage seade")
    photograph(page, "estonian-devices")


def test_a_respondent_meets_no_english_in_a_ready_questionnaire(devices, network, site):
    site.settings["collection"] = {"self_response": True}
    site.save()
    fieldwork.publish(site, *ready_form("estonian"))
    phone = devices(size=PHONE, locale="ru-RU")
    phone.page.goto(f"{network.url}/s/{site.cases.get(household_id='5').code}/")
    phone.sees("Опрос об отоплении жилья")
    assert english_on(phone.page) == set()
    phone.page.locator("main button.primary").click()
    expect(phone.question("introduction")).to_be_visible()
    phone.walk(in_turn(home_without_appliance("estonian")))
    assert english_on(phone.page) == set()

    site.settings["collection"] = {"self_response": False}
    site.save()
    phone.page.locator(".steps .primary").click()
    phone.sees("вам недоступны")
    assert english_on(phone.page) == set()

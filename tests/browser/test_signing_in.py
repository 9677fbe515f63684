"""The second factor and the provider in a browser, and a tablet's work all the while."""

import time

from django.contrib.auth.models import User
from playwright.sync_api import expect

from core.actions import second_factors
from surveys.models import Interview
from tests import fieldwork, openid_provider
from tests.accounts import code_of
from tests.browser.chromium import sign_in
from tests.browser.keyboard import keyboard_faults
from tests.browser.tablets import member
from tests.installation import PASSWORD


def type_password(tablet):
    tablet.page.get_by_label("Username").fill("interviewer")
    tablet.page.get_by_label("Password").fill(PASSWORD)
    tablet.press("Sign in")


def type_code(tablet, code):
    tablet.page.get_by_label("Code", exact=True).fill(code)
    tablet.press("Continue")


def set_up_app(tablet, look=lambda name: None):
    secret = tablet.page.locator("#secret").inner_text()
    look("set-up")
    tablet.page.reload()  # as a phone does on coming back from the app
    type_code(tablet, code_of(secret))
    expect(tablet.page.locator("#codes li")).to_have_count(10)
    look("recovery-codes")
    tablet.follow("Continue")
    return secret


def test_a_tablet_keeps_its_work_through_a_new_rule_the_code_page_and_a_reset(tablet, site, axe, photograph):
    def look(name):
        photograph(tablet.page, name)
        assert axe(tablet.page) == keyboard_faults(tablet.page) == []

    fieldwork.publish(site)
    tablet.collect().context.set_offline(True)
    tablet.begin("Põllu 5")
    tablet.stoves()
    tablet.finish()
    tablet.begin("Kase 4")
    tablet.stoves(area="61")
    draft = tablet.page.url
    tablet.press("Save and close")

    second_factors.require(study=site, of_whom="everyone", user=None)
    tablet.context.set_offline(False)
    tablet.sees("Nothing is lost meanwhile.")
    tablet.unsent(1)
    assert not Interview.objects.exists()
    tablet.follow("Sign in")
    type_password(tablet)
    secret = set_up_app(tablet, look)
    tablet.unsent(0)

    tablet.press("Sign out")
    tablet.page.wait_for_url("**/login/**")
    type_password(tablet)
    tablet.page.wait_for_url("**/login/code/")
    look("code")
    tablet.page.goto(draft.partition("#")[0])  # it leaves that page unanswered
    tablet.restart(offline=True)
    tablet.context.set_offline(False)
    tablet.follow("Sign in")
    type_password(tablet)
    type_code(tablet, code_of(secret, time.time() + 30))
    tablet.sees("Kase 4")

    second_factors.remove(person=User.objects.get(username="interviewer"), user=None)
    tablet.page.goto(draft)
    tablet.finish()
    tablet.unsent(1)
    tablet.follow("Sign in")
    type_password(tablet)
    set_up_app(tablet)
    tablet.unsent(0)
    assert sorted(each.answers["area"] for each in Interview.objects.all()) == ["61.0", "84.5"]


def test_an_invited_person_comes_in_through_the_provider(
    network, page, site, settings, monkeypatch, tmp_path, fits, axe
):
    def look(name):
        fits(page, name)
        assert axe(page) == []

    member(site, "admin", "admin")
    with openid_provider.running(tmp_path) as issuer:
        openid_provider.use(issuer, settings, monkeypatch)
        page.goto(f"{network.url}/login/")
        look("sign-in")
        sign_in(page, network.url, "admin", PASSWORD)
        page.goto(f"{network.url}/studies/village/people/")
        page.get_by_label("Username").fill("anna.k")
        page.get_by_label("Compiler.").check()
        page.get_by_label("Give a new account a link").check()
        page.get_by_role("button", name="Give the role").click()
        link = page.locator(".notice code").inner_text()
        look("people")
        page.get_by_role("link", name="Help to sign in").first.click()
        expect(page.locator("h1")).to_have_text("Help anna.k to sign in")
        look("help")

        page.goto(link)
        look("link")
        page.get_by_role("button", name="Sign in with Office").click()
        page.wait_for_url("**/accounts/login/**")
        page.locator("[name=username]").fill("anna")
        page.locator("[name=password]").fill(openid_provider.PASSWORD)
        page.get_by_role("button", name="Go").click()

        page.get_by_role("link", name="anna.k").click()
        page.get_by_role("link", name="Signing in").click()
        expect(page.locator("main")).to_contain_text("Connected as Anna@office.example")
        look("overview")

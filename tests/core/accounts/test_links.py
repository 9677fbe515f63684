"""Invitations and password resets, by a real mail server and by hand."""

import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db.models import F
from django.test import Client

from core.actions import links
from core.guards import parts
from core.models import AccountLink, AuditEvent
from tests.accounts import PEOPLE, choose_password, help_page, is_in, sign_in, with_password
from tests.services import free_port
from tests.surveys.designer.forms import controls

ANNA = {"username": "Anna", "role": "compiler", "address": "Anna@office.example"}


@pytest.fixture
def admin(page_as):
    return page_as("admin")


@pytest.fixture
def anna(admin, mail_server):
    admin.post(PEOPLE, ANNA)
    choose_password(mail_server.last_link())
    return User.objects.get(username="Anna")


def forgot(address):
    return Client().post("/login/forgotten/", {"email": address})


def age(**span):
    AccountLink.objects.update(expires_at=F("expires_at") - timedelta(**span))


def test_a_link_that_is_handed_over_works_once(admin):
    link = admin.post(PEOPLE, {"username": "Anna", "role": "compiler", "by_link": "on"}).context["link"]

    assert link.split("/")[-2] not in str(AccountLink.objects.values().get())
    assert all("Anna" in Client().get(link).text for _ in range(2))
    assert "too short" in choose_password(link, "xq7").text
    assert choose_password(link)["Location"] == "/login/"
    assert choose_password(link, "the admin's own choice").status_code == 410
    assert "Village" in sign_in("Anna").page.text
    assert {"invited", "link used"} <= set(AuditEvent.objects.values_list("action", flat=True))


def test_of_two_requests_that_found_one_link_only_the_first_uses_it(admin, person):
    key = admin.post(help_page(person("compiler"))).context["link"].split("/")[-2]
    first, second = links.find(key), links.find(key)

    assert links.use(first, "the first password") and not links.use(second, "the second password")
    assert is_in(sign_in("compiler", "the first password"))


def test_an_invitation_is_mailed_once_in_the_chosen_language_and_not_shown(admin, mail_server):
    form = controls(admin.get(PEOPLE), "username") | ANNA | {"language": "et"}

    page = admin.post(PEOPLE, form)
    admin.post(PEOPLE, form)

    [message] = mail_server.received
    assert (message["To"], message["Subject"]) == ("anna@office.example", "Teie Hearthcounti konto")
    assert "was mailed to" in page.text and "/link/" not in page.text
    choose_password(mail_server.last_link())
    assert "anna@office.example" in sign_in("Anna").get("/account/sign-in/").text


def test_a_link_that_could_not_be_mailed_is_shown_and_confirms_no_address(admin, mail_server):
    page = admin.post(PEOPLE, ANNA | {"address": "refused@office.example"})

    assert "was not mailed" in page.text
    choose_password(page.context["link"])
    assert is_in(sign_in("Anna")) and links.address_of(User.objects.get(username="Anna")) == ""


@pytest.mark.parametrize(
    ("address", "said"), [("anna", "valid email address"), ("anna@office.example", "Another account has")]
)
def test_an_address_that_cannot_be_used_makes_no_account(admin, anna, address, said):
    assert said in admin.post(PEOPLE, ANNA | {"username": "second", "address": address}).text
    assert not User.objects.filter(username="second").exists()


def test_a_forgotten_password_is_reset_by_mail_and_strangers_learn_nothing(anna, mail_server):
    User.objects.create_user("typed", email="typed@office.example", password="never confirmed")
    earlier = sign_in("Anna")

    pages = [forgot(f"{name}@office.example") for name in ("nobody", "typed", "ANNA")]

    assert len({page.text for page in pages}) == 1 and len(mail_server.received) == 2
    choose_password(mail_server.last_link(), "a new password")
    assert is_in(sign_in("Anna", "a new password")) and not is_in(earlier)
    assert links.address_of(anna) == "anna@office.example"
    assert [forgot("anna@office.example").status_code for _ in range(3)] == [200, 200, 429]


def test_links_expire(admin, anna, person, mail_server):
    handed = admin.post(help_page(person("compiler"))).context["link"]
    forgot("anna@office.example")

    def statuses():
        return [Client().get(link).status_code for link in (mail_server.last_link(), handed)]

    age(minutes=59)
    assert statuses() == [200, 200]
    age(minutes=1)
    assert statuses() == [410, 200]
    age(days=6, hours=23)
    assert statuses() == [410, 410]


@pytest.mark.parametrize(
    "since", ["role elsewhere", "superuser", "admin left", "new link", "new password", "deactivated"]
)
def test_a_link_that_an_admin_kept_ends(admin, person, other_study, since):
    compiler = person("compiler")
    link = admin.post(help_page(compiler)).context["link"]
    account = User.objects.filter(pk=compiler.pk)
    {
        "role elsewhere": lambda: other_study.memberships.create(user=compiler, role="statistician"),
        "superuser": lambda: account.update(is_superuser=True),
        "admin left": lambda: person("admin").memberships.all().delete(),
        "new link": lambda: admin.post(help_page(compiler)),
        "new password": lambda: with_password(compiler),
        "deactivated": lambda: account.update(is_active=False),
    }[since]()

    assert choose_password(link).status_code == 410


def test_an_admin_gets_no_link_or_address_for_an_account_with_rights_elsewhere(
    admin, other_study, mail_server
):
    outsider = User.objects.create_user("Anna")
    other_study.memberships.create(user=outsider, role="admin")

    invited = admin.post(PEOPLE, ANNA)
    helped = admin.post(help_page(outsider), {"address": "admin@office.example"})

    assert "got only the role" in invited.text and "where you are no admin" in helped.text
    assert not AccountLink.objects.exists() and not mail_server.received


def test_an_address_ends_with_a_link_by_hand_or_at_its_owners_wish(admin, anna, mail_server):
    choose_password(admin.post(help_page(anna)).context["link"])
    assert links.address_of(anna) == ""

    admin.post(help_page(anna), {"address": "new@office.example"})
    choose_password(mail_server.last_link())
    forgot("new@office.example")
    sign_in("Anna").post("/account/sign-in/remove/", {"way": "address"})

    assert links.address_of(anna) == "" and choose_password(mail_server.last_link()).status_code == 410


def test_the_command_prints_a_link_for_anyone(db, capsys):
    User.objects.create_superuser("root")

    call_command("account", "root", "--link")

    choose_password(re.search(r"/link/\w+/", capsys.readouterr().out)[0])
    assert is_in(sign_in("root"))


def test_without_mail_the_page_says_whom_to_ask(db):
    assert "Ask your study's admin" in forgot("anna@office.example").text and parts.mail() is None


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("EMAIL_TIMEOUT", 60, "Mail: in order."),
        ("EMAIL_PORT", free_port, "does not answer"),
        ("EMAIL_USE_TLS", True, "does not offer this encryption"),
        ("EMAIL_USE_SSL", True, "does not offer this encryption"),
        ("EMAIL_HOST", "", "Mail has no server"),
        ("DEFAULT_FROM_EMAIL", "", "Mail has no sender"),
        ("DEFAULT_FROM_EMAIL", "refused@office.example", "refuses the sender"),
    ],
)
def test_check_says_what_is_wrong_with_mail(
    db, mail_server, settings, monkeypatch, capsys, name, value, said
):
    monkeypatch.setenv("HEARTHCOUNT_MAIL_HOST", "127.0.0.1")
    setattr(settings, name, value() if callable(value) else value)

    call_command("check")

    assert said in capsys.readouterr().out and not mail_server.received

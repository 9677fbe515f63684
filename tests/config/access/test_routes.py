"""Every route, by every method, as every role and as nobody, against routes.txt."""

import re
from pathlib import Path

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver

from core.models import Token
from surveys.tablet.engine import ENGINE
from tests import whole_study

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
ADMINS = {"admin"}
REVIEWERS, ANALYSTS = ADMINS | {"supervisor"}, ADMINS | {"statistician"}
OFFICE = REVIEWERS | ANALYSTS
MEMBERS = OFFICE | {"interviewer", "compiler"}
GROUPS = {
    "no_one": set(),
    "owner": {"compiler"},  # of the token that is asked for
    "admins": ADMINS,
    "reviewers": REVIEWERS,
    "analysts": ANALYSTS,
    "office": OFFICE,
    "collectors": OFFICE | {"interviewer"},
    "readers": OFFICE | {"compiler"},
    "reporters": ANALYSTS | {"compiler"},
    "members": MEMBERS,
    "signed_in": MEMBERS | {"stranger"},
    "anyone": MEMBERS | {"stranger", "nobody"},
}
# What <name> stands for, by the step of the address before it.
NAMES = {
    "help": "glossary.html",
    "settings": "design",
    "tables": "households",
    "add": "sales",
    "charts": "pm25-by-appliance",
    "factors": "factors",
    "<appliance>": "flows",
    "media": "a.svg",
}
QUERIES = {
    "trace/": "year=2024&pollutant=PM2.5",
    "compare/": "with=1",
    "choices/": "list=kind",
    "household/": "id=5",
}


def table():
    allowed = {}
    for line in Path(__file__).with_name("routes.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            group, methods, route = (cell.strip() for cell in line.split("|"))
            for method in methods.replace("page", "GET POST").split():
                allowed[route, method] = GROUPS[group]
    return allowed


def routes(patterns=None, prefix=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + re.sub(r"<[a-z]+:", "<", str(entry.pattern))
        yield from routes(entry.url_patterns, route) if hasattr(entry, "url_patterns") else [route]


def address(route, world, who):
    values = whole_study.address_parts(world) | {
        "run_id": (world.draw if "/sample/" in route else world.run).pk,
        "token_id": (world.device if "devices" in route else Token.find(world.keys["compiler"])).pk,
        "key": world.keys.get(who, "unknown"),
        "digest": ENGINE.sha256[:12],
        "appliance": "conventional_stove",
        "extension": "xlsx",
        "row": 2,
    }
    if named := re.search(r"([^/]+)/<name>", route):
        values["name"] = NAMES.get(named[1], "a.svg" if "questionnaires" in route else "activity.csv")
    if route.removeprefix("api/v1/") == "factors/<name>/":
        values["name"] = "emep-2023"
    path = re.sub(
        r"<(\w+)>", lambda part: str(values[part[1]]), route.replace("^odk/(?P<key>[^/]+)", "odk/<key>/x")
    )
    return f"/{path}?" + next((query for end, query in QUERIES.items() if route.endswith(end)), "")


def ask(world, who, method, route, path):
    """Whatever it changes is undone."""
    client, headers = world.client, {}  # one client, as each new one loads the middleware anew
    client.cookies.clear()
    with transaction.atomic():
        if who != "nobody" and route.startswith("api/"):
            headers["Authorization"] = f"Token {world.keys[who]}"
        elif who != "nobody" and "odk/" not in route:
            client.cookies["sessionid"] = world.sessions[who]
        form = f"questionnaire={world.version.questionnaire_id}" * route.endswith("/exchange/")
        response = client.generic(method, path, form, "application/x-www-form-urlencoded", headers=headers)
        response.body = response.getvalue()
        transaction.set_rollback(True)
    return response


def let_in(response):
    """An empty request that is answered with 400 has passed the guard."""
    return response.status_code not in (401, 403, 404, 405) and not response.get("Location", "").startswith(
        "/login/?"
    )


def test_the_table_lists_every_route_and_no_other():
    assert set(routes()) == {route for route, _ in table()}


@pytest.mark.database
@pytest.mark.system
def test_each_route_lets_in_those_that_the_table_names_and_no_one_else(db, engine):
    world, allowed, wrong = whole_study.create(), table(), []

    world.client, world.sessions = Client(), {}
    for who, person in world.people.items():
        (client := Client()).force_login(person)
        world.sessions[who] = client.session.session_key

    for route in routes():
        paths = {who: address(route, world, who) for who in GROUPS["anyone"]}
        for method in METHODS if route.startswith("api/") else METHODS[:2]:
            answers = {who: ask(world, who, method, route, path) for who, path in paths.items()}
            if {who for who in answers if let_in(answers[who])} != allowed.get((route, method), set()):
                wrong.append(
                    f"{method} {route}: { {who: r.status_code for who, r in sorted(answers.items())} }"
                )
            for who, response in answers.items():
                assert response.status_code < 500, (who, route)
                policy = response["Content-Security-Policy"]
                assert "default-src" in policy and ("'unsafe-" not in policy or "sandbox" in policy), route
                # The household is a colleague's, so not even the interviewer may learn of it.
                assert who in OFFICE or whole_study.RESIDENT.encode() not in response.body, (who, route)

    assert not wrong, "\n".join(wrong)

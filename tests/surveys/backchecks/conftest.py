from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User

from core.actions.people import grant_role
from tests import fieldwork
from tests.surveys.backchecks.survey import CHOICES, MAIN, SHORT
from tests.surveys.cases.lists import load


@pytest.fixture
def team(study):
    """Three interviewers, and the households h0 to h39."""
    people = {name: User.objects.create_user(name) for name in ("first", "second", "third")}
    for name in people:
        grant_role(study=study, username=name, role="interviewer", user=None)
    rows = [f"h{n},Sample Street {n},North,100" for n in range(40)]
    load(study, "\n".join(["household_id,address,region,size", *rows]))
    return SimpleNamespace(**people)


@pytest.fixture
def main(study):
    return fieldwork.publish(study, fieldwork.sheets(MAIN, CHOICES))


@pytest.fixture
def short(study, main):
    return fieldwork.publish(study, fieldwork.sheets(SHORT, CHOICES, "control"))

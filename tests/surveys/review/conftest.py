import pytest

from surveys.actions.checking import check_interview
from tests import fieldwork
from tests.surveys.review.visits import Visits


@pytest.fixture
def case(study):
    return study.cases.create(household_id="5", register={"heated_area_m2": "80"})


@pytest.fixture
def version(study, case):
    return fieldwork.publish(study)


@pytest.fixture
def arrive(version, person):
    """arrive({"area": "9"}) is a checked interview with the usual answers, but for those."""

    def checked(changes=None, **details):
        details.setdefault("user", person("interviewer"))
        interview = fieldwork.submit(version, fieldwork.ANSWERS | (changes or {}), **details)
        check_interview(interview=interview)
        return interview

    return checked


@pytest.fixture
def visits(study, person):
    return Visits(study, person("interviewer"))

import pytest

from tests.config.guided.survey.visitor import Visitor


@pytest.fixture
def visitor(admin_client):
    admin_client.post("/studies/new/", {"approach": "analyse", "study.name": "Winter", "study.year": "2024"})
    return Visitor(admin_client, "winter")

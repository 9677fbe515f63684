import pytest
from django.test import Client

from core.actions.studies import create_study
from core.models import Approach
from tests.config.guided.tables.visitor import Visitor
from tests.studies import bundle


@pytest.fixture
def visit(page_as, study):
    """visit("sales") opens that page of the village's study."""
    client = page_as("statistician")
    return lambda table: Visitor(client, study, table)


@pytest.fixture
def visit_new(db, django_user_model):
    """The same for an empty study that starts from a balance."""
    user, client = django_user_model.objects.create_user("compiler"), Client()
    study = create_study(bundle=bundle("emissions.draws = 100"), user=user, approach=Approach.BALANCE)
    client.force_login(user)
    return lambda table: Visitor(client, study, table)

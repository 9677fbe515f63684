"""Schemathesis sends seeded requests, valid and not, to every operation that the API describes."""

import gc
import os

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from tests import whole_study

EXAMPLES = int(os.environ.get("HEARTHCOUNT_API_EXAMPLES", 12))  # for each operation


@pytest.mark.database
@pytest.mark.system
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # its client closes no download
def test_no_request_gives_a_server_error(db, request):
    world, faults, statuses = whole_study.create(), {}, []
    for signal in (request_started, request_finished):  # as Django's test client does
        signal.disconnect(close_old_connections)
        request.addfinalizer(lambda signal=signal: signal.connect(close_old_connections))
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", get_wsgi_application())
    known, headers = whole_study.address_parts(world), {"Authorization": f"Token {world.keys['admin']}"}
    operations = [result.ok() for result in schema.get_all_operations()]

    for operation in operations:
        cases = st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))

        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(cases, st.integers(0, 4))
        def send(case, lot):
            if lot < 4 and isinstance(case.path_parameters, dict):  # else most requests would end at 404
                case.path_parameters |= {
                    name: known[name] for name in case.path_parameters.keys() & known.keys()
                }
            with transaction.atomic():
                response = case.call(headers=headers)
                transaction.set_rollback(True)
            statuses.append(response.status_code)
            if response.status_code >= 500:
                faults[case.operation.label] = (case.path_parameters, case.query, case.body)

        send()

    gc.collect()
    assert not faults, "\n".join(map(ascii, faults.items()))
    assert len(operations) > 100 and statuses.count(200) > len(operations) and 400 in statuses

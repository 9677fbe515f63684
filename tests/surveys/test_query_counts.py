import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from surveys.actions.checking import check_interview
from tests import fieldwork
from tests.benchmarks.pages import PAGES
from tests.surveys.cases.lists import load, visit
from tests.surveys.review.visits import STOVE, Visits, numbers, sittings


def test_lists_and_dashboards_make_as_many_queries_for_forty_households_as_for_four(study, page_as, person):
    client, version, interviewer = page_as("admin"), fieldwork.publish(study), person("interviewer")
    paths = [f"/studies/village/{page}" for page in PAGES if "=" not in page]
    paths += [
        f"/api/v1/studies/village/{name}/"
        for name in ("cases", "interviews", "progress", "audit", "interviewers")
    ]

    def counted(numbers):
        load(
            study,
            "household_id,name,region,interviewer\n" + "".join(f"{n},N,R{n},interviewer\n" for n in numbers),
        )
        for case in study.cases.filter(household_id__in=list(map(str, numbers))):
            visit(case, "not_home")
            fieldwork.submit(version, fieldwork.ANSWERS | {"household_id": case.household_id}, interviewer)
        counts = {}
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200
            counts[path] = len(queries)
        return counts

    assert counted(range(4)) == counted(range(4, 40))


def test_a_submission_and_its_check_make_few_queries_however_many_came_before(study, page_as, person):
    visits, client = Visits(study, person("interviewer")), page_as("interviewer")

    def counted(day):
        for _ in range(12):
            visits.send()
        answers = STOVE | numbers(day) | {"household_id": study.cases.create(household_id=day).household_id}
        file = SimpleUploadedFile("a.xml", fieldwork.xml(visits.version, answers))
        parts = {
            "xml_submission_file": file,
            "paradata": json.dumps(sittings((f"2025-01-{day}T10:00Z", 600))),
        }
        with CaptureQueriesContext(connection) as storing:
            assert client.post("/api/v1/studies/village/collect/interviews/", parts).status_code == 201
        stored, interview = len(storing), study.interviews.last()
        with CaptureQueriesContext(connection) as checking:
            check_interview(interview=interview)
        return stored, len(checking)

    assert counted("10") == counted("11") == (12, 19)

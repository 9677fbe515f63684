"""Lists and dashboards with 100,000 synthetic cases and an interview for each, on SQLite or DATABASE_URL.

Times are the median of five, and each ratio is to fetching every case's state. PostgreSQL is measured after
VACUUM ANALYZE. Measured on two cores of an AMD EPYC:

    Page                                              Queries  PostgreSQL, s  Ratio  SQLite, s  Ratio
    Fetching every case's state                             1           0.59      1       0.48      1
    The study's overview                                   17           0.09   0.15       0.05   0.10
    Progress dashboard                                      9           0.40   0.69       0.32   0.68
    Its chart                                               4           0.13   0.22       0.85    1.8
    Cases                                                  11           0.12   0.20       0.21   0.43
    Cases, slowest of three filters                   8 to 11           0.18   0.31       0.40   0.83
    Interviews                                              9           0.10   0.17       0.15   0.31
    Interviews, slower of a filter and the last page   7 to 9           0.20   0.34       0.22   0.47
    Audit log                                               6           0.05   0.08       0.05   0.10
    200 letters to print, each with a QR code               7           1.02    1.7       0.81    1.7
    API: cases                                              6           0.07   0.13       0.05   0.11
    API: interviews                                         5           0.03   0.05       0.02   0.04
    API: progress                                          10           0.39   0.66       0.87    1.8
"""

import os
import statistics
import time
from datetime import timedelta

from tests.installation import Installation

COUNT, DAYS = 100_000, 50
PAGES = (
    *("", "progress/", "progress/chart.svg", "cases/", "cases/?status=new", "cases/?q=street+9999"),
    *("cases/?stratum=R7&page=20", "cases/letters/", "cases/reminders/", "interviews/"),
    *("interviews/?state=all&page=2000", "interviews/?flags=amount", "exchange/", "audit/"),
)


def fill():
    from django.contrib.auth.models import User
    from django.db import connection
    from django.utils import timezone

    from core.models import AuditEvent
    from surveys.models import Interview
    from tests import fieldwork, village
    from tests.surveys.cases.lists import load

    study, people = village.create(), [User.objects.create_user(f"tablet{n}") for n in range(50)]
    for person in people:
        study.memberships.create(user=person, role="interviewer")
    rows = (
        f"{n};Resident {n};Sample Street {n};R{n % 75};9000;tablet{n * 50 // COUNT}" for n in range(COUNT)
    )
    load(study, "\n".join(["household_id;name;address;region;size;interviewer", *rows]))
    version, answers = fieldwork.publish(study), {f"group/question_{n}": "answer" for n in range(60)}
    flag = {"kind": "amount", "path": "amount", "message": "It is more than a home can burn."}
    cases = list(study.cases.values_list("pk", "interviewer"))
    received_at = Interview._meta.get_field("received_at")
    received_at.auto_now_add = False
    interviews = (
        Interview(
            study=study,
            version=version,
            case_id=case,
            interviewer_id=person,
            answers=answers,
            state="approved" if n % 2 else "received",
            flags=[flag] * (n % 10 == 0),
            flag_count=int(n % 10 == 0),
            received_at=timezone.now() - timedelta(DAYS * (1 - n / COUNT)),
        )
        for n, (case, person) in enumerate(cases)
    )
    Interview.objects.bulk_create(interviews, 2000)
    events = (AuditEvent(study=study, action="interview approved") for _ in range(COUNT))
    AuditEvent.objects.bulk_create(events, 2000)
    if connection.vendor == "postgresql" and not os.environ.get("WITHOUT_STATISTICS"):
        connection.cursor().execute("VACUUM ANALYZE")  # as its autovacuum does by itself
    return study


def measure():
    from django.contrib.auth.models import User
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    study, client = fill(), Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser("root"))

    def timed(work):
        with CaptureQueriesContext(connection) as queries:
            started = time.perf_counter()
            work()
            return time.perf_counter() - started, len(queries)

    def get(path):
        assert client.get(path).status_code == 200

    floor, _ = timed(lambda: list(study.cases.values_list("register", "outcome", "interviews__state")))
    print(f"{connection.vendor}; fetching every case's state takes {floor:.2f} s")
    api = [f"/api/v1/studies/village/{path}/" for path in ("cases", "interviews", "progress")]
    for path in [*(f"/studies/village/{page}" for page in PAGES), *api]:
        seconds, queries = zip(*(timed(lambda path=path: get(path)) for _ in range(5)), strict=True)
        median = statistics.median(seconds)
        print(f"{path:<52} {median:5.2f} s {median / floor:5.2f} x {queries[-1]:3} queries")


def main(folder):
    with Installation(folder) as site:
        print(site.shell("from tests.benchmarks.pages import measure; measure()"))

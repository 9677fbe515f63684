"""50 tablets send 10,000 interviews to `serve` on the PostgreSQL at DATABASE_URL.

Once at 110 a second, until all are checked. Then this code and the released code get them without a pause, in
turns for three rounds, which gives the ratio. The tablets share the machine with the server.

HEARTHCOUNT_LOAD_INTERVIEWS sets their number. A few thousand take only seconds, so the ratio then varies
widely. HEARTHCOUNT_LOAD_AGAINST names a commit to compare with in place of the release.
"""

import json
import os
import statistics
import tempfile
import time
import uuid
from pathlib import Path

from tests import fleet
from tests.benchmarks import released
from tests.installation import Installation, eventually

TABLETS, INTERVIEWS = 50, int(os.environ.get("HEARTHCOUNT_LOAD_INTERVIEWS", 10_000))
ROUNDS = 3
AGAINST = os.environ.get("HEARTHCOUNT_LOAD_AGAINST", released.RELEASE)
SET_UP = f"""
import json
from core.actions.people import grant_role, issue_token
from surveys.forms import ready
from tests import fieldwork, village
from tests.surveys.cases.lists import load
from tests.surveys.ready import homes
study = village.create()
version = fieldwork.publish(study, *ready.ready_form("estonian"))
load(study, "household_id,region,size\\n" + "".join(f"h{{n}},North,90000\\n" for n in range({INTERVIEWS})))
answers = homes.home(homes.appliance(), homes.appliance("masonry_heater", role="secondary"))
answers = {{path: str(value) for path, value in answers.items()}} | {{"welcome/household_id": "HOUSEHOLD"}}
people = [User.objects.create_user(f"tablet{{n}}") for n in range({TABLETS})]
for person in people:
    study.memberships.create(user=person, role="interviewer")
people.append(User.objects.create_superuser("root"))
keys = [issue_token(person=each, label="", user=None) for each in people]
print(json.dumps([fieldwork.xml(version, answers, "INSTANCE").decode(), keys]))
"""


def interviews(xml, numbers):
    for number in numbers:
        name = f"uuid:{uuid.uuid4()}"
        filled = xml.replace("INSTANCE", name).replace("HOUSEHOLD", f"h{number}")
        yield name, paradata(number) + fleet.multipart({"xml_submission_file": filled.encode()})


def paradata(number):
    """The tablet page's part with 20 screens in ten minutes. Code that does not know it passes over it."""
    screens = {f"/data/appliances/appliance[1]/screen_{screen}": 30.123456789 for screen in range(20)}
    sittings = [{"start": 1_750_000_000 + 20 * number, "seconds": 600}]
    text = json.dumps({"sittings": sittings, "screens": screens, "utc_offset_minutes": 120})
    return f'--{fleet.BOUNDARY}\r\nContent-Disposition: form-data; name="paradata"\r\n\r\n{text}\r\n'.encode()


def main(folder):
    if not os.environ.get("DATABASE_URL"):
        return print("Set DATABASE_URL to a PostgreSQL server on which databases may be created.")
    measure(folder, "Paced", released.CURRENT, a_second=110)
    return in_turns(folder)


def in_turns(folder):
    earlier, ratios = released.unpack(folder, AGAINST), []
    for _ in range(ROUNDS):
        now = measure(folder, "Without a pause", released.CURRENT)
        ratios.append(now / measure(folder, f"Without a pause, {AGAINST}", earlier))
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"\nInterviews a second, against {AGAINST}: {statistics.median(ratios):.2f} ({spread})")


def measure(parent, title, code, a_second=None):
    """Prints the figures of one sending, and returns the interviews a second."""
    print(f"\n{title}", flush=True)
    with Installation(Path(tempfile.mkdtemp(dir=parent))) as site:
        site.env |= code.env
        assert Path(site.shell("import surveys; print(surveys.__path__[0])")).parent.samefile(code.folder)
        xml, (*keys, site.token) = json.loads(site.shell(SET_UP))
        site.serve()
        eventually(lambda: site.health()["status"] == "ok")
        path, work = "/api/v1/studies/village/collect/interviews/", []
        for number, key in enumerate(keys):
            own = list(interviews(xml, range(number, INTERVIEWS, TABLETS)))
            work.append((path, {"Authorization": f"Token {key}"}, own))

        started = time.perf_counter()
        sending = fleet.Fleet(site.url, work, patience_seconds=900, a_second=a_second)
        acknowledged, elapsed = sending.wait(), time.perf_counter() - started
        if a_second:
            while site.api("studies/village/interviews/?flags=unchecked")["count"]:
                time.sleep(2)
            print(f"all checked after {time.perf_counter() - started:.0f} s")
        stored = site.shell("print(*Submission.objects.values_list('instance_id', flat=True))").split()

    rate, cuts = len(acknowledged) / elapsed, statistics.quantiles(sending.seconds, n=20)
    print(f"{len(acknowledged):,} acknowledged at {rate:.0f} a second; {dict(sending.refusals)} refused")
    print(f"median {cuts[9]:.3f} s, 95 % within {cuts[18]:.3f} s, slowest {max(sending.seconds):.2f} s")
    print(f"stored exactly once: {sorted(stored) == sorted(acknowledged)}")
    return rate

"""Whether two cheats are found among 20 interviewers with 2,000 synthetic interviews, and the rest spared.

HEARTHCOUNT_FIELDWORK_EACH sets the interviews of each, and HEARTHCOUNT_FIELDWORK_SEED the first seed.
"""

import os
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.installation import Installation

EACH = int(os.environ.get("HEARTHCOUNT_FIELDWORK_EACH", 100))
SEED = int(os.environ.get("HEARTHCOUNT_FIELDWORK_SEED", 1))
TEAMS = (("inventor", "skipper"), ("copier", "skipper"))


def report(study, cheats, seed):
    from surveys.review.interviewers import compare
    from tests.simulated_fieldwork import simulate

    work = simulate(study, 20, EACH, cheats, seed)
    started = time.perf_counter()
    rows = compare(study).interviewers
    seconds = time.perf_counter() - started
    print(f"Cheats: {', '.join(cheats)}; seed {seed}; compared in {seconds:.2f} s")
    roles = {held.person.user.username: held.person.cheat or "honest" for held in work}
    for row in rows[:4]:
        topics = [name for name, cell in row.measures.items() if cell.stands_out]
        print(f"  {roles[row.interviewer]:<9} score {row.score:4.1f}, stands out in {topics or 'nothing'}")
    accused = [row for row in rows if any(cell.stands_out for cell in row.measures.values())]
    print(
        f"  honest interviewers who stand out: {sum(roles[row.interviewer] == 'honest' for row in accused)}"
    )
    groups = {
        "of honest interviewers": [held for held in work if not held.person.cheat],
        "honest, of anybody": [held for held in work if held.honest],
        **{f"false, of the {c}": [h for h in work if h.person.cheat == c and not h.honest] for c in cheats},
    }
    for name, group in groups.items():
        share = sum(bool(held.flags) for held in group) / len(group)
        kinds = Counter(kind for held in group for kind in held.flags)
        print(f"  {len(group):,} {name}: {100 * share:.1f} % flagged, {dict(kinds)}")


def measure(cheats, seed):
    from tests import village

    study = village.create()
    study.settings["collection"] = {"record_position": True}
    study.save()
    report(study, cheats, seed)


def main(folder):
    for seed, cheats in enumerate(TEAMS, SEED):
        with Installation(Path(tempfile.mkdtemp(dir=folder))) as site:
            script = f"from tests.benchmarks.interviewers import measure; measure({cheats}, {seed})"
            print(site.shell(script), flush=True)

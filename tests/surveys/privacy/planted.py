"""A study in which every place that takes text has a marked one, and a search through all that is stored.

Household 5 has the mark Qzxfive, and its neighbour 6 has Qzxsix.
"""

import io
import json
import re
import zipfile
from pathlib import Path

import pandas as pd
from django.apps import apps
from django.conf import settings
from django.db import connection

from core.actions import audit
from core.actions.runs import publish_run, start_draw, start_run
from core.actions.studies import create_study
from core.models import Run
from core.sheets import safe_xlsx
from core.studyfile.bundle import from_files
from surveys.actions import reviewing
from surveys.actions.casework import record_outcome
from surveys.actions.correcting import correct
from surveys.actions.questionnaires import publish_questionnaire
from surveys.models import UnfinishedResponse
from tests import fieldwork, village
from tests.surveys.backchecks.survey import send
from tests.surveys.cases.lists import load

MARKS = {"5": "Qzxfive", "6": "Qzxsix"}
TOML = """
[study]
name = "Village"
year = 2024
[households]
file = "households.xlsx"
join = ["contacts.csv"]
[appliances]
file = "appliances.csv"
[design]
strata = ["region"]
population = "size"
replicates.count = 4
[reporting]
min_households = 1
[emissions]
draws = 100
[[estimates]]
statistic = "total"
variable = "wood_gj"
[export]
formats = ["csv", "parquet"]
[[waves]]
year = 2020
households = "households-2020.csv"
appliances = "appliances-2020.csv"
[sampling]
frame = "frame.csv"
size = 4
seed = 1
[local]
epsg = 3301
chimneys = "chimneys.csv"
[reading.households]
personal = ["v17"]
[reading.frame]
personal = ["v3"]
[reading.chimneys]
personal = ["id"]
"""
SURVEY = """
type | name | label | calculation | hearthcount
select_one homes | household_id | Household | | household.household_id
select_one people | who | Who answered?
calculate | known | | pulldata('earlier', 'v9', 'key', ${household_id})
note | hello | Ask for Qzxfive Owner or Qzxsix Owner
text | remark | Remark | | household.remark
select_one floors | floors | Floors
image | photo | Photo
begin repeat | appliance | Appliance
select_one kind | kind | Kind | | appliance.appliance
select_one fuel | which | Fuel | | appliance.fuel
decimal | amount | Amount | | appliance.amount
select_one unit | unit | Unit | | appliance.unit
end repeat
"""


def lines(pattern):
    return "".join(pattern.format(n=n, m=mark) + "\n" for n, mark in MARKS.items())


def files():
    south = [[n, "South", 300, "no", f"{mark}Cell"] for n, mark in MARKS.items()]
    homes = [["1", "North", 100, "yes", ""], ["2", "North", 100, "yes", ""], *south]
    book = {
        "households": (["household_id", "region", "size", "responded", "v17"], homes),
        "Notes": (["remarks"], [["Qzxfive has a dog"]]),
    }
    burning = "household_id,appliance,fuel,amount,unit\n1,conventional_stove,firewood,40,gj\n"
    texts = {
        "study.toml": TOML,
        "appliances.csv": burning,
        "contacts.csv": "household_id,c1\n1,\n2,\n" + lines("{n},{m}@example.org"),
        # In the wave, 5 is there under its own id, and once more under another.
        "households-2020.csv": "household_id,region,size,name\n1,North,100,\n2,North,100,\n"
        + lines("{n},South,300,{m}Wave")
        + "old-5,South,300,Qzxfive Owner\n",
        "appliances-2020.csv": burning,
        "frame.csv": "household_id,v3\n1,One\n2,Two\n" + lines("{n},{m}Frame"),
        "chimneys.csv": "id,x,y,kind,energy_kwh,firewood,owner_name\n"
        + lines("{m} Road {n},60010{n},6500100,stove,10000,100,{m}Swept"),
    }
    return {name: text.encode() for name, text in texts.items()} | {"households.xlsx": safe_xlsx(book)}


def create():
    study = create_study(bundle=from_files(files()), user=None)
    village.finish(start_draw(study=study, user=None))
    load(study, "household_id,name,address\n" + lines('{n},{m} Owner,"{m} Road {n}, Southtown"'))
    choices = fieldwork.CHOICES + lines("homes | {n} | {m}Choice") + lines("people | {m}_owner | {m} Owner")
    sheets = fieldwork.sheets(SURVEY, choices + "floors | 5 | Five floors\nfloors | 6 | Six floors")
    sheets["planning"] = [["household_id", "v2"], *([n, f"{mark}Sheet"] for n, mark in MARKS.items())]
    first = fieldwork.publish(study, sheets, {"earlier.csv": ("key,v9\n" + lines("{n},{m}Listed")).encode()})
    version = publish_questionnaire(questionnaire=first.questionnaire, user=None)
    short = fieldwork.publish(study, fieldwork.sheets(form_id="back_check"))
    for case in study.cases.all():
        mark = MARKS[case.household_id]
        record_outcome(case=case, outcome="not_home", note=f"{mark}Note", user=None)
        UnfinishedResponse.objects.create(case=case, version=version, xml=mark, changed_at=study.created_at)
        stove = {"kind": "stove", "which": "firewood", "amount": f"{mark}Slip", "unit": "gj"}
        answers = {f"appliance[1]/{name}": value for name, value in stove.items()} | {
            **{"household_id": case.household_id, "who": f"{mark}_owner", "remark": f"{mark}Remark"},
            **{"floors": "5", "photo": f"{mark}.jpg", "stray": f"{mark}Stray"},
        }
        interview = fieldwork.submit(version, answers, files={f"{mark}.jpg": f"{mark}Photo".encode()})
        correct(interview=interview, path="appliance[1]/amount", value="30", reason=f"{mark}Why", user=None)
        reviewing.approve(interview=interview, comment=f"{mark}Comment", user=None)
        interview.submissions.update(paradata={"screens": {mark: 1}}, notes=[f"{mark}Arrival"])
        send(
            short, {"household_id": case.household_id, "photo": f"{mark}2.jpg"}, None, {f"{mark}2.jpg": b"1"}
        )
        audit.record("table downloaded", user=None, study=study, table=f"{mark} Owner.csv")
    run = village.finish(start_run(study=study, user=None))
    assert run.state == "done", run.error
    publish_run(run=run, user=None)
    quoted = [f"households.csv has {mark}Cell twice." for mark in MARKS.values()]
    Run.objects.filter(pk=run.pk).update(warnings=[*run.warnings, *quoted], error=" ".join(quoted))
    return study


def unpacked(content):
    """Zip files, workbooks and Parquet files are packed, so a search of their bytes would find nothing."""
    if content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "\n".join(f"{name}\n{unpacked(archive.read(name))}" for name in archive.namelist())
    if content.startswith(b"PAR1"):
        return pd.read_parquet(io.BytesIO(content)).to_csv()
    return content.decode(errors="replace")


def stored():
    """By place: every table, the bytes of an SQLite database, every file and every log."""

    def plain(value):
        return str(bytes(value) if isinstance(value, memoryview) else value)

    found = {m.__name__: json.dumps(list(m.objects.values()), default=plain) for m in apps.get_models()}
    paths = [*Path(settings.MEDIA_ROOT).rglob("*"), *(settings.HOME / "logs").iterdir()]
    if connection.vendor == "sqlite":
        database = Path(connection.settings_dict["NAME"])
        # Not the -shm file: closing it would release SQLite's locks on it.
        paths += [database, database.with_name(f"{database.name}-wal")]
    return found | {str(path): unpacked(path.read_bytes()) for path in paths if path.is_file()}


def marked(texts, mark):
    """The words that begin with the mark, by place."""
    words = {place: sorted(set(re.findall(rf"(?i){mark}\w*", text))) for place, text in texts.items()}
    return {place: found for place, found in words.items() if found}


def all_marked(texts, mark):
    return {word for words in marked(texts, mark).values() for word in words}

"""The synthetic village with something of everything, so that every address has an answer."""

from types import SimpleNamespace

from django.contrib.auth.models import User

from core.actions.people import grant_role, issue_token
from core.actions.runs import publish_run, start_draw, start_run
from core.models import Role, Token
from emissions.factors.trials import try_factors
from surveys.actions.checking import check_interview
from tests import fieldwork, once, village
from tests.emissions.hours.country import weather
from tests.surveys.backchecks.survey import send
from tests.surveys.cases.lists import load

RESIDENT = "Resident Secret"
PM25_KG = village.PM25_KG + 450  # and the balance's 1 TJ of coal in ranges, at 450 g/GJ
SECTIONS = """
[[estimates]]
statistic = "mean"
variable = "pm25_kg"
by = ["region"]
table = "Particles"
[collection]
self_response = true
[sampling]
frame = "frame.csv"
strata = ["region"]
size = 4
seed = 2
[stock]
sales = "sales.csv"
lifetimes.conventional_stove = { distribution = "fixed", mean = 10 }
[[scenarios.bans]]
scenario = "no stoves"
appliances = ["conventional_stove"]
year = 2030
replaced_by = { other_heating = 1 }
[activity]
energy_balance = "balance.csv"
shares = "shares.csv"
[emissions]
overlay = "national.csv"
draws = 100
[local]
temperatures = "temperatures.csv"
time_zone = "Europe/Tallinn"
epsg = 3301
buildings = "buildings.csv"
chimneys = "chimneys.csv"
municipalities = "municipalities.csv"
[plants]
file = "plants.csv"
facilities = "facilities.csv"
[boilers]
file = "boilers.csv"
"""


def widened(name, columns, cells):
    header, *rows = village.FILES[name].splitlines()
    return "\n".join([f"{header},{columns}", *(f"{row},{cells}" for row in rows)])


FILES = {
    "study.toml": village.FILES["study.toml"].replace("2024", "2024\nyears = [2023, 2024]\nsynthetic = true")
    + SECTIONS,
    "households.csv": widened("households.csv", "residents,degree_days", "2,4000"),
    "appliances.csv": widened("appliances.csv", "role", "secondary"),
    "frame.csv": "household_id,region,name\n" + "".join(f"f{n},R{n % 2},{RESIDENT} {n}\n" for n in range(12)),
    "sales.csv": "year,appliance,units\n"
    + "".join(f"{y},conventional_stove,20\n" for y in range(2010, 2025)),
    "balance.csv": "year,fuel,energy_tj\n2023,firewood,7\n2024,firewood,6\n2023,coal,1\n2024,coal,1\n",
    "shares.csv": "year,appliance,fuel,share\n2024,cooking_range,coal,1\n",
    "national.csv": "appliance,fuel,pollutant,value,unit,installed_from\n"
    "conventional_stove,wood,NH3,9,g/GJ,1900\n",
    "chimneys.csv": "id,x,y,kind,energy_kwh,firewood\n"
    + "".join(f"c{n},{600_100 + n},6500100,stove,10000,100\n" for n in range(5)),
    "buildings.csv": "x,y,weight\n600100,6500100,1\n",
    "municipalities.csv": "municipality,residents\nNorthtown,400\n",
    "temperatures.csv": weather().to_csv(index=False),
    "plants.csv": "year,nfr,fuel,energy_tj\n2024,1A4ai,natural_gas,1200\n",
    "facilities.csv": "year,nfr,facility,pollutant,emission_kg,energy_tj\n2024,1A4ai,A,NOx,70000,1100\n",
    "boilers.csv": "boiler,kind,rated_mw,fuel,amount,unit,hours\nB1,hot_water,2,natural_gas,500000,m3,4000\n",
}


def create():
    study = village.create(FILES)
    people = {"stranger": User.objects.create_user("stranger")}
    for name in (*Role.values, "colleague"):
        grant_role(study=study, username=name, role=name.replace("colleague", "interviewer"), user=None)
        people[name] = User.objects.get(username=name)
    draw = once.finished(start_draw(study=study, user=None))
    earlier, run = (once.finished(start_run(study=study, user=None)) for _ in range(2))
    for each in (earlier, run):
        assert each.state == "done", each.error
        publish_run(run=each, user=None)
    factors = b"fuel,pollutant,value,unit\nwood,NOx,1,g/GJ\n"
    trial = try_factors(release=run, part="overlay", name="own.csv", content=factors, user=None)
    load(study, f"household_id,name,region,size,interviewer\n5,{RESIDENT},North,100,colleague\n")
    form = fieldwork.sheets(
        fieldwork.SURVEY.replace("| hearthcount", "| hearthcount | image") + "note | n | N | | | | a.svg"
    )
    version = fieldwork.publish(study, form, {"a.svg": b"<svg xmlns='http://www.w3.org/2000/svg'/>"})
    answers = fieldwork.ANSWERS | {"photo": "stove.jpg"}
    interview = fieldwork.submit(version, answers, people["colleague"], {"stove.jpg": b"\xff\xd8\xff"})
    check_interview(interview=interview)
    short = fieldwork.publish(study, fieldwork.sheets(form_id="back_check"))
    send(short, answers, people["supervisor"], {"stove.jpg": b"\xff\xd8\xff"})
    keys = {name: issue_token(person=person, label="", user=None) for name, person in people.items()}
    device = Token.find(issue_token(person=people["colleague"], label="", user=None, study=study))
    return SimpleNamespace(
        study=study,
        people=people,
        keys=keys,
        device=device,
        draw=draw,
        earlier=earlier,
        run=run,
        trial=trial,
        version=version,
        interview=interview,
        case=study.cases.get(),
    )


def address_parts(world):
    submission = world.interview.newest()
    return {
        "slug": world.study.slug,
        "run_id": world.run.pk,
        **dict.fromkeys(("other_id", "earlier_id"), world.earlier.pk),
        "trial_id": world.trial.pk,
        "membership_id": world.people["colleague"].memberships.get().pk,
        "questionnaire_id": world.version.questionnaire_id,
        "version_id": world.version.pk,
        "case_id": world.case.pk,
        "code": world.case.code,
        "interview_id": world.interview.pk,
        "submission_id": submission.pk,
        "attachment_id": submission.attachments.get().pk,
        "back_check_id": world.case.back_check.pk,
        "file_id": world.case.back_check.submissions.get().files.get().pk,
        "table": "households",
        "username": "colleague",
    }

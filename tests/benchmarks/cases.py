"""Loading a list of 100,000 synthetic cases, beside Django's bulk_create.

Measured on two cores of an AMD EPYC, it took 4.2 s, 0.3 times as long as bulk_create.
"""

import os
import time

COUNT = 100_000


def timed(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main(folder):
    os.environ |= {"HEARTHCOUNT_HOME": str(folder), "DJANGO_SETTINGS_MODULE": "config.settings"}
    os.environ.pop("DATABASE_URL", None)
    import django

    django.setup()
    from django.core.management import call_command

    from surveys.models import Case, Contact
    from tests import village
    from tests.surveys.cases.lists import load

    def show(name, seconds, floor):
        print(f"{name:<34} {seconds:6.2f} s {seconds / floor:6.2f} x")

    def with_models():
        register = {"region": "R1", "size": "9000", "heated_area_m2": "84.5"}
        made = Case.objects.bulk_create(
            Case(study=other, household_id=n, register=register) for n in range(COUNT)
        )
        Contact.objects.bulk_create(Contact(case=case, name="Resident", address="Street") for case in made)

    call_command("migrate", verbosity=0)
    study = village.create()
    other = village.create({"study.toml": village.FILES["study.toml"].replace("Village", "Other")})
    rows = (f"{n};Resident {n};Sample Street {n};R{n % 75};9000;{40 + n % 200},5" for n in range(COUNT))
    text = "\n".join(["household_id;name;address;region;size;heated_area_m2", *rows])
    show("bulk_create of the same rows", floor := timed(with_models), floor)
    show("load the list", timed(lambda: load(study, text)), floor)
    show(
        "load it again, all rows changed", timed(lambda: load(study, text.replace(";9000;", ";9001;"))), floor
    )

"""Write a sample list's rows. Other writers wait for this, so it is plain SQL and not one model per row."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection, models
from django.utils import timezone

from core.models import Study
from core.tables.names import code
from surveys.exchange.sample_list import SampleList
from surveys.methods.personal import identifies
from surveys.models import Case, Contact
from surveys.models.case import new_code
from surveys.models.letter_key import current_cipher
from surveys.privacy.scope import Scope


@dataclass(frozen=True)
class Stored:
    added: int
    found: int  # cases that were there already
    absent: int  # cases that the list does not name
    changed: dict[int, set[str]]  # by case, the register's columns that now say something else
    columns: set[str]  # of all registers


def store(study: Study, sample: SampleList, people: Mapping[str, int]) -> Stored:
    rows = study.cases.values_list("household_id", "pk", "register", "interviewer")
    before = {household: (pk, register, assigned) for household, pk, register, assigned in rows}
    held = {key for _, register, _ in before.values() for key in register}
    spelt = {code(key): key for key in held if code(key) and key not in sample.register}
    keys = [key if key in held else spelt.get(code(key), key) for key in sample.register]
    apart = {code(header) for header in sample.apart} - set(map(code, keys))
    personal = {key for key in held if code(key) in apart}

    erased = set(study.cases.exclude(erased_at=None).values_list("household_id", flat=True))
    in_ledger, erased_before = Scope.of_households(study), []
    new, updates, changed = [], [], {}
    cipher = current_cipher()
    for household, name, *values in zip(
        sample.ids, sample.interviewers, *sample.register.values(), strict=True
    ):
        given = dict(zip(keys, values, strict=True))
        if household not in before:
            if in_ledger.has(household):  # it was erased from a table or the frame before it had a case
                given = _without(given, set(filter(identifies, given)))
                erased_before.append(household)
            new.append((study.pk, household, cipher.encrypt(new_code()), json.dumps(given), people.get(name)))
            continue
        pk, old, assigned = before.pop(household)
        if household in erased:
            given = _without(given, set(filter(identifies, given)))
        register, interviewer = _without(old, personal) | given, people.get(name, assigned)
        if (register, interviewer) != (old, assigned):
            updates.append((json.dumps(register), interviewer, pk))
            changed[pk] = {key for key in given if given[key] != old.get(key, "")}
    for pk, old, assigned in before.values():
        if personal & old.keys():
            updates.append((json.dumps(_without(old, personal)), assigned, pk))

    _insert(Case, ["study_id", "household_id", "code", "register", "interviewer_id"], new)
    study.cases.filter(household_id__in=erased_before).update(erased_at=timezone.now())
    with connection.cursor() as cursor:
        sql = f"UPDATE {Case._meta.db_table} SET register = %s, interviewer_id = %s WHERE id = %s"
        cursor.executemany(sql, updates)
    if sample.contact:
        pks = dict(study.cases.filter(erased_at=None).values_list("household_id", "pk"))
        listed = zip(map(pks.get, sample.ids), *sample.contact.values(), strict=True)
        contacts = [row for row in listed if row[0]]
        settings = ", ".join(f"{column} = excluded.{column}" for column in sample.contact)
        _insert(
            Contact, ["case_id", *sample.contact], contacts, f"ON CONFLICT (case_id) DO UPDATE SET {settings}"
        )
    return Stored(len(new), len(sample.ids) - len(new), len(before), changed, (held - personal) | set(keys))


def _without(register: dict[str, str], keys: set[str]) -> dict[str, str]:
    return {key: value for key, value in register.items() if key not in keys} if keys else register


def _insert(
    model: type[models.Model], columns: list[str], rows: Sequence[tuple[Any, ...]], then: str = ""
) -> None:
    """The model's other columns get their defaults."""
    rest = [f for f in model._meta.concrete_fields if f.column not in columns and not f.primary_key]
    defaults = tuple(field.get_db_prep_save(field.get_default(), connection) for field in rest)
    names = [connection.ops.quote_name(str(name)) for name in (*columns, *(field.column for field in rest))]
    values = ", ".join(["%s"] * len(names))
    with connection.cursor() as cursor:
        sql = f"INSERT INTO {model._meta.db_table} ({', '.join(names)}) VALUES ({values}) {then}"
        cursor.executemany(sql, [row + defaults for row in rows])

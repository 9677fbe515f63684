"""Keys that are picked from a file's own columns and values on a guided page, and so are typed nowhere.

A section's page leaves them as they are stored.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse

from core.models import Study
from core.pages.fields import Field
from core.pages.layouts import Group
from core.problems import InputError, Problem
from core.studyfile.schema import value_at

# The page that each of these sections leads to. With ?more, its address gives what cannot be picked.
GUIDED_PAGES = {
    "households": "survey-files",
    "appliances": "survey-fuels",
    "design": "survey-design",
    "estimates": "survey-estimates",
}
WRITTEN_BY_HAND = re.compile(
    r"(reading\.\w+\.(encoding|missing|missing_in|value_labels|unlabelled)"
    r"|households\.derive"
    r"|appliances\.(rules|decimals)"
    r"|design\.replicates\.scales"
    r"|estimates\.\d+\.(where|labels))(\..*)?"
)
OF_SALES = ("stock.country", "stock.names", "stock.leave_out")
OF_TOTALS = tuple(f"calibration.pxweb.{key}" for key in ("variables", "select", "levels", "spread"))


def mark_picked(study: Study, section: str, fields: Iterable[Field]) -> None:
    for entry in fields:
        if WRITTEN_BY_HAND.fullmatch(entry.name):
            continue
        if entry.path[0] == "reading":
            entry.is_picked = section in GUIDED_PAGES or bool(_table_page(study, str(entry.path[1])))
        elif entry.name == "households.columns.household_id":  # only a study file names the id in this way
            entry.is_picked = not entry.value
        else:
            entry.picked_on = _page_for(study, entry.name)
            entry.is_picked = section in GUIDED_PAGES or bool(entry.picked_on)


def _page_for(study: Study, key: str) -> str:
    """For a key that its section's page still shows, with a link."""
    if key in OF_SALES:
        return reverse("sales", args=[study.slug])
    if key in OF_TOTALS:
        return _table_page(study, "totals")
    if key == "activity.geo":
        has_balance = value_at(study.settings, ("activity", "energy_balance"))
        return _table_page(study, "energy_balance" if has_balance else "degree_days")
    if key == "activity.geo_regions" and study.settings.get("households"):  # that page lists their regions
        return _table_page(study, "degree_days")
    return ""


def _table_page(study: Study, table: str) -> str:
    with suppress(NoReverseMatch):
        return reverse("guided-table", args=[study.slug, table])
    return ""


def refuse_typed(request: HttpRequest, fields: Iterable[Field]) -> None:
    """A page that was opened before an upgrade still has fields for these keys. What it changed is listed."""
    problems = []
    for entry in (entry for entry in fields if entry.is_picked):
        file = request.FILES.get(entry.name)
        typed = str(file.name) if file else request.POST.get(entry.name, entry.value)
        if file or typed.split() != entry.value.split():
            entered = "; ".join(typed.strip().splitlines())
            message = f"You entered “{entered}”" if entered else "You emptied this"
            remedy = "Follow this page's link, and pick it there."
            problems.append(Problem(f"{message}, but it is now set on another page.", remedy, key=entry.name))
    if problems:
        raise InputError(*problems)


def without_picked(groups: Iterable[Group]) -> list[Group]:
    """The groups as the page shows them."""
    shown = []
    for group in groups:
        rows = [(name, [e for e in row if e.picked_on or not e.is_picked]) for name, row in group.rows]
        kept = replace(group, rows=rows, inner=tuple(without_picked(group.inner)))
        if not kept.fields:
            continue
        if kept.fields[0].path[0] == "estimates":
            if not any(entry.value for entry in group.fields):  # a new one is added by picking
                continue
            kept = replace(kept, gist=" of ".join(entry.value for entry in group.fields[:2]))
        elif kept.fields[0].path[0] == "design":
            kept = replace(kept, folded=False)
        shown.append(kept)
    return shown

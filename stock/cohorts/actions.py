"""Record the answers to the questions that a study's sales raise."""

from collections.abc import Mapping

from django.contrib.auth.models import User

from core.actions.studies import revise_study
from core.catalogues import ALL
from core.models import Study
from core.tables.names import code
from core.workspace import Workspace
from stock.methods.conflicts import Conflict, keyed_choices
from stock.methods.figures import meanings, stock_settings


def settle_sales(
    *,
    study: Study,
    country: str | None,
    names: Mapping[str, str | None],
    figures: list[tuple[Conflict, float]],
    user: User | None,
    seen: str | None = None,
) -> list[str]:
    """A name's meaning is an appliance or a split, or None to leave it out. Returns the warnings."""
    workspace = Workspace(study.bundle())
    stock, settings = dict(study.settings["stock"]), stock_settings(workspace)
    answered, known = set(map(code, names)), meanings(settings, workspace.catalogue)
    stock["country"] = country or settings.country
    stock["names"] = {name: meaning for name, meaning in settings.names.items() if code(name) not in answered}
    stock["names"] |= {name: meaning for name, meaning in names.items() if meaning}
    stock["leave_out"] = [name for name in settings.leave_out if code(name) not in answered]
    stock["leave_out"] += [name for name, meaning in names.items() if not meaning]
    same_country = code(stock["country"] or "") == code(settings.country or stock["country"] or "")
    choices = {
        key: each.model_dump(exclude_none=True) for key, each in keyed_choices(settings, known).items()
    }
    for conflict, units in figures:
        where = {} if conflict.region == ALL else {"region": conflict.region}
        choice = {"name": conflict.name, "year": conflict.year, **where, "measure": conflict.measure}
        choices[conflict.key] = {**choice, "units": units}
    stock["choices"] = list(choices.values()) if same_country else []  # they were among other figures
    section = {key: value for key, value in stock.items() if value not in (None, [], {})}
    return revise_study(study=study, sections={"stock": section}, contents={}, user=user, seen=seen)


def report_years(
    *, study: Study, first: int, last: int, user: User | None, seen: str | None = None
) -> list[str]:
    """Have runs report every year from the first to the last. Returns the warnings."""
    section = {**study.settings["study"], "years": [first, last]}
    return revise_study(study=study, sections={"study": section}, contents={}, user=user, seen=seen)

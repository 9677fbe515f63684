"""The few steps from an empty study to its first results, for each way of starting one."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse

from core.access import Access
from core.models import Approach, State, Study
from core.studyfile.schema import value_at
from core.tables.names import code

INPUTS = ("households", "stock", "activity", "plants", "boilers", "local")
# The settings that the overview shows from the start. The others wait behind "More" until they are set.
SETTINGS_SHOWN = {
    Approach.COLLECT: ("study", "collection", "design", "estimates"),
    Approach.ANALYSE: ("study",),
    Approach.BALANCE: ("study",),
}
RUNS_SEARCHED = 20


@dataclass(frozen=True)
class Item:
    key: str
    action: str
    why: str
    url: str
    done: bool
    optional: bool = False


def has_input(study: Study) -> bool:
    return any(study.settings.get(name) for name in INPUTS)


def approach_of(study: Study) -> Approach:
    """A study that came as a file or by the API was never asked, so its content tells."""
    if study.approach:
        return Approach(study.approach)
    if not has_input(study) or _has_happened(study, "cases loaded"):
        return Approach.COLLECT
    return Approach.ANALYSE if study.settings.get("households") else Approach.BALANCE


def checklist(access: Access) -> list[Item]:
    study = access.study
    preparing = {Approach.COLLECT: _collect, Approach.ANALYSE: _analyse, Approach.BALANCE: _balance}
    finished = study.runs.filter(state=State.DONE, export_of=None).prefetch_related("jobs")[:RUNS_SEARCHED]
    has_results = any(not run.is_draw for run in finished)
    why = "It computes all that the settings allow."
    approach = approach_of(study)
    page = (
        _page(study, "survey-summary") if approach == Approach.ANALYSE else f"{study.get_absolute_url()}#runs"
    )
    return [*preparing[approach](access), Item("run", "Start a run", why, page, has_results)]


def first_open(items: list[Item]) -> Item | None:
    return next((item for item in items if not (item.done or item.optional)), None)


def step_after(access: Access, key: str) -> str:
    """Where a step's page leads once it is saved: the next step that is needed, or else the overview."""
    items = checklist(access)
    keys = [item.key for item in items]
    following = first_open(items[keys.index(key) + 1 :]) if key in keys else None
    return following.url if following else access.study.get_absolute_url()


def _collect(access: Access) -> Iterator[Item]:
    study = access.study
    has_cases = _has_happened(study, "cases loaded")
    yield Item(
        "questionnaire",
        "Publish a questionnaire",
        "Start from a ready one, or upload an XLSForm.",
        _page(study, "questionnaires"),
        _has_happened(study, "questionnaire published"),
    )
    yield Item(
        "sample",
        "Draw a sample",
        "If you have a register of dwellings to draw from.",
        _page(study, "sampling"),
        _is_set(study, "sampling"),
        optional=True,
    )
    why = "Each household on it becomes a case to interview."
    yield Item("cases", "Load a sample list", why, _page(study, "load-cases"), has_cases)
    yield Item(
        "interviews",
        "Collect and approve interviews",
        "Assign the cases, or print letters. Only approved interviews are weighted.",
        _page(study, "dashboard"),
        _has_happened(study, "interview approved"),
    )
    yield _design(study)


def _analyse(access: Access) -> Iterator[Item]:
    study = access.study
    has_files = _is_set(study, "households") or study.guided_uploads.waiting().exists()
    has_estimates = "estimates" in study.settings
    appliances_wait = study.guided_uploads.waiting().filter(table="appliances").exists()
    yield Item(
        "households",
        "Upload the survey",
        "A file with a row for each household: CSV, Excel, SPSS, Stata or SAS.",
        _page(study, "survey-files" if has_files else "survey-upload"),
        _is_set(study, "households"),
    )
    yield _design(study)
    yield Item(
        "appliances",
        "Say what the households burn",
        "Without appliances and fuels a run gives estimates, but no emissions.",
        _page(study, "survey-fuels"),
        _is_set(study, "appliances") and not appliances_wait,
        optional=has_estimates and not appliances_wait,
    )
    yield Item(
        "estimates",
        "Choose estimates",
        "Totals, means and shares of the survey's own columns.",
        _page(study, "survey-estimates"),
        has_estimates,
        optional=_is_set(study, "appliances"),
    )
    yield Item(
        "recodes",
        "Recode columns",
        "Merge values, give them labels, or mark codes for no answer.",
        _page(study, "survey-recodes"),
        _has_own_recodes(study),
        optional=True,
    )
    yield _totals(study)
    yield _sales(study)
    yield _degree_days(study)
    yield _factors(study)


def _balance(access: Access) -> Iterator[Item]:
    study = access.study
    has_balance = _is_set(study, "activity", "energy_balance")
    # A study of ready-made activity, plants or a town needs neither of the first two.
    has_other_input = has_input(study) and not has_balance
    why = "The fuel that households used in each year."
    page = _table(study, "energy_balance")
    yield Item("balance", "Upload the energy balance", why, page, has_balance, optional=has_other_input)
    yield Item(
        "shares",
        "Divide it among appliances",
        "The share of each fuel that each type of stove or boiler burns.",
        _table(study, "shares"),
        _is_set(study, "activity", "shares"),
        optional=has_other_input,
    )
    yield _factors(study)


def _design(study: Study) -> Item:
    why = "Its weights, or its strata and their sizes, say how many homes each answer stands for."
    return Item(
        "design", "Describe the sample design", why, _page(study, "survey-design"), "design" in study.settings
    )


def _sales(study: Study) -> Item:
    why = "With lifetimes, they carry the survey to other years."
    page = _table(study, "sales")
    return Item("sales", "Add sales of appliances", why, page, _is_set(study, "stock"), optional=True)


def _factors(study: Study) -> Item:
    why = "Without your own, the run takes those of the EMEP/EEA Guidebook."
    chosen = _is_set(study, "emissions", "factors") or _is_set(study, "emissions", "overlay")
    has_main_file = study.tables.filter(table="factors").exists() and not _is_set(
        study, "emissions", "overlay"
    )
    page = _table(study, "factors" if has_main_file else "overlay")
    return Item("factors", "Choose emission factors", why, page, chosen, optional=True)


def _totals(study: Study) -> Item:
    why = "Such as dwellings by region, for the weights to meet."
    page = _table(study, "totals")
    return Item("totals", "Add known totals", why, page, _is_set(study, "calibration"), optional=True)


def _degree_days(study: Study) -> Item:
    why = "With them, the heating of other years follows their weather."
    has_them = _is_set(study, "activity", "degree_days")
    return Item("degree_days", "Add degree days", why, _table(study, "degree_days"), has_them, optional=True)


def _has_own_recodes(study: Study) -> bool:
    """Other steps also write recodes: for the response status, and for codes among the amounts."""
    rules = value_at(study.settings, ("appliances", "rules")) or []
    response = value_at(study.settings, ("households", "columns", "responded")) or "responded"
    of_other_steps = {code(response), *(code(rule["amount"]) for rule in rules)}
    recoded = value_at(study.settings, ("households", "recode")) or {}
    return any(code(column) not in of_other_steps for column in recoded)


def _table(study: Study, name: str) -> str:
    return reverse("guided-table", args=[study.slug, name])


def _page(study: Study, name: str) -> str:
    return reverse(name, args=[study.slug])


def _is_set(study: Study, *path: str) -> bool:
    return bool(value_at(study.settings, path))


def _has_happened(study: Study, action: str) -> bool:
    """Fieldwork's records belong to `surveys`, which lies above this package. Its audit events tell."""
    return study.events.filter(action=action).exists()

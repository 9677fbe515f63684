"""What the record of reads cannot show about a setting or a column. All of it is declared here.

A pattern is a dotted key, in which `*` stands for any one part. It covers all keys below it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from core import outputs, warnings
from core.studyfile.schema import TABLES
from core.tables.names import code
from core.usage.recording import Key
from core.usage.scope import Scope

# Keys that have their use outside the stages, and who uses them.
USED_ELSEWHERE = {
    "study.name": "pages and reports",
    "study.description": "pages and reports",
    "study.synthetic": "pages and reports",
    "study.year": "pages and reports",
    "study.seed": "the draw, which is a run of its own on the pages",
    "study.erase_on": "the workers' sweep",
    "reading.*.personal": "erasure, and any export",
    "reading.*.not_personal": "erasure, and any export",
    "collection": "fieldwork",
    "reporting.country": "Annex I",
    "reporting.dwellings": "Annex I",
    "reporting.notation": "Annex I",
    "reporting.overwrite_keys": "any workbook that is filled, also one that a page is given later",
    "reporting.min_households": "all that compilers see",
    "reporting.weak_households": "pages and the API",
    "reporting.weak_error": "pages and the API",
    "emissions.measured.*.reference_oxygen": "the page that shows how a concentration becomes a factor",
    "reporting.with_measures": "any workbook that is filled, and the page of scenarios",
    "reporting.with_additional_measures": "any workbook that is filled, and the page of scenarios",
    "reporting.projection": "any workbook that is filled",
    "scenarios.paths_only": "the check of the names in the fuel paths",
    "scenarios.*.*.note": "the page of scenarios",
}

# Warnings that already say of some keys that they have no effect, and why. No second one is given for those.
# With no patterns, the keys are those of the warning's own `setting`.
SAY_SO_THEMSELVES: dict[warnings.WarningKind, Sequence[str]] = {
    warnings.SECTIONS_AWAIT_HOUSEHOLDS: (
        *("nonresponse", "calibration", "trimming", "imputation"),
        *("winsorising", "estimates", "export"),
    ),
    warnings.LIFETIME_UNUSED: (),
    warnings.COVERAGE_UNUSED: ("stock.markets.*.coverage", "stock.markets.*.fit"),
    warnings.CHOICES_UNUSED: (),
    warnings.USE_NOT_NEEDED: (),
    warnings.DEGREE_DAYS_UNUSED: ("activity.degree_days", "activity.weather_elasticity"),
    warnings.MEASURE_TOO_LATE: (),
    warnings.OVERLAY_UNUSED: ("emissions.overlay", "emissions.overlay_years"),
    warnings.ADJUSTMENT_UNUSED: (),
}


@dataclass(frozen=True)
class Need:
    """Keys that act only if the study has something, whether or not a stage reads them.

    `what` ends the sentence "It needs ...". `is_met` gets the run's scope, and then the part of the key that
    each `*` stands for.
    """

    patterns: Sequence[str]
    what: str
    is_met: Callable[..., object]


def wildcards(pattern: str, key: Key) -> list[str] | None:
    """What each `*` stands for, or None if the pattern does not cover the key."""
    pairs = list(zip(pattern.split("."), key, strict=False))
    if len(pairs) <= pattern.count(".") or any(wanted not in ("*", part) for wanted, part in pairs):
        return None
    return [part for wanted, part in pairs if wanted == "*"]


def _efficiency_counts(scope: Scope, appliance: str) -> bool:
    settings, family = scope.settings, scope.catalogue.family
    has_kin = any(family(other) == family(appliance) for other in scope.appliances - {appliance})
    is_useful = settings.purposes.demand_basis == "useful" and scope.read_setting("purposes", "demand_basis")
    is_counted = settings.has_survey_activity or scope.took("observed")
    passes_on = (settings.scenarios and settings.has_activity) or (settings.stock and has_kin and is_counted)
    return bool(is_useful or passes_on)


def _has_own_appliance(scope: Scope, appliance: str) -> bool:
    """A type also serves by heading the family of another."""
    return appliance in {*scope.appliances, *map(scope.catalogue.family, scope.appliances)}


def _is_split(scope: Scope, number: str) -> bool:
    stock = scope.settings.stock
    assert stock is not None
    meant = {code(meaning) for name, meaning in stock.names.items() if code(name) in scope.stock_names}
    return code(stock.splits[int(number) - 1].name) in scope.stock_names | meant


def _leaves_out(scope: Scope) -> bool:
    assert scope.settings.stock is not None
    return any(code(name) in scope.stock_names for name in scope.settings.stock.leave_out)


def _is_measured(scope: Scope, number: str) -> bool:
    entry = scope.settings.emissions.measured[int(number) - 1]
    if entry.nfr and scope.settings.plants:
        return True
    return entry.fuel in scope.fuels and entry.appliance in {None, *scope.appliances}


def _is_flagged(scope: Scope, name: str) -> bool:
    """The plants' results do not keep their factors' names."""
    used = scope.results_in("name", outputs.FACTORS_USED, outputs.LOCAL_FACTORS)
    return name in used or bool(scope.settings.plants)


def _has_other_factors(scope: Scope) -> bool:
    """Than the built-in Guidebook's, which gives the size of all its particles."""
    emissions = scope.settings.emissions
    is_guidebook = emissions.factors in ("emep-2013", "emep-2023")
    return bool(emissions.overlay or not is_guidebook or scope.took("fuel_squares"))


def _has_local_table(scope: Scope) -> bool:
    return any(scope.took(table) for table, path in TABLES.items() if path[0] == "local")


NEEDS = [
    Need(
        ["waves", "stock.survey", "activity.split", "activity.use", "activity.follow_balance"],
        "the study's own survey, with its appliances and its year",
        lambda scope: scope.settings.has_survey_activity,
    ),
    Need(["purposes"], "a survey with appliances", lambda scope: scope.settings.appliances),
    Need(
        ["activity.drift", "activity.use_index", "activity.series", "activity.replacement_uncertainty"],
        "a survey that is carried to other years",
        lambda scope: scope.carries_survey,
    ),
    Need(
        ["activity.series", "activity.replacement_uncertainty"],
        "a stock model",
        lambda scope: scope.modelled,
    ),
    Need(
        ["activity.degree_days"],
        "a survey that is carried to other years or to normal weather",
        lambda scope: scope.took("degree_days"),
    ),
    Need(["activity.weather_elasticity"], "degree days in use", lambda scope: scope.took("degree_days")),
    Need(
        ["activity.normal_years"],
        'activity.weather = "normal"',
        lambda scope: scope.settings.activity.weather == "normal",
    ),
    Need(
        ["activity.divide_unknown"],
        "surveyed appliances of unknown type",
        lambda scope: "unknown" in scope.codes_in("appliance"),
    ),
    Need(
        ["activity.calorific_uncertainty.*"],
        "a mass or a volume of such fuel",
        lambda scope, group: scope.converts_amounts and group in scope.fuels,
    ),
    Need(
        ["appliances.gas_basis"],
        "natural gas among the appliances' fuels",
        lambda scope: scope.codes_in("fuel") & set(scope.catalogue.codes_like("natural_gas")),
    ),
    Need(
        ["stock.country"],
        "a column country in the sales or the observed stocks",
        lambda scope: scope.read_column("country", "sales", "observed"),
    ),
    Need(
        ["stock.conflicts", "stock.missing_sales"],
        "a table of sales or observed stocks",
        lambda scope: scope.took("sales") or scope.took("observed"),
    ),
    Need(["stock.names.*"], "figures under that name", lambda scope, name: code(name) in scope.stock_names),
    Need(["stock.splits.*"], "figures under its name", _is_split),
    Need(["stock.leave_out"], "figures under such a name", _leaves_out),
    Need(["stock.markets.*"], "a stock model of that type", lambda scope, name: name in scope.modelled),
    Need(["efficiencies.*"], "appliances of that type", lambda scope, name: name in scope.appliances),
    Need(["catalogue.appliances.*"], "appliances of that type", _has_own_appliance),
    Need(
        ["efficiencies.*", "catalogue.appliances.*.efficiency"],
        "heat that passes between types in a stock model or a scenario, or a need for useful heat",
        _efficiency_counts,
    ),
    Need(["fuels.*", "catalogue.fuels.*"], "some use of that fuel", lambda scope, name: name in scope.fuels),
    Need(
        ["emissions.sulphur.*"],
        "some use of its fuel",
        lambda scope, number: scope.settings.emissions.sulphur[int(number) - 1].fuel in scope.fuels,
    ),
    Need(["emissions.measured.*"], "some use of its fuel and appliance", _is_measured),
    Need(["emissions.accepted.*"], "a factor of that name in use", _is_flagged),
    Need(["emissions.unsized_pm_is_fine"], "a set with factors for PM of unknown size", _has_other_factors),
    Need(
        ["emissions.overlay_condensables"], "a national set", lambda scope: scope.settings.emissions.overlay
    ),
    Need(
        ["reporting.country", "reporting.notation", "reporting.overwrite_keys"],
        "emissions for Annex I",
        lambda scope: scope.settings.has_activity or scope.settings.plants,
    ),
    Need(
        ["reporting.weak_households", "reporting.weak_error"],
        "estimates, or households' activity",
        lambda scope: scope.settings.has_activity or (scope.settings.estimates and scope.settings.households),
    ),
    Need(
        ["reporting.with_measures", "reporting.with_additional_measures", "reporting.projection"],
        "scenarios with activity",
        lambda scope: scope.settings.scenarios and scope.settings.has_activity,
    ),
    Need(["reporting.dwellings"], "households' activity", lambda scope: scope.settings.has_activity),
    Need(["local"], "a register or a table of municipalities", _has_local_table),
    Need(["reading.*"], "that table", lambda scope, table: scope.took(table)),
]

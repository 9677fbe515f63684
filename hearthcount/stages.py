"""The stages of a run in their order, each with the tables that it reads and writes.

A stage's code is imported when the stage runs, so a small study does not wait for the methods of a large one.
"""

from collections.abc import Callable, Sequence
from functools import partial

from core import outputs
from core.operating_system import return_freed_memory
from core.outputs import Output, ResultTable
from core.stages import Stage
from core.studyfile.schema import Settings
from core.workspace import Workspace
from surveys.methods.origins import naming_origins

Compute = Callable[[Workspace], None]
STAGES: list[Stage] = []

# Tables that travel together. Another wave has its own copy of the first and second group.
WEIGHTED = (outputs.WEIGHTS, outputs.REPLICATES, outputs.REPLICATES_SCALE)
WEIGHTING_REPORT = (
    *(outputs.RESPONSE, outputs.WEIGHTING_OVERVIEW, outputs.RESPONSE_BY_STRATUM, outputs.RESPONSE_BY_LEVEL),
    *(outputs.RESPONSE_CLASSES, outputs.RESPONSE_MODEL, outputs.WEIGHT_SUMMARY, outputs.WEIGHT_STEPS),
    *(outputs.CALIBRATION_TOTALS, outputs.CONVERGENCE),
    *(outputs.TREATMENT, outputs.TREATED_VALUES, outputs.INFLUENTIAL_ON_WOOD),
)
STOCK_DRIVERS = (
    *(outputs.STOCK_LEVELS, outputs.STOCK_DEVIATION_KEYS),
    *(outputs.STOCK_DEVIATIONS, outputs.STOCK_DEVIATIONS_SCALE),
)
SERIES = (
    *(outputs.ACTIVITY_CELLS, outputs.ACTIVITY_COLUMNS),
    *(outputs.ACTIVITY_DEVIATIONS, outputs.ACTIVITY_DEVIATIONS_SCALE),
    *(outputs.SURVEY_CELLS, outputs.SURVEY_MEMBERS, outputs.SURVEY_UNITS),
)
# Factors by year of installation are applied to the stock's cohorts, or to the survey's own years.
AGES = (*WEIGHTED, outputs.STOCK_AGES)
POOLS = (outputs.SURVEY_POOLS, outputs.SURVEY_DWELLINGS)
# With the series, these tell a fuel that is not known from one that is not burnt.
COVERAGE = (outputs.ACTIVITY_COUNTS, outputs.ENERGY_BALANCE, outputs.ACTIVITY_SHARES)
INTERVALS = (*outputs.TOTALS_OF.values(), *outputs.TREND_OF.values(), *outputs.UNCERTAINTY_OF.values())


def stages_of(settings: Settings) -> list[Stage]:
    return [each for each in STAGES if each.applies(settings)]


def stage(
    name: str,
    title: str,
    when: Callable[[Settings], object],
    reads: Sequence[ResultTable] = (),
    writes: Sequence[Output] = (),
    batch: str = "",
) -> Callable[[Compute], Compute]:
    """Add a function to `STAGES`. Its messages name interviews, and not the rows of tables made from them."""

    def add(compute: Compute) -> Compute:
        def named(workspace: Workspace) -> None:
            with naming_origins(workspace):
                compute(workspace)
            return_freed_memory()

        STAGES.append(Stage(name, title, lambda settings: bool(when(settings)), named, batch, reads, writes))
        return compute

    return add


@stage(
    "sample",
    "Sample",
    when=lambda settings: settings.sampling,
    writes=[outputs.SAMPLE, outputs.ALLOCATION, outputs.DRAW, outputs.REGION_PRECISION],
)
def _sample(workspace: Workspace) -> None:
    from surveys.methods.sampling.draw import draw_sample

    draw_sample(workspace)


@stage(
    "appliances",
    "Appliance table",
    when=lambda settings: settings.appliances and settings.appliances.rules,
    writes=[outputs.APPLIANCES],
)
def _appliances(workspace: Workspace) -> None:
    from surveys.methods.appliance_rules import save_appliances

    save_appliances(workspace)


@stage("weights", "Weights", when=lambda settings: settings.households, writes=[*WEIGHTED, *WEIGHTING_REPORT])
def _weights(workspace: Workspace) -> None:
    from surveys.methods.weighting import weigh

    weigh(workspace)


@stage(
    "waves",
    "Other waves' weights",
    when=lambda settings: settings.waves and settings.has_survey_activity,
    writes=[*WEIGHTED, *WEIGHTING_REPORT],
)
def _waves(workspace: Workspace) -> None:
    from surveys.methods.waves import weigh_waves

    weigh_waves(workspace)


@stage(
    "stock",
    "Appliance stock",
    when=lambda settings: settings.stock,
    reads=WEIGHTED,
    writes=[*outputs.downloads_of(outputs.stock), *STOCK_DRIVERS, outputs.SCENARIO_COHORTS],
)
def _stock(workspace: Workspace) -> None:
    from stock.methods.model import model_stock

    model_stock(workspace)
    if workspace.settings.scenarios:
        from stock.methods.scenarios import keep_cohorts

        keep_cohorts(workspace)


@stage(
    "activity",
    "Activity",
    when=lambda settings: settings.has_activity,
    reads=[*WEIGHTED, *STOCK_DRIVERS, outputs.STOCK_LIFETIMES],
    writes=[
        *(outputs.ACTIVITY, outputs.ACTIVITY_WAVES, outputs.ENERGY_BALANCE, *POOLS),
        *(
            outputs.BACKCAST,
            outputs.ACTIVITY_SHARES,
            outputs.ACTIVITY_COUNTS,
            outputs.LIGHTEST_USERS,
            outputs.APPLIANCE_PURPOSES,
            *SERIES,
        ),
    ],
)
def _activity(workspace: Workspace) -> None:
    from emissions.methods.shared_factors import factors_in_all_years
    from stock.methods.series import build_activity

    build_activity(workspace, partial(factors_in_all_years, workspace))


@stage(
    "purposes",
    "Wood by purpose",
    when=lambda settings: settings.compares_splits,
    reads=WEIGHTED,
    writes=outputs.downloads_of(outputs.purposes),
)
def _purposes(workspace: Workspace) -> None:
    from stock.methods.purposes import compare_splits

    compare_splits(workspace)


@stage(
    "estimates",
    "Estimates",
    when=lambda settings: settings.estimates and settings.households,
    reads=[*AGES, outputs.APPLIANCE_PURPOSES, outputs.SURVEY_CELLS, outputs.SURVEY_POOLS],
    writes=[
        *(outputs.ESTIMATES, outputs.ESTIMATES_WITHHELD, outputs.INFLUENTIAL, outputs.APPLIANCE_FACTORS),
        *(outputs.PUBLICATION_TABLES, outputs.PUBLICATION_WITHHELD),
    ],
)
def _estimates(workspace: Workspace) -> None:
    from surveys.methods.estimates import estimate_all
    from surveys.methods.quantities import asked_pollutants

    pollutants = asked_pollutants(workspace.settings)
    if pollutants and workspace.settings.has_survey_activity:
        from emissions.methods.appliance_factors import save_appliance_factors

        save_appliance_factors(workspace, pollutants)
    estimate_all(workspace)


@stage(
    "export",
    "Data export",
    when=lambda settings: settings.export and settings.households,
    reads=[*WEIGHTED, outputs.APPLIANCE_PURPOSES, outputs.APPLIANCE_FACTORS, outputs.WEIGHT_STEPS],
    writes=outputs.downloads_of(outputs.exports),
)
def _export(workspace: Workspace) -> None:
    from surveys.methods.export import export

    export(workspace)


@stage(
    "emissions",
    "Emissions",
    when=lambda settings: settings.has_activity,
    reads=[outputs.ACTIVITY, *SERIES, *COVERAGE, *AGES],
    writes=[
        *(outputs.EMISSIONS, outputs.FACTORS_USED, outputs.FACTOR_SETS, outputs.OBJECTIONS_TO_FACTORS),
        *(outputs.FACTOR_FALLBACKS, outputs.FACTORS_BY_INSTALLATION),
    ],
)
def _emissions(workspace: Workspace) -> None:
    from emissions.methods.calculation import calculate_emissions

    calculate_emissions(workspace)


def _intervals(part: str, workspace: Workspace) -> None:
    from emissions.methods.intervals import draw_intervals

    draw_intervals(part, workspace)


for _part in outputs.INTERVAL_PARTS:
    stage(
        f"intervals_{_part}",
        f"Intervals of {_part}",
        when=lambda settings: settings.has_activity,
        reads=[*SERIES, *COVERAGE, outputs.FACTORS_USED],
        writes=[outputs.TOTALS_OF[_part], outputs.TREND_OF[_part], outputs.UNCERTAINTY_OF[_part]],
        batch="intervals",
    )(partial(_intervals, _part))


@stage(
    "summary",
    "Summary",
    when=lambda settings: settings.has_activity,
    reads=[*SERIES, *COVERAGE, outputs.FACTORS_USED, *INTERVALS],
    writes=[
        *(outputs.SUMMARY, outputs.GREENHOUSE_GASES, outputs.TREND, outputs.UNCERTAINTY),
        *(outputs.JUMPS, outputs.IMPLIED_FACTORS),
    ],
)
def _summary(workspace: Workspace) -> None:
    from emissions.methods.summary import summarise

    summarise(workspace)


@stage(
    "local",
    "Towns and maps",
    when=lambda settings: settings.local,
    reads=[*AGES, *SERIES, *POOLS, outputs.ACTIVITY, outputs.FACTORS_USED, outputs.APPLIANCE_PURPOSES],
    writes=[
        *(
            outputs.GRID,
            outputs.GRID_TOTALS,
            outputs.MUNICIPALITIES,
            outputs.CHIMNEYS,
            outputs.CHIMNEY_COUNTS,
        ),
        *(outputs.LOCAL_RATES, outputs.LOCAL_FACTORS, outputs.LOCAL_MODEL, outputs.LOCAL_SCALING),
        outputs.OBJECTIONS_TO_LOCAL_FACTORS,
        *(outputs.KEY_PLACES, outputs.KEY_WEIGHTS, outputs.KEY_COLUMNS, outputs.KEY_MIXES),
        *outputs.POOLED_LOCAL.values(),
    ],
)
def _local(workspace: Workspace) -> None:
    from emissions.methods.local.stage import localise

    localise(workspace)


@stage(
    "hours",
    "Hours",
    when=lambda settings: settings.has_activity and settings.local and settings.local.temperatures,
    reads=[outputs.ACTIVITY, outputs.SUMMARY, outputs.SURVEY_DWELLINGS],
    writes=outputs.downloads_of(outputs.hours),
)
def _hours(workspace: Workspace) -> None:
    from emissions.methods.hours.stage import prepare_hours

    prepare_hours(workspace)


@stage(
    "plants",
    "Plants",
    when=lambda settings: settings.plants,
    writes=[
        *(outputs.PLANTS, outputs.PLANT_TOTALS, outputs.PLANT_CHECKS, outputs.PLANT_ACTIVITY),
        outputs.OBJECTIONS_TO_PLANT_FACTORS,
    ],
)
def _plants(workspace: Workspace) -> None:
    from emissions.methods.plants.sectors import calculate_plants

    calculate_plants(workspace)


@stage("boilers", "Boiler houses", when=lambda settings: settings.boilers, writes=[outputs.BOILERS])
def _boilers(workspace: Workspace) -> None:
    from emissions.methods.plants.boilers import calculate_boilers

    calculate_boilers(workspace)


@stage(
    "scenarios",
    "Scenarios",
    when=lambda settings: settings.scenarios,
    reads=[
        *(outputs.ACTIVITY, outputs.ACTIVITY_COUNTS, outputs.LIGHTEST_USERS, outputs.SCENARIO_COHORTS),
        *(*AGES, *SERIES, *POOLS, outputs.FACTORS_USED),
    ],
    writes=[*outputs.downloads_of(outputs.scenarios), outputs.SCENARIO_AGES, outputs.SCENARIO_FACTORS],
)
def _scenarios(workspace: Workspace) -> None:
    from emissions.methods.scenarios import compare_scenarios

    compare_scenarios(workspace)


@stage(
    "workbook",
    "Annex I workbook",
    when=lambda settings: settings.reporting.workbook or settings.reporting.previous,
    reads=[
        *(*SERIES, *COVERAGE, outputs.SUMMARY, outputs.FACTORS_USED, outputs.RESPONSE),
        *(outputs.PLANT_TOTALS, outputs.PLANT_ACTIVITY),
        *(outputs.SCENARIOS, outputs.SCENARIO_ACTIVITY, outputs.SCENARIO_FUELS),
    ],
    writes=[outputs.ANNEX1_SHEETS, outputs.PREVIOUS_SUBMISSION],
)
def _workbook(workspace: Workspace) -> None:
    from emissions.methods.submission import save_submission

    save_submission(workspace)


@stage(
    "variances",
    "Variances",
    when=lambda settings: settings.has_survey_activity,
    reads=[*WEIGHTED, outputs.FACTORS_USED],
    writes=[outputs.VARIANCES],
)
def _variances(workspace: Workspace) -> None:
    from emissions.methods.variances import stratum_variances

    stratum_variances(workspace)

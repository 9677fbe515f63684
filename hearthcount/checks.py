"""The checks of input that come before the stages. Each imports its code only when needed."""

from collections.abc import Callable, Collection, Iterable

from core import warnings
from core.problems import InputError, Problem
from core.studyfile.schema import Settings
from core.workspace import Workspace
from hearthcount.stages import stages_of
from surveys.methods.origins import naming_origins

Check = Callable[[Workspace], None]
NEED_ANSWERS = ("nonresponse", "calibration", "trimming", "imputation", "winsorising", "estimates", "export")


def check(workspace: Workspace, section: str | None = None) -> None:
    """Raise for the faults of all sections at once. One section alone is checked as far as it can be.

    A check that has passed is not repeated in the same workspace.
    """
    sections = CHECKS if section is None else [section]
    if problems := _problems(workspace, _checks_of(workspace.settings, sections)):
        raise InputError(*problems)
    if section is None:
        with naming_origins(workspace):
            check_settings(workspace)
            workspace.once(_check_surveys)


def faults(
    workspace: Workspace, *, passed_over: Collection[str], collecting: bool, drawing: bool
) -> list[Problem]:
    """All that would stop a run of a study that is being saved, and may still be incomplete.

    Args:
        passed_over: The sections that have been checked together with the study's fieldwork.
        collecting: Whether fieldwork will add to the tables, so that the survey cannot be judged as a whole.
        drawing: Whether to check the draw too, which reads the whole frame.
    """
    settings = workspace.settings
    sections = [name for name in CHECKS if name not in {*passed_over, "stock inputs"}]
    checks = _checks_of(settings, sections)
    if settings.stock and not (collecting and {"sales", "observed"}.isdisjoint(settings.files)):
        checks.append(_check_settled_stock)
    if settings.sampling and drawing:
        checks += [_check_frame, _check_plan]
    if not collecting:
        checks += [_check_run_settings, _check_surveys]
    return _problems(workspace, checks)


def _checks_of(settings: Settings, sections: Collection[str]) -> list[Check]:
    waiting = NEED_ANSWERS if _awaits_answers(settings) else ()
    return [checker for name, checker in CHECKS.items() if name in sections and name not in waiting]


def _problems(workspace: Workspace, checks: Iterable[Check]) -> list[Problem]:
    problems: list[Problem] = []
    for checker in checks:
        try:
            with naming_origins(workspace):
                workspace.once(checker)
        except InputError as error:
            problems += error.problems
    return list(dict.fromkeys(problems))


def check_settings(workspace: Workspace) -> None:
    """Whether the sections make a whole. No table is read, so a page can wait for it."""
    settings = workspace.settings
    if not stages_of(settings):
        remedy = (
            "Add households, sales, ready-made activity or a balance with shares, or draw a sample first."
        )
        raise InputError(Problem("There is nothing to compute.", remedy))
    if settings.sampling:
        from surveys.methods.sampling import draw

        draw.check_ready(settings.sampling)
        draw.seed_of(workspace, settings.sampling)
    waiting = [name for name in NEED_ANSWERS if getattr(settings, name)]
    if _awaits_answers(settings) and waiting:
        text = f"There are no households yet, so these sections were not used: {', '.join(waiting)}."
        workspace.warn(warnings.SECTIONS_AWAIT_HOUSEHOLDS(text))
    asked = settings.was_given("activity") or settings.was_given("emissions")
    if settings.appliances and not settings.study.year:
        if asked:
            remedy = "Give the year that the answers describe."
            raise InputError(Problem("Activity needs the survey year.", remedy, key="study.year"))
        text = "There is no study.year, so activity and emissions were not computed."
        workspace.warn(warnings.NO_SURVEY_YEAR(text))
    if asked and not (settings.has_activity or settings.local or settings.plants):
        text = "Emissions need an appliance table, ready-made activity or shares, so none were computed."
        workspace.warn(warnings.NO_ACTIVITY(text))


def _awaits_answers(settings: Settings) -> bool:
    return bool(settings.sampling and not settings.households)


def _check_run_settings(workspace: Workspace) -> None:
    """A stored study is run without its sampling. That it has nothing to compute yet is no fault."""
    settings = workspace.settings.model_copy(update={"sampling": None})
    if stages_of(settings):
        check_settings(workspace.branch(settings))


def _check_frame(workspace: Workspace) -> None:
    """What only the whole frame shows, such as an id that is repeated."""
    from surveys.methods.sampling.frame import read_frame
    from surveys.methods.sampling.spread import describe_strata

    sampling = workspace.settings.sampling
    assert sampling is not None
    describe_strata(workspace, sampling, read_frame(workspace, sampling))


def _check_plan(workspace: Workspace) -> None:
    from surveys.methods.sampling.draw import check_ready

    assert workspace.settings.sampling is not None
    check_ready(workspace.settings.sampling)


def _check_settled_stock(workspace: Workspace) -> None:
    """Open questions are no fault of a file: it has to be stored before they can be settled on a page."""
    from stock.methods.figures import read_figures

    if not read_figures(workspace).questions:
        _check_stock_inputs(workspace)


def _check_surveys(workspace: Workspace) -> None:
    if workspace.settings.households:
        from surveys.methods.weighting import calibrated

        calibrated(workspace)
    if workspace.settings.has_survey_activity:
        from stock.methods.survey_year import read_rows
        from surveys.methods.waves import surveys_of
        from surveys.methods.weighting import prepare

        for survey in surveys_of(workspace):
            with survey.named() as own:
                read_rows(own, prepare(own))


def _check_sampling(workspace: Workspace) -> None:
    if workspace.settings.sampling:
        from surveys.methods.sampling.draw import check_sampling

        check_sampling(workspace)


def _check_households(workspace: Workspace) -> None:
    if workspace.settings.households:
        from surveys.methods.sample import household_table, outcomes

        table, _ = household_table(workspace)
        outcomes(table)
        table.check()


def _check_appliances(workspace: Workspace) -> None:
    if workspace.settings.appliances:
        from surveys.methods.appliances import read_appliances

        read_appliances(workspace)


def _check_design(workspace: Workspace) -> None:
    if workspace.settings.households:
        from surveys.methods import replicates, sample

        drawn, method = sample.read_sample(workspace), workspace.settings.design.replicates
        if method and method.prefix:
            count = replicates.supplied(drawn, method.prefix, workspace.warn).shape[1]
            replicates.supplied_scale(method, count, workspace.warn)


def _check_calibration(workspace: Workspace) -> None:
    if workspace.settings.calibration:
        from surveys.methods.weighting import prepare

        prepare(workspace)


def _check_nonresponse(workspace: Workspace) -> None:
    if workspace.settings.nonresponse:
        from surveys.methods.weighting import prepare

        prepare(workspace)


def _check_trimming(workspace: Workspace) -> None:
    if workspace.settings.trimming:
        from surveys.methods.weighting import calibrated

        calibrated(workspace)


def _check_treatment(workspace: Workspace) -> None:
    if workspace.settings.imputation or workspace.settings.winsorising:
        from surveys.methods import treatment_report

        treatment_report.check(workspace)


def _check_estimates(workspace: Workspace) -> None:
    if workspace.settings.estimates:
        from surveys.methods.sample import household_table, outcomes
        from surveys.methods.variables import Variables

        table, _ = household_table(workspace)
        respondents = table.take(outcomes(table) == "yes")
        Variables(workspace, respondents).check(workspace.settings.estimates)


def _check_waves(workspace: Workspace) -> None:
    if workspace.settings.waves:
        from surveys.methods.waves import check_waves

        check_waves(workspace)


def _check_stock(workspace: Workspace) -> None:
    if workspace.settings.stock:
        from stock.methods.inputs import check_tables

        check_tables(workspace)


def _check_stock_inputs(workspace: Workspace) -> None:
    if workspace.settings.stock:
        from stock.methods.inputs import read_inputs

        read_inputs(workspace)


def _check_activity(workspace: Workspace) -> None:
    if workspace.settings.activity.degree_days:
        from stock.methods.degree_days import read_degree_days

        read_degree_days(workspace)
    if workspace.settings.activity.energy_balance:
        from stock.methods.balance_table import read_balance

        read_balance(workspace)
    if workspace.settings.activity.shares:
        from stock.methods.shares import yearly_shares

        workspace.once(yearly_shares)
    if workspace.settings.activity.use_index:
        from stock.methods.use_index import read_use_index

        workspace.once(read_use_index)
    if workspace.settings.activity.file:
        from stock.methods.ready_made import read_ready_made

        workspace.once(read_ready_made)


def _check_factors(workspace: Workspace) -> None:
    if workspace.settings.has_activity or workspace.settings.was_given("emissions"):
        from emissions.methods.calculation import check_factors

        check_factors(workspace)


def _check_marks(workspace: Workspace) -> None:
    if workspace.settings.scenarios:
        from emissions.methods.submission import check_marks

        check_marks(workspace)


def _check_workbook(workspace: Workspace) -> None:
    workspace.once(_check_marks)
    if workspace.settings.reporting.workbook:
        from emissions.methods.annex1_filling import check_workbook

        check_workbook(workspace)
    if workspace.settings.reporting.previous:
        from emissions.methods.previous_submission import check_previous

        check_previous(workspace)


def _check_local(workspace: Workspace) -> None:
    if workspace.settings.local:
        from emissions.methods.hours.stage import check_hours
        from emissions.methods.local.stage import check_local

        check_hours(workspace)
        check_local(workspace)


def _check_plants(workspace: Workspace) -> None:
    if workspace.settings.plants:
        from emissions.methods.plants.sectors import check_plants

        check_plants(workspace)


def _check_boilers(workspace: Workspace) -> None:
    if workspace.settings.boilers:
        from emissions.methods.plants.boilers import check_boilers

        check_boilers(workspace)


def _check_scenarios(workspace: Workspace) -> None:
    if workspace.settings.scenarios:
        from stock.methods.scenarios import check_scenarios

        check_scenarios(workspace)
        workspace.once(_check_marks)


CHECKS: dict[str, Check] = {
    "sampling": _check_sampling,
    "households": _check_households,
    "appliances": _check_appliances,
    "design": _check_design,
    "nonresponse": _check_nonresponse,
    "calibration": _check_calibration,
    "trimming": _check_trimming,
    "imputation": _check_treatment,
    "winsorising": _check_treatment,
    "estimates": _check_estimates,
    "waves": _check_waves,
    "stock": _check_stock,
    "stock inputs": _check_stock_inputs,  # no section, so open questions stop a run but not an upload
    "activity": _check_activity,
    "emissions": _check_factors,
    "reporting": _check_workbook,
    "local": _check_local,
    "plants": _check_plants,
    "boilers": _check_boilers,
    "scenarios": _check_scenarios,
}

"""Names that version 0.1 offered and the product no longer uses. Their old places warn of them."""

from warnings import catch_warnings, filterwarnings

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, divide, sum_by
from core.problems import InputError, Problem, listing
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods.local.buildings import CONTINUOUS, TOWN_RESIDENTS, USUAL, question_coverage
from emissions.methods.local.grids import Points, unit_of
from emissions.methods.local.households import Households
from emissions.methods.local.municipalities import add_municipalities, matched


def read_buildings(workspace: Workspace) -> tuple[Table, Floats]:
    table = workspace.table("buildings", ["x", "y", *USUAL])
    dwellings = table.numbers("dwellings", True, 0, 1e6) if table.has("dwellings") else np.ones(len(table))
    table.check()
    return table, dwellings


def model_buildings(workspace: Workspace, homes: Households) -> Points:
    """The survey's wood alone, building by building."""
    settings, survey, weight = workspace.settings.local, homes.design.table, homes.design.weight
    assert settings
    table, dwellings = read_buildings(workspace)
    names = settings.predictors or [name for name in USUAL if survey.has(name) and table.has(name)]
    if not settings.predictors and (lacking := [name for name in USUAL if name not in names]):
        workspace.warn(
            warnings.PREDICTORS_MISSING(
                f"The model of wood use lacks {listing(lacking)}, which both tables need to have."
            )
        )
    table.require(*names)
    wood = homes.rows["fuel"].isin(workspace.catalogue.wood_fuels).to_numpy().astype(np.float64)
    surveyed = {"energy": homes.each(wood)} | {
        name: homes.each(wood * each) for name, each in homes.factors.items()
    }
    energy_tj = dwellings * _predicted(workspace, survey, table, names, surveyed["energy"], weight)

    # A building burns in the appliances that the survey found in homes heated as it is.
    ours, theirs, classes = matched(survey, table, [name for name in names if code(name) == "main_heating"])
    sums = {name: sum_by(ours, len(classes), weight * values) for name, values in surveyed.items()}
    figures = {name: energy_tj * divide(sums[name], sums["energy"], 0)[theirs] for name in surveyed}
    if settings.scale_to_survey:
        ours, theirs, regions = matched(
            survey, table, ["region"] * survey.has("region") * table.has("region")
        )
        question_coverage(
            workspace,
            table,
            regions,
            sum_by(theirs, len(regions), dwellings),
            sum_by(ours, len(regions), weight),
        )
        for name, values in surveyed.items():
            wanted, modelled = (
                sum_by(ours, len(regions), weight * values),
                sum_by(theirs, len(regions), figures[name]),
            )
            figures[name] = figures[name] * divide(wanted, modelled, 0)[theirs]
            if name == "energy":
                scales = {
                    "region": regions,
                    "survey_tj": wanted,
                    "modelled_tj": modelled,
                    "scale": divide(wanted, modelled),
                }
                workspace.save(outputs.LOCAL_SCALING, pd.DataFrame(scales))
    if table.has("municipality"):
        place, places = pd.factorize(table.labels("municipality", required=True))
        table.check()
        for name, values in figures.items():
            about = {"layer": "buildings", "basis": "register", "quantity": name, "unit": unit_of(name)}
            add_municipalities(
                workspace,
                pd.DataFrame(
                    {"municipality": places, **about, "value": np.bincount(place, values), "se": np.nan}
                ),
            )
    return Points("buildings", table, figures, dwellings, modelled=True)


def _classes(survey: Table, table: Table, name: str) -> tuple[Ints, Ints, list[str]]:
    words = [word for word in survey.distinct(name)[0] if word]
    if (
        code(name) == "settlement_size"
        and all(word.isdigit() for word in words)
        and max(map(int, words)) > 100
    ):
        ours, theirs = survey.numbers(name), table.numbers(name, required=True)
        levels = [f"under {TOWN_RESIDENTS:,}", f"{TOWN_RESIDENTS:,} or more"]
        return (
            np.where(np.isnan(ours), -1, ours >= TOWN_RESIDENTS),
            (theirs >= TOWN_RESIDENTS).astype(np.intp),
            levels,
        )
    return matched(survey, table, [name])


def _predicted(
    workspace: Workspace, survey: Table, table: Table, names: list[str], wood: Floats, weight: Floats
) -> Floats:
    """A dwelling's mean wood, by a weighted Poisson regression with a log link, which takes zeros."""
    import statsmodels.api as sm

    usable, burning = weight > 0, np.ones(len(table), dtype=bool)
    # Each term's name, and its value for the respondents and for the register.
    terms: list[tuple[str, Floats, Floats]] = [("constant", np.ones(len(wood)), np.ones(len(table)))]
    for name in names:
        if code(name) in CONTINUOUS:
            survey.require(name)
            ours, theirs = (
                np.log(each.numbers(name, each is table, positive=True)) for each in (survey, table)
            )
            usable &= ~np.isnan(ours)
            terms += [(f"log {name}", ours, theirs)] * bool(np.nanstd(ours) > 1e-9)
            continue
        own, other, levels = _classes(survey, table, name)
        used = (
            sum_by(own, len(levels), wood * np.maximum(weight, 0)) > 0
        )  # a class with no wood at all gets none
        usable, burning = usable & (own >= 0) & used[own], burning & used[other]
        terms += [(f"{name} = {levels[n]}", own == n, other == n) for n in np.flatnonzero(used)[1:]]
    survey.check()
    table.check()
    if usable.sum() <= len(terms) or not wood[usable].any():
        message = f"{usable.sum()} respondents are too few for a model of wood use with {len(terms)} terms."
        raise InputError(Problem(message, "Use fewer predictors.", key="local.predictors"))
    matrix, mean = np.column_stack([ours[usable] for _, ours, _ in terms]).astype(float), wood[usable].mean()
    if np.linalg.matrix_rank(matrix) < len(terms):
        message = "Among the respondents, one predictor follows from the others."
        raise InputError(Problem(message, "Leave it out.", key="local.predictors"))
    model = sm.GLM(
        wood[usable] / mean, matrix, sm.families.Poisson(), var_weights=weight[usable] / weight[usable].mean()
    )
    with catch_warnings():
        filterwarnings("ignore", "Perfect separation")  # a perfect fit is no fault here
        coefficients = model.fit().params
    coefficients[0] += np.log(mean)
    workspace.save(
        outputs.LOCAL_MODEL, pd.DataFrame({"term": [term[0] for term in terms], "coefficient": coefficients})
    )
    return np.asarray(
        np.exp(sum(each * term[2] for each, term in zip(coefficients, terms, strict=True))) * burning
    )

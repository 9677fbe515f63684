"""The Finnish method: fuel use modelled from the survey, and applied to a building register.

A weighted Poisson regression with a log link gives a dwelling's use of wood, gas, liquid and other solid
fuels. A building burns in the appliances, and for the purposes, that the survey found in homes with its main
heating.

A row with an empty predictor, an area of 0 or a class that no respondent has takes the mean dwelling of its
region. If over half of the dwellings have such a class, the table is refused. With `scale_to_survey = false`,
a dwelling gets what the model gives it, times the inventory over the survey.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, Ints, Mask, divide, sum_by
from core.catalogues import ALL
from core.moved import deprecated_names
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import code, label_key
from core.tables.table import Table
from core.warnings import grids as grid_warnings
from core.workspace import Workspace
from emissions.methods.local.patterns import Mix, Patterns, named_mixes
from emissions.methods.local.register import USUAL as USUAL
from emissions.methods.local.register import Register
from stock.methods.pools import KIND, PAIR
from surveys.methods import regression
from surveys.methods.design import Design

AREAS = ("heated_area_m2", "heated_volume_m3")
CONTINUOUS = ("degree_days", *AREAS)  # they enter as logarithms
TOWN_RESIDENTS = 20_000  # the review's limit between towns and smaller settlements
NOTABLE_GAP, LEAST_COVERED = 0.15, 0.5  # of the dwellings that the survey stands for
BURNERS_PER_TERM = 10  # an assumption: with fewer, a fuel other than wood follows main heating alone
WOOD = "wood"

__getattr__ = deprecated_names("emissions.methods.local.deprecated", "read_buildings", "model_buildings")


@dataclass(frozen=True)
class Classes:
    """A predictor with levels: that of each respondent and of each row of the register, or -1."""

    name: str
    levels: list[str]
    ours: Ints
    theirs: Ints


@dataclass(frozen=True)
class Logarithms:
    """A continuous predictor, for each respondent and each row of the register, or NaN."""

    name: str
    ours: Floats
    theirs: Floats


@dataclass(frozen=True)
class Predictors:
    """`heating` is the main heating, or one class for all. `complete` marks the rows with no gap."""

    classes: list[Classes]
    logarithms: list[Logarithms]
    heating: Classes
    complete: Mask


def read_predictors(workspace: Workspace, survey: Table, register: Register) -> Predictors:
    settings, table = workspace.settings.local, register.table
    assert settings
    names = settings.predictors or [name for name in USUAL if survey.has(name) and table.has(name)]
    if not settings.predictors and (lacking := [name for name in USUAL if name not in names]):
        workspace.warn(
            warnings.PREDICTORS_MISSING(
                f"The model of fuel use lacks {listing(lacking)}, which both tables need to have."
            )
        )
    table.require(*names)
    survey.require(*names)
    classes = [_classes(survey, register, name) for name in names if code(name) not in CONTINUOUS]
    logarithms = [
        _logarithms(workspace, survey, register, name) for name in names if code(name) in CONTINUOUS
    ]
    survey.check()
    table.check()
    gaps = {each.name: each.theirs < 0 for each in classes}
    gaps |= {each.name: np.isnan(each.theirs) for each in logarithms}
    complete = np.ones(len(table), dtype=bool)
    for name, rows in gaps.items():
        complete &= ~rows
        if not register.size[complete].any():
            remedy = "Fill it in, or name the other columns in local.predictors."
            raise InputError(
                Problem("No row has this and the other predictors.", remedy, table.name, column=name)
            )
        if rows.any():
            words, index = table.distinct(name)
            given = [words[number] for number in np.unique(index[rows]) if words[number]]
            odd = f", or one that no respondent has ({listing(given)})" if given else ""
            register.warn_of_gaps(workspace, rows, f"have no {name}{odd}, and take the mean of their region")
    everybody = Classes(ALL, [ALL], np.zeros(len(survey), dtype=np.intp), np.zeros(len(table), dtype=np.intp))
    heating = next((each for each in classes if code(each.name) == "main_heating"), everybody)
    return Predictors(classes, logarithms, heating, complete)


def _classes(survey: Table, register: Register, name: str) -> Classes:
    table, labels = register.table, survey.labels(name)
    levels = sorted(set(labels) - {""})
    if (
        code(name) == "settlement_size"
        and all(map(str.isdigit, levels))
        and max(map(int, ["0", *levels])) > 100
    ):
        ours, theirs = (
            np.where(np.isnan(residents), -1, residents >= TOWN_RESIDENTS)
            for residents in (survey.numbers(name), table.numbers(name))
        )
        return Classes(name, [f"under {TOWN_RESIDENTS:,}", f"{TOWN_RESIDENTS:,} or more"], ours, theirs)
    number_of = {label_key(level): number for number, level in enumerate(levels)}
    words, index = table.distinct(name)
    theirs = np.array([number_of.get(label_key(word), -1) for word in words], dtype=np.intp)[index]
    unmatched = (theirs < 0) & np.array([bool(word) for word in words])[index]
    if register.share(unmatched) > LEAST_COVERED:  # the two tables have different codes
        table.refuse(unmatched, name, "No respondent has this.", suggestion("", levels))
    return Classes(name, levels, pd.Index(levels).get_indexer(pd.Index(labels)), theirs)


def _logarithms(workspace: Workspace, survey: Table, register: Register, name: str) -> Logarithms:
    assert workspace.settings.local
    ours, theirs = survey.numbers(name, positive=True), register.table.numbers(name, minimum=0)
    theirs = np.where((theirs > 0) & (register.size > 0), theirs, np.nan)  # registers write 0 for not known
    is_area = code(name) in AREAS
    if is_area and workspace.settings.local.areas == "building":
        theirs = divide(theirs, register.size)
    known = ours[~np.isnan(ours)]
    least, most = (known.min(), known.max()) if len(known) else (0, np.inf)
    outside = (theirs < least) | (theirs > most)
    if outside.any() and least < most:
        remedy = ' If the register gives the whole building\'s, set local.areas = "building".'
        if is_area and workspace.settings.local.areas == "building":
            remedy = ' If the register gives each dwelling\'s, set local.areas = "dwelling".'
        workspace.warn(
            grid_warnings.REGISTER_OUTSIDE_SURVEY_RANGE(
                f"{register.table.name}: in {outside.sum():,} rows, a dwelling's {name} is outside the "
                f"survey's range of {least:,g} to {most:,g}, so the model extrapolates. "
                f"{register.described(outside)}" + remedy * is_area,
                share=register.share(outside),
                setting="local.areas" if is_area else None,
            )
        )
    return Logarithms(name, np.log(ours), np.log(theirs))


def modelled_patterns(
    workspace: Workspace,
    design: Design,
    register: Register,
    predictors: Predictors,
    burnt: pd.DataFrame,
    fewest: int = 1,
) -> Patterns:
    """A measure for each group of fuels, in TJ. `burnt` has the rows of `energy_by_purpose`.

    A building burns in the appliances, and for the purposes, that the survey found in homes heated as it is.
    What under `fewest` households burn gets no mix of its own.
    """
    catalogue, heating, weight = workspace.catalogue, predictors.heating, np.maximum(design.weight, 0)
    count = len(heating.levels)
    burnt = burnt.assign(
        group=burnt["fuel"].map({name: fuel.group for name, fuel in catalogue.fuels.items()}),
        heating=heating.ours[burnt["household"]],
        weighted_tj=burnt["energy_tj"] * burnt["weight"],
    )

    def by_class(rows: pd.DataFrame) -> Floats:
        return sum_by(rows["heating"].to_numpy(), count, rows["weighted_tj"].to_numpy())

    measures, surveyed, mixes = [register.size], [sum_by(heating.ours, count, weight)], []
    terms: dict[str, float] = {}
    for group, rows in burnt.groupby("group"):
        if rows["household"].nunique() < fewest:
            continue
        energy_tj = sum_by(rows["household"].to_numpy(), len(weight), rows["energy_tj"].to_numpy())
        each_tj, coefficients = _predicted(predictors, energy_tj, weight, is_wood=group == WOOD)
        terms |= {name if group == WOOD else f"{group}: {name}": each for name, each in coefficients.items()}
        measure, group_tj = len(measures), by_class(rows)
        measures.append(np.where(predictors.complete, register.size * each_tj, 0))
        surveyed.append(group_tj)
        for by in (KIND, PAIR, ["fuel"]):
            for names, own in rows.groupby(by):
                kind = dict.fromkeys(KIND, ALL) | dict(zip(by, map(str, names), strict=True))
                if own["household"].nunique() >= fewest:
                    mixes.append(Mix(**kind, measure=measure, shares=divide(by_class(own), group_tj, 0)))
        fuels = [name for name, fuel in catalogue.fuels.items() if fuel.group == group]
        mixes += [Mix(ALL, name, ALL, measure, np.ones(count)) for name in fuels]
        if group == WOOD:
            _save_scaling(workspace, register, predictors.complete, rows, measures[-1])
    if terms:
        workspace.save(
            outputs.LOCAL_MODEL, pd.DataFrame({"term": list(terms), "coefficient": terms.values()})
        )
    return Patterns(
        np.column_stack(measures),
        np.where(predictors.complete, heating.theirs, -1),
        heating.levels,
        mixes + named_mixes(heating.levels, catalogue),
        np.array(surveyed),
    )


def _predicted(
    predictors: Predictors, energy_tj: Floats, weight: Floats, is_wood: bool
) -> tuple[Floats, dict[str, float]]:
    """A dwelling's mean TJ in each row of the register, and the model's coefficients.

    It is a weighted Poisson regression with a log link, which takes zeros. A level with no burner gets none.
    """
    usable, terms = weight > 0, {"constant": np.ones(len(weight))}
    burning = {
        each.name: sum_by(each.ours, len(each.levels), energy_tj * weight) > 0 for each in predictors.classes
    }
    for each in predictors.classes:
        usable &= np.append(burning[each.name], False)[each.ours]
        terms |= {
            f"{each.name} = {each.levels[n]}": each.ours == n for n in np.flatnonzero(burning[each.name])[1:]
        }
    for logs in predictors.logarithms:
        usable &= ~np.isnan(logs.ours)
        if usable.any() and np.nanstd(logs.ours) > 1e-9:
            terms[f"log {logs.name}"] = logs.ours
    matrix, burners = np.column_stack(list(terms.values()))[usable], np.count_nonzero(energy_tj[usable])
    is_determined = usable.sum() > len(terms) and np.linalg.matrix_rank(matrix) == len(terms)
    if not is_wood and not (is_determined and burners >= BURNERS_PER_TERM * len(terms)):
        return _class_means(predictors.heating, energy_tj, weight)
    if len(terms) == 1 and burners:
        coefficients = {"constant": float(np.log(np.average(energy_tj[usable], weights=weight[usable])))}
    elif usable.sum() <= len(terms) or not burners:
        message = f"{usable.sum()} respondents are too few for a model of wood use with {len(terms)} terms."
        raise InputError(Problem(message, "Use fewer predictors.", key="local.predictors"))
    elif not is_determined:
        message = "Among the respondents, one predictor follows from the others."
        raise InputError(Problem(message, "Leave it out.", key="local.predictors"))
    else:
        coefficients = dict(zip(terms, _fitted(matrix, energy_tj[usable], weight[usable]), strict=True))

    logarithm = np.full(len(predictors.complete), coefficients["constant"])
    for each in predictors.classes:
        effects = [coefficients.get(f"{each.name} = {level}", 0.0) for level in each.levels]
        logarithm += np.where(burning[each.name], effects, -np.inf)[each.theirs]
    for logs in predictors.logarithms:
        logarithm += coefficients.get(f"log {logs.name}", 0.0) * logs.theirs
    return np.exp(logarithm), coefficients


def _fitted(matrix: Floats, energy_tj: Floats, weight: Floats) -> list[float]:
    """The first term is the constant. Energy is counted in means, so that a start from zero is near."""
    share, mean_tj = weight / weight.sum(), np.average(energy_tj, weights=weight)
    start = np.zeros(matrix.shape[1])
    coefficients, converged = regression.fit(
        regression.POISSON, matrix, share, share * energy_tj / mean_tj, start
    )
    if not converged:
        message = "The model of fuel use did not converge."
        raise InputError(
            Problem(message, "Use fewer predictors, or join small levels.", key="local.predictors")
        )
    coefficients[0] += np.log(mean_tj)
    return list(map(float, coefficients))


def _class_means(heating: Classes, energy_tj: Floats, weight: Floats) -> tuple[Floats, dict[str, float]]:
    """The same model with main heating alone, which needs no fit."""
    count = len(heating.levels)
    means_tj = divide(sum_by(heating.ours, count, energy_tj * weight), sum_by(heating.ours, count, weight), 0)
    names = [f"{heating.name} = {level}" if heating.name != ALL else "constant" for level in heating.levels]
    coefficients = {name: float(np.log(mean)) for name, mean in zip(names, means_tj, strict=True) if mean > 0}
    return means_tj[heating.theirs], coefficients


def _save_scaling(
    workspace: Workspace, register: Register, complete: Mask, wood: pd.DataFrame, modelled_tj: Floats
) -> None:
    assert workspace.settings.local
    if not workspace.settings.local.scale_to_survey:
        return
    names, region = register.regions(workspace)
    survey_tj = wood.groupby("region")["weighted_tj"].sum()
    if names == [ALL] or list(survey_tj.index) == [ALL]:
        names, region, survey_tj = [ALL], np.zeros_like(region), pd.Series({ALL: survey_tj.sum()})
    with_gaps = divide(np.bincount(region, register.size), np.bincount(region, register.size * complete), 0)
    by_region = dict(zip(map(label_key, names), np.bincount(region, modelled_tj) * with_gaps, strict=True))
    rows = survey_tj.rename_axis("region").reset_index(name="survey_tj")
    rows["modelled_tj"] = [by_region.get(label_key(name), 0.0) for name in rows["region"]]
    workspace.save(outputs.LOCAL_SCALING, rows.assign(scale=divide(rows["survey_tj"], rows["modelled_tj"])))


def question_coverage(
    workspace: Workspace, table: Table, regions: list[str], listed: Floats, surveyed: Floats
) -> None:
    """Compares each region's dwellings in the register with those that the survey stands for."""
    share, names = divide(listed, surveyed), np.array(regions)
    if (thin := (share > 0) & (share < LEAST_COVERED)).any():
        message = (
            f"It has under half of the survey's dwellings in {listing(names[thin])}, and would get "
            "all their emissions."
        )
        remedy = (
            "Complete it, or set this to false. If its figures are no dwellings, name their column weight."
        )
        raise InputError(Problem(message, remedy, table.name, key="local.scale_to_survey"))
    if (odd := (share > 0) & (np.abs(share - 1) > NOTABLE_GAP)).any():
        workspace.warn(
            warnings.REGISTER_DIFFERS_FROM_SURVEY(
                f"{table.name} and the survey differ by over {NOTABLE_GAP:.0%} in the dwellings of "
                f"{listing(names[odd])}."
            )
        )

"""The heat that a home needs from wood: area x specific demand x wood's share (Guidebook 2013, 1.A.4).

The need gives no amount for a sauna stove, which is assumed to heat no living space, nor for another fuel or
a home without an area.
"""

from dataclasses import dataclass, replace

import numpy as np

from core import warnings
from core.arrays import Floats, Mask, divide, group_frame
from core.catalogues import HEAT_DEMANDS, HEAT_DEMANDS_SOURCE
from core.problems import InputError, Problem, listing
from core.studyfile.sections.purposes import PRICES
from core.tables.conditions import judge
from core.tables.names import label_key
from core.tables.table import Table
from stock.methods.burnt import Burnt, lacking
from stock.methods.efficiencies import assumed_efficiencies, efficiencies
from surveys.methods.donors import Donors
from surveys.methods.shared_totals import role_weights
from surveys.methods.variables import Variables

AREA = "heated_area_m2"


@dataclass(frozen=True)
class Need:
    """Arrays have one entry for each appliance row."""

    burnt: Burnt
    heats: Mask  # it burns wood in the living space
    household_gj: Floats  # NaN where the area is not known
    efficiency: Floats  # 1 where the demand is energy consumed
    notes: list[str]

    @classmethod
    def of(cls, burnt: Burnt) -> "Need":
        """It raises where the data do not allow the method."""
        rows, settings, notes = burnt.rows, burnt.workspace.settings, list[str]()
        saunas = burnt.workspace.catalogue.codes_like("sauna_stove")
        heats = burnt.wood & ~rows["appliance"].isin(saunas).to_numpy()
        burning = np.zeros(len(burnt.design.weight), dtype=bool)
        burning[burnt.household[heats & (rows["energy_gj"] != 0).to_numpy()]] = True
        demand_mj_m2, area_m2 = _demands(burnt, burning, notes), _areas(burnt)
        need_gj = area_m2 * demand_mj_m2 / 1000 * _wood_shares(burnt, heats, burning, notes)
        efficiency: Floats = np.ones(len(rows))
        if settings.purposes.demand_basis == "useful":
            catalogue = burnt.workspace.catalogue
            efficiency = np.array(rows["appliance"].map(efficiencies(settings, catalogue)), dtype=np.float64)
            if assumed := assumed_efficiencies(settings, rows["appliance"][heats], catalogue):
                notes.append(f"The heat need rests on these assumed figures: {listing(assumed, 16)}.")
        return cls(burnt, heats, need_gj[burnt.household], efficiency, notes)

    @property
    def main_is_wood(self) -> Mask:
        """Whether the household's `main_heating` reads wood, or is listed as wood."""
        table = self.burnt.design.table
        by_wood = _reads_wood(table)
        listed = self.burnt.workspace.settings.purposes.main_heating.wood
        if listed:
            by_wood |= judge(table, "main_heating", listed).holds
        return by_wood[self.burnt.household]

    def allotted_gj(self, proportions: Floats) -> Floats:
        """The fuel that each row burns if a household's rows meet its need in these proportions."""
        proportions, household = np.where(self.heats, proportions, 0), self.burnt.household
        heat = np.bincount(household, proportions * self.efficiency)[household]
        return self.household_gj * divide(proportions, heat, 0.0)


def _reads_wood(table: Table) -> Mask:
    return np.array([label_key(word) == "wood" for word in table.text("main_heating")])


def _areas(burnt: Burnt) -> Floats:
    table = burnt.design.table
    given = table.numbers(AREA, minimum=0, maximum=100_000)
    table.check()
    if not (given > 0).any():
        remedy = f"Add the column {AREA}, or name it in households.columns."
        raise lacking("The heat balance needs each household's heated area.", remedy, table.name)
    return Variables(burnt.workspace, table, burnt.design.weight).measure(AREA).values


def _demands(burnt: Burnt, burning: Mask, notes: list[str]) -> Floats:
    settings, table = burnt.workspace.settings.purposes, burnt.design.table
    own = {label_key(period): value for period, value in settings.period_demands_mj_m2.items()}
    demands: Floats = np.full(len(table), np.nan)
    if own:
        table.require("building_period")
        periods = list(map(label_key, table.text("building_period")))
        demands = np.array([own.get(period, np.nan) for period in periods])
        if unseen := [name for name in settings.period_demands_mj_m2 if label_key(name) not in periods]:
            notes.append(f"purposes.period_demands_mj_m2: no respondent has {listing(unseen)}.")
        if not np.isnan(demands[burning]).any():
            return demands
    if settings.demand_mj_m2:
        return np.nan_to_num(demands, nan=settings.demand_mj_m2)
    if not settings.country:
        message = "The heat balance needs the heating energy per m²" + " of every building period" * bool(own)
        raise lacking(f"{message}.", "Set purposes.country or purposes.demand_mj_m2.", key="purposes.country")
    default = HEAT_DEMANDS[settings.country]
    notes.append(
        f"The heat need takes {default.mj_m2:.0f} MJ/m², the mean of all homes for {default.label} in "
        f"{HEAT_DEMANDS_SOURCE}. {default.doubt or 'Homes that burn wood may differ.'} "
        "Set purposes.demand_mj_m2 if you know better."
    )
    return np.nan_to_num(demands, nan=default.mj_m2)


def _wood_shares(burnt: Burnt, heats: Mask, burning: Mask, notes: list[str]) -> Floats:
    settings, table = burnt.workspace.settings.purposes, burnt.design.table
    price = np.full(len(table), "", dtype=object)
    for level in PRICES:
        if values := getattr(settings.main_heating, level):
            table.require("main_heating")
            verdict, key = judge(table, "main_heating", values), f"purposes.main_heating.{level}"
            table.check()
            if (twice := verdict.holds & (price != "")).any():
                value = table.text("main_heating")[twice][0]
                raise InputError(Problem("This has two prices.", "List it once.", key=key, value=value))
            price[verdict.holds] = level
            if verdict.unseen:
                notes.append(f"{key}: no respondent has {listing(verdict.unseen)} in main_heating.")
    by_wood = _reads_wood(table)
    by_wood[burnt.household[heats & (burnt.rows["role"] == "main").to_numpy()]] = True
    price[(price == "") & by_wood] = "wood"
    shares, otherwise = settings.wood_shares.model_dump(), settings.main_heating.otherwise
    if count := int((burning & (price == "")).sum()):
        notes.append(
            f"Wood is assumed to meet {shares[otherwise]:g} of the heat need of {count:,} households whose "
            "main heating has no price. List its values under purposes.main_heating."
        )
    return np.array([shares[level or otherwise] for level in price], dtype=float)


def with_estimated_amounts(burnt: Burnt) -> Burnt:
    """Empty wood amounts from the heat need, where the study asks for that or nobody gave one."""
    workspace, rows, amounts = burnt.workspace, burnt.rows, burnt.amounts
    settings, wanted = workspace.settings, burnt.wood & np.isnan(amounts.values)
    if settings.purposes.empty_amounts == "similar":
        # The zeros of idle appliances are no answer to how much the others burn.
        kind = group_frame(rows, ["appliance", "fuel"])[0]
        wanted &= ~np.isin(kind, kind[amounts.values > 0]) & (settings.activity.split == "heat_balance")
    if not wanted.any():
        return burnt
    need = Need.of(burnt)
    estimate_gj = need.allotted_gj(role_weights(workspace, rows) * (amounts.values != 0))
    estimated = wanted & need.heats & ~np.isnan(estimate_gj)
    kind = group_frame(rows, ["appliance", "fuel"])[0]
    if (left := wanted & ~estimated & ~np.isin(kind, kind[amounts.values > 0])).any():
        raise InputError(*_beyond_the_need(burnt, left & need.heats, left & ~need.heats))
    burnt = replace(burnt, amounts=_settled(amounts, estimated, estimate_gj))
    if estimated.any():
        for note in need.notes:
            workspace.warn(warnings.HEAT_NEED_ASSUMED(note))
        # The check before a run has no final weights, so this names no share of the energy.
        workspace.warn(
            warnings.AMOUNTS_FROM_HEAT_NEED(
                f"Activity takes {estimated.sum():,} of {burnt.wood.sum():,} wood amounts from the heat "
                "need. They hold no cosiness, their errors leave out that of the need, and estimates do not "
                "use them."
            )
        )
    return burnt


def _beyond_the_need(burnt: Burnt, without_area: Mask, saunas: Mask) -> list[Problem]:
    faults = {
        "the household has no heated area": (
            without_area,
            f"Give an amount or the area, or list {AREA} in imputation.variables.",
        ),
        "the heat need does not cover a sauna stove": (saunas, "Give at least one such stove an amount."),
    }
    file = burnt.workspace.settings.appliance_file
    return [
        Problem(f"The amount is empty, no such appliance has one, and {why}.", remedy, file, row, "amount")
        for why, (rows, remedy) in faults.items()
        for row in burnt.rows["row"][rows].tolist()
    ]


def _settled(amounts: Donors, rows: Mask, values: Floats) -> Donors:
    """These rows have these values in every replicate, and are no donors."""
    return replace(
        amounts,
        values=np.where(rows, values, amounts.values),
        steps=[(classes, filled[~rows[filled]]) for classes, filled in amounts.steps],
        chosen=None if amounts.chosen is None else np.where(rows, np.arange(len(rows)), amounts.chosen),
    )

"""The appliance table: what each responding household burns, in what, as energy."""

import numpy as np
import pandas as pd

from core import catalogues, warnings
from core.arrays import Floats, Mask, Texts
from core.problems import listing
from core.studyfile.sections import WETTEST, FuelFigures
from core.tables.ids import match_ids
from core.tables.table import Table
from core.warnings import WarningKind
from core.workspace import Warn, Workspace
from surveys.methods.appliance_rules import built_table
from surveys.methods.energy import GJ_PER, Converter, UnitError, report_assumed
from surveys.methods.given_weights import weightless
from surveys.methods.households import with_owners
from surveys.methods.sample import household_table, outcomes
from surveys.methods.shared_totals import giving_rows, read_sharing, share_out

REQUIRED = ("household_id", "appliance", "fuel", "amount", "unit")
UNITS = {
    **{unit: unit for unit in catalogues.UNITS},
    **dict.fromkeys(["tonne", "tonnes"], "t"),
    **dict.fromkeys(["l", "litres", "liter", "liters"], "litre"),
    "cylinders": "cylinder",
}
IMPLAUSIBLE_GJ = 1000  # an assumption: about 170 stacked m3 of firewood


def read_appliances(workspace: Workspace) -> pd.DataFrame:
    """One row for each appliance and fuel. `household` is the position among the respondents.

    A respondent with a weight of zero has no rows, so it is never a donor and never helps to fill a cell.
    """
    rows, _ = workspace.once(_read_appliances)
    return rows.copy(deep=False)


def report_assumed_share(workspace: Workspace, share: float) -> None:
    """The warning that reading the table gave, now that weights tell how much rests on `assumed` rows."""
    report_assumed(converters_used(workspace), workspace.warn, share)


def converters_used(workspace: Workspace) -> list[Converter]:
    """Those that turned the table's amounts into energy."""
    return workspace.once(_read_appliances)[1]


def _read_appliances(workspace: Workspace) -> tuple[pd.DataFrame, list[Converter]]:
    settings = workspace.settings.appliances
    assert settings is not None
    households, ids = household_table(workspace)
    responded = outcomes(households) == "yes"
    counts = ~weightless(households, workspace.settings)
    households.check()
    table = built_table(workspace) if settings.rules else given_table(workspace)
    table.require(*REQUIRED)

    owners = table.identifiers("household_id")
    match = match_ids(owners, ids, table.name, households.name)
    for warning in match.warnings:
        workspace.warn(warning)
    position = match.places
    owners = np.where(position < 0, owners, ids[position])
    remedy = "Add the household there, or correct the id. Leading zeros and letter case count."
    table.refuse(
        (position < 0) & (owners != ""), "household_id", f"{households.name} has no such household.", remedy
    )
    converters = fuel_converters(workspace)
    rows = pd.DataFrame(
        {
            "row": table.rows,
            "household": (np.cumsum(responded) - 1)[position],
            "appliance": table.codes(
                "appliance", workspace.catalogue.spellings(workspace.catalogue.appliances)
            ),
            "fuel": (fuels := table.codes("fuel", workspace.catalogue.spellings(workspace.catalogue.fuels))),
            "role": table.codes("role", ["main", "secondary"], required=False),
            "appliance_id": table.text("appliance_id"),
            "installed_year": table.numbers("installed_year", minimum=1500, maximum=2100, whole=True),
            **_energy(workspace, table, fuels, converters),
            "converted": ~np.isin(table.codes("unit", UNITS, required=False), list(GJ_PER)),
            **_shares(table),
        }
    )
    rows = rows.assign(**read_sharing(table, owners, fuels, rows["energy_gj"].to_numpy()))
    named = rows["appliance_id"].to_numpy() != ""
    table.take(named).unique(
        "appliance and fuel",
        owners[named],
        table.text("appliance_id")[named],
        fuels[named],
        column="appliance_id",
    )
    table.check()

    # For amounts in other units. A shared total's rows have the wood and the unit of the row that gives it.
    rows["species"] = table.codes("species", list(catalogues.SPECIES), required=False)
    rows["moisture"] = table.numbers("moisture", percent="points")
    giver = giving_rows(rows["total"].to_numpy(), rows["energy_gj"].to_numpy())
    for name in ("species", "moisture", "assumed", "converted"):
        rows[name] = rows[name].array.take(giver)

    kept = responded[position]
    warn = workspace.warn
    _point_out(
        warnings.APPLIANCES_OF_NONRESPONDENTS,
        table,
        ~kept,
        "belong to households that did not respond, and were left out",
        warn,
    )
    kept = kept & counts[position]
    twins = rows.drop(columns="row").duplicated().to_numpy() & (rows["energy_gj"] > 0).to_numpy()
    twins = twins & (rows["total"] < 0).to_numpy()
    twins = twins & (not settings.rules)  # which warn of an amount that they count twice
    _point_out(
        warnings.REPEATED_APPLIANCES,
        table,
        kept & twins,
        "repeat an earlier row, and were counted as further appliances",
        warn,
    )
    large = (rows["energy_gj"] > IMPLAUSIBLE_GJ).to_numpy()
    _point_out(
        warnings.IMPLAUSIBLE_AMOUNTS,
        table,
        kept & large,
        f"come to over {IMPLAUSIBLE_GJ:,} GJ a year. Check amount and unit",
        warn,
    )
    rows = rows.take(np.flatnonzero(kept)).reset_index(drop=True)
    return share_out(workspace, rows, table.name), list(converters.values())


def given_table(workspace: Workspace) -> Table:
    """The appliance file of a study without rules, under our column names."""
    settings, households = workspace.settings.appliances, workspace.settings.households
    assert settings is not None
    table = workspace.table("appliances", [settings.columns.get(name, name) for name in REQUIRED])
    table = table.questioned().aliased(settings.columns)
    if households and "household_id" not in settings.columns:
        table = with_owners(table, households)
        if not table.has("household_id") and table.has(households.id_name):
            table = table.aliased({"household_id": households.id_name})
    return table


def _point_out(kind: WarningKind, table: Table, rows: Mask, what: str, warn: Warn) -> None:
    if rows.any():
        warn(kind(f"{table.name}: these rows {what}: {listing(table.rows[rows])}."))


def _shares(table: Table) -> dict[str, Floats]:
    names = ("cosiness_share", "other_share")
    shares = {name: table.numbers(name, minimum=0, maximum=1, percent="share") for name in names}
    message = "This and other_share come to more than the whole."
    table.refuse(sum(shares.values()) > 1 + 1e-9, names[0], message, "Make their sum at most 1.")
    return shares


def fuel_converters(workspace: Workspace) -> dict[str, Converter]:
    settings, catalogue = workspace.settings, workspace.catalogue
    gross = settings.appliances is not None and settings.appliances.gas_basis == "gross"
    return {
        fuel: Converter(
            fuel,
            settings.fuels.get(fuel, FuelFigures()),
            gross and catalogue.built_in(fuel) == "natural_gas",
            catalogue=catalogue,
        )
        for fuel in catalogue.fuels
    }


def _energy(
    workspace: Workspace, table: Table, fuels: Texts, converters: dict[str, Converter]
) -> dict[str, Floats | Mask]:
    """`energy_gj`, and `assumed` for the rows whose energy rests on an assumed figure of their fuel."""
    units = table.codes("unit", UNITS, required=False)
    amount = table.numbers("amount", minimum=0, maximum=1e12, units=units)
    table.refuse((amount > 0) & (table.text("unit") == ""), "unit", "The amount has no unit.", "Fill it in.")
    species = table.codes("species", list(catalogues.SPECIES), required=False)
    moisture = table.numbers("moisture", minimum=0, maximum=WETTEST, percent="points")
    remedy = "Give it in per cent of the wet mass: 20, not 0.2."
    table.refuse((moisture > 0) & (moisture < 1), "moisture", "This looks like a fraction.", remedy)
    unused = ~np.isnan(moisture) & ~np.isin(fuels, [*workspace.catalogue.wood_fuels, ""])
    _point_out(
        warnings.MOISTURE_UNUSED,
        table,
        unused,
        "give a moisture, which is used for wood fuels only",
        workspace.warn,
    )

    energy, assumed = np.where(amount == 0, 0.0, np.nan), np.zeros(len(table), dtype=bool)
    measured = (amount > 0) & (units != "") & (fuels != "")
    for fuel, unit, wood in sorted(
        set(zip(fuels[measured], units[measured], species[measured], strict=True))
    ):
        rows = measured & (fuels == fuel) & (units == unit) & (species == wood)
        try:
            energy[rows] = amount[rows] * converters[fuel].gj_per_unit(unit, wood, moisture[rows])
            assumed[rows] = converters[fuel].assumes(unit, wood, moisture[rows])
        except UnitError as error:
            table.refuse(rows, "unit", *error.args)
    report_assumed(converters.values(), workspace.warn)
    return {"energy_gj": energy, "assumed": assumed}

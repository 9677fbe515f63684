"""The households' part of an energy balance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from config.guided.tables import vocabulary
from config.guided.tables.description import NEEDS, REGION, UNIT, YEAR, Column, Keys, Kind, Summary, Words
from config.guided.tables.kinds.common import ask_country, ask_years, eurostat_areas
from config.guided.tables.picks import Picks
from core.arrays import spans
from core.figures import figure, percent
from core.own_classes import label_of
from core.tables import eurostat
from core.tables.names import code
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.balance_table import (
    NOT_ENERGY,
    UNIT_NAMES,
    names_energy,
    names_mass_or_volume,
    read_balance,
    read_balance_by_region,
)

GROUPS = {"wood": "Wood of all kinds", "solid": "Coal and peat together", "liquid": "Oil and LPG together"}
# A watt-hour is 3,600 J, and a tonne of oil equivalent 41.868 GJ.
TJ_PER_UNIT = {
    **{"TJ": 1.0, "GJ": 1e-3, "PJ": 1e3},
    **{"MWh": 3.6e-3, "GWh": 3.6, "TWh": 3.6e3},
    **{"toe": 41.868e-3, "ktoe": 41.868, "Mtoe": 41.868e3},
}


class Balance(Kind):
    table, step, title = "energy_balance", "balance", "Energy balance"
    about = (
        "The fuel that households used in each year, as net energy. "
        "Eurostat's nrg_d_hhq and nrg_bal_c work as they are downloaded."
    )
    columns = (
        YEAR,
        Column("fuel", "Fuel", required=True, hints="fuel fuels product carrier"),
        Column(
            "energy_tj",
            "Energy",
            required=True,
            number={"minimum": 0},
            in_unit=True,
            read_as=[eurostat.VALUE],
            hints="energy energia consumption use amount value tarbimine " + " ".join(TJ_PER_UNIT).lower(),
        ),
        Column(UNIT, "Unit", "Tonnes and cubic metres must first be turned into energy.", required=True),
        REGION,
    )
    figure, across = "energy_tj", "fuel"
    identity, adds_up = ("year", "fuel", "region"), True
    units = {unit: (unit, size) for unit, size in TJ_PER_UNIT.items()}
    example = (("2023", "Wood", "14300", ""), ("2023", "Natural gas", "2000", ""))

    def words(self, column: str, within: str = "") -> Words | None:
        if column == "fuel":
            words = vocabulary.fuels(self.catalogue, GROUPS)
            return replace(words, known=lambda word: "wood" if code(word) == "biomass" else words.known(word))
        if column == UNIT:
            units = vocabulary.among({unit: unit for unit in TJ_PER_UNIT})
            return replace(units, known=lambda word: units.known(UNIT_NAMES.get(word.lower(), word)))
        return vocabulary.regions([]) if column == "region" else None

    def usual_unit(self, table: Table, headers: Sequence[str]) -> tuple[str, str]:
        if list(map(code, headers)) == ["energy_tj"]:
            return "TJ", ""
        parts = {part for header in table.columns for part in code(header).split("_")}
        named = [unit for unit in TJ_PER_UNIT if unit.lower() in parts]
        return "", named[0] if len(named) == 1 else ""

    def unit_fault(self, header: str, unit: str, others: Sequence[str]) -> tuple[str, str] | None:
        """The narrowest statement of the unit decides: the row's own, then the column's, then any other."""
        for text in (unit, header, *others):
            if names_mass_or_volume(text):
                return NOT_ENERGY
            if names_energy(text):
                break
        return None

    def recognised(self, picks: Picks, file: TableFile, table: Table | None) -> Keys | None:
        if table is None or not eurostat.is_eurostat(table):
            return None
        return ask_country(self, picks, eurostat_areas(table))

    def read(self, workspace: Workspace) -> pd.DataFrame:
        is_download = eurostat.is_eurostat(workspace.table(self.table, self.template_columns))
        return read_balance(workspace) if is_download else read_balance_by_region(workspace)

    def questions(self, picks: Picks, rows: pd.DataFrame) -> Keys:
        keys = ask_years(self, picks, rows, propose=self.households is None)
        stored = self.stored("activity", "balance_uncertainty")
        error_percent = picks.number(
            NEEDS,
            "uncertainty",
            "Standard error, %",
            (0, 100),
            required=False,
            help_text="It widens the intervals. Left empty, the balance counts as exact.",
            known=None if stored is None else 100.0 * stored,
            is_setting=True,
        )
        error = None if error_percent is None else round(error_percent / 100, 12)
        return keys | {("activity", "balance_uncertainty"): error}

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        if figures.empty:
            return Summary("The balance has no figures.", [], [])
        energy_tj = figures.pivot_table("energy_tj", "year", "fuel", "sum")
        reported = energy_tj.index.isin(workspace.settings.study.series or energy_tj.index)
        year = energy_tj.index[reported].max() if reported.any() else energy_tj.index.max()
        last = energy_tj.loc[year]
        wood_tj = last[last.index.isin(["wood", *self.catalogue.wood_fuels])].sum()
        sentence = f"In {year} households used {figure(last.sum())} TJ"
        sentence += f", of which {percent(wood_tj / last.sum())} was wood." if last.sum() else "."
        notes = []
        if not reported.all():
            notes.append(
                f"These years of the file are not reported: {spans(energy_tj.index[~reported].to_numpy())}."
            )
        for fuel, own in energy_tj.reindex(workspace.settings.study.series or energy_tj.index).items():
            if own.isna().any():
                notes.append(
                    f"{label_of(str(fuel))} has no figure for {spans(own.index[own.isna()].to_numpy())}."
                )
        header = ["Year", *(f"{label_of(fuel)}, TJ" for fuel in energy_tj.columns), "Total, TJ"]
        rows = [
            [str(year), *map(figure, own), figure(np.nansum(own))]
            for year, own in zip(energy_tj.index, energy_tj.to_numpy(), strict=True)
        ]
        return Summary(sentence, header, rows, notes=notes)

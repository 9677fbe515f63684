"""The shares that divide an energy balance among appliances."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from config.guided.tables import vocabulary
from config.guided.tables.description import REGION, UNIT, YEAR, Column, Kind, Summary, Words
from core.arrays import spans
from core.figures import figure, percent
from core.own_classes import label_of
from core.problems import InputError, listing
from core.stale import fingerprint
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.balance_table import read_balance_by_region
from stock.methods.regions import read_regions
from stock.methods.shares import yearly_shares

SHARE = {"minimum": 0, "percent": "share"}


class Shares(Kind):
    table, step, title = "shares", "shares", "Shares of the appliances"
    about = (
        "How each fuel of the balance is divided among stoves and boilers. In each year, the shares of one "
        "line of the balance add up to 1, or 100 %. If the balance has a line for firewood and one for wood "
        "pellets, each adds up to 1 by itself. If it has one line for all wood, they add up to 1 together. "
        "Years between the given ones are interpolated."
    )
    columns = (
        YEAR,
        Column("appliance", "Appliance", required=True, hints="appliance technology device type"),
        Column("fuel", "Fuel", required=True, hints="fuel burns"),
        Column(
            "share",
            "Share",
            required=True,
            number={**SHARE, "required": True},
            in_unit=True,
            hints="share percent pct proportion fraction osakaal andel osuus anteil",
        ),
        Column(UNIT, "Shares are written as", required=True),
        Column(
            "se", "Standard error", "Of a share, if you have it.", number=SHARE, in_unit=True, hints="error"
        ),
        REGION,
    )
    figure, across = "share", "appliance"
    identity, adds_up = ("year", "appliance", "fuel", "region"), True
    units = {"fraction": ("Parts of one: 0.7, or 70 % with its sign", 1), "percent": ("Per cent: 70", 0.01)}
    wholes, judged_together = ("year",), ("share",)
    example = (
        ("2023", "Conventional stove", "Firewood", "0.7", "0.03", ""),
        ("2023", "Conventional boiler", "Firewood", "0.3", "0.03", ""),
    )

    @cached_property
    def _balance(self) -> pd.DataFrame:
        try:
            return read_balance_by_region(Workspace(self.bundle))
        except InputError:  # reading the shares reports it
            return pd.DataFrame(columns=["year", "region"])

    def comes_after(self) -> str:
        return "" if self.stored("activity", "energy_balance") else "energy_balance"

    def words(self, column: str, within: str = "") -> Words | None:
        return {
            "year": vocabulary.among({str(year): str(year) for year in sorted(set(self._balance["year"]))}),
            "appliance": vocabulary.appliances(self.catalogue),
            "fuel": vocabulary.fuels(self.catalogue),
            UNIT: vocabulary.among({unit: label for unit, (label, _) in self.units.items()}),
            "region": vocabulary.regions(self._balance["region"].unique()),
        }.get(column)

    def usual_unit(self, table: Table, headers: Sequence[str]) -> tuple[str, str]:
        cells = pd.Series(
            [cell for each in headers for cell in table.peek(each, False).to_pylist()], dtype=str
        )
        numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").dropna()
        # One slip, such as 60 among fractions, does not make a table of per cent.
        return "", "percent" if 2 * (numbers > 1).sum() > (numbers > 0).sum() else "fraction"

    def read(self, workspace: Workspace) -> pd.DataFrame:
        shares = workspace.once(yearly_shares)
        rows = shares.rows.assign(variance=shares.deviations.power(2).sum(axis=1).round(12))
        # Rows that do not bear on the study's years are part of the table too.
        table = workspace.table(self.table)
        given = zip(
            table.numbers("year").tolist(),
            table.codes("appliance", self.catalogue.spellings(self.catalogue.appliances)),
            table.codes("fuel", self.catalogue.spellings(self.catalogue.fuels)),
            read_regions(table),
            table.numbers("share", percent="share").round(12).tolist(),
            strict=True,
        )
        return rows.assign(given=fingerprint(sorted(given)))

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        year = figures["year"].max()
        last = figures[figures["year"] == year]
        energy_tj = (last["share"] * last["balance_tj"]).groupby([last["appliance"], last["fuel"]]).sum()
        rows = [
            [label_of(appliance), label_of(fuel), figure(tj), percent(tj / (energy_tj.sum() or 1))]
            for appliance, fuel, tj in energy_tj.sort_values(ascending=False).reset_index().to_numpy()
        ]
        types = last["appliance"].nunique()
        wood_tj = energy_tj[energy_tj.index.isin(self.catalogue.wood_fuels, level="fuel")].sum()
        sentence = (
            f"In {year}, {figure(energy_tj.sum())} TJ are divided among {types} type{'s' * (types != 1)} of "
            f"appliance, and {figure(wood_tj)} TJ of that is wood. The results will cover "
            f"{spans(figures['year'].unique())}."
        )
        notes = []
        if undivided := sorted(set(self._balance["fuel"]) - set(figures["line"])):
            notes.append(
                f"These fuels of the balance have no shares: {listing(map(label_of, undivided))}. Unless a "
                "survey or ready-made activity has them, they count for an unknown appliance."
            )
        return Summary(sentence, ["Appliance", "Fuel", f"TJ in {year}", "Of all"], rows, 2, notes)

"""Known totals, for the weights to meet."""

from collections.abc import Sequence

import pandas as pd

from config.guided.tables import vocabulary
from config.guided.tables.description import UNIT, Column, Keys, Kind, Picked, Summary, Words
from config.guided.tables.kinds import pxweb
from config.guided.tables.kinds.households import classes, household_columns
from config.guided.tables.picks import Picks
from core.figures import figure
from core.problems import listing
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.pxweb import totals_table
from surveys.methods.weighting import prepare


class Totals(Kind):
    table, step, title = "totals", "totals", "Known totals"
    about = (
        "Figures from a census or a register, such as dwellings by region, that the weights should meet. "
        "A PxWeb table works as it is downloaded."
    )
    columns = (
        Column("variable", "Household column", "What each total is counted by.", required=True),
        Column("level", "Class", "Empty for the sum of a column of numbers.", within="variable"),
        Column("total", "Total", required=True, number={"required": True}, in_unit=True),
        Column(UNIT, "Counted in", required=True),
    )
    figure, across = "total", "level"
    identity, adds_up = ("variable", "level"), True
    units = {"single": ("Ones", 1), "thousands": ("Thousands", 1000)}
    example = (("region", "North", "110000"), ("region", "South", "290000"))

    def words(self, column: str, within: str = "") -> Words | None:
        if column == UNIT:
            return vocabulary.counts(self.units)
        if self.households is None:  # the names are checked once there are households
            return None
        if column == "variable":
            return household_columns(self.households)
        return classes(self.households, within) if column == "level" else None

    def usual_unit(self, table: Table, headers: Sequence[str]) -> tuple[str, str]:
        return vocabulary.unit_of_counts(self.units, headers)

    def recognised(self, picks: Picks, file: TableFile, table: Table | None) -> Keys | None:
        return pxweb.ask(self, picks, file, table)

    def keys(self, picked: Picked, as_it_came: bool) -> Keys:
        return {("calibration", "pxweb"): None}

    def read(self, workspace: Workspace) -> pd.DataFrame:
        if self.households is None and pxweb.is_chosen(workspace):
            return pd.DataFrame(columns=["variable", "level", "total"])
        if "households" in workspace.settings.files:
            prepare(workspace)
        if self.households is None:
            table = workspace.table(self.table, self.template_columns)
        else:
            table = totals_table(workspace, self.households)
        table.require("variable", "total")
        cells = {"variable": table.text("variable"), "level": table.text("level")}
        rows = pd.DataFrame({**cells, "total": table.numbers("total", required=True)})
        table.check()
        return rows

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        sums = figures[figures["level"] != ""].groupby("variable", sort=False)["total"].sum()
        parts = [f"by {variable} they come to {figure(total)}" for variable, total in sums.items()]
        sentence = f"There are {len(figures):,} totals" + (f": {listing(parts)}." if parts else ".")
        if figures.empty:
            sentence = "The table is kept. Come back to match it, once the study has households."
        rows = [
            [variable, level or "The sum", figure(total)] for variable, level, total in figures.to_numpy()
        ]
        return Summary(sentence, ["Household column", "Class", "Total"], rows, 2)

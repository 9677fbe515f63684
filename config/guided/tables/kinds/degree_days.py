"""Heating degree days."""

from dataclasses import replace

import pandas as pd

from config.guided.tables import vocabulary
from config.guided.tables.description import REGION, YEAR, Column, Keys, Kind, Summary, Words
from config.guided.tables.kinds.common import ask_country, ask_years, eurostat_areas, offered_area
from config.guided.tables.picks import Part, Picks
from core.arrays import spans
from core.catalogues import ALL
from core.figures import figure
from core.stale import fingerprint
from core.tables import eurostat
from core.tables.names import label_key
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.degree_day_table import read_degree_days

AREAS = Part("Regions with degree days of their own", folded=True)


class DegreeDays(Kind):
    table, step, title = "degree_days", "degree_days", "Degree days"
    about = (
        "Heating degree days, by year or by month, so that heating follows each year's weather. "
        "Eurostat's nrg_chdd_a and nrg_chdd_m work as they are downloaded."
    )
    columns = (
        replace(YEAR, required=False, about="Needed unless the months are written as 2024-01."),
        Column(
            "degree_days",
            "Degree days",
            required=True,
            number={"minimum": 0},
            read_as=[eurostat.VALUE],
            hints="hdd degree",
        ),
        Column("month", "Month", "Only if the figures are by month.", hints="month kuu månad kuukausi monat"),
        REGION,
    )
    figure, across = "degree_days", "region"
    identity = ("year", "month", "region")
    example = (("2023", "3900", "", ""), ("2024", "3750", "", ""))

    def words(self, column: str, within: str = "") -> Words | None:
        return vocabulary.regions(vocabulary.regions_of(self.households)) if column == "region" else None

    def recognised(self, picks: Picks, file: TableFile, table: Table | None) -> Keys | None:
        if table is None or not eurostat.is_eurostat(table):
            return None
        areas, stored = eurostat_areas(table), self.stored("activity", "geo_regions") or {}
        keys = ask_country(self, picks, areas, blank="None: each region has its own" * bool(stored))
        regions = {label_key(name): name for name in [*vocabulary.regions_of(self.households), *stored]}
        picked = {
            name: picks.choose(
                AREAS,
                f"area-{fingerprint(name)}",
                name,
                areas,
                blank="As the whole country",
                known=offered_area(areas, stored.get(name)),
                is_setting=True,
            )
            for name in regions.values()
        }
        return keys | {("activity", "geo_regions"): {name: area for name, area in picked.items() if area}}

    def read(self, workspace: Workspace) -> pd.DataFrame:
        return read_degree_days(workspace)

    def questions(self, picks: Picks, rows: pd.DataFrame) -> Keys:
        return ask_years(self, picks, rows, propose=False)

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        if figures.empty:
            return Summary("The table has no whole year.", [], [])
        rows = [
            [
                "The whole country" if region == ALL else str(region).title(),
                spans(own["year"].to_numpy()),
                *(figure(round(own["degree_days"].agg(way))) for way in ("min", "mean", "max")),
            ]
            for region, own in figures.groupby("region")
        ]
        sentence = (
            f"The degree days cover {spans(figures['year'].unique())}, with a mean of "
            f"{figure(round(figures['degree_days'].mean()))} a year."
        )
        notes = []
        if not workspace.settings.study.years:
            notes.append("Degree days act on years other than the survey's. Pick the years to report below.")
        return Summary(sentence, ["Area", "Years", "Lowest", "Mean", "Highest"], rows, 2, notes)

"""Sales of appliances, and the lifetimes that turn them into a stock."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from config.guided.tables import vocabulary
from config.guided.tables.description import (
    LEAVE_OUT,
    REGION,
    UNIT,
    YEAR,
    Column,
    Keys,
    Kind,
    Picked,
    Summary,
    Words,
)
from config.guided.tables.kinds.common import ask_years
from config.guided.tables.picks import Part, Picks
from core.arrays import spans
from core.figures import figure
from core.own_classes import label_of
from core.problems import InputError
from core.studyfile.sections import Stock
from core.studyfile.sections.stock import Lifetime
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from stock.methods.figures import meanings, read_figures
from stock.methods.layouts import NAME_COLUMNS, SOURCE_COLUMNS, VALUE_COLUMNS

ASSUMED_SHAPE = 2.5
LIFETIMES = Part(
    "Lifetimes",
    "How long each type stays in use. The shape is that of a Weibull curve: the higher it is, the closer "
    "together the appliances of one year retire.",
)
COUNT = {"minimum": 0}
COMPARED = ["measure", "target", "region", "year", "units", "se", "installed_from", "installed_to", "source"]


class Sales(Kind):
    table, step, title = "sales", "sales", "Sales of appliances"
    about = "How many of each type were sold in each year. With lifetimes, they give the stock of every year."
    columns = (
        YEAR,
        Column("appliance", "Appliance", required=True, read_as=NAME_COLUMNS, in_keys=True),
        Column("units", "Number sold", required=True, number=COUNT, in_unit=True, read_as=VALUE_COLUMNS),
        Column(UNIT, "Counted in", required=True),
        REGION,
        Column("country", "Country", rare=True, single=True),
        Column("measure", "Sales or stock", "If some rows count the appliances in use.", rare=True),
        Column("coverage", "Share of the market", rare=True, number={"percent": "share"}),
        Column("se", "Standard error", rare=True, number=COUNT, in_unit=True),
        Column("installed_from", "Installed from", rare=True, number={}),
        Column("installed_to", "Installed to", rare=True, number={}),
        Column("source", "Source", rare=True, read_as=SOURCE_COLUMNS),
    )
    figure, across = "units", "appliance"
    keeps_gaps = True
    units = {"single": ("Single appliances", 1), "thousands": ("Thousands", 1000)}
    example = (("2023", "Pellet stove", "1200", ""), ("2024", "Pellet stove", "1350", ""))

    @property
    def _stock(self) -> Stock:
        return self.bundle.settings.stock or Stock(sales="sales.csv")

    def words(self, column: str, within: str = "") -> Words | None:
        if column == "appliance":
            words, known = vocabulary.appliances(self.catalogue), meanings(self._stock, self.catalogue)
            known |= dict.fromkeys(map(code, self._stock.leave_out), LEAVE_OUT)
            splits = {split.name: f"{split.name} (several types)" for split in self._stock.splits}
            options = {**words.options, **splits}
            return replace(words, options=options, known=lambda word: known.get(code(word), ""))
        if column == "measure":
            words = vocabulary.among({"sales": "Sold in the year", "stock": "In use"})
            return replace(words, guess=lambda word: LEAVE_OUT)
        if column == "region":
            return vocabulary.regions(vocabulary.regions_of(self.households))
        return vocabulary.counts(self.units) if column == UNIT else None

    def usual_unit(self, table: Table, headers: Sequence[str]) -> tuple[str, str]:
        return vocabulary.unit_of_counts(self.units, headers)

    def keys(self, picked: Picked, as_it_came: bool) -> Keys:
        """Names that this file lacks keep their meaning, since the observed stocks may have them."""
        names, left_out = dict(self._stock.names), list(self._stock.leave_out)
        words = self.words("appliance")
        assert words is not None
        for word, meaning in picked.meanings.get("appliance", {}).items():
            if not meaning or meaning == words.known(word):
                continue
            names = {name: target for name, target in names.items() if code(name) != code(word)}
            left_out = [name for name in left_out if code(name) != code(word)]
            if meaning != LEAVE_OUT:
                names[word] = meaning
            elif as_it_came:
                left_out.append(word)
        keys: Keys = {("stock", "names"): names, ("stock", "leave_out"): left_out}
        country = picked.singles.get("country")
        if country and code(country) != code(self._stock.country or ""):
            keys["stock", "country"] = country
        return keys

    def read(self, workspace: Workspace) -> pd.DataFrame:
        """A figure with rivals is marked `is_open`. The Sales page settles those, once the file is stored."""
        found = read_figures(workspace)
        rivals = [conflict for conflict in found.conflicts if conflict.used is None]
        settled_later = [conflict.problem for conflict in rivals]
        own_file = workspace.table("sales").name
        faults = [each for each in found.questions if each not in settled_later and each.file == own_file]
        if faults:
            raise InputError(*faults)
        rows = found.rows
        if workspace.table("sales").has("sales"):  # a column of stocks beside it is read without a pick
            rows = rows[rows["column"].astype(str).map(code) != "stock"]
        claims = [
            {"target": each.name, "year": each.year, "units": claim.units, "is_open": each.used is None}
            for each in found.conflicts
            for claim in each.claims
        ]
        rows = rows[COMPARED].astype({"measure": str, "target": str, "region": str}).assign(is_open=False)
        return pd.concat([rows, pd.DataFrame(claims)], ignore_index=True) if claims else rows

    def questions(self, picks: Picks, rows: pd.DataFrame) -> Keys:
        keys = ask_years(self, picks, rows, propose=False)
        sold = rows[rows["measure"] != "stock"] if "measure" in rows else rows
        targets = set(sold["appliance"])
        targets |= {name for split in self._stock.splits if split.name in targets for name in split.shares}
        for appliance in self.catalogue.appliances:
            if appliance in targets:
                keys["stock", "lifetimes", appliance] = self._ask_lifetime(picks, appliance)
        return keys

    def _ask_lifetime(self, picks: Picks, appliance: str) -> dict[str, Any]:
        """A stored lifetime keeps its distribution, and all else that is not asked here."""
        stored = self.stored("stock", "lifetimes", appliance)
        lifetime = dict(stored or {"distribution": "weibull"})
        shown_mean = round(Lifetime(**stored).mean_years, 2) if stored else None
        label = label_of(appliance)
        mean = picks.number(
            LIFETIMES,
            f"mean-{appliance}",
            f"{label}: mean life, years",
            (1, 500),
            known=shown_mean,
            is_setting=True,
        )
        if lifetime["distribution"] == "weibull":
            lifetime["shape"] = picks.number(
                LIFETIMES,
                f"shape-{appliance}",
                f"{label}: shape",
                (0.1, 50),
                help_text="" if stored else f"{ASSUMED_SHAPE} is an assumption.",
                known=lifetime.get("shape"),
                guess=ASSUMED_SHAPE,
                is_setting=True,
            )
        has_other_mean = "scale" in lifetime and lifetime["shape"] != stored["shape"]
        if mean != shown_mean or has_other_mean:
            lifetime.pop("scale", None)
            lifetime["mean"] = mean
        return lifetime

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        sold = figures[figures["measure"] == "sales"].dropna(subset="units")
        rows = [
            [label_of(str(target)), spans(own["year"].unique()), figure(round(own["units"].sum()))]
            for target, own in sold.groupby("target")
        ]
        sentence = "The file has no sales."
        if rows:
            count = figure(round(sold["units"].sum()))
            sentence = f"{count} appliances were sold in {spans(sold['year'].unique())}."
        notes = []
        if workspace.table("sales").has("sales") and workspace.table("sales").has("stock"):
            notes.append("The column of stocks is read too, as counts of the appliances in use.")
        if self.page_after(figures):
            notes.append("Some years have several figures, so the sums may change. You choose after saving.")
        if workspace.settings.study.year and not workspace.settings.study.years:
            notes.append("Only the survey year is reported. For a series, pick the years to report below.")
        return Summary(sentence, ["Appliance", "Years with a figure", "Sold in them"], rows, 2, notes)

    def page_after(self, figures: pd.DataFrame) -> str:
        return "sales" if figures["is_open"].any() else ""

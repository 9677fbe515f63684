"""Emission factors: a national set over the main one, or the main set itself."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from config.guided.tables import vocabulary
from config.guided.tables.description import NEEDS, Column, Keys, Kind, Summary, Words
from config.guided.tables.picks import Picks
from core.catalogues import FUEL_GROUPS, SUBSTANCES
from core.figures import figure
from core.own_classes import label_of
from core.problems import listing
from core.tables.names import code
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods import eea_export
from emissions.methods.factor_files import EXPECTED, as_rows, read_set
from emissions.methods.factor_names import (
    KG_PER_TONNE,
    OWN_UNITS,
    POLLUTANT_SPELLINGS,
    kg_per_tonne_of_product,
    unit_of,
)
from emissions.methods.factors import RESIDENTIAL

GROUPS = {group: f"{label}, of all kinds" for group, label in FUEL_GROUPS.items()}
POLLUTANTS = {
    name: f"{name}: {SUBSTANCES[name]}" if name in SUBSTANCES else name
    for name in POLLUTANT_SPELLINGS.values()
}
CONDENSABLES = {
    "included": "They are included",
    "excluded": "They are left out",
    "unknown": "It is not known",
}
AMOUNT = {"minimum": 0}


class NationalFactors(Kind):
    table, step, title = "overlay", "factors", "Your own emission factors"
    about = "They win wherever they have a figure. For all else the run keeps its main set."
    condensables_key = "overlay_condensables"
    columns = (
        Column("appliance", "Appliance", "Without it, a factor holds for every appliance."),
        Column("fuel", "Fuel", required=True),
        Column("pollutant", "Pollutant", required=True),
        Column(
            "value",
            "Factor",
            required=True,
            number=AMOUNT,
            marks=("NE", "NA", "NO", "IE"),
            hints="factor ef value tegur eriheide faktor",
        ),
        Column("unit", "Unit", required=True, may_be_empty=True),
        Column("lower", "Lower bound", "Of the 95 % interval.", number=AMOUNT),
        Column("upper", "Upper bound", number=AMOUNT),
        Column("source", "Source", hints="reference allikas källa"),
        Column("class", "Class of the Guidebook", rare=True),
        Column(
            "technology",
            "Technology",
            "A name only. To apply to an appliance, pick it as that.",
            rare=True,
            often_means="appliance",
        ),
        Column("notation", "Notation key", rare=True),
        Column("firing", "Normal or poor firing", rare=True),
        Column("condensables", "Condensables", rare=True),
        Column("nfr", "NFR sector", rare=True),
        Column("first_year", "First year", rare=True, number={}),
        Column("last_year", "Last year", rare=True, number={}),
        Column("installed_from", "Installed from", rare=True, number={}),
        Column("installed_to", "Installed to", rare=True, number={}),
        Column("superseded", "Superseded", rare=True),
    )
    figure, across = "value", "pollutant"
    wholes, judged_together = ("fuel", "pollutant"), ("installed_from",)
    example = (("Conventional stove", "Firewood", "PM2.5", "740", "g/GJ", "370", "1480", "Guidebook 2013"),)

    def words(self, column: str, within: str = "") -> Words | None:
        if column == "pollutant":
            spellings = {code(spelling): name for spelling, name in POLLUTANT_SPELLINGS.items()}
            return Words(POLLUTANTS, lambda word: spellings.get(code(word), ""))
        if column == "unit":
            return Words({unit: unit for unit in OWN_UNITS}, _known_unit, is_open=True)
        if column == "fuel":
            words = vocabulary.fuels(
                self.catalogue, GROUPS | {"solid_smokeless_fuel": "Solid smokeless fuel"}
            )
            return replace(words, options=dict(sorted(words.options.items(), key=lambda each: each[1])))
        return vocabulary.appliances(self.catalogue) if column == "appliance" else None

    def recognised(self, picks: Picks, file: TableFile, table: Table | None) -> Keys | None:
        return {} if table is not None and eea_export.is_export(table) else None

    def read(self, workspace: Workspace) -> pd.DataFrame:
        found = read_set(workspace.table(self.table, EXPECTED), self.catalogue)
        for finding in found.findings:
            workspace.warn(f"{found.name}: {finding}")
        rows = as_rows(found.entries, found.condensables, self.catalogue)
        # With no source a factor cites its row, whose number a conversion changes.
        return rows.assign(source=rows["source"].str.replace(r"^row \d+$", "", regex=True))

    def questions(self, picks: Picks, rows: pd.DataFrame) -> Keys:
        answer = picks.choose(
            NEEDS,
            "condensables",
            "Condensables in the particle factors",
            CONDENSABLES,
            blank="As the file says",
            help_text="For the factors whose source does not say. It changes no figure by itself.",
            known=self.stored("emissions", self.condensables_key),
            is_setting=True,
        )
        return {("emissions", self.condensables_key): answer or None}

    def summary(self, workspace: Workspace, figures: pd.DataFrame) -> Summary:
        of_homes = figures[figures["nfr"] == RESIDENTIAL]
        rows = [
            [label_of(str(fuel)), listing(Counter(own["pollutant"]), 6), figure(len(own))]
            for fuel, own in of_homes.groupby("fuel")
        ]
        sentence = f"The file has {len(of_homes):,} factor{'s' * (len(of_homes) != 1)} for households."
        notes = []
        if unassigned := sorted(set(of_homes["technology"][of_homes["appliance"] == ""]) - {""}):
            notes.append(f"These technologies are none of our appliances: {listing(unassigned)}.")
        return Summary(sentence, ["Fuel", "Pollutants", "Factors"], rows, 2, notes)


class MainFactors(NationalFactors):
    table, title = "factors", "Main set of emission factors"
    about = (
        "It takes the place of the built-in Guidebook. The EEA database's export works as it is downloaded."
    )
    condensables_key = "condensables"


def _known_unit(word: str) -> str:
    unit = unit_of(word)
    if unit in OWN_UNITS:
        return unit
    return word if unit in KG_PER_TONNE or kg_per_tonne_of_product(unit) else ""

"""What the map page shows: a quantity, and for the national grid a scenario, a year and the cells."""

from typing import Any

import pandas as pd
from django import forms
from django.http import QueryDict

from core.studyfile.sections.local import EMEP
from core.workspace import Workspace
from emissions.methods.calculation import reported
from emissions.methods.local.national import grid_years, has_national_grid, usual_year
from emissions.methods.local.sources import ENERGY


class MapChoice(forms.Form):
    """An address may be old or mistyped. The page then shows the usual choice, and its lists say which."""

    def __init__(self, results: Workspace, stored: list[pd.DataFrame], asked: QueryDict) -> None:
        super().__init__()
        self._asked, self.note = asked, ""
        self.chosen: dict[str, str] = {}
        names = [name for rows in stored for name in rows["quantity"][rows["unit"] == "kg"]]
        is_national = has_national_grid(results)
        names += reported(results.settings) if is_national else []
        has_energy = any((rows["quantity"] == ENERGY).any() for rows in stored)
        self._add(
            "quantity",
            "Quantity",
            {name: name for name in names} | ({ENERGY: "Energy"} if has_energy else {}),
        )
        if is_national:
            self._add_national(results)

    def _add_national(self, results: Workspace) -> None:
        assert results.settings.local
        years = grid_years(results)
        if len(years) > 1:
            self._add(
                "scenario",
                "Scenario",
                {name or "": f"Scenario: {name}" if name else "Inventory" for name in years},
            )
        scenario = self.chosen.get("scenario") or None
        every_year = sorted({year for own in years.values() for year in own}, reverse=True)
        self._add("year", "Year", {str(year): str(year) for year in every_year}, str(usual_year(results)))
        wanted = int(self.chosen["year"])
        nearest = min(years[scenario], key=lambda year: abs(year - wanted))
        if nearest != wanted:
            self.note = (
                f"The {'scenario' if scenario else 'inventory'} has no {wanted}, so this is {nearest}."
            )
            self.chosen["year"] = self.initial["year"] = str(nearest)
        if results.settings.local.grid != EMEP:
            self._add(
                "grid", "Cells", {"": f"Cells of {results.settings.local.grid or '1km'}", EMEP: "EMEP grid"}
            )

    def _add(self, name: str, label: str, choices: dict[str, str], usual: str | None = None) -> None:
        widget = forms.Select({"aria-label": label})
        self.fields[name] = forms.ChoiceField(choices=list(choices.items()), widget=widget, required=False)
        asked: Any = self._asked.get(name)
        self.chosen[name] = self.initial[name] = asked if asked in choices else usual or next(iter(choices))

    @property
    def query(self) -> QueryDict:
        """The same choice, for the map's picture and for the API."""
        query = QueryDict(mutable=True)
        query.update({name: value for name, value in self.chosen.items() if value})
        return query

"""report.html: the residential chapter of an Informative Inventory Report, as one file."""

from typing import Any

from core import outputs
from core.basis import BASIS_LABELS, basis_by_year
from core.documents import embedded, standalone
from core.panels import headlines, main_year, objections, years_of
from core.run_record import RunRecord
from core.studyfile.sections import FuelFigures
from core.studyfile.sections.activity import CALORIFIC_ERRORS
from core.workspace import Workspace
from emissions.inventory import charts, figures, methods_tables, previous
from emissions.methods.applied import FINE
from emissions.methods.submission import annex_rows
from emissions.methods.yearly_fuel import yearly_fuel
from emissions.units import each_in_handy_unit
from surveys.methods.appliances import fuel_converters

TEMPLATE = "inventory/report.html"
MAIN = ["NOx", "NMVOC", "SOx", "NH3", FINE, "BC", "CO", "BaP"]


def document(record: RunRecord, results: Workspace) -> bytes:
    year, years, settings = main_year(results), years_of(results), results.settings
    pollutant = figures.leading_pollutant(results)
    errors = figures.errors(results, year, pollutant)
    activity = results.once(yearly_fuel)
    activity = activity[activity["year"] == year]
    context = {
        "title": f"Residential combustion (1A4bi): {settings.study.name}",
        "record": record,
        "settings": settings,
        "year": year,
        "years": years,
        "basis": {each: BASIS_LABELS[code] for each, code in basis_by_year(results).items()},
        "headlines": headlines(results, year),
        "statements": [row for row in annex_rows(results) if row.year == year],
        "charts": results.once(pictures),
        "totals": figures.totals(results, year),
        "series": _series(results),
        "activity": activity.sort_values("energy_tj", ascending=False).to_dict("records"),
        "fuel_figures": _fuel_figures(results, set(activity["fuel"])),
        "sets": figures.sets(results),
        **methods_tables.context(results),
        "errors": errors,
        "pollutant": pollutant,
        "trend": figures.trend(results, years[-1]),
        "jumps": figures.jumps(results),
        "implied": figures.implied(results, year),
        "previous": previous.of_study(results),
        "objections": objections(results),
        "calorific": CALORIFIC_ERRORS | settings.activity.calorific_uncertainty,
        **{
            table.name: results.load(table).to_dict("records")
            for table in (outputs.WEIGHTING_OVERVIEW, outputs.STOCK_LIFETIMES, outputs.PURPOSE_METHODS)
            if results.has(table)
        },
    }
    return standalone(TEMPLATE, context)


def pictures(results: Workspace) -> dict[str, str]:
    year, pollutant = main_year(results), figures.leading_pollutant(results)
    drawn = {"by_appliance": charts.by_appliance}
    drawn |= {"by_year": charts.by_year} if len(years_of(results)) > 1 else {}
    drawn |= {"errors": charts.errors} if figures.errors(results, year, pollutant) else {}
    return {name: embedded(draw(pollutant, results, year)) for name, draw in drawn.items()}


def _fuel_figures(results: Workspace, burnt: set[str]) -> dict[str, dict[str | None, float]]:
    """For each fuel, the figures that turn its amounts into energy, by their titles."""
    if not (results.settings.has_survey_activity or results.settings.activity.file):
        return {}  # a balance is in energy already
    titles = {name: field.title for name, field in FuelFigures.model_fields.items()}
    return {
        fuel: {titles[name]: value for name, value in converter.figures_in_force().items()}
        for fuel, converter in fuel_converters(results).items()
        if fuel in burnt
    }


def _series(results: Workspace) -> dict[str, Any]:
    rows = results.load(outputs.SUMMARY)
    rows = each_in_handy_unit(rows[rows["quantity"].isin(["energy", *MAIN])], "quantity")
    heads = rows.drop_duplicates("quantity").to_dict("records")
    return {"heads": heads, "years": {year: own.to_dict("records") for year, own in rows.groupby("year")}}

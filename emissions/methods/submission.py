"""A run's rows of Annex I, each with a statement of what it covers."""

from collections import defaultdict

import pandas as pd

from core import outputs
from core.catalogues import ANNEX_FUELS, POLLUTANTS
from core.problems import InputError, Problem
from core.studyfile.sections.reporting import MARKS
from core.workspace import Workspace
from emissions.methods.annex1 import SECTORS, Cell, Row
from emissions.methods.annex1_filling import Workbook
from emissions.methods.annex1_projections import Marks, Projections
from emissions.methods.factors import RESIDENTIAL
from emissions.methods.previous_submission import Submitted
from emissions.methods.unknown_fuels import unknown_fuels
from stock.methods.cube import Cube
from stock.methods.scenarios import scenario_names
from stock.methods.scenarios_fuels import CONSTANT, PATH

NOTABLE_GAP = 0.0005  # of the energy; a smaller share with no factor would print as 0.0 %


def annex_rows(results: Workspace) -> list[Row]:
    rows = _residential(results) if results.has(outputs.SUMMARY) else []
    rows += _plants(results) if results.has(outputs.PLANT_TOTALS) else []
    return sorted(rows, key=lambda row: (row.year, SECTORS[row.nfr][0]))


def _plants(results: Workspace) -> list[Row]:
    fuels, totals, rows = results.load(outputs.PLANT_ACTIVITY), results.load(outputs.PLANT_TOTALS), []
    for year, nfr in totals[["year", "nfr"]].drop_duplicates().to_numpy():
        own, burnt = (each[(each["year"] == year) & (each["nfr"] == nfr)] for each in (totals, fuels))
        figures = {row["pollutant"]: row["notation"] or row["emission_kg"] for row in own.to_dict("records")}
        figures |= burnt.groupby("annex_fuel")["energy_tj"].sum(min_count=1).to_dict()
        covered = dict.fromkeys(
            " in ".join(filter(None, pair)) for pair in burnt[["fuel", "technology"]].to_numpy()
        )
        partial = own["pollutant"][own["incomplete"]]
        statement = "Synthetic data. " * results.settings.study.synthetic + f"Covers {'; '.join(covered)}."
        statement += f" Some of it has no factor for {', '.join(partial)}." * bool(len(partial))
        rows.append(Row(nfr, int(year), figures, statement))
    return rows


def scenarios_of(results: Workspace) -> list[str]:
    """The names of a run's scenarios, if they have emissions."""
    if not results.has(outputs.SCENARIO_ACTIVITY):
        return []
    return list(results.load(outputs.SCENARIOS)["scenario"].unique())


def check_marks(workspace: Workspace) -> None:
    """Marks that have no scenarios of emissions to act on are left to the warning of unused settings."""
    settings = workspace.settings
    if settings.scenarios and settings.has_activity:
        marks = Marks.of(settings)
        marks.check(scenario_names(workspace), "reporting.")
        _refuse_unmarked(marks, settings.reporting.projection, "reporting.projection")


def _refuse_unmarked(marks: Marks, asked: str | None, key: str) -> None:
    if asked and asked not in marks.scenarios:
        message = f'No scenario is marked as "{MARKS[asked]}".'
        raise InputError(Problem(message, "Mark one first.", key=key, value=asked))


def projections_of(results: Workspace, marks: Marks | None = None, asked: str | None = None) -> Projections:
    """The marked scenarios' rows. `marks` and `asked` default to the run's settings; "" asks for neither."""
    names, marks = scenarios_of(results), marks or Marks.of(results.settings)
    if not names:
        _refuse_unmarked(Marks(), asked, "projection")
        return Projections(Marks(), names, {})
    _refuse_unmarked(marks, asked, "projection")
    rows = {name: _projected(results, name, mark) for mark, name in marks.scenarios.items()}
    asked = results.settings.reporting.projection if asked is None else asked
    return Projections(marks, names, rows, asked or "")


def _projected(results: Workspace, scenario: str, mark: str) -> dict[int, Row]:
    """The residential row of each year after the base year."""
    totals, cells = results.load(outputs.SCENARIOS), results.load(outputs.SCENARIO_ACTIVITY)
    totals = totals[(totals["scenario"] == scenario) & totals["quantity"].isin(POLLUTANTS)]
    cells, base_year = cells[cells["scenario"] == scenario], int(totals["year"].min())
    column_of = cells["fuel"].map({code: fuel.annex1 for code, fuel in results.catalogue.fuels.items()})
    # A column that the scenario never burns keeps the inventory's key, which may say that none occurs.
    base_row = next(row for row in _residential(results) if row.year == base_year)
    unburnt = {column: base_row.figures.get(column, "NE") for column in ANNEX_FUELS}
    uncovered = _fuel_names(results, set(results.catalogue.fuels) - set(cells["fuel"]))
    sentences = [
        "Synthetic data." * results.settings.study.synthetic,
        f'Projection {MARKS[mark]}: the scenario "{scenario}", from {base_year}.',
        *_courses(results, scenario),
        f"Not found or not covered: {uncovered}." * bool(uncovered),
        _dwellings(results),
    ]
    rows = {}
    for year in sorted(set(totals["year"]) - {base_year}):
        own = totals[totals["year"] == year]
        figures = unburnt | {
            row["quantity"]: row["notation"] or row["value"] for row in own.to_dict("records")
        }
        for column in column_of.unique():
            energy_tj = cells["energy_tj"][(column_of == column) & (cells["year"] == year)]
            # In a run of version 0.1, some of these are withheld from compilers.
            figures[column] = "C" if energy_tj.isna().any() else float(energy_tj.sum())
        gaps = own["quantity"][own["not_estimated_share"].between(NOTABLE_GAP, 1 - NOTABLE_GAP)]
        of_gaps = f"Some of the fuel has no factor for {', '.join(gaps)}." * bool(len(gaps))
        rows[int(year)] = Row(RESIDENTIAL, int(year), figures, " ".join(filter(None, [*sentences, of_gaps])))
    return rows


def _courses(results: Workspace, scenario: str) -> list[str]:
    if not results.has(outputs.SCENARIO_FUELS):
        return []
    fuels, sentences = results.load(outputs.SCENARIO_FUELS), []
    for course, heading in ((CONSTANT, "Fuels held constant"), (PATH, "Fuels on a given path")):
        own = set(fuels["fuel"][(fuels["scenario"] == scenario) & (fuels["course"] == course)])
        if own:
            sentences.append(f"{heading}: {_fuel_names(results, own)}.")
    return sentences


def _fuel_names(results: Workspace, fuels: set[str]) -> str:
    known = results.catalogue.fuels
    return ", ".join(code.replace("_", " ").replace("lpg", "LPG") for code in known if code in fuels)


def save_submission(workspace: Workspace) -> None:
    """The files are made for each reader. This tries the study's workbooks, so that a fault stops the run."""
    settings, rows = workspace.settings.reporting, annex_rows(workspace)
    if settings.workbook:
        file = workspace.file("workbook")
        book = Workbook(file.name, file.content)
        filling = book.fill(rows, settings.notation, settings.overwrite_keys, projections_of(workspace))
        if workspace.settings.study.series:
            filling.years_left_out = []  # the check of the input has named them
        for warning in filling.warnings():
            workspace.warn(warning)
        workspace.save(outputs.ANNEX1_SHEETS, pd.DataFrame({"year": list(book.sheets)}))
    if settings.previous:
        file = workspace.file("previous")
        workspace.save(outputs.PREVIOUS_SUBMISSION, Submitted(file.name, file.content).figures_for(rows))


def _residential(results: Workspace) -> list[Row]:
    cube, figures = results.once(Cube), defaultdict[int, dict[str, Cell]](dict)
    unknown = results.once(unknown_fuels)
    for column in ANNEX_FUELS:
        fuels = [code for code, fuel in results.catalogue.fuels.items() if fuel.annex1 == column]
        for row in cube.grouping({"fuel": fuels}, ["year"]).bare_energy().to_dict("records"):
            year, cell = row["year"], row["energy_tj"]
            if cell == 0 and any((year, fuel) in unknown for fuel in fuels):
                cell = "NE"
            figures[year][column] = cell
    summary = results.load(outputs.SUMMARY)
    summary = summary[summary["quantity"].isin(POLLUTANTS)]
    for row in summary.to_dict("records"):
        figures[row["year"]][row["quantity"]] = row["notation"] or row["value"]
    cells = cube.activity.cells[cube.activity.cells["energy_tj"] != 0]
    origins = cells.assign(surveyed=cells["source"] >= 0)[["year", "surveyed", "fuel"]].drop_duplicates()
    gaps = summary[summary["not_estimated_share"].between(NOTABLE_GAP, 1 - NOTABLE_GAP)]
    dwellings = _dwellings(results)
    return [
        Row(
            RESIDENTIAL,
            int(year),
            own,
            _statement(results, origins[origins["year"] == year], dwellings, gaps[gaps["year"] == year]),
        )
        for year, own in sorted(figures.items())
    ]


def _dwellings(results: Workspace) -> str:
    stated, settings = results.settings.reporting.dwellings, results.settings
    parts = [stated.rstrip(".")] if stated else []
    if settings.has_survey_activity:
        counts = results.load(outputs.RESPONSE).iloc[0]
        parts.append(
            f"the {counts['population']:,.0f} households that the {settings.study.year} survey's "
            f"{counts['responded']:,.0f} interviews stand for"
        )
    return f"Dwellings: {'; '.join(parts) or 'not stated'}."


def _statement(results: Workspace, origins: pd.DataFrame, dwellings: str, gaps: pd.DataFrame) -> str:
    known = results.catalogue.fuels

    def named(fuels: set[str]) -> str:
        return _fuel_names(results, fuels)

    surveyed, given = (set(origins["fuel"][origins["surveyed"] == flag]) for flag in (True, False))
    scaled, followed = results.settings.activity.scale_to_balance, results.settings.activity.follow_balance
    sentences = {
        "Synthetic data.": results.settings.study.synthetic,
        f"Fuels from the survey: {named(surveyed)}.": surveyed,
        f"From ready-made activity{' or the energy balance' * bool(scaled)}: {named(given)}.": given,
        f"Scaled to the energy balance: {', '.join(scaled)}.": scaled,
        f"Following the energy balance's trend: {', '.join(followed)}.": followed,
        f"Not found or not covered: {named(set(known) - surveyed - given)}.": set(known) - surveyed - given,
        dwellings: True,
        f"Some of the fuel has no factor for {', '.join(gaps['quantity'])}.": len(gaps),
    }
    return " ".join(sentence for sentence, wanted in sentences.items() if wanted)

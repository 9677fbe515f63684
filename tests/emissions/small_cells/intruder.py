"""An intruder who gets every figure that a compiler can, knows how it is computed, and solves for the cells.

The coefficients are measured, not assumed: each cell of a synthetic survey is raised in turn, and the whole
run is repeated. A cell is determined unless some change of the cells moves it and leaves every figure alone.
"""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import linalg

from core import outputs
from core.studyfile.sections.waves import wave_table
from tests.studies import computed

# Wave, region, appliance, fuel, purpose, and the number of households.
CELLS = [
    (2024, "North", "conventional_stove", "firewood", "heating", 5),
    (2024, "South", "conventional_stove", "firewood", "heating", 4),
    (2024, "West", "conventional_stove", "firewood", "heating", 1),  # the region has its own degree days
    (2024, "North", "conventional_stove", "firewood", "cosiness", 2),  # the purpose is thin in the country
    (2024, "North", "ecolabelled_stove", "firewood", "heating", 4),
    (2024, "West", "ecolabelled_boiler", "firewood", "heating", 1),  # the type is thin in the country
    (2024, "North", "conventional_boiler", "coal", "heating", 2),  # no other fuel here emits as coal does
    (2024, "South", "conventional_boiler", "coal", "heating", 3),
    (2024, "West", "gas_boiler", "natural_gas", "heating", 3),
    (2021, "North", "conventional_stove", "firewood", "heating", 4),
    (2021, "South", "conventional_stove", "firewood", "heating", 2),  # thin in the earlier wave alone
]
THIN = {cell for cell in CELLS if cell[-1] < 3}
YEARS, REGIONS = range(2019, 2026), ["North", "South", "West"]
DIMENSIONS = ["region", "appliance", "fuel", "purpose"]
SETTINGS = """
    study = { year = 2024, years = [2019, 2025], synthetic = true }
    design = { weight = "w", cluster = "village", replicates = { count = 20 } }
    waves = [{ year = 2021, households = "h.csv", appliances = "a.csv" }]
    emissions.draws = 100
    estimates = [
        { statistic = "total", variable = "wood_gj", by = ["region"] },
        { statistic = "total", variable = "coal_gj", by = ["county"] },
        { statistic = "total", variable = "cosiness_gj" },
        { statistic = "total", variable = "ecolabelled_stove_gj" },
        { statistic = "total", variable = "wood_t", by = ["region"] },
        { statistic = "total", variable = "firewood_stacked_m3", by = ["county"] },
        { statistic = "total", variable = "pm25_kg", by = ["region"] },
        { statistic = "total", variable = "sox_kg", by = ["heating"] },
        { statistic = "total", variable = "coal_kg", where = { region = "South" } },
        { statistic = "total", variable = "wood_gj", where = { county = "South county" } },
        { statistic = "total", variable = "wood_gj", where = { has_ecolabelled_stove = 1 } },
        { statistic = "total", variable = "wood_gj", where = { heating = "ecolabelled_stove" } },
        { statistic = "total", variable = "wood_gj", where = { cosiness_gj = 0 } },
        { statistic = "total", variable = "wood_gj", by = ["has_ecolabelled_stove"] },
        { statistic = "mean", variable = "wood_gj", where = { has_wood = 1 } },
        { statistic = "quantile", variable = "wood_gj", probability = 0.35, where = { has_wood = 1 } },
        { statistic = "quantile", variable = "coal_gj", probability = 0.3, where = { has_coal = 1 } },
        { statistic = "median", variable = "pm25_kg", by = ["village"] },
        { statistic = "total", variable = "wood_t", by = ["region", "heating"], table = "Wood" },
        { statistic = "total", variable = "pm25_kg", by = ["county", "village"], table = "Particles" },
    ]
    local = { classes = ["region"], pollutants = ["PM2.5", "SOx"] }
    [stock.lifetimes]
    conventional_stove = { distribution = "fixed", mean = 12 }
    ecolabelled_stove = { distribution = "fixed", mean = 12 }
    [scenarios]
    last_year = 2028
    [[scenarios.bans]]
    scenario = "ban"
    appliances = ["conventional_stove"]
    year = 2026
    replaced_by = { ecolabelled_stove = 1 }
"""
# These depend on how a cell's energy is spread over its households, which the intruder is not told.
WITHIN_CELLS = {"estimates": ["deff", "effective_n"], "local_rates": ["se"], "municipalities": ["se"]}


def tables(raised=None):
    """Each cell's first household burns 10 GJ and is in one village, so they share their replicates."""
    homes = {wave: ["household_id,region,county,village,w,residents,heating"] for wave in (2021, 2024)}
    rows = {wave: ["household_id,appliance,fuel,amount,unit,cosiness_share"] for wave in homes}
    for cell in CELLS:
        wave, region, appliance, fuel, purpose, count = cell
        for n in range(count):
            gj, household = 10 + 7 * n + (n == 0 and cell == raised), len(homes[wave])
            homes[wave].append(f"{household},{region},{region} county,{n},10,2,{appliance}")
            rows[wave].append(f"{household},{appliance},{fuel},{gj},gj,{int(purpose == 'cosiness')}")
    days = np.random.default_rng(0).integers(3000, 5000, (len(YEARS), len(REGIONS)))
    lines = {
        "households": homes[2024],
        "appliances": rows[2024],
        wave_table("households", 2021): homes[2021],
        wave_table("appliances", 2021): rows[2021],
        "degree_days": ["year,region,degree_days"]
        + [f"{y},{r},{days[i, j]}" for i, y in enumerate(YEARS) for j, r in enumerate(REGIONS)],
        "sales": ["year,appliance,units"]
        + [f"{year},conventional_stove,{15 - (year - 2005) // 3}" for year in range(2005, 2026)]
        + [f"{year},ecolabelled_stove,{(year - 2005) // 4}" for year in range(2005, 2026)],
        "municipalities": ["municipality,region,residents", *(f"{each} town,{each},50" for each in REGIONS)],
    }
    return {name: "\n".join(each) for name, each in lines.items()}


def runs():
    """The survey as it is, and then with each cell raised by 1 GJ."""
    return [computed(SETTINGS, **tables(raised)) for raised in (None, *CELLS)]


def files(results):
    """Every table that a compiler can download."""
    return [
        results.load(table).drop(columns=WITHIN_CELLS.get(table.name, []))
        for table in outputs.DOWNLOADS.values()
        if isinstance(table, outputs.ResultTable) and table.readers == outputs.Readers.EVERYONE
        if results.has(table)
    ]


def queries(inventory, **options):
    """Energy in every grouping, and emissions for all fuels and for wood, by year."""
    found = [
        inventory.cube.grouping({}, ["year", *by], **options).energy()
        for size in range(len(DIMENSIONS) + 1)
        for by in combinations(DIMENSIONS, size)
    ]
    return found + [
        inventory.query(filters, ["year", *by], ["PM2.5", "SOx", "NH3", "PCB"], **options)
        for filters in ({}, {"fuel": ["firewood"]})
        for by in ([], ["region"])
    ]


def determined(answers):
    """`answers` has the frames that the intruder got from each of `runs`. It gives the cells that follow."""
    base, *raised = (np.concatenate([_numbers(frame) for frame in frames]) for frames in answers)
    changes = np.nan_to_num((np.array(raised) - base) / np.maximum(np.abs(base), 1e-3))
    unseen = linalg.null_space(np.linalg.qr(changes.T, mode="r"), rcond=1e-9)
    return {cell for cell, freedom in zip(CELLS, unseen, strict=True) if np.linalg.norm(freedom) < 1e-4}


def _numbers(frame: pd.DataFrame):
    return frame.select_dtypes("number").to_numpy(dtype=float, na_value=np.nan).ravel()

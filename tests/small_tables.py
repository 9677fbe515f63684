"""The synthetic input files of the studies in tests/small_studies.py."""

import io
from datetime import date
from functools import cache

import pandas as pd

from emissions.methods.annex1 import Row, workbook
from tests.core.tables.files import xlsx
from tests.emissions.hours.country import weather


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def _household(n):
    responded = {5: "no", 14: "no", 17: "no", 22: "unknown"}.get(n, "yes")
    return (
        *(n, "North" if n < 12 else "South", 300 if n < 12 else 1500, 20 + n, n // 2, responded),
        *("flat" if n % 3 == 0 else "house", "" if n in (3, 8) else 1 + n % 5, 50 + 5 * n, 3000 + 90 * n),
        *(["logs", "power", "oil", "pump", "other"][n % 5], "old" if n % 2 else "new", "a" if n else "b"),
        *(10 + n + (n * each) % 23 for each in (3, 5, 7)),
    )


HOUSEHOLDS = csv(
    "household_id,region,size,weight,block,responded,dwelling_type,residents,heated_area_m2,degree_days,"
    "main_heating,building_period,lonely,rw1,rw2,rw3",
    map(_household, range(30)),
)
RESPONDENTS = [n for n in range(30) if n not in (5, 14, 17, 22)]
TYPES = ["conventional_stove", "ecolabelled_stove", "conventional_stove", "unknown"]
APPLIANCE_HEADER = "household_id,appliance,fuel,amount,unit,role,installed_year"
APPLIANCES = csv(
    APPLIANCE_HEADER,
    [
        (
            n,
            TYPES[n % 4],
            "firewood",
            2 + n / 6 + n % 3,
            "stacked_m3",
            "secondary" if n else "main",
            2023 - n % 9,
        )
        for n in RESPONDENTS
    ],
)
SALES_ROWS = [
    (year, name, units + year % 7)
    for year in range(2012, 2025)
    for name, units in [("conventional_stove", 90), ("ecolabelled_stove", 40)]
]
FUEL_ROWS = [
    *[("firewood", "stacked_m3"), ("firewood", "loose_m3"), ("coal", "loose_m3")],
    *[("natural_gas", "m3"), ("natural_gas", "kwh"), ("fuel_oil", "litre"), ("lpg", "cylinder")],
]
OWN_FUELS = {
    "firewood": "logs",
    "coal": "lignite",
    "natural_gas": "biogas",
    "fuel_oil": "gasoil",
    "lpg": "butane",
}
EEA_HEADER = "NFR,Table,Type,Technology,Fuel,Pollutant,Value,Unit"
FACTOR_HEADER = "fuel,appliance,pollutant,value,unit\n"

# By file name. A study takes those that it names.
FILES = {
    "rooms.csv": csv("household_id,rooms", [(n, 1 + n % 4) for n in range(30)]),
    "rooms_by_home.csv": csv("home,rooms", [(n, 1 + n % 4) for n in range(30)]),
    "households.csv": HOUSEHOLDS,
    "chances.csv": "household_id,chance,heated_area_m2\n1,0.5,60\n2,0.2,90\n3,0.1,70",
    "earlier_households.csv": HOUSEHOLDS,
    "renamed.csv": HOUSEHOLDS.replace("household_id", "key").replace("responded", "took_part"),
    "appliances.csv": APPLIANCES,
    "renamed_appliances.csv": APPLIANCES.replace("amount", "burnt"),
    "gaps.csv": APPLIANCES + "\n0,conventional_stove,firewood,,stacked_m3,secondary,2020",
    "earlier.csv": APPLIANCES.replace("stacked_m3", "solid_m3").replace(",202", ",201"),
    "fuels.csv": csv(APPLIANCE_HEADER, [(0, "unknown", fuel, 3, unit, "", "") for fuel, unit in FUEL_ROWS]),
    "own_fuels.csv": csv(
        APPLIANCE_HEADER, [(0, "unknown", OWN_FUELS[fuel], 3, unit, "", "") for fuel, unit in FUEL_ROWS]
    ),
    "own_appliances.csv": APPLIANCES.replace("ecolabelled_stove", "Tiled stove"),
    "labelled.csv": APPLIANCES.replace("firewood", "Split wood"),
    "totals.csv": "variable,level,total\ndwelling_type,flat,700\ndwelling_type,house,1100",
    "pxweb.csv": "year,building,dwellings\n"
    + "\n".join(
        f"{year},{level},{count + year % 2}"
        for year in (2021, 2022)
        for level, count in [("flats", 7), ("house", 11), ("not known", 1)]
    ),
    "frame.csv": csv(
        "household_id,key,region,built,area,use",
        [(n, f"k{n}", "NS"[n % 5 == 0], 1900 + n, 30 + n * n % 97, min(n % 9, 2)) for n in range(120)],
    ),
    "variances.csv": "region,sd,mean,n,population\nN,10,50,40,96\nS,30,60,12,24",
    "sales.csv": csv("year,appliance,units", SALES_ROWS),
    "own_sales.csv": csv("year,appliance,units", SALES_ROWS).replace("ecolabelled_stove", "tiled"),
    "more_sales.csv": csv(
        "year,appliance,units", [*SALES_ROWS, *((y, "oil_boiler", 9) for y in range(2012, 2025))]
    ),
    "gapped_sales.csv": csv("year,appliance,units", [row for row in SALES_ROWS if row[0] != 2016]),
    "untidy_sales.csv": csv(
        "year,appliance,units,country",
        [
            *((year, name, units, "A") for year, name, units in SALES_ROWS[::2] if year != 2015),
            *((year, name, 20, "A") for year in range(2012, 2025) for name in ("tiled", "pumps", "boilers")),
            *[
                (2020, "conventional_stove", 70, "A"),
                (2021, "conventional_stove", 60, "A"),
                (2020, "tiled", 1, "B"),
            ],
        ],
    ),
    "opening.csv": "appliance,installed_year,units\nconventional_stove,2005,300",
    "observed.csv": "year,appliance,units\n2022,conventional_stove,1500\n2022,conventional_stove,1600",
    "degree_days.csv": csv("year,degree_days", [(year, 3500 + year % 4 * 200) for year in range(1990, 2025)]),
    "eurostat.csv": csv(
        "indic_nrg,geo,TIME_PERIOD,OBS_VALUE",
        [
            ("HDD", geo, year, 3000 + n * 9 * (year - 2000))
            for n, geo in enumerate(["EE", "E1", "FI"], 1)
            for year in (2023, 2024)
        ],
    ),
    "temperatures.csv": weather().to_csv(index=False),
    "profiles.csv": csv("purpose,hour,weight", [("heating", hour, hour) for hour in range(24)]),
    "index.csv": "year,index\n2022,1.1\n2024,1",
    "fuel_paths.csv": "scenario,year,fuel,index\nbaseline,2026,firewood,0.5",
    "balance.csv": csv(
        "year,fuel,energy_tj", [(year, "wood", 60 + year % 3 * 5) for year in range(2022, 2025)]
    ),
    "shares.csv": "year,appliance,fuel,share\n2024,conventional_stove,firewood,1",
    "activity.csv": "year,appliance,fuel,energy_tj\n2024,conventional_stove,firewood,10",
    "briquettes.csv": "year,appliance,fuel,energy_tj\n2024,conventional_stove,wood_briquettes,10",
    "long_activity.csv": csv(
        "year,appliance,fuel,energy_tj",
        [
            (year, appliance, fuel, 10 + year % 5)
            for year in (2022, 2023, 2024)
            for appliance, fuel in [
                ("conventional_stove", "firewood"),
                ("open_fireplace", "firewood"),
                ("unknown", "coal"),
            ]
        ],
    ),
    "overlay.csv": FACTOR_HEADER
    + "firewood,conventional_stove,PM,500,g/GJ\nfirewood,conventional_stove,NOx,60,g/GJ",
    "flagged.csv": FACTOR_HEADER
    + "firewood,conventional_stove,PM2.5,500,g/GJ\nfirewood,conventional_stove,PM10,5,g/GJ",
    "odd.csv": "A title\nyear|appliance|fuel|energy_tj|se\n2024|conventional_stove|firewood|1,250|9\n"
    "2024|open_fireplace|firewood|7|-9",
    "municipalities.csv": "municipality,region,residents\nNorthtown,North,400\nSouthtown,South,900",
    "buildings.csv": csv(
        "x,y,region,dwelling_type,building_period",
        [
            (600_100 + 400 * n, 6_500_100, ["North", "South"][n % 2], "house", ["old", "new"][n % 3 == 0])
            for n in range(12)
        ],
    ),
    "blocks.csv": "x,y,dwellings,heated_area_m2\n600100,6500100,4,300\n602100,6500100,1,100",
    "chimneys.csv": csv(
        "x,y,kind,energy_kwh,firewood",
        [(600_100 + 100 * n, 6_500_100, "stove", 9000, 100) for n in range(12)],
    ),
    "squares.csv": "x,y,technology,fuel,households\n600250,6500250,open_fireplace,firewood,30",
    "fuel_squares.csv": "x,y,fuel,amount,unit\n600500,6500500,coal,30,t",
    "plants.csv": "year,nfr,fuel,energy_tj\n2024,1A4ai,natural_gas,1200",
    "engines.csv": "year,nfr,fuel,technology,energy_tj\n2024,1A4ai,natural_gas,Test engines,1200",
    "eea.csv": csv(
        EEA_HEADER,
        [
            (
                "1.A.4.b.i",
                table,
                "Tier 2 Emission Factor",
                "Conventional stoves",
                "Wood",
                "PM2.5",
                value,
                "g/GJ",
            )
            for table, value in [("Table_3-40", 700), ("Table_3-49_1", 100)]
        ],
    ),
    "plant_factors.csv": csv(
        EEA_HEADER,
        [("1.A.4.a.i", "Table_3-8", "Tier 1 Emission Factor", "NA", "Natural gas", "NOx", 50, "g/GJ")],
    ),
    "facilities.csv": "year,nfr,facility,pollutant,emission_kg,energy_tj\n2024,1A4ai,A,NOx,70000,1100",
    "boilers.csv": "boiler,kind,rated_mw,fuel,amount,unit,hours,o2,nox_max,nox_mean,concentration_unit\n"
    "B1,hot_water,2,natural_gas,500000,m3,4000,5,90,80,ppm",
}


@cache
def content_of(name):
    """`shorter households.csv` is that file without its last row."""
    if name == "annex.xlsx":
        return workbook([Row("1A4bi", 2024, {"PM2.5": 5000.0}, "")], {}, "EE", date(2025, 1, 1))
    if name == "two_sheets.xlsx":
        header = ["year", "appliance", "fuel", "energy_tj", "se"]
        return xlsx(
            first=[header, [2024, "unknown", "coal", 5, 1]], second=[header, [2024, "unknown", "coal", 70, 9]]
        )
    if name == "labelled.dta":
        homes = pd.DataFrame({"household_id": list("abcd"), "region": pd.Categorical(["N", "N", "S", "S"])})
        homes.to_stata(file := io.BytesIO(), write_index=False)
        return file.getvalue()
    lines = FILES[name.removeprefix("shorter ")].splitlines()
    return "\n".join(lines[:-1] if name.startswith("shorter ") else lines).encode()

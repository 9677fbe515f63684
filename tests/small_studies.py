"""Small synthetic studies that between them give every key of the schema, for tests/core/usage.

In each of `ACTING`, every key of `tried` changes the results. In each of `IDLE`, those keys have little or
nothing to act on. `base` holds what else the study needs.
"""

import io
from dataclasses import dataclass
from datetime import date
from functools import cache

import pandas as pd

from emissions.methods.annex1 import Row, workbook
from tests.core.tables.files import xlsx
from tests.emissions.hours.country import weather


@dataclass(frozen=True)
class Trial:
    base: str
    tried: str
    borrowed: str = ""  # sections or keys that are tried too, with the values that they have in `ACTING`
    slow_stages: bool = False  # whether to run the intervals and the summary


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


# Each line is a dotted key, so that pieces can be joined in any order.
WEIGHTS = """
households.file = "households.csv"
design.strata = ["region"]
design.population = "size"
"""
ESTIMATE = 'estimates = [{ statistic = "total", variable = "heated_area_m2" }]\n'
WOOD = 'estimates = [{ statistic = "total", variable = "wood_gj" }]\n'
YEAR = "study.year = 2024\n"
SERIES = "study.years = [2022, 2024]\n"
ANSWERS = WEIGHTS + YEAR + "design.replicates.count = 4\n"
SURVEY = ANSWERS + 'appliances.file = "appliances.csv"\n'
UNSPLIT = SURVEY + 'activity.split = "none"\n'
BY_WEATHER = SURVEY + 'activity.split = "weather"\n'
HEAT_NEED = ANSWERS + 'appliances.file = "gaps.csv"\nactivity.split = "heat_balance"\n'
READY_MADE = 'activity.file = "activity.csv"\n'
THREE_YEARS = 'activity.file = "long_activity.csv"\n'
LIFETIMES = """
stock.lifetimes.conventional_stove = { distribution = "fixed", mean = 12 }
stock.lifetimes.ecolabelled_stove = { distribution = "fixed", mean = 12 }
"""
STOCK = 'stock.sales = "sales.csv"\n' + LIFETIMES
FIGURES = {
    "firewood": "moisture = 30, stacked_solid_share = 0.5, loose_solid_share = 0.3, dry_ncv_mj_kg = 18, "
    'species = "pine"',
    "coal": "bulk_density_kg_m3 = 700, ncv_mj_kg = 20, sulphur_percent = 0.01",
    "natural_gas": "ncv_mj_m3 = 30, gross_to_net = 1.2",
    "fuel_oil": "density_kg_litre = 0.7",
    "lpg": "cylinder_kg = 5",
}
ALL_FUELS = ANSWERS + 'activity.split = "none"\n'
PAIR = "{ ecolabelled_stove = 0.5, other_heating = 0.5 }"

ACTING = {
    "a draw by size": Trial(
        "",
        """
        [sampling]
        frame = "frame.csv"
        id = "key"
        eligible = { use = [1, 2] }
        exclude = { area = "> 120" }
        strata = ["region", "built"]
        classes = { built = [1960] }
        size = 30
        response_rate = 0.7
        allocation = "neyman"
        variable = "area"
        minimum = 6
        method = "systematic"
        sort_by = ["area"]
        reserve = 0.2
        seed = 5
        keep = ["area"]
        """,
    ),
    "a draw by precision": Trial(
        'sampling = { frame = "frame.csv", strata = ["region"], seed = 5 }',
        'sampling = { precision = 0.1, variances = "variances.csv", least_respondents = 20 }',
    ),
    "a draw in two stages": Trial(
        'sampling = { frame = "frame.csv", strata = ["use"], seed = 5, variable = "area" }',
        'sampling = { cluster = "area", per_cluster = 3, cluster_correlation = 0.3, region = "use", '
        "region_precision = 0.3 }",
    ),
    "weights": Trial(
        ESTIMATE,
        """
        households = { file = "renamed.csv", id = "key", columns = { responded = "took_part" } }
        design = { strata = ["region"], population = "size", cluster = "block", replicates = { count = 4 } }
        nonresponse = { classes = ["dwelling_type"], eligibility_classes = ["building_period"] }
        calibration = { totals = "totals.csv", method = "logit", bounds = [0.2, 3] }
        """,
    ),
    "unequal chances": Trial('households.file = "chances.csv"\n' + ESTIMATE, 'design.probability = "chance"'),
    "a model of response": Trial(
        'households.file = "households.csv"\n' + ESTIMATE,
        """
        design = { weight = "weight", strata = ["lonely"], lonely_strata = "adjust" }
        trimming = { largest = 45, smallest = 28 }
        [nonresponse]
        method = "propensity"
        predictors = ["building_period"]
        numeric_predictors = ["heated_area_m2"]
        """,
    ),
    "supplied replicates": Trial(
        'households.file = "households.csv"\ndesign.weight = "weight"\n' + ESTIMATE,
        'design.replicates = { method = "fay", prefix = "rw", rho = 0.5, degrees_of_freedom = 9 }',
    ),
    "a scale": Trial(
        'households.file = "households.csv"\ndesign.weight = "weight"\n'
        'design.replicates = { method = "jackknife", prefix = "rw" }\n' + ESTIMATE,
        "design.replicates.scale = 0.3\ntrimming.times_median = 1.2",
    ),
    "scales": Trial(
        'households.file = "households.csv"\ndesign.weight = "weight"\n'
        'design.replicates = { method = "jackknife", prefix = "rw" }\n' + ESTIMATE,
        "design.replicates.scales = [0.3, 0.4, 0.5]",
    ),
    "a download of totals": Trial(
        WEIGHTS + 'calibration.totals = "pxweb.csv"',
        """
        [calibration.pxweb]
        variables = { dwelling_type = "building" }
        select = { year = 2021 }
        levels = { flats = "flat" }
        spread = ["not known"]
        factor = 100
        """,
    ),
    "estimates": Trial(
        WEIGHTS + 'appliances.file = "gaps.csv"',
        """
        winsorising = [
            { variable = "heated_area_m2", limit = 150 },
            { variable = "residents", percentile = 60 },
        ]
        estimates = [
            { statistic = "ratio", variable = "wood_gj", denominator = "residents", by = ["region"] },
            { statistic = "mean", variable = "wood_t", where = { has_wood = 1 } },
            { statistic = "total", variable = "wood_gj", by = ["region"], table = "A", labels.region = "B" },
            { statistic = "quantile", variable = "heated_area_m2", probability = 0.8 },
        ]
        [imputation]
        method = "mean"
        classes = ["dwelling_type"]
        variables = ["residents"]
        amounts = false
        least_donors = 9
        """,
    ),
    "an export": Trial(WEIGHTS, 'export = { formats = ["csv"], replicates = false }'),
    "rules": Trial(
        WEIGHTS,
        """
        [appliances]
        decimals = 1
        [[appliances.rules]]
        when = { dwelling_type = "house" }
        unless = { building_period = "old" }
        appliance = "conventional_stove"
        fuel = "firewood"
        amount = "heated_area_m2"
        unit = "gj"
        factor = 0.123
        share = 0.5
        shared_total = true
        role = "main"
        appliance_id = "first"
        columns = { use_weight = "weight" }
        """,
    ),
    "a survey as published": Trial(
        'households.file = "households.csv"\ndesign.weight = "weight"\n'
        'estimates = [{ statistic = "total", variable = "warmed" }]',
        """
        households.join = ["rooms.csv"]
        households.recode.rooms = { 0 = [1] }
        households.derive.warmed = "rooms * heated_area_m2"
        design.scale_to = 5000
        """,
    ),
    "a joined file with its own id": Trial(
        'households = { file = "households.csv", join = ["rooms_by_home.csv"] }\ndesign.weight = "weight"\n'
        'estimates = [{ statistic = "total", variable = "rooms" }]',
        'households.join_ids.joined_1 = "home"',
    ),
    "an appliance table": Trial(
        WEIGHTS + WOOD,
        'appliances = { file = "renamed_appliances.csv", columns = { amount = "burnt" } }\n'
        "fuels.firewood.dry_density_kg_m3 = 400",
    ),
    "figures of fuels": Trial(
        ALL_FUELS + 'appliances.file = "fuels.csv"',
        'appliances.gas_basis = "gross"\n'
        + "".join(f"fuels.{f} = {{ {keys} }}\n" for f, keys in FIGURES.items()),
    ),
    "own fuels": Trial(
        ALL_FUELS
        + 'appliances = { file = "own_fuels.csv", gas_basis = "gross" }\n'
        + "".join(
            f'catalogue.fuels.{own} = {{ label = "Own {own}", like = "{f}" }}\n'
            for f, own in OWN_FUELS.items()
        ),
        "".join(f"catalogue.fuels.{OWN_FUELS[f]} = {{ {keys} }}\n" for f, keys in FIGURES.items()),
    ),
    "an own fuel by its label": Trial(
        WEIGHTS + WOOD + 'appliances.file = "labelled.csv"',
        'catalogue.fuels.logs = { label = "Split wood", like = "firewood", dry_density_kg_m3 = 400 }',
    ),
    "an own appliance": Trial(
        ANSWERS
        + SERIES
        + 'appliances.file = "own_appliances.csv"\nactivity.split = "none"\n'
        + STOCK.replace("ecolabelled_stove", "tiled").replace("sales.csv", "own_sales.csv"),
        """
        efficiencies.conventional_stove = 0.4
        [catalogue.appliances.tiled]
        label = "Tiled stove"
        like = "pellet_boiler"
        efficiency = 0.6
        family = "stoves"
        fuel = "wood_chips"
        """,
    ),
    "a wave": Trial(
        UNSPLIT + SERIES,
        """
        [[waves]]
        year = 2022
        households = "earlier_households.csv"
        appliances = "earlier.csv"
        totals = "totals.csv"
        design = { weight = "weight", replicates = { count = 3 } }
        """,
    ),
    "a wave with plain names": Trial(
        UNSPLIT.replace("appliances.csv", "renamed_appliances.csv")
        + 'appliances.columns.amount = "burnt"\n'
        + 'waves = [{ year = 2022, households = "earlier_households.csv", appliances = "earlier.csv" }]',
        'waves = [{ columns = "plain" }]',
    ),
    "a panel": Trial(
        UNSPLIT
        + SERIES
        + 'waves = [{ year = 2022, households = "earlier_households.csv", appliances = "earlier.csv" }]',
        "waves = [{ panel = true }]",
    ),
    "untidy sales": Trial(
        LIFETIMES
        + 'stock.lifetimes.pellet_boiler = { distribution = "fixed", mean = 9 }\n'
        + 'stock.lifetimes.oil_boiler = { distribution = "fixed", mean = 9 }',
        """
        study.years = [2020, 2024]
        [stock]
        sales = "untidy_sales.csv"
        opening = "opening.csv"
        country = "A"
        names = { tiled = "ecolabelled_stove" }
        leave_out = ["pumps"]
        conflicts = "mean"
        missing_sales = "zero"
        choices = [{ name = "conventional_stove", year = 2020, units = 50, region = "all" }]
        scrappage = [{ appliances = ["conventional_stove"], year = 2020, last_year = 2021, units = 30 }]
        splits = [
            { name = "boilers", year = 2012, shares = { pellet_boiler = 0.2, oil_boiler = 0.8 } },
            { name = "boilers", year = 2024, shares = { pellet_boiler = 0.9, oil_boiler = 0.1 } },
        ]
        """,
    ),
    "a fitted stock": Trial(
        'stock.sales = "gapped_sales.csv"',
        """
        [stock]
        observed = "observed.csv"
        observed_uncertainty = 0.1
        filled_uncertainty = 0.3
        growth_uncertainty = 0.2
        choices = [{ name = "conventional_stove", year = 2022, measure = "stock", units = 1400 }]
        [stock.lifetimes]
        conventional_stove = { distribution = "weibull", shape = 2, scale = 9, fit = true, uncertainty = 0.2 }
        ecolabelled_stove = { distribution = "normal", mean = 12, sd = 3 }
        [stock.markets.conventional_stove]
        coverage = 0.8
        fit = true
        uncertainty = 0.1
        earlier_sales = "estimate"
        since = 2005
        """,
    ),
    "a series": Trial(
        BY_WEATHER + SERIES + STOCK,
        """
        stock.survey = "counts"
        [activity]
        series = "per_type"
        divide_unknown = false
        use_index = "index.csv"
        drift = 0.2
        degree_days = "degree_days.csv"
        weather_elasticity = 0.5
        calorific_uncertainty = { wood = 0.2 }
        """,
    ),
    "a type that no survey saw": Trial(
        UNSPLIT
        + SERIES
        + STOCK.replace("sales.csv", "more_sales.csv")
        + 'stock.lifetimes.oil_boiler = { distribution = "fixed", mean = 9 }',
        'activity.use.oil_boiler = { gj = 70, fuel = "lpg", uncertainty = 0.1 }\n'
        "activity.replacement_uncertainty = 0.3",
    ),
    "normal weather": Trial(
        SURVEY + 'activity.degree_days = "eurostat.csv"',
        """
        [activity]
        split = "weather"
        weather = "normal"
        normal_years = [2023, 2024]
        geo = "EE"
        geo_regions = { North = "E1" }
        """,
    ),
    "scaling": Trial(
        UNSPLIT,
        '[activity]\nenergy_balance = "balance.csv"\nscale_to_balance = ["wood"]\nbalance_uncertainty = 0.1',
    ),
    "following": Trial(
        UNSPLIT + SERIES + 'activity.energy_balance = "balance.csv"', 'activity.follow_balance = ["wood"]'
    ),
    "shares": Trial(YEAR + 'activity.energy_balance = "balance.csv"', 'activity.shares = "shares.csv"'),
    "the heat need": Trial(
        HEAT_NEED,
        """
        [purposes]
        demand_mj_m2 = 100
        period_demands_mj_m2 = { old = 150 }
        demand_basis = "useful"
        empty_amounts = "heat_balance"
        secondary_weight = 0.5
        main_heating = { wood = "logs", dearer = "power", same = "oil", cheaper = "pump", otherwise = "wood" }
        wood_shares = { wood = 0.9, dearer = 0.7, same = 0.4, cheaper = 0.1 }
        """,
    ),
    "the weather's split": Trial(
        BY_WEATHER, 'purposes = { country = "EE", least_households = 5, largest_se = 0.99 }'
    ),
    "factors": Trial(
        THREE_YEARS,
        """
        [emissions]
        factors = "emep-2013"
        overlay = "overlay.csv"
        overlay_years = [2023, 2024]
        condensables = "excluded"
        overlay_condensables = "excluded"
        unsized_pm_is_fine = true
        greenhouse_gases = true
        """,
    ),
    "particles": Trial(READY_MADE, 'emissions.particles = "without_condensables"'),
    "the nearest fuel": Trial(
        'activity.file = "briquettes.csv"\nemissions.overlay = "overlay.csv"',
        "emissions.nearest_fuel = false",
    ),
    "a previous submission": Trial(
        YEAR + READY_MADE + "emissions.draws = 100", 'reporting.previous = "annex.xlsx"', slow_stages=True
    ),
    "tiers": Trial("", READY_MADE + "emissions.tier = 1"),
    "lower particle factors": Trial(
        READY_MADE + 'emissions.factors = "eea.csv"', "emissions.alternative_particles = true"
    ),
    "a flagged factor": Trial(
        READY_MADE + 'emissions.overlay = "flagged.csv"',
        'emissions.accepted = { "row 2 PM2.5 500 g/GJ" = "As published" }',
    ),
    "adjustments": Trial(
        THREE_YEARS,
        "".join(
            f"""
            [[emissions.{rule}]]
            appliances = ["conventional_stove", "unknown"]
            fuels = ["firewood", "coal"]
            first_year = 2023
            last_year = 2023
            share = 0.5
            {figures} = {{ PM = 0.5 }}
            """
            for rule, figures in [("poor_firing", "times"), ("abatement", "efficiency")]
        )
        + """
        [[emissions.sulphur]]
        fuel = "coal"
        first_year = 2023
        last_year = 2023
        percent = 1
        retention = 0.1
        ncv_mj_kg = 20
        assumed_range = 2
        """,
    ),
    "a concentration": Trial(
        THREE_YEARS,
        """
        [[emissions.measured]]
        pollutant = "NOx"
        concentration = 100
        unit = "ppm"
        oxygen = 10
        water = 5
        fuel = "firewood"
        dry_gas_m3_gj = 300
        appliance = "conventional_stove"
        first_year = 2023
        last_year = 2023
        source = "A test report"
        """,
    ),
    "intervals": Trial(
        THREE_YEARS + 'emissions.overlay = "overlay.csv"',
        "emissions = { draws = 100, assumed_range = 5 }\nreporting = { base_year = 2023, jump = 0.01 }",
        slow_stages=True,
    ),
    "a workbook": Trial(
        YEAR + READY_MADE + "emissions.draws = 100", 'reporting.workbook = "annex.xlsx"', slow_stages=True
    ),
    "scenarios": Trial(
        SERIES + STOCK,
        """
        [scenarios]
        base_year = 2023
        last_year = 2028
        sales = [
            { scenario = "a", appliance = "conventional_stove", year = 2026, units = 10 },
            { scenario = "a", appliance = "ecolabelled_stove", year = 2027, growth = 0.1 },
        ]
        """
        + "".join(
            f"""
            [[scenarios.{kind}]]
            scenario = "b"
            appliances = ["conventional_stove"]
            replaced_by = {PAIR}
            year = {year}
            {keys}
            """
            for kind, year, keys in [
                ("scrappage", 2024, "last_year = 2025\nshare = 0.1\nmin_age = 7"),
                ("scrappage", 2025, "units = 9\ninstalled_before = 2016"),
                ("bans", 2026, "compliance = 0.5\nmin_age = 9"),
                ("bans", 2027, "installed_before = 2022"),
                ("bans", 2028, 'of = "sale"'),
            ]
        ),
    ),
    "a fuel's path": Trial(
        YEAR + READY_MADE + "scenarios.last_year = 2026", 'scenarios.fuel_paths = "fuel_paths.csv"'
    ),
    "a scenario's heat": Trial(
        UNSPLIT + STOCK + "scenarios.last_year = 2026", "scenarios.heat_growth = -0.1"
    ),
    "a town's survey": Trial(
        UNSPLIT + "local.epsg = 3301",
        """
        [local]
        municipalities = "municipalities.csv"
        classes = ["region"]
        buildings = "buildings.csv"
        predictors = ["building_period"]
        scale_to_survey = false
        """,
    ),
    "a register's areas": Trial(
        UNSPLIT
        + 'local = { epsg = 3301, buildings = "blocks.csv", predictors = ["heated_area_m2"], '
        + "scale_to_survey = false }",
        'local.areas = "building"',
    ),
    "a town's registers": Trial(
        YEAR,
        """
        [local]
        chimneys = "chimneys.csv"
        squares = "squares.csv"
        fuel_squares = "fuel_squares.csv"
        epsg = 3301
        area = [600000, 6500000, 601000, 6501000]
        grid = "500m"
        grid_epsg = 3035
        pollutants = ["NOx"]
        """,
    ),
    "hours": Trial(
        UNSPLIT,
        """
        [local]
        temperatures = "temperatures.csv"
        time_zone = "Europe/Tallinn"
        heating_rule = "emiproc"
        profiles = "profiles.csv"
        """,
    ),
    "plants": Trial(
        "",
        'plants = { file = "plants.csv", factors = "plant_factors.csv", facilities = "facilities.csv", '
        'remainder = "tier1" }',
    ),
    "a plant's concentration": Trial(
        'plants.file = "engines.csv"\n'
        'emissions.measured = [{ pollutant = "NOx", concentration = 100, oxygen = 3, fuel = "natural_gas" }]',
        'emissions.measured = [{ nfr = "1A4ai", technology = "Test engines", flue_gas = "oil" }]',
    ),
    "boilers": Trial("", 'boilers = { file = "boilers.csv", method = "calculated", efficiency = 0.8 }'),
    "a text file": Trial(
        'activity.file = "odd.csv"',
        """
        [reading.activity]
        encoding = "cp1257"
        delimiter = "|"
        decimal = ","
        header_row = 2
        missing = [-9]
        """,
    ),
    "a sheet": Trial(
        'activity.file = "two_sheets.xlsx"',
        'reading.activity = { sheet = "second", missing_in = { se = 9 } }',
    ),
    "labels": Trial(
        'households.file = "labelled.dta"\ndesign.strata = ["region"]',
        'reading.households.value_labels = "codes"',
    ),
    "some labels": Trial(
        'households.file = "labelled.dta"\ndesign.strata = ["region"]',
        'reading.households.unlabelled = ["region"]',
    ),
}

SERIES_KEYS = (
    "activity.series activity.use_index activity.drift activity.degree_days activity.weather_elasticity "
    "activity.use activity.replacement_uncertainty activity.normal_years activity.geo activity.geo_regions "
    "activity.balance_uncertainty efficiencies "
)
IDLE = {
    "weights alone": Trial(
        WEIGHTS,
        SERIES,
        SERIES_KEYS
        + "activity.split activity.divide_unknown activity.weather activity.calorific_uncertainty "
        "activity.energy_balance purposes emissions reporting.base_year reporting.jump fuels "
        "catalogue reading.activity",
    ),
    "columns that nothing reads": Trial(
        WEIGHTS, 'households.recode.residents = { 0 = [1] }\nhouseholds.derive.half = "residents / 2"'
    ),
    "stages with nothing to plan by or to weight": Trial(
        'sampling = { frame = "frame.csv", size = 9, seed = 5, cluster = "use", per_cluster = 3 }',
        'sampling.cluster_correlation = 0.3\ndesign.probability = "chance"',
    ),
    "waves without a year": Trial(WEIGHTS + "design.replicates.count = 3\n", "", "waves"),
    "a model of response with nobody to weight": Trial(
        'sampling = { frame = "frame.csv", size = 9, seed = 5 }',
        'nonresponse = { method = "propensity", predictors = ["a"], numeric_predictors = ["b"] }\n'
        'design.replicates = { method = "jackknife", prefix = "rw", scales = [1, 1] }',
    ),
    "no survey": Trial(
        READY_MADE,
        "",
        SERIES_KEYS
        + "activity.split activity.divide_unknown activity.weather activity.calorific_uncertainty "
        "purposes fuels.coal catalogue design emissions.sulphur emissions.accepted "
        "emissions.unsized_pm_is_fine "
        "emissions.overlay_condensables reading.households export",
    ),
    "a balance and no survey": Trial(
        THREE_YEARS + 'activity.energy_balance = "balance.csv"',
        'emissions.measured = [{ pollutant = "NOx", concentration = 100, oxygen = 3, fuel = "natural_gas" }]',
        "activity.follow_balance activity.balance_uncertainty activity.geo",
    ),
    "one year's survey": Trial(
        UNSPLIT,
        """
        appliances.gas_basis = "gross"
        activity.calorific_uncertainty.gas = 0.2
        fuels = { coal = { ncv_mj_kg = 20 }, firewood = { loose_solid_share = 0.3 } }
        reading.households = { sheet = "first", value_labels = "codes", unlabelled = ["region"] }
        """,
        SERIES_KEYS + "purposes catalogue",
    ),
    "years without a stock": Trial(
        BY_WEATHER + SERIES,
        "efficiencies.oil_boiler = 0.5",
        "activity.series activity.replacement_uncertainty "
        "activity.weather_elasticity activity.normal_years efficiencies",
    ),
    "a draw alone": Trial(
        'sampling = { frame = "frame.csv", size = 9, seed = 5 }',
        "sampling.least_respondents = 20",
        "design nonresponse calibration trimming imputation winsorising estimates export "
        "sampling.response_rate sampling.variable",
    ),
    "a plain stock": Trial(
        STOCK,
        """
        [stock]
        choices = [{ name = "oil_boiler", year = 2022, measure = "stock", units = 1, region = "N" }]
        [stock.lifetimes]
        oil_boiler = { distribution = "weibull", shape = 2, scale = 9, fit = true, uncertainty = 0.2 }
        gas_boiler = { distribution = "normal", mean = 12, sd = 3 }
        [stock.markets]
        oil_boiler = { coverage = 0.5, fit = true, uncertainty = 0.1, earlier_sales = "none", since = 1990 }
        """,
        "stock.country stock.survey stock.observed_uncertainty stock.filled_uncertainty "
        "stock.growth_uncertainty stock.conflicts stock.missing_sales stock.names stock.leave_out "
        "stock.splits efficiencies",
    ),
    "measures that come too late": Trial(
        SERIES + STOCK + "scenarios = { base_year = 2022, last_year = 2023 }",
        "",
        "scenarios.scrappage scenarios.bans",
    ),
    "scenarios of the stock alone": Trial(
        SERIES + STOCK + "scenarios.last_year = 2026", "", "scenarios.heat_growth efficiencies"
    ),
    "a town without registers": Trial(
        YEAR + 'local = { chimneys = "chimneys.csv", epsg = 3301 }',
        "",
        "local.classes local.predictors local.areas local.scale_to_survey emissions.draws "
        "emissions.greenhouse_gases",
    ),
    "a town without a map": Trial(
        UNSPLIT + 'local.municipalities = "municipalities.csv"',
        "",
        "local.epsg local.area local.grid local.grid_epsg",
    ),
    "hours without emissions": Trial(
        YEAR + 'local = { chimneys = "chimneys.csv", epsg = 3301 }',
        "",
        "local.temperatures local.time_zone local.heating_rule local.profiles",
    ),
    "plants without reports": Trial(
        'plants.file = "plants.csv"',
        "",
        "plants.remainder emissions.tier emissions.poor_firing emissions.abatement",
    ),
}

"""Small synthetic studies that between them give every key of the schema, for tests/core/usage.

In each of `ACTING`, every key of `tried` changes the results. In each of `IDLE`, those keys have little or
nothing to act on. `base` holds what else the study needs. Their files are in tests/small_tables.py.
"""

from dataclasses import dataclass

from tests.small_tables import OWN_FUELS


@dataclass(frozen=True)
class Trial:
    base: str
    tried: str
    borrowed: str = ""  # sections or keys that are tried too, with the values that they have in `ACTING`
    slow_stages: bool = False  # whether to run the intervals and the summary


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

"""A synthetic survey of wood by region and dwelling. The west has one flat, which burns 77 GJ."""

COUNTS = {("1", "house"): 40, ("1", "flat"): 25, ("2", "house"): 30, ("2", "flat"): 8, ("3", "house"): 22}
HOMES = [(region, kind, 10 + 20 * (n % 2)) for (region, kind), count in COUNTS.items() for n in range(count)]
HOMES += [("3", "flat", 77), *[("4", "house", 20)] * 6]
FILES = {
    "study.toml": """
[study]
name = "Towns"
synthetic = true
[households]
file = "households.csv"
[appliances]
file = "appliances.csv"
[design]
weight = "w"
[[estimates]]
statistic = "total"
variable = "wood_gj"
by = ["region", "kind"]
table = "Wood burnt, by county and dwelling"
[estimates.labels]
region = "County"
"region.1" = "North"
"region.2" = "=South"
"region.3" = "West"
"region.4" = "Islands"
flat = "Flats"
house = "Houses"
[[estimates]]
statistic = "proportion"
variable = "kind"
by = ["region"]
table = "Dwellings"
[[estimates]]
statistic = "mean"
variable = "wood_t"
by = ["kind"]
where = { has_wood = 1 }
table = "Wood for each user"
""",
    "households.csv": "household_id,region,kind,w\n"
    + "".join(f"{n},{region},{kind},123\n" for n, (region, kind, _) in enumerate(HOMES)),
    "appliances.csv": "household_id,appliance,fuel,amount,unit\n"
    + "".join(f"{n},conventional_stove,firewood,{gj},gj\n" for n, (*_, gj) in enumerate(HOMES)),
}

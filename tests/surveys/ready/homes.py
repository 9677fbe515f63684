"""Answers for the ready questionnaires."""

from surveys.forms.ready import ready_form
from tests.surveys.designer.forms import with_choice

BASICS = {
    "welcome/household_id": "5",
    "home/dwelling_type": "house",
    "building/heated_area": "84.5",
    "heating/main_heating": "stove",
    "burning/has_appliance": "yes",
    "waste/burns_waste": "no",
}
HOMES = {
    "estonian": BASICS | {"building/building_period": "from_1940", "building/heated_volume": "220"},
    "swedish": BASICS
    | {
        "home/occupancy": "all_year",
        "building/building_period": "from_1961",
        "heating/secondary_heating": "air_pump district",
        "energy/electricity": "9000",
        "energy/electricity_covers": "everything",
        "energy/district_heat": "4000",
    },
    "finnish": BASICS
    | {
        "property/property_type": "farm",
        "property/settlement": "countryside",
        "home/occupancy": "seasonal",
        "building/built_year": "1955",
        "building/renovated_year": "1990",
        "heating/heating_age": "from_30",
        "heating/secondary_heating": "none",
        "storage/wood_storage": "shed",
        "storage/drying_time": "longer",
        "lighting/lit_from": "top",
        "lighting/air_supply": "open",
    },
}
# For a home with no appliance, and for one with a stove and one fuel. Counted from the styles' files, with
# the two screens that offer another fuel and another appliance, and the last, where one finishes.
SCREENS = {"estonian": (7, 15), "swedish": (8, 14), "finnish": (8, 17)}


def fuel(kind="firewood", unit="stacked_m3", amount=6, **percents):
    wood = {"quantity/wood/species": "birch"} | {
        f"quantity/wood/{name}_percent": value for name, value in percents.items()
    }
    return {"quantity/fuel_kind": kind, "quantity/unit": unit, "quantity/amount": amount} | wood


def appliance(kind="iron_stove", fuels=None, certificate="none", role="main", uses="heating", **percents):
    answers = {
        "picture/kind": kind,
        "details/installed_year": "2005",
        "details/certificate": certificate,
        **{f"details/{name}": "no" for name in ("storage_tank", "heats_radiators", "heavy_stove")},
        "usage/role": role,
        "usage/purpose/uses": uses,
        **{f"usage/purpose/{name}_percent": value for name, value in percents.items()},
    }
    return answers | _numbered("fuel", [fuel()] if fuels is None else fuels)


def home(*appliances, style="estonian"):
    return HOMES[style] | _numbered("appliances/appliance", appliances)


def home_without_appliance(style):
    return home(style=style) | {"heating/main_heating": "ground_pump", "burning/has_appliance": "no"}


def reworked_finnish():
    """With a renamed type and fuel, and one more of each. No new name has the letters of the old."""
    sheets = with_choice(ready_form("finnish")[0], "kind", "wood_boiler", name="kattila")
    sheets = with_choice(sheets, "fuel_kind", "wood_chips", name="hake")
    sheets = with_choice(sheets, "kind", "kamin", hearthcount="conventional_stove")
    return with_choice(sheets, "fuel_kind", "bark", hearthcount="wood_waste")


# A home for that form, with its appliance, fuel and unit in a run, and questions that it must be asked.
REWORKED_HOMES = [
    (
        ("kattila", "hake", "bulk_m3"),
        ("ecolabelled_boiler", "wood_chips", "loose_m3"),
        {"storage_tank", "birch_percent", "residues", "wood_storage", "lit_from", "burns_waste"},
    ),
    (
        ("kamin", "bark", "stacked_m3"),
        ("efficient_stove", "wood_waste", "stacked_m3"),
        {"residues", "wood_storage", "lit_from", "burns_waste"},
    ),
    (("kamin", "coal", "t"), ("efficient_stove", "coal", "t"), {"burns_waste"}),
]
ASKED_OF_SOME = REWORKED_HOMES[0][2]


def reworked_home(kind, fuel_kind, unit):
    return home(appliance(kind, [fuel(fuel_kind, unit)], "approved"), style="finnish")


def _numbered(repeat, instances):
    return {
        f"{repeat}[{number}]/{path}": value
        for number, answers in enumerate(instances, 1)
        for path, value in answers.items()
    }

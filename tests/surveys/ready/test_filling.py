"""The ready questionnaires in ODK's own tools. Expected codes and shares are worked out by hand."""

import pytest

from core import catalogues
from core.models import Study
from surveys.actions.checking import check_interview
from surveys.actions.receiving import receive_submission
from surveys.forms.compiling import compile_form
from surveys.forms.fallback import with_fallback
from surveys.forms.mapping import read_mapping
from surveys.forms.ready import ready_form
from surveys.forms.rows import interview_rows
from surveys.models import Channel
from tests.fieldwork import BY_A_PROGRAM, publish
from tests.surveys.ready.homes import (
    ASKED_OF_SOME,
    REWORKED_HOMES,
    SCREENS,
    appliance,
    fuel,
    home,
    home_without_appliance,
    reworked_finnish,
    reworked_home,
)
from tests.surveys.ready.javarosa import JAR, fill, java, xform

pytestmark = pytest.mark.system
each_style = pytest.mark.parametrize("style", ["estonian", "swedish", "finnish"])
FIRST = "appliances/appliance[1]"
COLUMNS = (
    "appliance_id",
    "appliance",
    "role",
    "fuel",
    "amount",
    "unit",
    "species",
    "cosiness_share",
    "other_share",
)


def table(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def warnings(filled):
    names = (path.rpartition("/")[2] for path in filled.shown)
    return [name for name in names if name.endswith(("_large", "_small", "_unusual", "_expected", "_total"))]


@each_style
def test_it_passes_odk_validate(style, tmp_path):
    (form := tmp_path / "form.xml").write_text(xform(style), encoding="utf-8")
    report = java("-jar", JAR, form)
    assert "Xform is valid" in report and "warning" not in report.lower()


@each_style
def test_an_interview_made_by_javarosa_is_accepted_and_gives_the_expected_rows(style, study, tmp_path):
    study.settings["collection"] = BY_A_PROGRAM
    study.save()
    version = publish(study, *ready_form(style))
    case = study.cases.create(household_id="5")
    fuels = [fuel(amount=8.5, birch=80, pine=20), fuel("peat_briquettes", "unknown")]
    answers = home(
        appliance(
            "iron_stove", fuels, "ecolabel", uses="heating cosiness other", heating=60, cosiness=25, other=15
        ),
        appliance("sauna_stove", [fuel("wood_waste", "loose_m3", 2)], role="secondary", uses="other"),
        appliance("open_fireplace", role="unused"),
        appliance("pellet_boiler", [fuel("wood_pellets", "bulk_m3", 3)], uses="unknown"),
        style=style,
    )
    [filled] = fill(tmp_path, style, answers, xml=version.xml)
    assert (filled.refused, filled.incomplete, warnings(filled)) == ([], [], [])

    studies = Study.objects.all()
    receipt = receive_submission(xml=filled.xml, files={}, studies=studies, user=None, channel=Channel.TABLET)
    interview = receipt.submission.interview
    check_interview(interview=interview)
    assert (receipt.status, interview.case, interview.flags) == (201, case, [])
    household, rows = interview_rows(read_mapping(version.sheets), version.schema, interview.answers)
    assert (household, rows) == (
        filled.household,
        filled.appliances,
    )  # the server calculates as JavaRosa does
    assert table([household], "heated_area_m2", "main_heating", "dwelling_type") == [
        ("84.5", "wood", "house")
    ]
    assert {row["installed_year"] for row in rows} == {"2005"}
    assert table(rows, *COLUMNS) == [
        ("1", "ecolabelled_stove", "main", "firewood", "8.5", "stacked_m3", "birch", "0.25", "0.15"),
        ("1", "ecolabelled_stove", "main", "peat_briquettes", "", "", "", "0.25", "0.15"),
        ("2", "sauna_stove", "secondary", "wood_waste", "2.0", "loose_m3", "", "0", "1"),
        ("3", "open_fireplace", "secondary", "firewood", "0", "", "", "", ""),
        ("4", "pellet_boiler", "main", "wood_pellets", "3.0", "loose_m3", "", "", ""),
    ]


def test_type_and_label_decide_the_appliance_code(tmp_path):
    labels = ["ecolabel", "ecodesign", "approved", "ce_only", "none", "unknown"]
    same = "masonry_heater cooking_range sauna_stove open_fireplace pellet_stove pellet_boiler oil_boiler"
    expected = {
        "iron_stove": 2 * ["ecolabelled_stove"] + ["efficient_stove"] + 3 * ["conventional_stove"],
        "closed_fireplace": 2 * ["ecolabelled_stove"] + ["efficient_stove"] + 3 * ["closed_fireplace"],
        "modern_stove": 2 * ["ecolabelled_stove"] + 4 * ["efficient_stove"],
        "wood_boiler": 3 * ["ecolabelled_boiler"] + 3 * ["conventional_boiler"],
        "other": 6 * ["unknown"],
        **{kind: 6 * [kind] for kind in [*same.split(), "gas_boiler", "gas_fireplace"]},
    }
    fuels = {
        "pellet_stove": "wood_pellets",
        "oil_boiler": "fuel_oil",
        "gas_boiler": "lpg",
        "gas_fireplace": "lpg",
    }
    homes = [
        home(*(appliance(kind, [fuel(fuels.get(kind, "firewood"), "unknown")], label) for label in labels))
        for kind in expected
    ]
    results = fill(tmp_path, "estonian", *homes)
    assert [[row["appliance"] for row in filled.appliances] for filled in results] == list(expected.values())
    assert set(results[0].shown[f"{FIRST}/picture/kind"]) == set(expected)
    assert {code for codes in expected.values() for code in codes} == set(catalogues.APPLIANCES)


def test_renamed_and_added_types_and_fuels_are_asked_about_as_what_they_are(tmp_path):
    sheets = reworked_finnish()
    homes = [reworked_home(*answers) for answers, _, _ in REWORKED_HOMES]
    results = fill(tmp_path, "finnish", *homes, xml=with_fallback(compile_form(sheets).xml), sheets=sheets)
    for filled, (_, codes, asked) in zip(results, REWORKED_HOMES, strict=True):
        assert (filled.refused, filled.incomplete) == ([], [])
        assert table(filled.appliances, "appliance", "fuel", "unit") == [codes]
        assert {path.rpartition("/")[2] for path in filled.shown} & ASKED_OF_SOME == asked


def test_a_share_is_zero_or_whole_where_the_uses_say_so_and_empty_where_unknown(tmp_path):
    [filled] = fill(
        tmp_path,
        "estonian",
        home(
            appliance(uses="heating"),
            appliance(uses="cosiness"),
            appliance(uses="heating cosiness", heating=93, cosiness=7),
            appliance(uses="cosiness other", cosiness=67, other=33),
            appliance(uses="heating other", heating=100),
            appliance(uses="heating cosiness"),
            appliance(uses="unknown"),
        ),
    )
    assert not filled.incomplete
    shares = [("0", "0"), ("1", "0"), ("0.07", "0"), ("0.67", "0.33"), ("0", "0"), ("", "0"), ("", "")]
    assert table(filled.appliances, "cosiness_share", "other_share") == shares


def test_two_thirds_of_the_wood_decide_its_species(tmp_path):
    mixes = [
        ({"birch": 67, "pine": 33}, "birch"),
        ({"birch": 66, "pine": 34}, "mixed"),
        ({"broadleaf": 100}, "light_broadleaf"),
        ({"pine": 70, "spruce": 30}, "pine"),
        ({"spruce": 90, "birch": 10}, "spruce"),
        ({"pine": 40, "spruce": 40, "birch": 20}, "conifer"),
        ({}, ""),
    ]
    appliances = [appliance(fuels=[fuel(**shares)]) for shares, _ in mixes]
    short = home(appliance(fuels=[fuel(birch=70)]), style="finnish")
    filled, stopped = fill(tmp_path, "finnish", home(*appliances, style="finnish"), short)
    assert [row["species"] for row in filled.appliances] == [species for _, species in mixes]
    assert (filled.incomplete, stopped.incomplete) == ([], [f"{FIRST}/fuel[1]/quantity/wood/species_not_100"])


def test_fuels_follow_the_appliance_and_units_the_fuel(tmp_path):
    answers = home(
        appliance(), appliance("gas_boiler", [fuel("natural_gas", "m3", 900), fuel("lpg", "kg", 40)])
    )
    [filled] = fill(tmp_path, "estonian", answers)
    wood, gas = f"{FIRST}/fuel", "appliances/appliance[2]/fuel"
    assert filled.shown[f"{wood}[1]/quantity/unit"] == [
        "stacked_m3",
        "loose_m3",
        "solid_m3",
        "kg",
        "t",
        "unknown",
    ]
    assert filled.shown[f"{gas}[1]/quantity/fuel_kind"] == ["natural_gas", "lpg"]
    assert filled.shown[f"{gas}[1]/quantity/unit"] == ["m3", "kwh", "mwh", "unknown"]
    assert filled.shown[f"{gas}[2]/quantity/unit"] == ["litre", "cylinder", "kg", "unknown"]


def test_answers_that_would_spoil_the_table_keep_the_form_from_being_finished(tmp_path):
    twice = home(appliance(fuels=[fuel(), fuel()]))
    results = fill(
        tmp_path,
        "estonian",
        home(appliance(), appliance(fuels=[])),
        home(appliance()) | {FIRST: "(removed)"},
        home(appliance(uses="heating cosiness", heating=80, cosiness=30)),
        home(appliance(fuels=[fuel(amount=-1)])),
        home(appliance(uses="heating unknown")),
        home(appliance()) | {f"{FIRST}/details/installed_year": "95"},
        home(appliance()) | {f"{FIRST}/details/installed_year": "2999"},
        twice,
        twice | {f"{FIRST}/fuel[2]": "(removed)"},
    )
    assert [filled.incomplete for filled in results] == [
        ["appliances/appliance[2]/no_fuel"],
        ["appliances/no_appliance"],
        [f"{FIRST}/usage/purpose/not_100"],
        [f"{FIRST}/fuel[1]/quantity/amount"],
        [f"{FIRST}/usage/purpose/uses"],
        [f"{FIRST}/details/age"],  # the year was refused, so the age is asked for
        [f"{FIRST}/details/age"],
        [f"{FIRST}/fuel[1]/quantity/fuel_twice"],
        [],
    ]


def test_implausible_answers_warn_and_do_not_stop_the_interview(tmp_path):
    results = fill(
        tmp_path,
        "estonian",
        home(appliance(fuels=[fuel(amount=50)])),
        home(appliance(fuels=[fuel(amount=51)])),
        home(appliance(fuels=[fuel("coal", "t", 11)])),
        home(appliance(fuels=[fuel("wood_briquettes", "kg", 11_000)])),
        home(appliance(fuels=[fuel("coal", "kg", 3)])),
        home(appliance()) | {"building/heated_area": "845"},
        home() | {"burning/has_appliance": "no"},
    )
    assert [filled.incomplete for filled in results] == 7 * [[]]
    assert [warnings(filled) for filled in results] == [
        [],
        ["amount_large"],
        ["amount_large"],
        [],
        ["amount_small"],
        ["area_unusual", "volume_unusual"],
        ["appliance_expected"],
    ]


@each_style
def test_a_home_that_burns_nothing_has_no_rows_is_not_asked_about_fuel_and_takes_few_screens(style, tmp_path):
    filled, with_stove = fill(tmp_path, style, home_without_appliance(style), home(appliance(), style=style))
    assert (filled.screens, with_stove.screens) == SCREENS[style]
    assert with_stove.incomplete == []
    assert (filled.incomplete, filled.appliances, filled.household["main_heating"]) == ([], [], "heat pump")
    assert not [
        path for path in filled.shown if path.startswith(("appliances", "waste", "supply", "storage"))
    ]

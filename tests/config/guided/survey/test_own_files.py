"""Small invented surveys, whose totals are worked out by hand."""

import pandas as pd
import pyreadstat
import pytest

from config.guided.survey import units
from core.actions import uploads
from core.actions.studies import revise_study
from core.models import GuidedUpload, Study, Upload
from core.pages.layouts import layout
from core.studyfile.sections import Rule
from surveys.actions.erasing import erase_study
from tests import village
from tests.config.guided.survey.visitor import Visitor

HOMES = "nr,weight,county\n1,100,N\n2,100,N\n3,200,S\n4,200,S\n"
STOVES = """leibkond,seade,kütus,kogus,ühik,moisture
1,ahi,halud,10,GJ,
1,pliit,halud,2000,MJ,
2,ahi,brikett,5,GJ,
3,ahi,halud,,,
4,grill,halud,1,GJ,
"""


def estimates(results):
    return results["estimates"].set_index("variable")["estimate"].to_dict()


def spss(folder):
    frame = pd.DataFrame(
        {
            "v1": [1, 2, 3, 4, 5, 6, 7],
            "v2": [10.0] * 7,
            "v3": [1, 1, 1, 1, 1, 1, 2],
            "v4": [1, 1, 1, 2, 3, 3, None],
            "v5": [30, 30, 998, 6, 997, 4, None],
        }
    )
    labels = ["Household identifier", "Sampling weight", "Response", "Main heater", "Wood burnt, GJ"]
    values = {
        "v3": {1: "Completed", 2: "Refused"},
        "v4": {1: "Wood stove", 2: "Fireplace", 3: "Heat pump"},
        "v5": {997: "Burns none", 998: "Don't know"},
    }
    pyreadstat.write_sav(frame, folder / "s.sav", column_labels=labels, variable_value_labels=values)
    return {"s.sav": (folder / "s.sav").read_bytes()}


def test_an_spss_file_with_labels_nonresponse_and_codes_among_its_amounts(visitor, tmp_path):
    visitor.upload(spss(tmp_path))
    assert "v4 Main heater" in visitor.text and "Completed Wood stove 30" in visitor.text
    assert "Our guess: by its label, “Household identifier”" in visitor.text
    assert visitor.shown("v3 = Refused (2)") == "Did not answer"
    assert "households" not in visitor.settings
    assert "It adds up to 70" in visitor.on_to("design").text
    visitor.on_to("fuels").pick(
        {"Appliance": "v4", "Fuel": "Firewood", "Amount burnt in a year": "v5", "Unit": "GJ"}
    )

    visitor.send()
    assert "Nothing is saved yet" in visitor.text and "appliances" not in visitor.settings
    assert "Wood stove (1) 3 2" in visitor.text
    assert visitor.shown("Appliance for v4 = Heat pump (3)") == "Choose"
    assert visitor.send().response.status_code == 400  # nobody has said what the codes mean
    codes = {
        "Appliance for v4 = Heat pump (3)": "Leave these rows out",
        "v5 = Don't know (998)": "No answer",
        "v5 = Burns none (997)": "None is burnt, or it does not apply",
    }
    visitor.pick(codes).on_to("estimates").pick({"Variable": "Wood, GJ"}).on_to("summary")

    # Six answer for seven, so each stands for 70 / 6. Four have a heater that burns wood.
    assert "6 households standing for 70; 67 % burn wood." in visitor.text
    assert "values of v4: Heat pump (3) in 1" in visitor.text
    rest = {"Appliance for the rest of v5": "Unknown appliance", "Fuel for the rest of v5": "Firewood"}
    assert visitor.open("fuels").shown("v5 = Burns none (997)").startswith("None is burnt")
    assert "Left unassigned Nothing." in visitor.pick(rest).on_to("summary").text
    # The stove without an amount gets that of the other two.
    wood_gj = (30 + 30 + 30 + 6 + 4) * 70 / 6
    assert estimates(visitor.run_download(tmp_path / "study"))["wood_gj"] == pytest.approx(wood_gj)
    assert_untouched_pages_change_nothing(visitor)
    assert visitor.open("fuels").shown("Appliance for the rest of v5") == "Unknown appliance"


def assert_untouched_pages_change_nothing(visitor):
    before = Study.objects.get(slug=visitor.slug).bundle()
    for page in ("", "design", "fuels", "recodes", "estimates"):
        assert visitor.open(page).send().response.redirect_chain, visitor.text[:1000]
        assert Study.objects.get(slug=visitor.slug).bundle() == before, page


def test_a_table_of_appliances_in_its_own_words(visitor, tmp_path):
    visitor.upload({"ahjud.csv": STOVES.replace(",", ";").encode("utf-16"), "homes.csv": HOMES})
    assert visitor.shown("What ahjud.csv holds").startswith("A table of appliances")
    visitor.on_to("design").on_to("fuels")
    assert visitor.shown("Household id in this table") == "leibkond"
    assert visitor.shown("Fuel for kütus = halud") == "Firewood"
    visitor.pick({"Appliance for seade = grill": "Leave these rows out"})
    visitor.pick(
        {"Appliance for seade = ahi": "Masonry heater", "Fuel for kütus = brikett": "Wood briquettes"}
    )
    visitor.on_to("estimates").pick({"Variable": "Wood, GJ"}).on_to("summary")

    assert "values of seade: grill in 1" in visitor.text
    # Household 3 gave no amount, and gets that of the other heater with firewood.
    assert estimates(visitor.run_download(tmp_path))["wood_gj"] == pytest.approx(100 * 17 + 200 * 10)
    assert not GuidedUpload.objects.exists()
    assert_untouched_pages_change_nothing(visitor)
    assert visitor.open("fuels").shown("Unit for ühik = MJ") == "MJ"


def test_a_joined_file_has_its_own_name_for_the_id(visitor, tmp_path):
    visitor.upload({"homes.csv": HOMES, "rooms.csv": "id,home,rooms\n1,4,1\n2,3,2\n3,2,3\n4,9,5\n"})
    assert visitor.shown("Column of rooms.csv that matches nr") == "id" and "Our guess" in visitor.text

    visitor.pick({"Column of rooms.csv that matches nr": "home"}).send(show="")
    assert "rooms.csv: 3 of 4 rows match a household by home." in visitor.text
    visitor.on_to("design").on_to("fuels").open("estimates").pick({"Variable": "rooms"}).on_to("summary")

    assert visitor.settings["households"]["join_ids"] == {"joined_1": "home"}
    assert estimates(visitor.run_download(tmp_path))["rooms"] == pytest.approx(200 * 1 + 200 * 2 + 100 * 3)
    before = visitor.settings
    assert visitor.open().send().response.redirect_chain and visitor.settings == before
    visitor.open().pick({"What rooms.csv holds": "Nothing"}).send(accept_faults="on")
    assert not {"join", "join_ids"} & visitor.settings["households"].keys()


def test_a_households_one_amount_is_shared_among_its_rows(visitor, tmp_path):
    homes = "id,weight,wood\n1,10,30\n2,10,8\n3,10,0\n"
    visitor.upload({"h.csv": homes, "s.csv": "id,heater\n1,stove\n1,fireplace\n2,stove\n"})
    visitor.on_to("design").on_to("fuels")
    visitor.pick({"Amount burnt in a year": "wood", "Fuel": "Firewood", "Unit": "GJ"}).send()
    visitor.on_to("estimates").pick({"Variable": "Wood, GJ"}).on_to("summary")

    assert estimates(visitor.run_download(tmp_path))["wood_gj"] == pytest.approx(380)


def test_a_refusal_keeps_the_picks_and_the_file(visitor):
    visitor.upload({"homes.csv": HOMES}).pick({"Household id": "county", "Type of dwelling": "weight"}).send()

    assert visitor.response.status_code == 400 and "already has this household" in visitor.text
    assert (visitor.shown("Household id"), visitor.shown("Type of dwelling")) == ("county", "weight")
    visitor.pick({"Household id, column 2": "nr"}).on_to("design")
    assert visitor.settings["households"]["id"] == ["county", "nr"]


def test_a_file_that_cannot_be_read_can_be_left_out(visitor):
    visitor.upload({"homes.csv": HOMES, "broken.xlsx": b"PK\x03\x04 not a workbook"})

    assert "This file cannot be read" in visitor.send().text
    visitor.pick({"What broken.xlsx holds": "Nothing"}).on_to("design")
    assert Upload.objects.count() == 1


def test_a_response_column_is_not_saved_before_its_values_are_seen(visitor):
    visitor.upload({"h.csv": "id,q7\n1,1\n2,1\n3,5\n4,6\n"}).pick({"Response status": "q7"}).send()
    assert "households" not in visitor.settings

    outcomes = {
        "q7 = 1": "Answered",
        "q7 = 5": "Did not answer",
        "q7 = 6": "Not eligible, such as a vacant dwelling",
    }
    visitor.pick(outcomes).on_to("design")
    assert visitor.settings["households"]["recode"] == {
        "q7": {"yes": ["1"], "no": ["5"], "ineligible": ["6"]}
    }


def test_a_new_version_of_a_file_takes_the_place_of_the_old(visitor):
    visitor.upload({"homes.csv": HOMES}).on_to("design").on_to("fuels")
    visitor.upload({"homes-2.csv": HOMES.replace("200", "300")})

    assert "homes-2.csv takes its place" in visitor.text
    assert "4 households standing for 800." in visitor.on_to("fuels").open("summary").text


def test_recodes_are_picked_shown_again_and_removed(visitor, tmp_path):
    visitor.upload({"h.csv": "id,weight,kind\n1,10,1\n2,10,2\n3,20,3\n4,20,9\n"}).on_to("design").on_to(
        "fuels"
    )
    visitor.open("recodes").pick({"Column": "kind"}).send()
    visitor.pick(
        {"New label for 1": "House", "kind = 2": "1", "New label for 3": "Flat", "kind = 9": "No answer"}
    )
    visitor.on_to("recodes").open("estimates").pick({"Variable": "kind", "Statistic": "Share of each value"})
    visitor.on_to("summary")

    assert visitor.settings["households"]["recode"] == {
        "kind": {"House": ["1", "2"], "Flat": ["3"], "empty": ["9"]}
    }
    assert visitor.run_download(tmp_path)["estimates"]["estimate"].tolist() == pytest.approx([0.5, 0.5])
    assert visitor.open("recodes").pick({"Column": "kind"}).send().shown("kind = 2") == "House"
    visitor.pick({"kind": "Remove it"}).on_to("recodes")
    assert "recode" not in visitor.settings["households"]


def test_an_estimate_among_some_households(visitor, tmp_path):
    visitor.upload({"homes.csv": HOMES}).on_to("design").on_to("fuels").open("estimates")
    visitor.pick({"Variable": "nr", "Only among": "county"}).send().pick({"Value of county": "S"}).on_to(
        "summary"
    )

    assert estimates(visitor.run_download(tmp_path))["nr"] == 200 * 3 + 200 * 4


def test_a_stale_page_saves_nothing_and_keeps_its_picks(visitor):
    other = Visitor(visitor.client, "winter")
    visitor.upload({"homes.csv": HOMES}).on_to("design")
    other.open("design").pick({"Strata": "county"}).on_to("fuels")

    visitor.pick({"Clusters": "county"}).send()

    assert visitor.response.status_code == 409 and visitor.shown("Clusters") == "county"
    assert visitor.settings["design"] == {"weight": "weight", "strata": ["county"]}


def test_a_study_from_a_file_keeps_what_the_pages_do_not_show(admin_client):
    toml = """
study = { name = "Village", year = 2024 }
reading.households = { missing = ["< 0"] }
design = { weight = "W", lonely_strata = "collapse", replicates = { count = 20 } }
[households]
file = "households.csv"
columns = { responded = "result" }
recode.result = { yes = 1, no = "2 to 5" }
derive.double = "wood * 2"
[[appliances.rules]]
when = { heater = 1 }
appliance = "conventional_stove"
fuel = "firewood"
amount = "wood"
unit = "gj"
[[appliances.rules]]
when = { wood = "> 5" }
unless = { heater = 1 }
appliance = "unknown"
fuel = "firewood"
amount = "wood"
unit = "gj"
share = 0.5
[[estimates]]
statistic = "total"
variable = "double"
by = ["heater"]
where = { wood = "1 to 30" }
table = "Wood"
labels = { heater = "Heater" }
"""
    rows = "household_id,w,result,heater,wood\n1,9,1,1,10\n2,9,1,2,8\n3,9,1,1,-9\n4,9,3,,\n"
    village.create({"study.toml": toml, "households.csv": rows})
    visitor = Visitor(admin_client, "village")

    assert "unless heater is 1" in visitor.open("fuels").text
    assert_untouched_pages_change_nothing(visitor)


def test_estimates_saved_from_a_stale_page_keep_the_conditions_that_it_showed(admin_client):
    north = {"statistic": "total", "variable": "wood_gj", "where": {"region": "North"}}
    south = north | {"where": {"region": "South, coast"}, "by": ["region"], "table": "Coast"}
    south["labels"] = {"region": "County"}
    study = village.create()
    revise_study(study=study, sections={"estimates": [north, south]}, contents={}, user=None)
    visitor = Visitor(admin_client, "village").open("estimates")
    revise_study(study=study, sections={"estimates": [south]}, contents={}, user=None)

    assert visitor.send().response.status_code == 409
    assert visitor.shown("Only among") == "region = North"
    visitor.send()

    assert visitor.settings["estimates"] == [north, south]


@pytest.mark.parametrize("option", ["stored:", "stored:[1]", 'stored:{"region": []}'])
def test_a_condition_that_no_page_offered_is_refused(study, admin_client, option):
    visitor = Visitor(admin_client, "village").open("estimates")

    assert visitor.send(**{"e0-where": option}).response.status_code == 400
    assert visitor.settings == study.settings


def test_a_table_in_our_own_codes_stays_without_rules(study, admin_client):
    assert_untouched_pages_change_nothing(Visitor(admin_client, "village"))


@pytest.mark.system
def test_a_file_of_a_thousand_columns(visitor):
    columns = {"id": range(1, 21), "weight": 50} | {f"q{n}x": [n % 7, 1] * 10 for n in range(998)}
    visitor.upload({"wide.csv": pd.DataFrame(columns).to_csv(index=False)}).on_to("design").on_to("fuels")
    answers = {"Appliance": "Conventional stove", "Fuel": "Firewood", "Unit": "tonnes"}
    visitor.pick(answers | {"Amount burnt in a year": "q994x"}).on_to("estimates").on_to("summary")

    assert "20 households standing for 1,000; 50 % burn wood." in visitor.text


@pytest.mark.parametrize(
    ("section", "page"),
    [("households", ""), ("appliances", "fuels/"), ("design", "design/"), ("estimates", "estimates/")],
)
def test_the_earlier_addresses_lead_here_and_more_has_only_the_rest(study, admin_client, section, page):
    old = f"/studies/village/settings/{section}/"
    assert admin_client.get(old).url == f"/studies/village/survey/{page}"

    visitor = Visitor(admin_client, "village")._arrive(admin_client.get(f"{old}?more"))
    assert not {"Id column", "Appliance table", "Weight column", "Statistic"} & {
        t for _, t in visitor.fields.labels
    }
    assert admin_client.post(f"{old}?more", visitor.fields.values).status_code == 302
    assert Study.objects.get().bundle().settings == study.bundle().settings


def test_personal_columns_are_ticked_for_a_file_that_still_waits_for_its_own_page(visitor):
    stoves = "nr,appliance,fuel,amount,unit,email\n1,sauna_stove,firewood,2,t,a@example.org\n"
    visitor.upload({"homes.csv": HOMES, "stoves.csv": stoves}).on_to("design").on_to("fuels").on_to(
        "estimates"
    )

    assert visitor.settings["reading"] == {"appliances": {"personal": ["email"]}}


def test_erasure_deletes_the_files_that_wait(visitor):
    visitor.upload({"homes.csv": HOMES})
    study, by_mistake = Study.objects.get(slug="winter"), uploads.store(b"name\nZebulon\n")
    study.guided_uploads.create(table="totals", upload=by_mistake, drafted_by=study.memberships.first().user)

    erase_study(study=study, user=None)

    assert not Upload.objects.exists()


def test_a_second_kind_with_the_same_amount_does_not_count_it_twice(visitor, tmp_path):
    visitor.upload({"h.csv": "id,weight,main,second,wood\n1,10,1,1,30\n2,10,1,0,8\n3,10,0,1,2\n"})
    wood = {"Amount burnt in a year": "wood", "Fuel": "Firewood", "Unit": "GJ"}
    visitor.on_to("design").on_to("fuels").pick(wood | {"Appliance": "main"}).send()
    visitor.pick(
        {"Appliance for main = 1": "Masonry heater", "Appliance for main = 0": "Leave these rows out"}
    ).on_to("estimates")
    visitor.pick({"Variable": "Wood, GJ"}).on_to("summary")
    visitor.open("fuels").pick(wood | {"Appliance": "second"}, 1).send()
    visitor.pick(
        {"Appliance for second = 1": "Open fireplace", "Appliance for second = 0": "Leave these rows out"}
    ).on_to("summary")

    assert estimates(visitor.run_download(tmp_path))["wood_gj"] == pytest.approx(400)
    assert_untouched_pages_change_nothing(visitor)


def test_a_czech_file_with_stacked_metres_and_quintals_needs_one_box(visitor, tmp_path):
    rows = "id;weight;SPOTŘEBIČ;wood;unit\n1;10;1;2;1\n2;10;2;30;2\n3;10;-8;-8;-8\n"
    visitor.upload({"h.csv": rows.encode("cp1250")})
    assert '"SPOTŘEBIČ" in cp1250 (Central European)' in visitor.text
    assert "in the list “Encoding” below" in visitor.text and "reading.households" not in visitor.text
    visitor.pick({"Encoding": "Central European"}).send(show="").on_to("design").on_to("fuels")
    assert "Ecolabelled boiler A central heating boiler" in visitor.text
    box = {"Appliance": "SPOTŘEBIČ", "Fuel": "Firewood", "Amount burnt in a year": "wood", "Unit": "unit"}
    visitor.pick(box).send()
    assert visitor.shown("Appliance for SPOTŘEBIČ = -8") == "Leave these rows out"  # it has no amounts
    visitor.pick({"Unit for unit = 1": "stacked m³", "Unit for unit = 2": "quintals (hundreds of kg)"})
    visitor.pick({"Appliance for SPOTŘEBIČ = 1": "Conventional stove"})
    visitor.pick({"wood = -8": "None is burnt, or it does not apply"}).send()
    assert "Appliance for SPOTŘEBIČ = 2: Choose one." in visitor.text and "appliances" not in visitor.settings
    visitor.pick({"Appliance for SPOTŘEBIČ = 2": "Conventional boiler"}).on_to("estimates").on_to("summary")

    # A stacked m3 is 0.67 x 510 / 1.24 / 0.8 = 344.46 kg.
    # A kg gives 18.662 x 0.8 - 2.443 x 0.2 = 14.44 MJ.
    # The households burn 10 x (2 x 344.46 + 3,000) = 36,889 kg.
    assert "1 stacked m³ of firewood = 344 kg = 4.97 GJ 107 stacked m³" in visitor.text
    assert "1 quintal of firewood = 100 kg = 1.44 GJ 369 quintals" in visitor.text
    assert "moisture, % of wet mass: 20" in visitor.text and "/settings/fuels/#fuels" in visitor.response.text
    assert "Recode columns done" not in visitor.text and "Recode columns Merge" in visitor.text
    assert estimates(visitor.run_download(tmp_path))["wood_t"] == pytest.approx(36.889, abs=0.001)
    assert visitor.open("fuels").shown("Unit for unit = 2") == "quintals (hundreds of kg)"


def test_tens_of_kilograms_are_not_shown_again_as_quintals():
    assert units.as_picked([Rule(appliance="unknown", fuel="coal", amount="a", unit="kg", factor=10)]) == (
        "10",
        ["kg"],
    )


def test_the_page_of_fuels_shows_the_dry_figures_of_the_stored_species():
    def defaults(stored):
        ((_, fields),) = layout("fuels", stored)[0].rows
        return {each.path[-1]: each.default for each in fields}

    assert (defaults(None)["dry_density_kg_m3"], defaults(None)["dry_ncv_mj_kg"]) == ("411.3", "18.66")
    assert defaults({"firewood": {"species": "birch"}})["dry_density_kg_m3"] == "508.1"  # 630 / 1.24

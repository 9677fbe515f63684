"""Whole questionnaires: the ready ones, and real ones from elsewhere."""

import pytest
from playwright.sync_api import expect

from surveys.actions.questionnaires import publish_questionnaire, start_questionnaire
from surveys.forms.mapping import read_mapping
from surveys.forms.ready import ready_form
from surveys.forms.rows import interview_rows
from surveys.models import Interview
from tests import fieldwork
from tests.browser.tablets import PHONE, TABLET, in_turn
from tests.surveys.ready.homes import (
    ASKED_OF_SOME,
    REWORKED_HOMES,
    appliance,
    fuel,
    home,
    reworked_finnish,
    reworked_home,
)

COLUMNS = ("appliance", "fuel", "amount", "unit", "species", "cosiness_share", "other_share")
# With the answers that cannot be guessed.
REAL_FORMS = {
    "hedera_svf_2021.xlsx": {"household_size": ["5"]},
    "unhcr_rms_capi_v3.xlsx": {"HHH01_age": ["35"], "HH06": ["1985-03"] * 2, "+": [True]},
}


def received(tablet):
    tablet.press("Finish")
    tablet.sees("The interview is finished.")
    tablet.unsent(0)
    return Interview.objects.get()


@pytest.mark.parametrize("style", ["estonian", "swedish", "finnish"])
def test_a_ready_questionnaire_gives_the_expected_rows(style, tablet, site):
    version = fieldwork.publish(site, *ready_form(style))
    fuels = [fuel(amount="8,5", birch=80, pine=20), fuel("peat_briquettes", "t", "0,4")]
    answers = home(
        appliance(fuels=fuels, certificate="ecolabel", uses="heating cosiness", heating=75, cosiness=25),
        appliance("sauna_stove", [fuel("wood_waste", "loose_m3", 2)], role="secondary", uses="other"),
        style=style,
    )
    tablet.collect().context.set_offline(True)
    tablet.begin("Põllu 5")
    # Offered in turn: a second fuel, a third, a second appliance.
    tablet.walk(in_turn(answers) | {"+": [True, False, True]})
    tablet.context.set_offline(False)
    interview = received(tablet)

    assert (interview.flags, interview.flag_count) == ([], 0)
    household, rows = interview_rows(read_mapping(version.sheets), version.schema, interview.answers)
    assert (household["heated_area_m2"], household["main_heating"]) == ("84.5", "wood")
    assert [tuple(row[column] for column in COLUMNS) for row in rows] == [
        ("ecolabelled_stove", "firewood", "8.5", "stacked_m3", "birch", "0.25", "0"),
        ("ecolabelled_stove", "peat_briquettes", "0.4", "t", "", "0.25", "0"),
        ("sauna_stove", "wood_waste", "2.0", "loose_m3", "", "0", "1"),
    ]


@pytest.mark.parametrize(("name", "size", "across"), [("tablet", TABLET, 3), ("phone", PHONE, 2)])
def test_pictures_warnings_and_checks_of_a_ready_questionnaire(name, size, across, devices, site, inspect):
    fieldwork.publish(site, *ready_form("estonian"))
    tablet = devices(size=size).collect()
    page = tablet.page
    inspect(page, f"{name}-addresses")
    tablet.context.set_offline(True)
    tablet.follow("Põllu 5")
    inspect(page, f"{name}-address")
    tablet.press("Start the interview")
    expect(tablet.question("introduction")).to_be_visible()
    inspect(page, f"{name}-welcome")
    tablet.walk(in_turn(home(appliance())))
    inspect(page, f"{name}-overview")

    page.locator("button.row", has_text="Stacked").click()
    tablet.field("amount").fill("600")
    expect(tablet.question("amount_large")).to_be_in_viewport()
    inspect(page, f"{name}-volumes")
    tablet.press("Next")
    tablet.sees("If there are no more, go on.")  # a warning lets one pass

    tablet.press("Back", "Back")
    tablet.choose("uses", "cosiness")
    tablet.field("heating_percent").fill("70")
    tablet.field("cosiness_percent").fill("20")
    expect(tablet.question("not_100")).to_be_in_viewport()
    tablet.press("Next")
    expect(tablet.question("not_100")).to_contain_text("Correct this before you go on.")
    inspect(page, f"{name}-check")
    tablet.press("Overview", "Finish")
    expect(tablet.question("not_100")).to_be_visible()
    tablet.field("cosiness_percent").fill("30")
    tablet.press("Next", "Next", "Next", "Add: ")

    pictures = tablet.question("kind").locator("img")
    expect(pictures.first).to_be_visible()
    lefts = pictures.evaluate_all("all => Promise.all(all.map(each => each.decode().then(() => each.x)))")
    assert len(lefts) > 10 and len(set(lefts)) == across
    page.get_by_label("Language").select_option(label="Русский")
    expect(page.locator(".steps .primary")).to_contain_text("Далее")
    inspect(page, f"{name}-appliances")

    page.get_by_label("Язык").select_option(label="English")
    tablet.press("Remove: Appliance 2", "Remove: Appliance 1", "Next")
    assert tablet.asked == ["Remove Appliance 1 and its answers?"]
    expect(tablet.question("no_appliance")).to_contain_text("Correct this before you go on.")
    inspect(page, f"{name}-entries")


def test_a_renamed_fuel_is_still_wood_and_an_untranslated_choice_has_its_english_wording(tablet, site):
    version = fieldwork.publish(site, reworked_finnish(), ready_form("finnish")[1])
    answers, codes, asked = REWORKED_HOMES[0]
    tablet.collect().begin("Põllu 5")
    assert set(tablet.walk(in_turn(reworked_home(*answers)))["asked"]) & ASKED_OF_SOME == asked
    tablet.page.locator("button.row", has_text="Wood chips").click()
    tablet.page.get_by_label("Language").select_option(label="Русский")
    expect(tablet.question("fuel_kind")).to_contain_text("Bark")
    tablet.page.get_by_label("Язык").select_option(label="English")
    tablet.press("Overview")
    interview = received(tablet)
    (row,) = interview_rows(version.mapping, version.schema, interview.answers)[1]
    assert (row["appliance"], row["fuel"], row["unit"], interview.flags) == (*codes, [])


def test_a_choice_that_its_filter_no_longer_offers_is_not_sent(tablet, site):
    fieldwork.publish(site, *ready_form("estonian"))
    tablet.collect().begin("Põllu 5")
    tablet.walk(in_turn(home(appliance())))
    tablet.page.locator("button.row", has_text="Stacked").click()
    tablet.choose("fuel_kind", "coal")
    tablet.press("Next")
    expect(tablet.question("unit")).to_contain_text("This needs an answer.")


@pytest.mark.parametrize("name", REAL_FORMS)
def test_a_real_form_can_be_filled_in(name, tablet, site, reference_dir):
    files = {name: (reference_dir / "data/forms" / name).read_bytes()}
    draft = start_questionnaire(study=site, files=files, user=None)
    publish_questionnaire(questionnaire=draft, user=None)
    tablet.collect().begin("Põllu 5")
    walked = tablet.walk(REAL_FORMS[name], guess=True)
    interview = received(tablet)
    assert len(walked["asked"]) > 100 and sum(map(bool, interview.answers.values())) > 100
    # The server evaluates every rule and calculation again, with code of its own.
    assert interview.flags == []

"""How long the ready questionnaires are on a tablet."""

import pytest
from playwright.sync_api import expect

from surveys.forms.ready import ready_form
from tests import fieldwork
from tests.browser.tablets import TABLET, in_turn
from tests.surveys.ready.homes import SCREENS, appliance, home, home_without_appliance


@pytest.mark.parametrize("style", SCREENS)
def test_a_home_with_one_stove_and_one_with_none_take_few_screens(style, tablet, site, photograph):
    fieldwork.publish(site, *ready_form(style))
    tablet.collect()
    counted = []
    homes = {"Kase 4": home_without_appliance(style), "Põllu 5": home(appliance(), style=style)}
    for address, answers in homes.items():
        tablet.begin(address)
        screens = tablet.walk(in_turn(answers))["screens"]
        tablet.sees("All that is required is answered.")
        counted.append(len(screens) + 1)  # with the overview, where the interview is finished
        # Screens must not be saved by making one of them endless.
        assert [screen for screen in screens if screen["height"] > 2.25 * TABLET["height"]] == []
        if address == "Kase 4":
            tablet.press("Save and close")
    assert tuple(counted) == SCREENS[style]
    assert counted[0] <= 8 and counted[1] <= 20

    for name in ("main_heating", "role", "fuel_kind"):
        while not tablet.question(name).count():
            before = tablet.page.locator(".screen").inner_text()
            tablet.press("Back" if name == "main_heating" else "Next")
            expect(tablet.page.locator(".screen")).not_to_have_text(before, use_inner_text=True)
        photograph(tablet.page, f"{style}-{name}")

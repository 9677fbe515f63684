"""A balance with shares, in a country's own words, goes from an empty installation to its emissions."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.chromium import sign_in
from tests.installation import PASSWORD

BALANCE = """Aasta;Kütus;Tarbimine, GWh
2023;Puit;2 500
2023;Maagaas;500
2023;Elekter;2 100
2024;Puit;2 000
2024;Maagaas;412,5
2024;Elekter;2 200
"""
SHARES = """Aasta;Kütteseade;Kütus;Osakaal
2024;Vana ahi;Halupuud;60
2024;Puukatel;Halupuud;30
2024;Pelletikatel;Pelletid;10
2024;Gaasikatel;Maagaas;100
"""
# A GWh is 3.6 TJ, so 2024 has 7,200 TJ of wood and 1,485 of gas.
ENERGY_TJ = {
    "conventional_stove": 4320,
    "conventional_boiler": 2160,
    "pellet_boiler": 720,
    "gas_boiler": 1485,
}
# The Guidebook's PM2.5, in g/GJ: 740 for stoves, 470 for boilers, 60 for pellets and 0.2 for gas boilers.
PM25_KG = 4320 * 740 + 2160 * 470 + 720 * 60 + 1485 * 0.2
MOST_SCREENS = 12


def test_from_an_empty_installation_to_fine_particles(page, installation, root_template, fits, axe):
    installation.copy_from(root_template)
    installation.serve()
    screens = []
    page.on("domcontentloaded", lambda: screens.append(page.url))

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def upload(name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode("cp1257")}
        page.get_by_label("File", exact=True).set_input_files(file)
        press("Upload")

    def look(name, text):
        expect(page.locator("main")).to_contain_text(text)
        page.wait_for_load_state()
        fits(page, f"guided-{name}")
        assert axe(page) == []

    sign_in(page, installation.url, "root", PASSWORD)
    page.get_by_role("link", name="New study").first.click()
    page.get_by_label("Start from an energy balance").check()
    page.get_by_label("Name", exact=True).fill("Inventory")
    press("Create the study")
    look("empty", "Download the template")
    upload("bilanss.csv", BALANCE)
    look("balance", "In 2024 households used 8,685 TJ")
    press("Save and go on")
    expect(page.locator("h1")).to_have_text("Shares of the appliances")
    upload("osakaalud.csv", SHARES.replace(";30", ";kolmandik"))
    look("fault", "This is not a number")
    expect(page.locator("td.bad")).to_have_text("kolmandik")
    page.get_by_label("Vana ahi").select_option(label="Conventional stove")
    upload("osakaalud.csv", SHARES)
    look("shares", "not saved yet")
    press("Save and go on")
    look("adds-up", "Shares of the appliances: saved")
    expect(page.locator(".adds-up")).to_contain_text("8,685 TJ are divided among 4 types")
    press("Start a run")
    expect(page.locator(".headlines").first).to_contain_text("PM2.5")

    assert len(screens) <= MOST_SCREENS, screens
    files = page.url.split("?")[0] + "files/"

    def result(name):
        rows = pd.read_csv(io.BytesIO(page.request.get(files + name).body()))
        return rows[rows["year"] == 2024]

    assert result("activity.csv").groupby("appliance")["energy_tj"].sum().to_dict() == pytest.approx(
        ENERGY_TJ
    )
    assert result("emissions.csv").query("pollutant == 'PM2.5'")["emission_kg"].sum() == pytest.approx(
        PM25_KG
    )

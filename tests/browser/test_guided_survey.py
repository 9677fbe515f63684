"""A survey's files go from an empty installation to results, by picking alone."""

import io
import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import hearthcount
from tests.browser.chromium import sign_in
from tests.installation import PASSWORD

TUTORIAL = Path(__file__).parents[2] / "docs/tutorials/survey.md"
MOST_SCREENS = 12


@pytest.fixture
def empty(installation, root_template):
    installation.copy_from(root_template)
    installation.serve()
    return installation


def run_download(installation, slug, page, folder):
    content = page.request.get(f"{installation.url}/studies/{slug}/download/").body()
    zipfile.ZipFile(io.BytesIO(content)).extractall(folder)
    return hearthcount.run(folder / "study.toml")


def result(page, name, index):
    run = re.match(r".*/runs/\d+/", page.url)[0]
    return pd.read_csv(io.BytesIO(page.request.get(f"{run}files/{name}.csv").body()), index_col=index)


def test_recs_2001_gives_its_totals_in_twelve_screens(page, empty, reference_dir, tmp_path, photograph):
    case, screens = reference_dir / "cases/recs-2001", []
    page.on("domcontentloaded", lambda loaded: screens.append(loaded.url))
    page.set_viewport_size({"width": 800, "height": 900})

    def pick(answers, nth=0):
        for label, option in answers.items():
            page.get_by_label(label, exact=True).nth(nth).select_option(label=option)

    def press(button):
        photograph(page, f"guided-{len(screens):02}")
        assert page.evaluate("document.documentElement.scrollWidth") <= 800
        with page.expect_navigation():
            page.get_by_role("button", name=button, exact=True).click()

    sign_in(page, empty.url, "root", PASSWORD)
    page.get_by_role("link", name="New study").first.click()
    page.get_by_label("Analyse a survey that I have").check()
    page.get_by_label("Name", exact=True).fill("RECS")
    page.get_by_label("Survey year").fill("2001")
    press("Create the study")
    page.get_by_label("The survey's files").set_input_files(sorted(case.glob("*.csv")))
    press("Upload")
    expect(page.locator("main")).to_contain_text("4,822 of 4,822 rows match a household by DOEID")
    press("Save and go on")
    expect(page.get_by_label("Weight", exact=True)).to_have_value("NWEIGHT")
    press("Save and go on")

    cords = {"Amount burnt in a year": "CORDS", "Unit": "cords (128 stacked cubic feet)"}
    cords["The amounts count"] = "Hundredths of the unit"
    kinds = [
        ("EQUIPM", "FUELHEAT", "Main heating"),
        ("Conventional stove", "HSFUEL", "Secondary"),
        ("Open fireplace", "FPFUEL", "Secondary"),
    ]
    for number, (appliance, fuel, role) in enumerate(kinds):
        pick(cords | {"Appliance": appliance, "Fuel": fuel, "Main or secondary": role}, number)
    press("Go on")
    heaters = {"Conventional stove": (6, 8), "Open fireplace": (9,), "Conventional boiler": (2, 3)}
    heaters["Cooking range"] = (12,)
    pick({f"Appliance for EQUIPM = {code}": ours for ours, codes in heaters.items() for code in codes})
    pick({f"Fuel for {column} = 7": "Firewood" for column in ("FUELHEAT", "HSFUEL", "FPFUEL")})
    for unanswered in page.locator(
        "table.values select"
    ).all():  # such as gas, in a home that also burns wood
        if unanswered.locator("option:checked").inner_text() == "Choose":
            unanswered.select_option(label="Leave these rows out")
    rest = {"Appliance": "Unknown appliance", "Fuel": "Firewood", "Main or secondary": "Secondary"}
    pick({f"{part} for the rest of CORDS": ours for part, ours in rest.items()})
    press("Save and go on")
    pick({"Variable": "USEWOOD"}, 2)
    pick({"Variable": "CORDS"}, 3)
    press("Save and go on")
    expect(page.locator("main")).to_contain_text("4,822 households standing for 107 million; 12 % burn wood.")
    expect(page.locator("main")).to_contain_text(re.compile(r"Left unassigned\s+Nothing."))
    press("Start the run")
    expect(page.locator(".headlines").first).to_contain_text("PM2.5")
    photograph(page, "guided-results")

    assert screens[0].endswith("/login/") and len(screens) <= MOST_SCREENS, screens
    totals = result(page, "estimates", "variable")["estimate"]
    assert round(totals["USEWOOD"]) == 14_476_311
    assert round(totals["CORDS"], -2) == 1_871_804_500
    summary = result(page, "summary", "quantity")["value"]
    again = run_download(empty, "recs", page, tmp_path / "again")["summary"].set_index("quantity")["value"]
    assert summary.to_dict() == pytest.approx(again.to_dict(), nan_ok=True)
    by_hand = hearthcount.run(case / "study.toml")["summary"].set_index("quantity")["value"]
    assert summary.to_dict() == pytest.approx(by_hand.to_dict(), nan_ok=True)


def test_the_tutorial_is_followed_word_for_word(page, empty, tmp_path, axe, photograph):
    text = " ".join(TUTORIAL.read_text(encoding="utf-8").partition("## With a survey")[0].split())
    *command, folder = re.search(r"```sh hearthcount (.*?) ```", text)[1].split()
    empty.command(*command, str(tmp_path / folder))
    sign_in(page, empty.url, "root", PASSWORD)
    steps = r"(?i)(follow|tick|press|under) \*\*(.+?)\*\*(?:, (\w+) `(.+?)`(?: and `(.+?)`)?)?|says \"(.+?)\""

    for verb, name, how, first, second, said in re.findall(steps, text):
        if said:
            expect(page.locator("main")).to_contain_text(said)
        elif how == "write":
            page.get_by_label(name, exact=True).fill(first)
        elif how == "choose":
            page.get_by_label(name, exact=True).first.select_option(label=first)
        elif how == "add":
            page.get_by_label(name).set_input_files([tmp_path / folder / file for file in (first, second)])
        elif verb.lower() == "tick":
            page.get_by_label(name).check()
        else:
            assert "/survey/" not in page.url or axe(page) == []
            photograph(page, f"tutorial-{page.url.split('/')[-2].replace(':', '')}")
            with page.expect_navigation():
                page.get_by_role("link" if verb.lower() == "follow" else "button", name=name).first.click()

    expect(page.locator(".headlines").first).to_contain_text("PM2.5")
    expect(page.locator(".chart").first).to_be_visible()
    wanted = hearthcount.run(tmp_path / folder / "study.toml")["summary"].set_index("quantity")["value"]
    found = result(page, "summary", "quantity")["value"]
    assert found.to_dict() == pytest.approx(wanted.to_dict(), nan_ok=True)
    again = run_download(empty, "my-first-survey", page, tmp_path / "again")["summary"]
    assert again["value"].tolist() == pytest.approx(found.tolist(), nan_ok=True)

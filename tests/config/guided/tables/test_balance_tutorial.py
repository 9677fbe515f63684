"""docs/tutorials/balance.md, followed step by step."""

import re

import pytest

from config.cli import _example
from core.actions.runs import start_run
from core.results import results_for
from tests import village
from tests.test_manual import ROOT, blocks

TEXT = (ROOT / "docs/tutorials/balance.md").read_text(encoding="utf-8")
BY_HAND_KG = float(re.search(r"\| Total .* ([\d,]+) \|", TEXT)[1].replace(",", ""))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program, command, *words = blocks("tutorials/balance.md", "sh")[0].split()
    assert (program, command) == ("hearthcount", "example")
    _example(words)
    return tmp_path / "balance"


def fine_particles_kg(emissions):
    return emissions[emissions["pollutant"] == "PM2.5"].groupby("year")["emission_kg"].sum()


def test_the_pages_say_what_the_tutorial_quotes_and_give_its_total(folder, visit_new):
    of_balance, of_shares = re.findall(r"^> (.*)$", TEXT, re.MULTILINE)

    page = visit_new("energy_balance").upload((folder / "balance.csv").read_bytes(), "balance.csv")
    assert of_balance in page.text
    page.pick({"Standard error, %": "10"}).save()
    page = visit_new("shares").upload((folder / "shares.csv").read_bytes(), "shares.csv").save()
    assert of_shares in page.text
    run = village.finish(start_run(study=page.study, user=None))

    assert fine_particles_kg(results_for(run, True).load("emissions"))[2024] == pytest.approx(BY_HAND_KG)
    assert page.study.settings["activity"] == {
        "energy_balance": "balance.csv",
        "shares": "shares.csv",
        "balance_uncertainty": 0.1,
    }


def test_the_script_draws_the_chart(folder):
    names = {}

    exec(blocks("tutorials/balance.md", "python")[0], names)

    fine = fine_particles_kg(names["results"]["emissions"])
    assert (fine[2015], fine[2024]) == (pytest.approx(8.3e6, abs=5e4), pytest.approx(BY_HAND_KG))
    assert (folder.parent / "pm25.png").read_bytes().startswith(b"\x89PNG")

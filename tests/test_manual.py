"""The examples of the manual."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest
from django.core.management import call_command

from core.actions.people import grant_role, issue_token
from core.actions.runs import publish_run
from core.examples import write_example
from core.studyfile.validation import parse
from tests import manual_pages, village
from tests.installation import COMMAND, Installation
from tests.studies import computed
from tests.surveys.cases.lists import load

ROOT = Path(__file__).parents[1]
ACTIVITY = "year,appliance,fuel,energy_tj\n" + "\n".join(
    f"2020,{pair},1"
    for pair in ("conventional_stove,firewood", "conventional_boiler,firewood", "unknown,coal")
)


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return [dedent(block) for block in re.findall(rf"```{language}\n(.*?) *```", text, re.DOTALL)]


@pytest.mark.parametrize(
    ("language", "command", "figure"),
    [
        ("sh", ["sh", "-c"], "3700"),
        ("python", [sys.executable, "-c"], "conventional_stove,5.0"),
        ("r", ["Rscript", "-e"], "1480"),
    ],
)
def test_the_api_examples_fetch_the_villages_figures(
    transactional_db, live_server, run, person, language, command, figure
):
    if not shutil.which({"sh": "curl"}.get(language, command[0])):
        pytest.skip(f"The program for the {language} example is not installed")
    publish_run(run=run, user=None)
    token = issue_token(person=person("compiler"), label="", user=None)
    env = os.environ | {"TOKEN": token, "HEARTHCOUNT_URL": live_server.url, "no_proxy": "localhost"}

    done = subprocess.run([*command, blocks("api.md", language)[0]], env=env, capture_output=True, text=True)

    assert figure in done.stdout, done.stderr


@pytest.mark.parametrize("toml", [*blocks("emissions.md", "toml"), *blocks("factors.md", "toml")])
def test_the_settings_of_emissions_run_and_every_rule_has_an_effect(toml):
    study = computed(toml, activity=ACTIVITY)

    assert study.settings.emissions.model_fields_set == set(tomllib.loads(toml)["emissions"])
    assert not any("changes nothing" in warning for warning in study.warnings)


@pytest.mark.parametrize("name", ["plants", "boilers"])
def test_the_example_tables_give_emissions(name):
    rows = computed("", **{name: blocks(f"{name}.md", "csv")[0]}).load(name)

    assert (rows.query("pollutant == 'NOx'").select_dtypes("float") > 0).all(axis=None)


def test_the_example_factor_file_is_sound(tmp_path, capsys):
    (tmp_path / "own.csv").write_text(blocks("factors.md", "csv")[0])

    call_command("factors", tmp_path / "own.csv")

    assert capsys.readouterr().out.startswith("2 factors, 0 of them flagged")


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            headings = (
                re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
                if anchor and target.exists()
                else []
            )
            if not target.exists() or (
                anchor
                and anchor not in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            ):
                broken.append(f"{page.name}: {file}#{anchor}")

    assert broken == []


def test_the_written_pages_have_under_33000_words():
    written = [page for page in (ROOT / "docs").rglob("*.md") if page.name not in manual_pages.PAGES]

    assert sum(len(page.read_text(encoding="utf-8").split()) for page in written) < 33_000


def test_the_notebook_tutorial_gives_the_figures_that_it_states(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert blocks("tutorials/notebook.md", "sh") == ["hearthcount example survey example\n"]
    write_example("survey", Path("example"))

    exec("".join(blocks("tutorials/notebook.md", "python")), names := {})

    printed = capsys.readouterr().out
    stated = "".join(blocks("tutorials/notebook.md", "text")).splitlines()
    assert len(stated) == 8 and [line for line in stated if line not in printed] == []
    text, results = (ROOT / "docs/tutorials/notebook.md").read_text(encoding="utf-8"), names["results"]
    kilotonnes = results["summary"].set_index("quantity").loc["PM2.5", ["value", "lower", "upper"]] / 1e6
    assert "{:.1f} kt of PM2.5, with an interval from {:.1f} to {:.1f} kt".format(*kilotonnes) in text
    assert f"about {round(results['activity']['energy_tj'].sum(), -2):,.0f} TJ of wood" in text
    # By hand: each of a region's 100 households stands for a hundredth of its dwellings.
    homes = pd.read_csv("example/households.csv")
    burning = homes[homes["household_id"].isin(pd.read_csv("example/appliances.csv")["household_id"])]
    assert names["burning"]["estimate"].item() == pytest.approx(burning["dwellings"].sum() / 100)
    assert Path("pm25.png").read_bytes().startswith(b"\x89PNG") and Path("out/summary.csv").exists()


@pytest.mark.system
def test_the_backup_example_restores_the_study(tmp_path):
    with Installation(tmp_path, postgres="") as site:
        site.command("run", village.write(tmp_path / "study"), "--out", "out")
        site.env["PATH"] = f"{Path(COMMAND).parent}{os.pathsep}{site.env['PATH']}"

        site.command("-ec", blocks("operations.md", "sh")[0], program="sh")

        site.env["HEARTHCOUNT_HOME"] = "restored"
        assert site.shell("print(Study.objects.get())") == "Village"


def test_the_notebook_example_needs_no_database(tmp_path, monkeypatch):
    monkeypatch.chdir(village.write(tmp_path / "study").parent)

    exec(blocks("architecture.md", "python")[0], names := {})

    summary = names["results"].frames["summary"].set_index("quantity")
    assert summary["value"]["PM2.5"] == pytest.approx(village.PM25_KG)


def test_the_python_guide_gives_the_figures_that_it_states(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    exec("".join(blocks("python.md", "python")), names := {})

    assert "4.9 t" in capsys.readouterr().out and (tmp_path / "out" / "annex1.xlsx").exists()
    assert names["wood"]["estimate"].tolist() == pytest.approx([2400, 4200])
    assert names["weights"].tolist() == pytest.approx([60, 60, 140, 140])
    assert names["emissions"].query("pollutant == 'PM2.5'")["emission_kg"].sum() == pytest.approx(4930)


@pytest.mark.parametrize(
    "page",
    [
        page.name
        for page in sorted(ROOT.glob("docs/*.md"))
        if page.stem != "questionnaires" and blocks(page.name, "toml")
    ],
)
def test_every_example_of_settings_is_valid(page):
    for text in blocks(page, "toml"):
        data = tomllib.loads(text)
        assert parse(data | {"study": {"name": "example"} | data.get("study", {})}).study.name


def test_the_fieldwork_and_sampling_examples_work(transactional_db, live_server, study, person, tmp_path):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    env = os.environ | {
        "TOKEN": issue_token(person=person("admin"), label="", user=None),
        "no_proxy": "localhost",
    }
    for name in ("first", "second"):
        grant_role(study=study, username=name, role="interviewer", user=None)
    load(study, blocks("fieldwork.md", "csv")[0])
    (tmp_path / "register.csv").write_text(
        "household_id,region\n" + "".join(f"{n},R{n % 2}\n" for n in range(8000))
    )

    for script in (blocks("fieldwork.md", "sh")[0], blocks("sampling.md", "sh")[1]):
        script = script.replace("http://127.0.0.1:8000", live_server.url).replace("survey-2025", study.slug)
        subprocess.run(["sh", "-ec", script], env=env, cwd=tmp_path, capture_output=True, check=True)

    study.refresh_from_db()
    assert study.cases.get().interviewer.username == "first" and study.settings["sampling"]["size"] == 7000

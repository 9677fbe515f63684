"""The export's files are read back, and its script is run in R. R is started once, for all cases."""

import shutil
import subprocess
from random import Random

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from pytest import approx

from core.formats import to_csv
from tests import awkward
from tests.studies import computed, warned

ESTIMATES = """estimates = [
    { statistic = "total", variable = "wood_gj", by = ["region", "code"] },
    { statistic = "mean", variable = "Kütus \\"m3\\"", by = ["has_pellet_stove"] },
    { statistic = "ratio", variable = "wood_gj", denominator = "area", by = ["rare"] },
    { statistic = "median", variable = "area", by = ["kind"] },
    { statistic = "median", variable = "wood_gj" },
    { statistic = "proportion", variable = "main", by = ["kind"] },
    { statistic = "proportion", variable = "code" },
]
[study]
name = "Küte @2024"
[households]
columns = { region = "maakond" }
[design]
weight = "weight"
"""
STRATA = 'strata = ["stratum"]\npopulation = "size"\n'
STAGES = 'strata = ["stratum"]\ncluster = ["hamlet", "household_id"]\n'
RAKED, BOOTSTRAP = "[calibration]\n", "[design.replicates]\ncount = 20\n"
HOT_DECK = '[imputation]\nclasses = ["kind"]\nvariables = ["area", "main"]\n'
CUT = '[[winsorising]]\nvariable = "wood_gj"\npercentile = 90\n'
CASES = {
    "plain": "[imputation]\namounts = false\n",
    "raked": STRATA + RAKED + "[imputation]\namounts = false\n",
    "clusters": STRATA + 'cluster = "village"\n',
    "stages": STAGES + 'population = ["size", "homes"]\n',
    "brewer": STAGES + 'probability = "chance"\npopulation = "homes"\n' + RAKED,
    "staged-bootstrap": STAGES + 'probability = "chance"\npopulation = "homes"\n' + BOOTSTRAP,
    "groups": STRATA + RAKED,
    "adjust": STRATA + 'lonely_strata = "adjust"\n[trimming]\ntimes_median = 1.5\n',
    "certainty": 'strata = ["stratum"]\nlonely_strata = "certainty"\n',
    "trimmed": STRATA + RAKED + 'method = "linear"\n[trimming]\ntimes_median = 2\n' + HOT_DECK + CUT,
    "bootstrap": STRATA + BOOTSTRAP + RAKED + HOT_DECK + CUT,
    "jackknife": STRATA + '[design.replicates]\nmethod = "jackknife"\n[imputation]\namounts = false\n',
    "fay": '[design.replicates]\nmethod = "fay"\nrho = 0.5\nprefix = "brr"\n' + RAKED,
    "spss": STRATA + HOT_DECK,
    "stata": STRATA + BOOTSTRAP,
}
RULES = """estimates = [
    { statistic = "total", variable = "conventional_stove_gj", by = ["kind"] },
    { statistic = "median", variable = "wood_gj", by = ["kind"] },
    { statistic = "proportion", variable = "has_conventional_stove" },
]
imputation = { method = "hot_deck", variables = ["main"] }
appliances.rules = [
    { when.main = "wood", appliance = "conventional_stove", fuel = "firewood", amount = "area", unit = "gj" },
    { appliance = "open_fireplace", fuel = "firewood", amount = "rooms", unit = "gj" },
]
[design]
weight = "weight"
"""


def tables():
    """Strata 1 to 3 are sampled, 4 is a census and 5 has one household."""
    random, n = np.random.default_rng(3), 90
    stratum = np.repeat([1, 2, 3, 4, 5], [30, 30, 24, 5, 1])
    size = np.array([0, 600, 900, 300, 5, 20])[stratum]

    def gappy(values):
        return pd.Series(values).where(random.random(n) > 0.15)

    homes = pd.DataFrame(
        {
            "household_id": ["NA", *(f"{number:03}" for number in range(1, n))],
            "stratum": stratum,
            "size": size,
            "village": np.arange(n) // 3,
            "hamlet": (hamlet := np.arange(n) * 7 % 12),  # in no order, and some with one respondent
            "chance": np.where(stratum == 4, 1, (1 + hamlet) / 12),
            "homes": 4 + hamlet,
            "weight": size / np.bincount(stratum)[stratum],
            "responded": np.where((random.random(n) < 0.85) | (stratum > 3), "yes", "no"),
            "maakond": random.choice(["Põhja", "NA"], n),
            "kind": random.choice(["flat", "house"], n),
            "code": random.choice(["01", "02"], n),
            "rare": np.where(np.arange(n) == 1, "one", "rest"),
            "rooms": random.integers(1, 6, n),
            "main": gappy(random.choice(["wood", "gas"], n)),
            "area": gappy(random.uniform(40, 160, n).round(1)),
            'Kütus "m3"': gappy(random.gamma(2, 3, n).round(2)),
        }
    )
    homes = homes.assign(**{f"brr{k}": homes["weight"] * random.choice([0.5, 1.5], n) for k in range(1, 9)})
    stove = {"household_id": homes["household_id"], "unit": "gj"}
    stoves = [
        pd.DataFrame({**stove, "appliance": kind, "fuel": fuel, "amount": gappy(random.gamma(2, 15, n))})[
            :count
        ]
        for kind, fuel, count in (
            ("conventional_stove", "firewood", 80),
            ("pellet_stove", "wood_pellets", 25),
        )
    ]
    return {"households": homes.to_csv(index=False), "appliances": pd.concat(stoves).to_csv(index=False)}


def exported(folder, toml, **given):
    study = computed(toml, **given)
    folder.mkdir(exist_ok=True)
    for name, write in study.attachments.items():
        write(folder / name)
    if study.has("estimates"):
        (folder / "estimates.csv").write_bytes(to_csv(study.load("estimates")))
    return study


def exported_with_awkward_text(folder, formats):
    """Ids, a header and 16 levels start like formulas. Some areas are imputed, so that there are donors."""
    random = Random(1)
    periods = awkward.texts(random, "1945 a")
    ids = [text for word in "abc" for text in awkward.texts(random, word)]
    rows = [(id_, periods[n % 16], 50 + n if n % 7 else "") for n, id_ in enumerate(ids)]
    toml = f"""
        export = {{ formats = {formats}, replicates = false }}
        imputation.variables = ["@area"]
        estimates = [
            {{ statistic = "mean", variable = "@area", by = ["=period"] }},
            {{ statistic = "proportion", variable = "=period" }},
        ]
    """
    table = awkward.as_csv(["household_id", "=period", "@area"], rows)
    exported(
        folder, toml, households=table.replace('"=""', '"=x""').replace("\r", "")
    )  # ="a" would read as a


def test_no_csv_file_of_an_export_holds_a_formula(tmp_path):
    exported_with_awkward_text(tmp_path, ["csv"])
    for name in ("export.csv", "export_columns.csv", "export_donors.csv"):
        cells = [cell for _, cell in awkward.cells(name, (tmp_path / name).read_bytes())]
        assert not any(map(awkward.is_live, cells))
        assert any(cell.startswith("'=") for cell in cells)


@pytest.fixture(scope="module")
def r_says(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("Rscript is not installed")
    root = tmp_path_factory.mktemp("exports")
    totals = "variable,level,total\nkind,flat,900\nkind,house,925\nkind,tent,0\n"
    totals += "rooms,,5400\ncode,01,950\ncode,02,875"
    by_group = "variable,level,total\ncode,01,950\nkind|rooms,flat,2600\nkind|rooms,house,2800"
    for name, toml in CASES.items():
        toml += f'[export]\nformats = ["{name if name in ("spss", "stata") else "csv"}"]\nreplicates = false'
        known = by_group if name == "groups" else totals
        exported(root / name, ESTIMATES + toml, **tables(), **({"totals": known} if RAKED in toml else {}))
    for name, errors in {"rules": "", "rules-bootstrap": BOOTSTRAP}.items():
        toml = RULES + errors + '[export]\nformats = ["csv"]\nreplicates = false'
        exported(root / name, toml, households=tables()["households"])
    conditions = """
        study.year = 2024
        design.weight = "weight"
        export = { formats = ["csv"], replicates = false }
        estimates = [
            { statistic = "mean", variable = "wood_t", where = { has_wood = 1, kind = "house" } },
            { statistic = "total", variable = "pm25_kg", where = { area = "> 60" } },
            { statistic = "quantile", variable = "wood_gj", probability = 0.94 },
        ]
    """
    exported(root / "conditions", conditions, **tables())
    exported(root / "bare", '[export]\nformats = ["csv"]', households="household_id\n1\n2\n3")
    for kind in ("csv", "spss"):
        exported_with_awkward_text(root / f"awkward-{kind}", [kind])
    shutil.copytree(root / "plain", root / "altered")
    wrong = pd.read_csv(root / "plain" / "estimates.csv", keep_default_na=False, dtype=str)
    wrong.loc[1, "se"] = str(float(wrong.loc[1, "se"]) * 1.00001)
    wrong.to_csv(root / "altered" / "estimates.csv", index=False)
    each = """library(survey); options(warn = 2)
    for (case in list.files()) {
      script <- function() source(file.path(case, "export.R"), new.env(), chdir = TRUE)
      cat(case, tryCatch(tail(capture.output(invisible(script())), 1), error = conditionMessage), "\\n")
    }"""
    done = subprocess.run(["Rscript", "-e", each], cwd=root, capture_output=True, text=True, check=False)
    if "there is no package called" in done.stderr:
        pytest.skip("R lacks the package survey")
    assert done.returncode == 0, done.stderr
    return dict(line.strip().partition(" ")[::2] for line in done.stdout.splitlines())


@pytest.mark.parametrize("case", CASES)
@pytest.mark.system
def test_the_script_reproduces_the_estimates_in_r(r_says, case):
    if "no package called" in r_says[case]:
        pytest.skip("R lacks the package haven")
    assert r_says[case] == "All 17 estimates and their standard errors agree to 1e-6."


@pytest.mark.parametrize("case", ["rules", "rules-bootstrap"])
@pytest.mark.system
def test_the_script_carries_an_imputed_answer_through_the_rules(r_says, case):
    assert r_says[case] == "All 6 estimates and their standard errors agree to 1e-6."


@pytest.mark.parametrize("kind", ["csv", "spss"])
@pytest.mark.system
def test_the_script_agrees_on_text_that_starts_like_a_formula(r_says, kind):
    if "no package called" in r_says[f"awkward-{kind}"]:
        pytest.skip("R lacks the package haven")
    assert r_says[f"awkward-{kind}"] == "All 32 estimates and their standard errors agree to 1e-6."


@pytest.mark.system
def test_the_script_agrees_on_conditions_and_other_units(r_says):
    assert r_says["conditions"] == "All 3 estimates and their standard errors agree to 1e-6."


@pytest.mark.system
def test_the_script_names_a_row_that_differs(r_says):
    assert r_says["altered"].endswith("R differs in these rows of estimates.csv: 3")


@pytest.mark.system
def test_without_estimates_the_script_builds_the_design(r_says):
    assert r_says["bare"].endswith("Its weights sum to 3")


READERS = {
    "csv": lambda path: pd.read_csv(path, dtype={"household_id": str, "postcode": str}),
    "parquet": pd.read_parquet,
    "sav": lambda path: pyreadstat.read_sav(path)[0],
    "dta": lambda path: pyreadstat.read_dta(path)[0],
}
NOTE = "õ" * 1500
AWKWARD = f"""
    household_id,weight,2nd stove,by,Площадь,postcode,note,y,broken,{"long" * 10}1,{"long" * 10}2
    007,10,yes,1,50.5,01234,=1+1,100,1,1,2
    7,10,no,2,,99999,{NOTE},2,#REF!,1,2
    8,20,no,3,70,10000,plain,,1,1,2
"""


@pytest.mark.parametrize("ending", READERS)
def test_each_format_holds_the_treated_answers_under_usable_names(tmp_path, ending):
    toml = """
        design = { weight = "weight", replicates.method = "jackknife" }
        imputation = { method = "mean", variables = ["y"] }
        winsorising = [{ variable = "y", limit = 10 }]
        export.formats = ["csv", "parquet", "spss", "stata"]
    """
    study = exported(tmp_path, toml, households=AWKWARD)

    data = READERS[ending](tmp_path / f"export.{ending}")
    expected = {
        "household_id": ["007", "7", "8"],
        "weight": [10, 10, 20],
        "weight_given": [10, 10, 20],
        "column_2nd_stove": [1, 0, 0],
        "column_by": [1, 2, 3],
        "postcode": ["01234", "99999", "10000"],
        "note": ["'=1+1" if ending == "csv" else "=1+1", NOTE, "plain"],
        "y": [10, 2, 6],
        "y_imputed": [0, 0, 1],
        "y_winsorised": [1, 0, 0],
        "long" * 7 + "lo_2": [2, 2, 2],
        "replicate_1": [0, 15, 30],
    }
    assert {name: list(data[name]) for name in expected} == expected
    codebook = pd.read_csv(tmp_path / "export_columns.csv", index_col="column")
    assert list(codebook.index) == list(data.columns)
    assert codebook.loc["replicate_1", "scale"] == approx(2 / 3)
    area = codebook.index[codebook["meaning"].str.startswith("Площадь")].item()
    assert list(data[area]) == approx([50.5, np.nan, 70], nan_ok=True)
    assert warned(study, "export leaves out broken")

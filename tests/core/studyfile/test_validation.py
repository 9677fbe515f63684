import re
import tomllib
from pathlib import Path

import pytest

from core.problems import InputError
from core.studyfile.schema import Settings
from core.studyfile.validation import model_in, parse

STUDY = '[study]\nname = "a"\n'
MANUAL = Path(__file__).parents[3] / "docs"


def refused(toml):
    with pytest.raises(InputError) as refusal:
        parse(tomllib.loads(toml), "study.toml")
    return refusal.value.problems


def test_a_name_is_all_that_a_study_needs():
    settings = parse(tomllib.loads(STUDY))
    assert (settings.study.seed, settings.emissions.factors, settings.files) == (1, "emep-2023", {})


@pytest.mark.parametrize(
    ("toml", "key", "words"),
    [
        ("yaer = 2024", "study.yaer", "Did you mean year?"),
        ("[desing]", "desing", "Did you mean design?"),
        ("[design.replicates]\ncuont = 5", "design.replicates.cuont", "Did you mean count?"),
        ('[reading.sales]\nshete = "a"', "reading.sales.shete", "Did you mean sheet?"),
        ('[[estimates]]\nstatistic = "sum"\nvariable = "y"', "estimates.1.statistic", "total, mean"),
        ('[estimates]\nstatistic = "total"', "estimates", "[[estimates]]"),
        (
            '[[estimates]]\nstatistic = "ratio"\nvariable = "y"',
            "estimates.1.denominator",
            "needs a denominator",
        ),
        ('year = "2024"', "study.year", "without quotes"),
        ("year = 24", "study.year", "1900"),
        ("years = [2024, 1990]", "study.years", "earlier year first"),
        ("seed = -1", "study.seed", "0"),
        ("[households]", "households.file", "required"),
        (
            '[households]\nfile = "h"\ncolumns = { respnded = "r" }',
            "households.columns.respnded",
            "Did you mean responded?",
        ),
        ('[design]\nstrata = "region"', "design.strata", "square brackets"),
        ('[design.replicates]\nprefix = "w"', "design.replicates.method", "need their method"),
        ('[design.replicates]\nmethod = "brr"', "design.replicates.prefix", "supplied weights"),
        ('[design.replicates]\nmethod = "fay"\nprefix = "w"', "design.replicates.rho", "needs rho"),
        ('[calibration]\ntotals = "t"\nbounds = [0.5, 2]', "calibration.bounds", "logit"),
        (
            '[calibration]\ntotals = "t"\nmethod = "logit"\nbounds = [1, 2]',
            "calibration.bounds",
            "either side of 1",
        ),
        (
            '[stock]\nsales = "s"\nlifetimes.gas_boiler = { distribution = "weibull", mean = 9 }',
            "stock.lifetimes.gas_boiler",
            "shape with mean",
        ),
        (
            '[stock]\nsales = "s"\nlifetimes.gas_boilr = { distribution = "fixed", mean = 9 }',
            "stock.lifetimes.gas_boilr",
            "Did you mean gas_boiler?",
        ),
        ("[emissions]\ntier = 3", "emissions.tier", "2"),
        ("[emissions]\nassumed_range = nan", "emissions.assumed_range", "finite"),
        ('[emissions]\nfactors = "emep2013"', "emissions.factors", "Did you mean emep-2013?"),
        ("[fuels.coal]\nmoisture = 10", "fuels.coal.moisture", "no effect on coal"),
        ("[fuels.firewood]\nmoisture = 0.2", "fuels.firewood.moisture", "1"),
    ],
)
def test_a_fault_is_named_by_file_and_key(toml, key, words):
    (problem,) = refused(STUDY + toml)
    assert (problem.file, problem.key) == ("study.toml", key)
    assert words in f"{problem.message} {problem.remedy}"


def test_all_faults_are_listed_at_once():
    assert [problem.key for problem in refused("[emissions]\ntier = 0")] == ["study", "emissions.tier"]


def keys(model):
    for name, field in model.model_fields.items():
        yield from keys(inner) if (inner := model_in(field.annotation)) and name != "reading" else [name]


def test_the_manual_names_every_key_and_its_example_is_valid():
    text = (MANUAL / "settings.md").read_text(encoding="utf-8")
    assert [key for key in keys(Settings) if not re.search(rf"`\[?{key}[]`.]", text)] == []
    guide = (MANUAL / "study-file.md").read_text(encoding="utf-8")
    parse(tomllib.loads(guide.split("```toml")[1].split("```")[0]))

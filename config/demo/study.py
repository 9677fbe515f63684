"""The demo study: two surveys of the synthetic country, with the totals that they set out to estimate."""

from dataclasses import dataclass

import pandas as pd

from config.demo.answers import appliance_answers, household_answers
from config.demo.earlier import earlier_population
from config.demo.parameters import Survey, read, read_country, read_survey
from config.demo.places import dwelling_register
from config.demo.population import Population, build_population
from config.demo.sample import draw_sample
from config.demo.tables import as_csv, country_tables
from config.demo.town import chimney_register
from config.demo.truth import true_totals
from config.demo.weather import daily_temperatures
from core.studyfile.bundle import Bundle
from core.studyfile.sections.waves import wave_table

POPULATION_SEED = 0
SURVEY_SEED = 1


@dataclass(frozen=True)
class Demo:
    bundle: Bundle
    truth: dict[str, float]


def demo_study() -> Demo:
    population = build_population(read_country(), POPULATION_SEED)
    bundle = survey_bundle(population, read_survey(), SURVEY_SEED)
    return Demo(bundle, true_totals(population, bundle.settings.emissions))


def survey_bundle(population: Population, survey: Survey, seed: int) -> Bundle:
    """The demo's settings with the tables of its surveys. Each seed gives independent ones."""
    settings = read("study")
    tables = _answers(population, survey, 2 * seed) | country_tables(population, survey.first_sales_year)
    tables["chimneys"] = chimney_register(POPULATION_SEED)
    tables["temperatures"] = daily_temperatures(POPULATION_SEED)
    tables["buildings"] = dwelling_register(population, POPULATION_SEED)
    for year in (wave["year"] for wave in settings["waves"]):
        then = earlier_population(population, year, POPULATION_SEED)
        own = _answers(then, survey, 10_000 * (seed + year)) | {"totals": tables["totals"]}
        tables |= {wave_table(name, year): table for name, table in own.items()}
    return Bundle(settings, {name: as_csv(table) for name, table in tables.items()})


def _answers(population: Population, survey: Survey, seed: int) -> dict[str, pd.DataFrame]:
    sample = draw_sample(population, survey.sampling, seed)
    return {
        "households": household_answers(population, sample),
        "appliances": appliance_answers(population, sample, survey.answers, seed + 1),
    }

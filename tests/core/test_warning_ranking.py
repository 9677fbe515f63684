from pytest import approx

from core import warnings
from core.actions.runs import start_run
from core.templatetags.figures import section_of
from core.warnings.ranking import ranked, with_labels
from tests import village


def test_kinds_are_grouped_and_ranked_by_the_stated_rule():
    given = [
        warnings.FILES_JOINED("note"),
        "of version 0.1",
        warnings.NO_DEGREE_DAYS("no share"),
        warnings.USE_ASSUMED("small", share=0.02),
        warnings.TIER_1_FALLBACK("middle", share=0.2),
        warnings.USE_ASSUMED("large", share=0.3),
        warnings.NO_WEIGHTS("spoils"),
    ]

    groups = ranked(given)

    assert [group.texts for group in groups] == [
        ["spoils"],
        ["large", "small"],
        ["middle"],
        ["no share"],
        ["of version 0.1"],
        ["note"],
    ]
    assert groups[1].share == 0.3


def test_every_setting_of_a_warning_has_a_page():
    assert [kind.code for kind in warnings.KINDS if kind.setting and not section_of(kind.setting)] == []
    assert section_of("reading.sales.decimal") == "stock"
    assert section_of("reading.households_2016.missing") == "waves"


def test_codes_become_labels_but_keys_and_quotations_stay():
    text = 'open_fireplace with wood_chips. See stock.markets.pellet_stove, gas_boiler.csv, "oil_boiler".'
    worded = text.replace("open_fireplace with wood_chips", "open fireplace with wood chips")

    assert with_labels(warnings.TIER_1_FALLBACK(text)) == worded
    assert with_labels(warnings.RULE_VALUE_UNSEEN(text)) == text


def test_assumed_figures_are_shown_under_their_titles():
    figures = warnings.FUEL_FIGURES_ASSUMED("fuels.wood_pellets.moisture = 8, fuels.lpg.cylinder_kg = 10.5.")
    efficiency = warnings.EFFICIENCIES_ASSUMED("efficiencies.open_fireplace = 0.15.")
    pairs = warnings.AMOUNTS_OF_OTHER_TYPES("unknown with lpg, whose year is unknown.")

    assert with_labels(figures) == "wood pellets (moisture, % of wet mass: 8), LPG (cylinder, kg: 10.5)."
    assert with_labels(efficiency) == "open fireplace (0.15)."
    assert with_labels(pairs) == "unknown appliance with LPG, whose year is unknown."


def test_a_share_that_may_be_of_a_few_households_is_kept_from_compilers(db):
    rows = village.FILES["appliances.csv"].replace("4,open_fireplace", "4,pellet_stove")
    run = village.finish(start_run(study=village.create({"appliances.csv": rows}), user=None))

    (own,) = (each for each in run.coded_warnings if each.code == "pellet_factors_for_other_wood")
    (public,) = warnings.for_compilers([own])

    assert own.share == approx(1.5 / 6.5)
    assert (public.text, public.share) == (own.text, None)

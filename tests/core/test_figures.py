import math

import pytest

from core import figures

NAN = math.nan


@pytest.mark.parametrize(
    ("value", "lower", "upper", "text"),
    [
        (7.953, 5.61, 13.08, "8.0 (5.6 to 13.1)"),
        (540965, 460321, 621609, "540,000 (460,000 to 620,000)"),
        (374.7, 121.3, 1412, "370 (120 to 1,400)"),
        (0.00012346, 0.000101, 0.000149, "0.000123 (0.000101 to 0.000149)"),
        (-3.24, -14.2, 8.13, "-3 (-14 to 8)"),
        (-0.004, -1.26, 1.21, "0.0 (-1.3 to 1.2)"),
        (6.5, 0, 25.3, "6.5 (0 to 25)"),
        (1234.5678, 1234.5678, 1234.5678, "1,235 (taken as exact)"),
        (7.953, NAN, NAN, "7.953 ()"),
        (7.953, 1, math.inf, "7.953 ()"),
        (NAN, None, None, "– ()"),
    ],
)
def test_a_figure_has_the_digits_that_its_interval_supports(value, lower, upper, text):
    row = {"lower": lower, "upper": upper}
    assert f"{figures.within(value, row)} ({figures.interval(row)})" == text


def test_a_share_is_never_rounded_to_tens_of_per_cent():
    row = {"share_lower": 0.04, "share_upper": 0.999}
    assert figures.share(0.962, row) == "96\xa0%"
    assert figures.share_interval({"share_lower": 0.4012, "share_upper": 0.4388}) == "40.1\xa0% to 43.9\xa0%"


def test_appliances_are_counted_whole():
    assert figures.count(150.26, {"lower": 149.9, "upper": 150.7}) == "150"
    assert figures.count(12345.6, {"lower": 10100, "upper": 14900}) == "12,300"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("wood_t", "Wood (tonnes)"),
        ("firewood_stacked_m3", "Firewood (stacked m³)"),
        ("pm25_kg", "PM2.5 (kg)"),
        ("has_open_fireplace", "Has open fireplace"),
        ("has_wood", "Burns wood"),
        ("cosiness_gj", "Cosiness (GJ)"),
        ("has_garden", "has_garden"),
        ("rent_t", "rent_t"),
    ],
)
def test_a_derived_variable_has_a_label_and_a_surveys_own_keeps_its_name(name, words):
    assert figures.variable(name) == words


def test_a_change_too_small_to_show_has_no_sign_and_an_exact_one_no_interval():
    row = {"share_lower": -6.6e-6, "share_upper": -6.6e-6}
    assert (figures.share(-6.6e-6, row), figures.figure(-0.0)) == ("0.0\xa0%", "0")
    assert figures.named(figures.share_interval(row)) == "taken as exact"


def test_the_mean_of_a_yes_or_no_is_called_a_share():
    assert (
        figures.estimate_title({"statistic": "mean", "variable": "has_wood"}) == "Burns wood (share of yes)"
    )

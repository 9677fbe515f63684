import numpy as np
import pytest

from core.tables.suspects import suspects

AMOUNTS = [2.5, 4, 7, 10, 12, 15, 0, 0]
AREAS = [45, 60, 72, 85, 110, 130, 150, 180]


@pytest.mark.parametrize(
    ("real", "codes"),
    [
        (AMOUNTS, [98, 99, 99]),
        (AMOUNTS, [-1, -8, 999.9, 8888, 999900]),
        ([*AREAS, 99, 98], [-9, 999]),
        ([*AMOUNTS * 20, 55, 140], [99] * 5),
        ([0, 1] * 5, [9]),
        ([-12.5, -9, -3, 0, 4, 8], [-99]),
        ([*AMOUNTS, 9, 8, 250], []),
        ([1, 99], []),
    ],
)
def test_codes_are_told_from_quantities(real, codes):
    values = np.array([*real, np.nan, *codes], float)

    assert values[suspects(values)].tolist() == codes


def test_each_unit_is_judged_by_itself():
    values = np.array([*AMOUNTS, 99, 80, 400, 700, 999, 1500, 99], float)
    units = np.array(["m3"] * 9 + ["kg"] * 6, object)

    assert np.flatnonzero(suspects(values, units)).tolist() == [8]


def test_skewed_amounts_without_codes_are_seldom_suspected():
    random = np.random.default_rng(1)
    columns = [random.lognormal(random.uniform(0, 7), 1, 1000).round() for _ in range(200)]

    assert sum(suspects(values).any() for values in columns) <= 2

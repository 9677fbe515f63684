"""What compilers get of estimates with conditions, of quantiles, and of tables with totals."""

import numpy as np
import pytest
from scipy import linalg

from core.withholding import in_crossed_table
from emissions.methods.protection import ProtectedWorkspace
from tests.studies import computed

HOMES = "household_id,w,y\n" + "\n".join(f"{n},10,{n}" for n in range(1, 61))


def shown(*estimates, more="", **tables):
    toml = f'design.weight = "w"\n{more}\nestimates = [{", ".join(f"{{ {each} }}" for each in estimates)}]'
    rows = computed(toml, **{"households": HOMES} | tables).once(ProtectedWorkspace).load("estimates")
    return list(rows["estimate"].notna())


def test_a_condition_may_neither_keep_nor_leave_out_too_few():
    spans = ["> 58", "> 57", "< 58", "< 59"]

    found = shown(*(f'statistic = "total", variable = "y", where.y = "{span}"' for span in spans))

    assert found == [False, True, True, False]


def test_a_quantile_is_not_the_answer_of_one_of_the_outermost_households():
    asked = (f'statistic = "quantile", variable = "y", probability = {p}' for p in (0.01, 0.5, 0.75, 0.99))

    assert shown(*asked) == [False, True, True, False]


@pytest.mark.parametrize(("rare", "is_shown"), [(30, False), (55, True)])
def test_a_median_is_not_the_answer_of_a_household_in_a_pooled_cell(rare, is_shown):
    fuels = {
        n: "conventional_boiler,coal" if n == rare else "conventional_stove,firewood" for n in range(1, 61)
    }
    stoves = "household_id,appliance,fuel,amount,unit\n" + "\n".join(f"{n},{fuels[n]},{n},gj" for n in fuels)
    # Under this factor, a household's NOx is its number, whatever it burns.
    overlay = "fuel,pollutant,value,unit\nwood,NOx,1000,g/GJ\ncoal,NOx,1000,g/GJ"
    asked = 'statistic = "median", variable = "nox_kg"'

    assert shown(asked, more="study.year = 2024", appliances=stoves, overlay=overlay) == [is_shown]


def test_tonnes_do_not_tell_the_fuels_of_a_pool_apart():
    fuels = {n: "wood_briquettes" if n == 1 else "firewood" for n in range(1, 61)}
    stoves = "household_id,appliance,fuel,amount,unit\n"
    stoves += "\n".join(f"{n},conventional_stove,{fuel},{n},gj" for n, fuel in fuels.items())
    asked = (f'statistic = "total", variable = "{name}"' for name in ("wood_gj", "pm25_kg", "wood_t"))

    assert shown(*asked, more="study.year = 2024", appliances=stoves) == [True, True, False]


def test_no_small_cell_of_a_random_table_follows_from_its_totals():
    random = np.random.default_rng(0)
    for _ in range(60):
        inner = random.choice([0, 1, 2, 5, 9, 30], random.integers(2, 7, 2), p=[0.1, 0.1, 0.1, 0.2, 0.2, 0.3])
        counts = np.block([[inner, inner.sum(axis=1)[:, None]], [inner.sum(axis=0), inner.sum()]])
        row, column = np.nonzero(counts)
        households = counts[row, column]

        hidden = in_crossed_table(row, column, households, 3, np.zeros(len(row), dtype=bool))

        # In each line, the cells less their total come to zero.
        last_row, last_column = np.array(inner.shape)
        sums = [(row == each) * np.where(column == last_column, -1, 1) for each in set(row)]
        sums += [(column == each) * np.where(row == last_row, -1, 1) for each in set(column)]
        assert hidden[households < 3].all()
        if hidden.any():
            assert (np.linalg.norm(linalg.null_space(np.array(sums)[:, hidden]), axis=1) > 1e-6).all()

"""A balance in tonnes or cubic metres is never read as energy."""

import pytest

WIDE = 'Year,"Firewood, 1000 m3","Natural gas, TJ"\n2020,1000,300\n'


@pytest.mark.parametrize(
    ("content", "picks"),
    [
        (WIDE, {}),
        ("Year,Fuel,Amount,Unit\n2020,coal,1000,tonnes\n2020,wood,5,TJ\n", {"tonnes": "TJ"}),
        ("Year,Fuel,Amount,Unit\n2020,coal,1000,tonnes\n", {"Unit": "TJ"}),
        ('Fuel,2020\n"Firewood, thousand m3",100\n"Natural gas, TJ",5\n', {"Unit": "TJ"}),
    ],
)
def test_no_pick_turns_a_mass_or_a_volume_into_energy(visit_new, content, picks):
    page = visit_new("energy_balance").upload(content).pick(picks).press("save")

    assert list(page.faults) == [2] and "net calorific value" in page.faults[2][1]
    assert not page.study.tables.exists()


def test_the_rest_is_taken_once_such_a_column_is_left_out(visit_new):
    page = visit_new("energy_balance").upload(WIDE).pick({"Firewood, 1000 m3": "Leave it out"}).save()

    assert page.stored("energy_balance").split() == ["year,fuel,energy_tj", "2020,natural_gas,300"]

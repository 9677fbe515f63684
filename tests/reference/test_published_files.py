"""RECS 2001 runs from the two files that its publisher gives."""

import pytest

import hearthcount as hc


def test_recs_2001_gives_the_totals_of_its_codebook(reference_dir):
    results = hc.run(reference_dir / "cases" / "recs-2001" / "study.toml")

    totals = results["estimates"].set_index("variable")["estimate"]
    assert totals["USEWOOD"] == pytest.approx(14_476_311, abs=0.5)
    assert totals["CORDS"] == pytest.approx(1_871_804_500, abs=50)
    assert any("4,822 of 4,822 rows matched" in warning for warning in results.warnings)
    codes = {warning.code for warning in results.warnings}
    assert not codes & {"join_unmatched", "joined_columns_differ", "suspect_codes", "setting_unused"}

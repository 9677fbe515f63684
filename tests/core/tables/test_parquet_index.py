import pandas as pd

import hearthcount as hc


def test_an_id_that_pandas_saved_as_a_counting_index_is_a_column(tmp_path):
    more = pd.DataFrame({"wood": [1, 10, 100]}, index=pd.RangeIndex(103, 100, -1, name="household_id"))
    more.to_parquet(tmp_path / "more.parquet")
    homes = pd.DataFrame({"household_id": [101, 102, 103], "w": [2, 3, 4]})
    study = {
        "study": {"name": "Index"},
        "design": {"weight": "w"},
        "estimates": [{"statistic": "total", "variable": "wood"}],
    }

    results = hc.run(study, households=homes, join=[tmp_path / "more.parquet"])

    assert results["estimates"].loc[0, "estimate"] == 234

"""Real surveys, taken through the pages without their study files."""

import pandas as pd
import pytest

import hearthcount

pytestmark = pytest.mark.database


def files(folder, *names):
    return {name: (folder / name).read_bytes() for name in names}


@pytest.mark.parametrize(
    ("sample", "picks", "expected"),
    [
        ("stratified-sample.csv", {}, "stratified.csv"),
        ("cluster-sample.csv", {"Clusters": "dnum"}, "clustered.csv"),
    ],
)
def test_the_schools_give_the_total_and_error_of_r(visitor, reference_dir, tmp_path, sample, picks, expected):
    case = reference_dir / "cases/schools"
    visitor.upload(files(case, sample)).on_to("design").pick(picks).on_to("fuels")
    visitor.open("estimates").pick({"Variable": "enroll"}).on_to("summary")

    assert "households standing for 6,194." in visitor.text
    found, wanted = visitor.run_download(tmp_path)["estimates"], pd.read_csv(case / "expected" / expected)
    assert found.loc[0, ["estimate", "se"]].tolist() == pytest.approx(
        wanted.loc[0, ["estimate", "se"]].tolist()
    )


@pytest.mark.system
def test_recs_2015_needs_only_its_guesses_confirmed(visitor, reference_dir, tmp_path):
    case = reference_dir / "cases/recs-2015"
    visitor.upload(files(case, "appliances.csv", "households.csv.gz")).pick({"Region": "Division"})
    visitor.on_to("design").on_to("fuels").on_to("estimates").pick({"Variable": "wood_any"}).on_to("summary")

    assert "5,686 households standing for 118 million; 11 % burn wood." in visitor.text
    assert visitor.settings["design"]["replicates"] == {"method": "fay", "prefix": "BRRWT", "rho": 0.5}
    assert visitor.settings["appliances"] == {"file": "appliances.csv"}
    found, wanted = (
        results["estimates"].query("variable == 'wood_any' and statistic == 'total'")[["estimate", "se"]]
        for results in (visitor.run_download(tmp_path), hearthcount.run(case / "study.toml"))
    )
    assert found.to_numpy() == pytest.approx(wanted.to_numpy())

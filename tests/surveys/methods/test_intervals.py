"""A domain's own degrees of freedom, and bounds that keep to their range. t is from printed tables."""

from math import exp, isnan, log, sqrt

import pytest
from pytest import approx

from emissions.methods.inventory import Inventory
from stock.methods.cube import Cube
from tests.benchmarks import coverage_domains
from tests.studies import computed, warned
from tests.surveys.methods.designs import TOTAL, VARIANCE, WEIGHTED, first

T = {2: 4.302653, 3: 3.182446, 7: 2.364624, 9: 2.262157, 19: 2.093024, 99: 1.984217}
CLUSTERED = '[design]\nstrata = ["region"]\ncluster = "village"\nweight = "w"\n'
MEAN = '[[estimates]]\nstatistic = "mean"\nvariable = "y"\nby = ["region"]\n'
# The villages of the north have means of 20, 22 and 27, whose standard error is the root of 13/3.
VILLAGES = [("north", y) for y in (20, 22, 27)] + [("south", y) for y in range(30, 38)]
HOMES = "household_id,region,village,w,y\n" + "\n".join(
    f"{n}-{side},{region},{n},50,{y + side}" for n, (region, y) in enumerate(VILLAGES) for side in (-1, 1)
)


def table(values, columns="y"):
    return f"household_id,w,{columns}\n" + "\n".join(f"{n},100,{value}" for n, value in enumerate(values))


def stoves(homes):
    rows = [line.split(",") for line in homes.splitlines()[1:]]
    lines = [f"{row[0]},conventional_stove,firewood,{row[-1]},gj,0.25" for row in rows]
    return "\n".join(["household_id,appliance,fuel,amount,unit,cosiness_share", *lines])


@pytest.mark.parametrize("method", ["linearised", "jackknife"])
def test_a_domain_has_its_own_clusters_less_strata(method):
    north, south = (
        computed(CLUSTERED + VARIANCE[method] + MEAN, households=HOMES).load("estimates").itertuples()
    )

    assert (north.degrees_of_freedom, south.degrees_of_freedom) == (2, 7)
    assert (north.lower, north.upper) == approx((23 - T[2] * sqrt(13 / 3), 23 + T[2] * sqrt(13 / 3)))


@pytest.mark.parametrize("statistic", ["total", "mean", "median", "proportion"])
def test_a_domain_with_one_cluster_in_each_stratum_has_no_interval(statistic):
    toml = CLUSTERED + f'[[estimates]]\nstatistic = "{statistic}"\nvariable = "y"\nwhere.village = [0, 5]'
    study = computed(toml, households=HOMES)

    rows = study.load("estimates")
    assert rows["estimate"].notna().all() and rows[["lower", "upper"]].isna().all(axis=None)
    assert set(rows["quality"]) == {"weak"} and warned(study, "no degrees of freedom")


def test_supplied_replicates_keep_their_degrees_of_freedom():
    homes = (
        "household_id,w,region,y,r1,r2,r3,r4\n1,10,a,5,11,9,10,10\n2,10,a,6,10,10,11,9\n3,10,b,9,9,11,9,11"
    )
    toml = WEIGHTED + 'replicates = { method = "brr", prefix = "r" }\n' + TOTAL + 'by = ["region"]'
    rows = computed(toml, households=homes).load("estimates")

    assert list(rows["degrees_of_freedom"]) == [3, 3]
    assert rows["upper"][1] == approx(90 + T[3] * 9)


def test_one_household_of_a_census_is_exact():
    toml = 'design.population = "size"\n' + TOTAL + 'by = ["y"]'
    rows = computed(toml, households="household_id,size,y\n1,2,4\n2,2,6").load("estimates")

    assert list(rows["lower"]) == list(rows["upper"]) == [4, 6]


def test_a_rare_total_has_its_lower_bound_from_the_logarithm():
    row = first(computed(WEIGHTED + TOTAL, households=table([12, 30, 140] + [0] * 97)))

    margin = T[99] * 100 * sqrt(100 / 99 * (12**2 + 30**2 + 140**2 - 182**2 / 100))
    assert (row.lower, row.upper) == approx((18_200 * exp(-margin / 18_200), 18_200 + margin))
    assert (row.n, row.contributors, row.quality) == (100, 3, "weak")


def test_a_variable_with_negative_answers_may_have_a_negative_bound():
    row = first(computed(WEIGHTED + TOTAL, households=table([-1, 30, 140] + [0] * 97)))

    assert row.lower == approx(row.estimate - T[99] * row.se) and row.lower < 0


@pytest.mark.parametrize("more", ['"mean"', '"ratio"\ndenominator = "x"'])
def test_a_share_near_one_has_its_upper_bound_from_the_logit(more):
    homes = table(["0,1"] + ["1,1"] * 9, "y,x")
    row = first(computed(WEIGHTED + f'[[estimates]]\nvariable = "y"\nstatistic = {more}', households=homes))

    assert (row.lower, row.upper) == approx((0.9 - T[9] * 0.1, 1 / (1 + exp(-log(9) - T[9] * 0.1 / 0.09))))


def test_a_high_quantile_has_an_upper_bound_only_if_the_sample_can_give_one():
    toml = WEIGHTED + '[[estimates]]\nstatistic = "quantile"\nvariable = "y"\nprobability = 0.9'
    # All of 20 lie below the true quantile in 12 % of samples, and all of 36 in 2.3 %.
    few, enough = (first(computed(toml, households=table(range(1, n + 1)))) for n in (20, 36))

    assert (few.estimate, enough.estimate, enough.upper) == (18, 33, 36)
    assert isnan(few.upper)


def test_clusters_with_the_same_share_below_a_median_do_not_make_it_exact():
    homes = "household_id,region,village,w,y\n" + "\n".join(f"{n},a,{n % 3},1000,{n}" for n in range(1, 61))
    row = first(computed(CLUSTERED + MEAN.replace("mean", "median"), households=homes))

    # The share is 0.5 +- 4.303 x sqrt(0.25 / 59), or 0.22 to 0.78.
    assert (row.estimate, row.lower, row.upper) == (30, 14, 47)


def test_many_contributors_with_a_small_error_are_not_weak():
    homes = table(range(10, 30))

    assert first(computed(WEIGHTED + TOTAL, households=homes)).quality == ""
    assert (
        first(computed("reporting.weak_error = 0.05\n" + WEIGHTED + TOTAL, households=homes)).quality
        == "weak"
    )


class TestActivity:
    TOML = "study.year = 2024\nemissions.draws = 2000\n" + CLUSTERED + VARIANCE["jackknife"]
    EXACT = "fuel,pollutant,value,unit,lower,upper\nwood,CO,1000,g/GJ,1000,1000"

    def test_a_region_has_its_own_degrees_of_freedom_in_energy_and_emissions(self):
        study = computed(self.TOML, households=HOMES, appliances=stoves(HOMES), overlay=self.EXACT)

        # The north burns 300 x 23 GJ.
        ends = [0.3 * (23 + sign * T[2] * sqrt(13 / 3)) for sign in (-1, 1)]
        for filters, by in (({}, ["region"]), ({"region": ["north"]}, ["year"])):
            energy = study.once(Cube).grouping(filters, by).energy().iloc[0]
            emitted = study.once(Inventory).query(filters, by, ["CO"]).iloc[0]
            assert [energy.lower, energy.upper] == approx(ends)
            assert [emitted.lower / 1000, emitted.upper / 1000] == approx(ends, rel=0.04)
        whole = study.once(Cube).grouping({"region": ["north", "south"]}, []).energy().iloc[0]
        assert whole.upper == approx(whole.energy_tj + T[9] * whole.se)

    def test_a_region_of_one_cluster_has_no_interval(self):
        homes = HOMES + "\nx,west,20,50,9\ny,west,20,50,12"
        study = computed(self.TOML, households=homes, appliances=stoves(homes))

        for rows in (
            study.once(Cube).grouping({}, ["region"]).energy(),
            study.once(Inventory).query({}, ["region"], ["CO"]),
            study.load("purposes").query("method == 'stated'").rename(columns={"share_lower": "lower"}),
        ):
            assert set(rows["region"][rows["lower"].isna()]) == {"west"}
        assert warned(study, "west in 2024", "no interval")

    def test_rare_energy_and_its_emission_stay_above_zero(self):
        toml = "study.year = 2024\n" + WEIGHTED + VARIANCE["jackknife"]
        burning = "household_id,appliance,fuel,amount,unit\n0,conventional_stove,firewood,10,gj"
        study = computed(toml, households=table([0] * 20), appliances=burning, overlay=self.EXACT)

        # One household's total is its own standard error.
        lower = study.load("summary").set_index("quantity")["lower"]
        assert lower["energy"] == approx(exp(-T[19]))
        assert lower["CO"] == approx(1000 * exp(-T[19]), rel=0.15)

    def test_a_regions_stock_has_its_own_degrees_of_freedom(self):
        toml = self.TOML + '[stock.lifetimes]\nconventional_stove = { distribution = "fixed", mean = 10 }\n'
        sales = "year,appliance,units\n" + "\n".join(f"{y},conventional_stove,100" for y in range(2005, 2025))
        owners = "\n".join(line for line in stoves(HOMES).splitlines() if not line.startswith("0-1"))
        study = computed(toml, households=HOMES, appliances=owners, sales=sales)

        north, south = study.load("stock").query("year == 2024").itertuples()
        whole = study.load("stock_totals").query("year == 2024").iloc[0]
        # The two shares have one standard error, so only t tells their margins apart.
        own = [
            sqrt(log(row.lower / row.stock) ** 2 - log(whole.lower / whole.stock) ** 2)
            for row in (north, south)
        ]
        assert own[0] * north.stock / (own[1] * south.stock) == approx(T[2] / T[7], rel=1e-4)


def test_domains_of_three_clusters_are_covered():
    found = coverage_domains.coverage(30)["covered"].drop("total of the rare use")

    assert (found > 0.89).all(), found  # 300 domains give an error of 1.4 points

"""The formulas of TKP 17.08-01-2006, by their numbers there.

A yield is g per kg of fuel fed, or per m3 of gas. Times kg/s it gives g/s, and times tonnes, kg.

The code was read from an OCR text, so some of these misprints may be that text's own:

- Formula 9 prints 0.0899. We use 0.0889, which table A.1 follows.
- Formula 11 prints 0.102 per % of moisture, where physics has 0.0244. It is used as printed, inside this
  method only.
- Formula 47 divides the whole difference by the temperature. We divide only P, or the example would be some
  250 times lower.
- Formula 48 has rated over actual load, and is used so. Example 3 evidently takes actual over rated, so the
  tests give it its printed concentrations.
- Table A.1 gives Dnieper coal 1.38 m3/kg of CO2 and SO2, and 3.82 of dry gas. Its composition gives 0.38 and
  2.82, which we use.
- The furnace table has only two of three figures for domestic furnaces, so the row must give `q_fly_ash`.
- The table of sulphur binding lacks light oils and Kashpir shale, which get none and a warning. Sleepers take
  the figure of offcuts, and fast-grown wood that of chips.
- Section 7.1.2 cites table Б.2 where Б.3 is meant, and annex Ж has two tables Ж.3.
- Example 1 prints 0.0178 m3/s at full load, where formula 13 gives 0.0177.
- Example 2 prints excess air of 1.66 and 1.59 for 1.67 and 1.58, and 36.25 mg/m3 of NOx for 37.25.
- Example 3 prints 47 ppm of SO2 for chips and multiplies 38, but its result follows from 47. It prints 9.25 -
  0.867 for a product, 0.0100 kg/s for 0.100, 9.25 MJ/kg for 9.28, and 0.02 % of sulphur for 0.2. Its mean BaP
  of 0.00071 mg/m3 sums to 0.000703, so our gross figure is 1 % lower. It cites formulas 34, 36, 45 and 46 for
  35, 37, 46 and 47.

The examples round each step to two or three digits, and this module does not.
"""

from bisect import bisect_left
from math import exp, isnan, nan, sqrt

from emissions.methods.plants.boiler_table import GASES, Load, given

SIZES_MW = (0.3, 2, 10)  # the upper ends of the first three classes
Q3 = {"gas": (0.11, 0.09, 0.07, 0.05), "liquid": (0.4, 0.3, 0.2, 0.1), "solid": (0.9, 0.7, 0.5, 0.3)}
CO_SHARE = {"gas": 0.5, "liquid": 0.65, "solid": 1.0}
FURNACE_AIR = (3.0, 2.5, 2.0, 1.5)
BURNERS = {"injection": 1.6, "two_stage": 0.7}
MG_M3_PER_PPM = {"CO": 1.25, "NOx": 2.05, "SOx": 2.86}
CARBON_MJ_KG = 32.68
NOX_PARTS = {"NO2": 0.8, "NO": 0.13}  # formulas 14 and 15


def burning(load: Load) -> float:
    """The share of the fuel that burns: formula 12."""
    return float(1 - load.q4 / 100)


def excess_air(load: Load) -> float:
    return float(21 / (21 - load.o2))  # formula 3


def yields(load: Load, rate: float, worst: bool) -> dict[str, float]:
    """Those that the code has for this fuel. `worst` takes its greatest ash and sulphur."""
    sulphur, ash = (load.sulphur_max, load.ash_max) if worst else (load.sulphur, load.ash)
    size, passing = bisect_left(SIZES_MW, load.rated_mw), 1 - given(load.dust_capture, 0) / 100
    found = {
        "NOx": burning(load) * load.ncv * _nox_g_mj(load, burning(load) * rate, size),  # 18, 22, 23, 25
        "CO": burning(load) * Q3[load.phase][size] * CO_SHARE[load.phase] * load.ncv,  # 28 to 30
    }
    if load.phase != "gas":
        escaping = (1 - load.sulphur_in_ash) * (1 - given(load.sulphur_capture, 0) / 100)
        found["SOx"] = 20 * sulphur * escaping  # 26, 27
    unburnt = 10 * passing * load.q_fly_ash * load.ncv / CARBON_MJ_KG
    if load.phase == "liquid":
        found["soot"] = unburnt  # 36, 38
    if load.phase == "solid":
        found["TSP"] = 10 * passing * load.fly_ash_share * ash + unburnt  # 35, 37
        if worst and not isnan(load.fly_ash_combustibles):
            found["TSP"] = 1000 * passing * ash * load.fly_ash_share / (100 - load.fly_ash_combustibles)  # 34
    if "mazut" in load.table["kinds"]:
        caught = (
            0.076 * load.dust_capture**1.85 - 2.32 * load.dust_capture if load.dust_capture > 0 else 0
        )  # Д.1
        escaping = (0.93 if load.reheater == "yes" else 0.95) * (
            1 - given(load.vanadium_capture, caught) / 100
        )
        found["vanadium_ash"] = given(1e4 * load.vanadium, 2222 * ash) * escaping / 1000  # 39, 40
    return found


def _nox_g_mj(load: Load, rate: float, size: int) -> float:
    recirculated, staged = sqrt(given(load.recirculation, 0)), given(load.staged_air, 0)
    if load.phase == "solid":  # formula 24, and table Б.2
        return float(
            load.table["nox"]
            * FURNACE_AIR[size]
            * sqrt(rate * load.ncv**3)
            * (1 - 0.075 * recirculated)
            / 1000
        )
    gas, mw = load.phase == "gas", rate * load.ncv
    specific = 0.01 * sqrt(1.59 * mw) if load.kind == "steam" else 0.0113 * sqrt(0.86 * mw)  # 19, 20
    burner, air = BURNERS.get(load.burner, 1) if gas else 1, given(0.94 + 0.002 * load.air_c, 1)  # 21
    measures = (1 - (0.16 if gas else 0.17) * recirculated) * (1 - (0.022 if gas else 0.018) * staged)
    return (specific + (0.03 if gas else 0.09)) * burner * air * measures


def dry_gas_m3_s(load: Load) -> float:
    """At an excess-air ratio of 1.4: from the measured flow by formula 5, else from the fuel by 6."""
    state = 273 * (load.pressure_kpa - given(load.draught_kpa, 0)) / ((273 + load.flue_c) * 101.3)
    flow = load.velocity_m_s * load.duct_m2 * 1.4 * load.table["dry_share"] * state / excess_air(load)
    # The duct also carries the gas of fuels that are burnt together with this one: footnote 5.
    return given(flow * _own_share(load, load.rate), burning(load) * load.rate * load.dry_gas)


def _own_share(load: Load, rate: float) -> float:
    """This fuel's share of the boiler's heat."""
    own_mw = rate * load.useful_mj
    return float(own_mw / (own_mw + load.others_mw))


def concentration(load: Load, pollutant: str, which: str) -> float:
    """mg/m3 at an excess-air ratio of 1.4, by formulas 2, 4 and 33. NaN where it was not measured."""
    if pollutant in GASES:
        measured = getattr(load, f"{GASES[pollutant]}_{which}")
        measured *= MG_M3_PER_PPM[pollutant] if load.concentration_unit == "ppm" else 1
    elif (pollutant, which) == ("TSP", "max"):
        measured = load.dust_max / (1 - given(load.vapour_kpa / load.pressure_kpa, 0))
    else:
        return nan
    return float(measured * excess_air(load) / 1.4)


def bap_mg_m3(load: Load, top_rate: float) -> float:
    """Formulas 41 to 49. NaN where the row lacks what they need."""
    if not isnan(load.bap):
        return float(load.bap)
    air = excess_air(load)
    share = given(load.load_mw + load.others_mw, load.rated_mw) / load.rated_mw
    if load.phase == "solid":
        screens = 450 if load.water_c >= 350 else 350 if load.water_c >= 105 else 290
        held = (0.8 if load.flue_c > 185 else 0.7) + 0.1 * (load.collector == "wet")
        formed = (load.table["nox"] * load.ncv**2 - screens / load.water_c) / exp(0.12 * (air - 1))
        return float(1e-6 * formed * air / 1.4 * share**-1.2 * (1 - given(load.dust_capture, 0) * held / 100))
    fired_kw = 1000 * burning(load) * top_rate * load.ncv / _own_share(load, top_rate)
    stress = given(load.furnace_kw_m3, fired_kw / load.furnace_m3)
    if stress < 100:
        return 0.0
    steam, atomiser = load.kind == "steam", 0.75 if load.steam_atomiser == "yes" else 1
    if load.phase == "gas":
        formed = 1e-3 * (0.032 + 0.043e-3 * stress) if steam else 1e-6 * (0.11 * stress - 7) / 1.12
    else:
        cleaning = {"12": 1.5, "24": 2, "48": 2.5}.get(load.shot_cleaning_hours, 1)
        formed = atomiser * (
            1e-3 * (0.34 + 0.42e-3 * stress) if steam else 1e-6 * (0.52 * stress - 28) / 0.88 * cleaning
        )
    recirculated = 1 + (2.5 if load.recirculated_to == "slots" else 4) * given(load.recirculation, 0) / 100
    staged = 0.99 + 7.12 * load.staged_air / 100 if load.staged_air > 0 else 1
    diluted = air / (1.4 * exp((0.88 if load.phase == "gas" else 1.12) * (air - 1)))
    return float(formed * diluted * 7.46 * exp(-1.99 * share) * recirculated * staged)

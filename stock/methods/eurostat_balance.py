"""The lines of a balance, made from the products of Eurostat's nrg_d_hhq or nrg_bal_c.

Wood is R5110-5150_W6000RI and natural gas G3000. Solid is SFF_P1000_S2000, or else the sum of the coal, peat
and oil shale in the download. Liquid is O4000 or O4000XBIO, or else the sum of its oil products.

Only net energy is read, so a product that is given in tonnes or as gross energy is left out, with a warning.
If one product of a line has no figure in a year, the line is missing in that year, unless the product is
MINOR.
"""

from collections.abc import Collection

import pandas as pd

from core import warnings
from core.arrays import spans
from core.catalogues import ALL
from core.problems import InputError, Problem, listing
from core.tables import eurostat, eurostat_labels
from core.workspace import Workspace
from stock.methods.unreported import WOOD, unreported_zeros

# For each line, the sets of products that make up the whole of it: the two datasets name them differently.
PRODUCTS = {
    "wood": [[WOOD]],
    "solid": [["SFF_P1000_S2000"], ["C0000X0350-0370", "P1000"]],
    "liquid": [["O4000"], ["O4000XBIO"]],
    "natural_gas": [["G3000"]],
}
# What stands in for a product that the download lacks.
PARTS = {
    "SFF_P1000_S2000": ["C0000X0350-0370", "P1000", "S2000"],
    "C0000X0350-0370": ["C0100", "C0200", "C0311", "C0312", "C0320", "C0330", "C0340"],
    "C0100": ["C0110", "C0121", "C0129"],
    "C0200": ["C0210", "C0220"],
    "P1000": ["P1100", "P1200"],
    "O4000": ["O4000XBIO"],
    "O4000XBIO": ["O4630", "O4669", "O4671", "O4680", "O4699"],
    "O4671": ["O4671XR5220B"],
}
# How the codes begin of what is not burnt at home, and of sums across the lines.
NOT_FUELS = ("TOTAL", "FE", "E7", "H8", "N9", "RA1", "RA2", "RA3", "RA4", "RA5", "RA6")
TJ_PER_UNIT = {"TJ": 1.0, "GWH": 3.6, "KTOE": 41.868}  # all net; TJ_GCV is gross, and is never taken
MINOR = 0.05  # assumed: a line can do without a product that never reaches this share of the rest
REMEDY = "Download the households' final consumption from nrg_d_hhq or nrg_bal_c, with codes, in TJ."


def read_eurostat_balance(workspace: Workspace) -> pd.DataFrame:
    """`year`, `fuel`, `region`, `flags` and `energy_tj`, which is NaN in a year that was not reported."""
    table = workspace.table("energy_balance")
    download = eurostat.Download(table).where("nrg_bal", ["FC_OTH_HH_E"], REMEDY)
    geo = workspace.settings.activity.geo or download.only_area("activity.geo")
    figures = download.where("geo", [geo], key="activity.geo").figures("siec", "unit")
    balance = _Balance(workspace, table.name, figures)
    taken = {line: balance.products_for(ways[0][0]) for line, ways in PRODUCTS.items()}
    parts = [balance.line(line, products) for line, products in taken.items() if products]
    if not any(part["energy_tj"].notna().any() for part in parts):
        message = f"There is no net energy of a burnt fuel for {geo}, or only zeros that stand for no report."
        raise InputError(Problem(message, REMEDY, table.name))
    balance.report_left_out([product for products in taken.values() for product in products])
    return pd.concat(parts, ignore_index=True).assign(region=ALL)


class _Balance:
    """One country's households. `energy_tj` and `flags` are years by products."""

    def __init__(self, workspace: Workspace, file: str, figures: pd.DataFrame) -> None:
        self._file, self._warn, self._years = file, workspace.warn, workspace.settings.study.series
        self._used = list(figures["siec"][figures["value"] > 0].unique())
        tj_per_unit = figures["unit"].map(TJ_PER_UNIT).astype(float)
        net = figures.assign(energy_tj=figures["value"] * tj_per_unit, tj_per_unit=tj_per_unit).dropna()
        # A figure in TJ comes before the same in a larger unit, unless it is 0 and that is not.
        net = net.assign(is_zero=net["energy_tj"] == 0).sort_values(["is_zero", "tj_per_unit"])
        net = net.drop_duplicates(["year", "siec"]).set_index(["year", "siec"])
        self.energy_tj = net["energy_tj"].unstack().sort_index()
        self.flags = net["flags"].unstack(fill_value="").sort_index()

    def products_for(self, product: str) -> list[str]:
        """The product itself, or its parts if they alone have energy."""
        parts = [each for part in PARTS.get(product, ()) for each in self.products_for(part)]
        if product not in self.energy_tj:
            return parts
        only_in_parts = not self.energy_tj[product].any() and self.energy_tj[parts].any(axis=None)
        return parts if only_in_parts else [product]

    def line(self, line: str, products: list[str]) -> pd.DataFrame:
        given, flags = self.energy_tj[products], self.flags[products]
        if len(negative := given.index[(given < 0).any(axis=1)]):
            message = f"The balance is negative in {spans(negative.to_numpy())}."
            raise InputError(Problem(message, "Download the file again.", self._file))
        unreported = pd.DataFrame({name: unreported_zeros(self.energy_tj, name) for name in products})
        unreported &= flags != "n"  # "not significant": the country did report
        known = given.mask(unreported)
        sums = known.sum(axis=1, min_count=1)
        absent_tj = (known.isna() * known.max().fillna(0)).sum(axis=1)
        energy_tj = sums.where(absent_tj <= MINOR * sums)

        if years := self._spans(unreported.any(axis=1) & energy_tj.isna()):
            text = (
                f"{self._file}: Eurostat prints 0 for {line} in {years}, as it does for what a country did "
                "not report. Those years count as missing. If a 0 is real, give the balance as a table of "
                "year, fuel and energy_tj."
            )
            self._warn(warnings.ZERO_NOT_REPORTED(text, setting="activity.energy_balance"))
        years = self._spans(energy_tj == 0)
        if years and (line == "wood" or energy_tj.any()):
            text = (
                f"{self._file}: the 0 for {line} in {years} was taken to mean that none was burnt. If it was "
                "not reported, delete the figure."
            )
            self._warn(warnings.ZERO_TAKEN_AS_REAL(text))
        for outcome, chosen in (("is missing", energy_tj.isna()), ("is without them", energy_tj.notna())):
            partial = chosen & (sums > 0) & (absent_tj > 0)
            if years := self._spans(partial):
                lacking = _named([name for name in products if known[name][partial].isna().any()])
                text = f"{self._file} lacks figures of {lacking} in {years}, where {line} {outcome}."
                self._warn(warnings.PRODUCTS_LEFT_OUT(text))
        if not any(set(way) <= set(products) for way in PRODUCTS[line]):
            text = f"{self._file}: {line} is made of {_named(products)} alone, and may lack other fuels."
            self._warn(warnings.PRODUCTS_LEFT_OUT(text))
        rows = pd.DataFrame({"energy_tj": energy_tj, "flags": flags.apply(eurostat.joined_flags, axis=1)})
        return rows.reset_index().assign(fuel=line)

    def report_left_out(self, taken: list[str]) -> None:
        covered = {each for product in taken for each in _with_parts(product)}
        covered |= {group for group in PARTS if _with_parts(group) & set(taken)}
        if {"O4000", "O4000XBIO"} & set(taken):
            covered |= {product for product in self._used if product.startswith("O4")}
        if WOOD in taken:
            covered |= {"RA000", "BIOE"}
        left = [name for name in self._used if name not in covered and not name.startswith(NOT_FUELS)]
        reasons = {
            "fit no line of the balance": [name for name in left if name in self.energy_tj],
            "are not given as net energy, in TJ, GWh or ktoe": [n for n in left if n not in self.energy_tj],
        }
        for reason, products in reasons.items():
            if products:
                text = f"{self._file}: these products {reason}, and were left out: {_named(products)}."
                self._warn(warnings.PRODUCTS_LEFT_OUT(text))

    def _spans(self, chosen: "pd.Series[bool]") -> str:
        """The chosen years, for a warning. Empty unless one of them is a year of the study."""
        years = chosen.index[chosen.to_numpy()].to_numpy()
        return spans(years) if not self._years or set(years) & set(self._years) else ""


def _with_parts(product: str) -> set[str]:
    return {product}.union(*map(_with_parts, PARTS.get(product, ())))


def _named(products: Collection[str]) -> str:
    labels = eurostat_labels.PRODUCTS
    return listing([f"{labels[name].lower()} ({name})" if name in labels else name for name in products], 40)

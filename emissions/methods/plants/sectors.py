"""The plants stage: Tier 1 and 2 from fuel use or production, and Tier 3 from facility reports.

Pollutants that a Tier 2 table lacks fall back to Tier 1. A national set's rows for the sector come first. A
report with a `fuel` or `technology` covers only the rows that have them.

An implied factor is checked against the bounds of the row's default. It gets the assumed range, and so does a
ratio of sizes, but no derived size passes one that the facility reported.
"""

import re
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from math import inf, isnan, nan

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, group_frame
from core.catalogues import ANNEX_FUELS, PARTICLES, POLLUTANTS
from core.problems import InputError, Problem, listing, suggestion
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from emissions.methods.annex1 import SECTORS
from emissions.methods.applied import FINE, Used
from emissions.methods.calculation import flagged
from emissions.methods.draws import Draws, Factors
from emissions.methods.factor_names import POLLUTANT_SPELLINGS, nfr_of
from emissions.methods.factors import RESIDENTIAL, SHARE_OF_FINE, TIER_1
from emissions.methods.inventory import interval_around
from emissions.methods.particle_sizes import MOVED, ROUNDING, SIZES, in_order, warn_of_crossing_totals
from emissions.methods.plants.choice import ENERGY, PRODUCT, NoTable, PlantFactors, basis_of
from emissions.methods.plants.facility_sizes import Derived, derived_sizes

KEYS = ["year", "nfr", "fuel", "technology"]
LEAST_COVERAGE = 0.9  # for a Tier 1 remainder; EMEP/EEA Guidebook, 1.A.1 and 1.A.2, Tier 3
ANNEX_WORDS = {"wood|bio": "biomass", "solid|blast": "solid", "liquid|refinery": "liquid", "^gas$": "gaseous"}
REPORTED = "facility reports"


@dataclass
class Source:
    """A row of the plants table, and how much of it reports cover.

    A report is a share of the row's activity and its kg. `covered` has the sum of them for each pollutant,
    and `sizes` has each facility's own reports of particles.
    """

    keys: dict[str, object]
    amounts: dict[str, float]
    factors: dict[str, Used]
    defaults: dict[str, Used]
    annex_fuel: str
    covered: dict[str, tuple[float, float]] = field(default_factory=dict)
    sizes: dict[str, dict[str, tuple[float, float]]] = field(default_factory=dict)
    depths: dict[str, int] = field(default_factory=dict)  # of each factor set, by its name

    def emission(self, factor: Used) -> float:
        return factor.kg_per_tj * self.amounts[basis_of(factor)]

    def whole(self, factors: dict[str, Used]) -> dict[str, Used]:
        """With the whole row's kg in place of each factor, and the sizes in order. A share stays a share."""
        found = {
            name: factor if factor.unit == SHARE_OF_FINE else replace(factor, kg_per_tj=self.emission(factor))
            for name, factor in factors.items()
        }
        tables = {
            size: (factors[size].kind == TIER_1, self.depths.get(factors[size].factor_set, 0))
            for size in SIZES
        }
        return in_order(found, sorted(SIZES, key=tables.__getitem__), tables)

    def share(self, name: str) -> float:
        """Of the activity, whose emission is known from reports. A report of one size speaks for all."""
        if name in SIZES:
            return sum(map(_share_of, self.sizes.values()))
        return self.covered.get(name, (0, 0))[0]


def _share_of(reports: dict[str, tuple[float, float]]) -> float:
    return max(share for share, _ in reports.values())


def _for_whole_facility(reports: dict[str, tuple[float, float]]) -> dict[str, float]:
    """The kg of each size. One that is reported for less of the facility's activity is scaled up."""
    whole = _share_of(reports)
    return {size: kg * (whole / share) if share else kg for size, (share, kg) in reports.items()}


def _keys(table: Table) -> pd.DataFrame:
    year = table.numbers("year", required=True, minimum=1900, maximum=2100, whole=True)
    nfr, known = np.array([nfr_of(text) for text in table.text("nfr", required=True)]), list(SECTORS)
    nfr = np.array([{"1A4a": "1A4ai", "1A4c": "1A4ci"}.get(each, each) for each in nfr])
    known.remove(RESIDENTIAL)
    table.refuse(~np.isin(nfr, [*known, ""]), "nfr", "This is no sector of plants.", suggestion("", known))
    amounts = {name: table.numbers(name, minimum=0, maximum=1e10) for name in (ENERGY, PRODUCT)}
    table.check()
    lacking = np.isnan(amounts[ENERGY]) & np.isnan(amounts[PRODUCT])
    table.refuse(lacking, ENERGY, "The row has no activity.", f"Give {ENERGY} or {PRODUCT}.")
    texts = {name: table.labels(name) for name in ("fuel", "technology")}
    return pd.DataFrame({"year": year.astype(int), "nfr": nfr, **texts, **amounts})


def read_sources(workspace: Workspace) -> list[Source]:
    table = workspace.table("plants", KEYS)
    rows, choice = _keys(table), PlantFactors(workspace)
    factors = cache(choice.of)
    table.unique(
        "year, sector, fuel and technology", *(rows[name].to_numpy() for name in KEYS), column="year"
    )
    columns, sources = table.codes("annex_fuel", ANNEX_FUELS, required=False), []
    for place, row in enumerate(rows.to_dict("records")):
        own = table.take([place])
        try:
            used, defaults, group = factors(row["nfr"], row["fuel"], row["technology"], row["year"])
        except NoTable as error:
            own.refuse(True, *error.args)
            continue
        words = (
            name
            for pattern, name in ANNEX_WORDS.items()
            if re.search(pattern, (group or row["fuel"]).lower())
        )
        known = workspace.catalogue.fuels.get(code(row["fuel"]))
        column = columns[place] or (known.annex1 if known else next(words, "other"))
        source = Source(
            {k: row[k] for k in KEYS}, {k: row[k] for k in (ENERGY, PRODUCT)}, used, defaults, column
        )
        source.depths = {each.factor_set: choice.depth(each) for each in (*used.values(), *defaults.values())}
        tier = [
            each for each in used.values() if (each.kind != TIER_1) == bool(row["technology"]) and each.unit
        ]
        if tier and all(isnan(source.emission(each)) for each in tier):
            own.refuse(True, basis_of(tier[0]), f"Its factors are in {tier[0].unit}.", "Fill this in.")
        sources.append(source)
    table.check()
    if "facilities" in workspace.settings.files:
        _take_reports(workspace.table("facilities", ["year", "nfr", "facility"]), sources)
    return sources


def _take_reports(table: Table, sources: list[Source]) -> None:
    """A report covers the rows of its sector that have its fuel and technology, each in the same share."""
    rows, names = _keys(table), {s: name for s, name in POLLUTANT_SPELLINGS.items() if name in POLLUTANTS}
    rows["pollutant"], rows["kg"] = (
        table.codes("pollutant", names),
        table.numbers("emission_kg", True, 0, 1e13),
    )
    rows["facility"] = [name.casefold() for name in table.labels("facility", required=True)]
    keys = [rows[name].to_numpy() for name in ("facility", *KEYS, "pollutant")]
    table.unique("report", *keys, column="facility")
    table.check()
    covering: list[list[Source]] = []  # for each report, the rows that it covers
    for place, row in enumerate(rows.to_dict("records")):
        basis, own = PRODUCT if isnan(row[ENERGY]) else ENERGY, table.take([place])
        fitting = [
            each
            for each in sources
            if each.amounts[basis] > 0
            and all(not row[k] or code(str(row[k])) == code(str(each.keys[k])) for k in KEYS)
        ]
        message = f"The plants table has no {basis} for this year, sector, fuel and technology."
        own.refuse(not fitting, basis, message, "Add the sector's total there, or spell them alike.")
        whole = sum(each.amounts[basis] for each in fitting)
        name = row["pollutant"]
        for each in fitting:
            report = row[basis] / whole, row["kg"] * each.amounts[basis] / whole
            _add(each.covered, name, report)
            if name in SIZES:
                _add(each.sizes.setdefault(row["facility"], {}), name, report)
            what = "particles" if name in SIZES else name
            message = f"The reports of {what} come to {each.share(name):.0%} of the sector's activity."
            remedy = "Check the units, the facilities' names, and the total in the plants table."
            own.refuse(each.share(name) > 1 + 1e-9, basis, message, remedy)
        covering.append(fitting)
    table.check()
    for place, (facility, name) in enumerate(rows[["facility", "pollutant"]].to_numpy()):
        if name in SIZES:
            _refuse_crossing(table.take([place]), name, [each.sizes[facility] for each in covering[place]])
    table.check()


def _add(reports: dict[str, tuple[float, float]], name: str, report: tuple[float, float]) -> None:
    share, kg = reports.get(name, (0, 0))
    reports[name] = share + report[0], kg + report[1]


def _refuse_crossing(own: Table, size: str, reports: list[dict[str, tuple[float, float]]]) -> None:
    """`reports` are one facility's, in each row of the plants table that this report covers."""
    for coarser in SIZES[SIZES.index(size) + 1 :]:
        if any(kg[size] > kg.get(coarser, inf) * (1 + ROUNDING) for kg in map(_for_whole_facility, reports)):
            message = (
                f"For the same activity, this facility's {size} is above its {coarser}, which includes it."
            )
            remedy = "Check the units, and give all its particles the same fuel, technology and activity."
            own.refuse(True, "emission_kg", message, remedy)
            return


def check_plants(workspace: Workspace) -> None:
    if workspace.settings.plants:
        _parts(workspace, read_sources(workspace))


def _derived(source: Source) -> dict[str, list[Derived]]:
    """By size, what the reporting facilities emit beyond their reports."""
    found: dict[str, list[Derived]] = {}
    whole = source.whole(source.factors) if source.sizes else {}
    default_kg = {size: _kg(whole, size) for size in SIZES if whole}
    # Without a default, a size takes what the reports of other facilities imply.
    implied_kg = {size: kg / share for size, (share, kg) in source.covered.items() if share}
    for reports in source.sizes.values():
        share, own_kg = _share_of(reports), _for_whole_facility(reports)
        otherwise_kg = {size: share * implied_kg.get(size, default_kg[size]) for size in SIZES}
        for size, part in derived_sizes(own_kg, default_kg, otherwise_kg).items():
            found.setdefault(size, []).append(part)
        for size, (_, kg) in reports.items():
            if own_kg[size] > kg * (1 + ROUNDING):
                found.setdefault(size, []).append(Derived(own_kg[size] - kg, 0, inf, size))
    return found


def _kg(whole: dict[str, Used], name: str) -> float:
    """Of the factors that `Source.whole` gives."""
    if whole[name].unit == SHARE_OF_FINE:
        return min(whole[name].kg_per_tj, 1) * whole[FINE].kg_per_tj
    return whole[name].kg_per_tj


def _remainder(
    workspace: Workspace, sources: list[Source], source: Source, name: str, factor: Used, kg: float
) -> Used:
    """The factor for what no report covers, with the whole row's emission in place of `kg_per_tj`.

    `factor` is the row's own, in the same form, and `kg` is what the reporting facilities emit.
    """
    assert workspace.settings.plants
    how, share = workspace.settings.plants.remainder, source.share(name)
    technical = factor.kind != TIER_1 and not isnan(factor.kg_per_tj)
    sector = f"{source.keys['nfr']} in {source.keys['year']}"
    place, coverage = f"{name} of {sector}", _coverage(sources, source, name)
    if factor.unit == SHARE_OF_FINE and name not in source.covered:
        return factor
    if share > 1 - 1e-9 or how == "implied" or (how == "auto" and not technical):
        if share > 0:
            draw = f"implied {FINE} of {sector}" if name in SIZES else f"implied {place}"
            return Used(kg / share, "", f"implied by {REPORTED} (Tier 3)", draw=draw)
        return factor
    if how == "technology" and not technical and name in source.covered:
        raise InputError(
            Problem(f"There is no technology's factor for {place}.", "Choose auto.", key="plants.remainder")
        )
    if how == "tier1" and coverage <= LEAST_COVERAGE + 1e-9:
        message = (
            f"Reports cover {coverage:.1%} of {place}, and Tier 1 may fill in only above "
            f"{LEAST_COVERAGE:.0%}."
        )
        raise InputError(Problem(message, "Choose auto, technology or implied.", key="plants.remainder"))
    return source.whole(source.defaults)[name] if how == "tier1" else factor


def _coverage(sources: list[Source], source: Source, name: str) -> float:
    basis = PRODUCT if isnan(source.amounts[ENERGY]) else ENERGY
    alike = [
        e for e in sources if all(e.keys[k] == source.keys[k] for k in KEYS[:2]) and e.amounts[basis] > 0
    ]
    return sum(e.amounts[basis] * e.share(name) for e in alike) / (sum(e.amounts[basis] for e in alike) or 1)


def _parts(workspace: Workspace, sources: list[Source]) -> pd.DataFrame:
    """In the shape of applied factors, with the emission that no report covers in place of its factor."""
    rows = []
    for number, source in enumerate(sources):
        whole, derived = source.whole(source.factors), _derived(source)
        reported_kg = {name: kg for name, (_, kg) in source.covered.items()}
        known = [name for name in whole if name in reported_kg or name in derived]
        for name in known:
            kg = reported_kg.get(name, 0) + sum(part.kg for part in derived.get(name, ()))
            whole[name] = _remainder(workspace, sources, source, name, whole[name], kg)
        # Sizes cross if some take the implied factor and others a table's. The reported ones stand.
        tables = {size: bool(whole[size].factor_set) for size in SIZES}
        whole = in_order(whole, sorted((*PARTICLES, "BC"), key=lambda size: size not in reported_kg), tables)
        for name, factor in whole.items():
            share, emission = source.share(name) if name in known else 0, _kg(whole, name)
            rest = emission * max(1 - share, 0)
            notation = (factor.notation or "NE") if isnan(rest) else "" if emission else "NO"
            factor = replace(factor, kg_per_tj=rest, notation=notation)
            factor = factor.noted(f"for the {1 - share:.1%} not reported") if share else factor
            own = {"table": number, "pollutant": name, "reported_kg": reported_kg.get(name, 0.0)}
            rows.append(source.keys | own | {"derived": derived.get(name, [])} | asdict(factor))
    return pd.DataFrame(rows)


def _rows(sources: list[Source], parts: pd.DataFrame) -> pd.DataFrame:
    """Those of plants.csv: the rest, the reports, and the sizes that follow from reports."""
    rest = parts.rename(columns={"kg_per_tj": "emission_kg"})
    known = rest.assign(notation="", factor_note="", factor_source=f"{REPORTED} (Tier 3)")
    reported = known[[name in sources[n].covered for n, name in parts[["table", "pollutant"]].to_numpy()]]
    derived = known[known["derived"].map(bool)]
    derived = derived.assign(
        emission_kg=[sum(part.kg for part in own) for own in derived["derived"]],
        factor_source=f"derived from {REPORTED} (Tier 3)",
        factor_note=["; ".join(dict.fromkeys(map(_how_derived, own))) for own in derived["derived"]],
    )
    rows = [rest, reported.assign(emission_kg=reported["reported_kg"]), derived]
    return pd.concat([each for each in rows if len(each)]).sort_index(kind="stable")


def _how_derived(part: Derived) -> str:
    return (
        f"in proportion to the facility's {part.source}" if part.source else "kept within the reported sizes"
    )


def _warn_of_sizes(workspace: Workspace, parts: pd.DataFrame, totals: pd.DataFrame) -> None:
    def named(rows: pd.DataFrame) -> str:
        return listing(
            dict.fromkeys(f"{name} of {nfr}" for name, nfr in rows[["pollutant", "nfr"]].to_numpy())
        )

    derived = parts[parts["derived"].map(bool)]
    if len(derived):
        text = f"Some facilities do not report {named(derived)}."
        how = "These follow from the sizes that they do report, by the ratios of the default factors."
        workspace.warn(warnings.FACILITY_SIZES_DERIVED(f"{text} {how}"))
    moved = parts[parts["factor_note"].str.contains(MOVED)]
    if len(moved):
        text = f"In the plants, particle sizes cross, so these were moved to meet the others: {named(moved)}."
        workspace.warn(warnings.PARTICLE_SIZES_ALIGNED(text))
    totals = totals.assign(place=totals["nfr"] + " in " + totals["year"].astype(str))
    warn_of_crossing_totals(workspace, totals.pivot(index="place", columns="pollutant", values="emission_kg"))


def calculate_plants(workspace: Workspace) -> None:
    sources = read_sources(workspace)
    parts = _parts(workspace, sources)
    workspace.save(outputs.PLANTS, _rows(sources, parts)[outputs.PLANTS.column_names])
    activity = pd.DataFrame([each.keys | each.amounts | {"annex_fuel": each.annex_fuel} for each in sources])
    workspace.save(outputs.PLANT_ACTIVITY, activity)
    totals = _totals(workspace, parts, activity)
    workspace.save(outputs.PLANT_TOTALS, totals)
    _warn_of_sizes(workspace, parts, totals)
    if objections := flagged(workspace, parts[parts["notation"] != "NO"]):
        workspace.save(outputs.OBJECTIONS_TO_PLANT_FACTORS, pd.DataFrame({"text": objections}))
    if len(lacking := parts["pollutant"][parts["notation"] == "NE"].unique()):
        workspace.warn(
            warnings.PLANT_FACTORS_MISSING(
                f"Some plants have no factor for {listing(lacking, 25)}. Those rows are NE."
            )
        )
    if "facilities" in workspace.settings.files:
        workspace.save(outputs.PLANT_CHECKS, _checks(workspace, sources))


def _totals(workspace: Workspace, parts: pd.DataFrame, activity: pd.DataFrame) -> pd.DataFrame:
    """The intervals cover the factors and the ratios of sizes. Activity and reports count as exact."""
    draws = Draws.of(workspace.settings)
    factors, (group, keys) = Factors(parts, draws, workspace.catalogue), group_frame(activity, KEYS[:2])
    rows = []
    for number, (year, nfr) in enumerate(keys.to_numpy()):
        for name in POLLUTANTS:
            own = factors.of[name][group == number]
            reported, keyed = own["reported_kg"].sum(), set(own["notation"])
            derived = sum(part.kg for each in own["derived"] for part in each)
            total = np.nansum(own["kg_per_tj"]) + reported + derived
            drawn = factors.drawn(name)[group == number].sum(axis=0) + reported + _drawn_sizes(own, draws)
            lower, upper = interval_around(total, drawn)
            key = "" if total else next((key for key in ("NE", "IE", "NA") if key in keyed), "NO")
            figures = (nan,) * 3 if key not in ("", "NO") else (total, float(lower), float(upper))
            rows.append((year, nfr, name, *figures, key, bool(total) and "NE" in keyed))
    return pd.DataFrame(
        rows, columns=[*KEYS[:2], "pollutant", "emission_kg", "lower", "upper", "notation", "incomplete"]
    )


def _drawn_sizes(parts: pd.DataFrame, draws: Draws) -> Floats:
    """Draws of the derived kg. A ratio has the assumed range, but no size passes a reported one.

    BC as a share of PM2.5 has that share's own bounds.
    """
    drawn, parts = np.zeros(draws.count), parts[parts["derived"].map(bool)]
    if len(parts):
        is_share = parts["unit"] == SHARE_OF_FINE
        ratios = parts.assign(
            value=parts["value"].where(is_share), draw=parts["draw"].where(is_share, "ratio")
        )
        for own, multiples in zip(parts["derived"], draws.multiples(ratios), strict=True):
            for part in own:
                drawn += np.clip(part.kg * multiples, part.least, part.most)
    return drawn


def _checks(workspace: Workspace, sources: list[Source]) -> pd.DataFrame:
    """The factor that the reports imply, beside the bounds of the default."""
    rows = []
    for source in sources:
        for name, (share, kg) in source.covered.items():
            default = source.factors[name]
            expected = share * source.emission(default) if default.unit != SHARE_OF_FINE else nan
            implied = default.value * kg / expected if expected > 0 else nan
            verdict = "below" if implied < default.lower else "above" if implied > default.upper else "within"
            figures = {"coverage": share, "implied": implied, "unit": default.unit, "default": default.value}
            figures |= {"default_lower": default.lower, "default_upper": default.upper}
            unknown = isnan(implied + default.lower)
            rows.append(
                source.keys
                | {"pollutant": name}
                | figures
                | {"verdict": "no default" if unknown else verdict}
            )
    if odd := [
        f"{r['pollutant']} of {r['nfr']} in {r['year']}" for r in rows if r["verdict"] in ("below", "above")
    ]:
        workspace.warn(
            warnings.FACILITY_FACTORS_OUTSIDE_BOUNDS(
                "Facility reports imply factors outside the default bounds for "
                f"{listing(dict.fromkeys(odd))}. Check their units, and explain them in the inventory report."
            )
        )
    return pd.DataFrame(rows)

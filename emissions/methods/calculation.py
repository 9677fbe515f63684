"""The emissions stage: the factors as applied, and activity times factor for every cell and pollutant."""

from itertools import pairwise

import pandas as pd

from core import outputs, warnings
from core.catalogues import PARTICLES, POLLUTANTS, SUBSTANCES
from core.problems import listing
from core.studyfile.schema import Settings
from core.workspace import Workspace
from emissions.methods import factor_warnings, fallbacks
from emissions.methods.applied import AppliedFactors
from emissions.methods.factor_files import study_sets
from emissions.methods.factor_names import UNSIZED
from emissions.methods.factor_warnings import FactorUse, pairs_of
from emissions.methods.inventory import Inventory
from emissions.methods.particle_sizes import MOVED, SIZES

PAIR = ["appliance", "fuel"]
SET_COLUMNS = outputs.FACTOR_SETS.column_names[1:]


def reported(settings: Settings) -> list[str]:
    return list(SUBSTANCES if settings.emissions.greenhouse_gases else POLLUTANTS)


def check_factors(workspace: Workspace) -> None:
    workspace.once(study_sets)


def calculate_emissions(workspace: Workspace) -> None:
    workspace.progress(0, "Choosing the factors")
    cells = workspace.load(outputs.ACTIVITY)
    years = int(cells["year"].min()), int(cells["year"].max())
    applied = AppliedFactors(workspace)
    used = applied.rows(cells[PAIR].drop_duplicates().to_numpy(), years)
    workspace.save(outputs.FACTORS_USED, used)
    sets = workspace.once(study_sets)
    described = [{"part": part} | {name: getattr(sets[part], name) for name in SET_COLUMNS} for part in sets]
    workspace.save(outputs.FACTOR_SETS, pd.DataFrame(described))
    workspace.progress(0.3, "Multiplying activity by factors")
    inventory = workspace.once(Inventory)
    workspace.save(outputs.EMISSIONS, inventory.cells(cells, reported(workspace.settings)))

    burnt = cells.assign(table=inventory.factors.table_of(cells))[cells["energy_tj"] != 0]
    used = used.merge(burnt[[*PAIR, "table"]].drop_duplicates())
    vintages = pd.DataFrame(applied.vintages)
    if len(vintages):
        vintages = vintages.merge(burnt[["year", *PAIR]].drop_duplicates())
        workspace.save(
            outputs.FACTORS_BY_INSTALLATION, vintages[outputs.FACTORS_BY_INSTALLATION.column_names]
        )
    workspace.save(outputs.FACTOR_FALLBACKS, fallbacks.listed(used))
    # A mean over years of installation is no set's own factor, so its parts are looked at too.
    with_parts = used
    if len(vintages):
        with_parts = pd.concat(
            [used, vintages.assign(first_year=vintages["year"], last_year=vintages["year"])]
        )
    objections = flagged(workspace, with_parts) + factor_warnings.of_vintages(workspace, vintages)
    if objections:
        workspace.save(outputs.OBJECTIONS_TO_FACTORS, pd.DataFrame({"text": objections}))
    use = FactorUse.of(burnt, reported(workspace.settings))
    _report_choices(workspace, burnt, used[used["pollutant"].isin(use.pollutants)], use)
    _report_settings(workspace, with_parts)
    for warning in factor_warnings.of_factors(workspace, with_parts, use):
        workspace.warn(warning)


def flagged(workspace: Workspace, used: pd.DataFrame) -> list[str]:
    """Warns of each flagged factor in use, and gives those that the study has not accepted."""
    objections, accepted = [], workspace.settings.emissions.accepted
    for name, fault, origin in (
        used[used["fault"] != ""][["name", "fault", "factor_set"]].drop_duplicates().to_numpy()
    ):
        text = f'The run uses a flagged factor of {origin}, "{name}": {fault}.'
        if name in accepted:
            workspace.warn(warnings.FLAGGED_FACTOR_ACCEPTED(f"{text} The study accepts it: {accepted[name]}"))
        else:
            workspace.warn(warnings.FLAGGED_FACTOR(f"{text} Correct it or accept it before you publish."))
            objections.append(text)
    return objections


def _report_choices(workspace: Workspace, burnt: pd.DataFrame, used: pd.DataFrame, use: FactorUse) -> None:
    settings = workspace.settings.emissions
    fallen = burnt[burnt["table"].isin(used["table"][fallbacks.marked(used, fallbacks.TIER_1)])]
    if len(fallen):
        share = fallen["energy_tj"].sum() / (burnt["energy_tj"].sum() or 1)
        workspace.warn(
            warnings.TIER_1_FALLBACK(
                f"{share:.1%} of the energy has no Tier 2 class and takes Tier 1 factors: "
                f"{listing(pairs_of(fallen))}.",
                share=share,
            )
        )
    pellets = [
        fuel for fuel in workspace.catalogue.fuels if workspace.catalogue.built_in(fuel) == "wood_pellets"
    ]
    if len(odd := used[(used["kind"] == "pellet") & ~used["fuel"].isin(pellets)]):
        workspace.warn(
            warnings.PELLET_FACTORS_FOR_OTHER_WOOD(
                "These take the low factors for pellets, though they burn other wood: "
                f"{listing(pairs_of(odd))}. Check the appliance and the fuel.",
                share=burnt.merge(odd[PAIR].drop_duplicates())["energy_tj"].sum() / burnt["energy_tj"].sum(),
            )
        )
    if len(lacking := used[used["notation"] == "NE"]):
        workspace.warn(factor_warnings.of_missing_factors(lacking, use))
    unbounded = used["value"].notna() & ~used["value"].between(used["lower"], used["upper"])
    if unbounded.any():
        workspace.warn(
            warnings.FACTOR_BOUNDS_ASSUMED(
                f"Some factors for {listing(used['pollutant'][unbounded].unique(), 25)} have no usable "
                f"bounds. They are assumed to lie within {settings.assumed_range:g} times their value, "
                "either way (emissions.assumed_range).",
                share=use.share(used[unbounded]),
            )
        )
    if len(moved := used[used["factor_note"].str.contains(MOVED)]):
        workspace.warn(
            warnings.PARTICLE_SIZES_ALIGNED(
                "Particle sizes cross, so those of the lower set, or those that no rule changed, were moved "
                f"to meet the others: {listing(pairs_of(moved))}."
            )
        )
    sizes = used.pivot(index=[*PAIR, "first_year"], columns="pollutant", values="kg_per_tj")
    for finer, coarser in pairwise(SIZES) if len(sizes) else ():
        if len(crossed := sizes[sizes[finer] > sizes[coarser] * (1 + 1e-9)].reset_index()):
            workspace.warn(
                warnings.PARTICLE_SIZES_CROSS(
                    f"{finer} comes out above {coarser} for {listing(pairs_of(crossed))}. Check the factors."
                )
            )


def _report_settings(workspace: Workspace, used: pd.DataFrame) -> None:
    """Settings that do less than their author will expect."""
    settings, sets = workspace.settings.emissions, workspace.once(study_sets)
    if overlay := sets.get("overlay"):
        own = used[
            (used["factor_set"] == overlay.name) | used["factor_note"].str.contains(overlay.name, regex=False)
        ]
        if own.empty:
            workspace.warn(
                warnings.OVERLAY_UNUSED(
                    f"No factor of {overlay.name} fits the study's appliances, fuels, years and tier."
                )
            )
        elif not settings.unsized_pm_is_fine and any(entry.pollutant == UNSIZED for entry in overlay.entries):
            workspace.warn(
                warnings.UNSIZED_PM_UNUSED(
                    f"{overlay.name} has PM of unknown size, which was not applied "
                    "(emissions.unsized_pm_is_fine)."
                )
            )
    for key, word in (("poor_firing", "poor firing x"), ("abatement", "abatement x")):
        changed = used[used["factor_note"].str.contains(word)]
        for number, rule in enumerate(getattr(settings, key), 1):
            spans = changed[
                (changed["first_year"] <= rule.years[1]) & (changed["last_year"] >= rule.years[0])
            ]
            names = {
                p
                for a, f, p in spans[[*PAIR, "pollutant"]].to_numpy()
                if rule.covers(a, f, rule.years[0], workspace.catalogue)
            }
            if not names:
                workspace.warn(
                    warnings.ADJUSTMENT_UNUSED(
                        f"emissions.{key}.{number} changes nothing. Check its appliances, fuels and years"
                        + ", and give its times or a set with factors for poor firing."
                        * (key == "poor_firing")
                        + "." * (key != "poor_firing"),
                        setting=f"emissions.{key}.{number}",
                    )
                )
            elif key == "poor_firing" and PARTICLES[0] not in names:
                workspace.warn(
                    warnings.POOR_FIRING_WITHOUT_PARTICLES(
                        f"emissions.{key}.{number} changes {listing(sorted(names))}, and not PM2.5. "
                        "Give its times."
                    )
                )

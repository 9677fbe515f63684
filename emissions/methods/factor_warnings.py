"""What a reader must know of the factors that were applied: fallbacks, sulphur, condensables and vintages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Floats, divide
from core.catalogues import PARTICLES
from core.problems import listing
from core.warnings.kinds import RunWarning, reworded
from core.workspace import Workspace
from emissions.methods import fallbacks
from emissions.methods.factors import ALWAYS, EXCLUDED, INCLUDED, MIXED, UNKNOWN
from emissions.methods.installation_years import SURVEY, InstallationYears
from emissions.methods.layers import Layers

PAIR = ["appliance", "fuel"]
IN_WORDS = {
    INCLUDED: "with condensables",
    EXCLUDED: "without condensables",
    MIXED: "of both kinds",
    UNKNOWN: "not known",
}


@dataclass(frozen=True)
class FactorUse:
    """The energy that takes each table of applied factors, and the pollutants that the run reports."""

    energy_tj: Floats
    pollutants: list[str]

    @classmethod
    def of(cls, burnt: pd.DataFrame, pollutants: list[str]) -> "FactorUse":
        return cls(np.asarray(np.bincount(burnt["table"], burnt["energy_tj"]), dtype=float), pollutants)

    def share(self, factors: pd.DataFrame) -> float:
        """The share of the energy that takes these rows of applied factors, as a mean over the pollutants.

        The parts of a mean over years of installation have no table. That mean counts for them.
        """
        rows = factors.loc[factors["pollutant"].isin(self.pollutants), ["table", "pollutant"]]
        tables = rows.dropna().drop_duplicates()["table"].to_numpy(dtype=int)
        return float(self.energy_tj[tables].sum() / (self.energy_tj.sum() * len(self.pollutants) or 1))


def pairs_of(rows: pd.DataFrame) -> list[str]:
    return sorted(f"{appliance} with {fuel}" for appliance, fuel in rows[PAIR].drop_duplicates().to_numpy())


def of_factors(workspace: Workspace, used: pd.DataFrame, use: FactorUse) -> list[RunWarning]:
    """`used` has the applied factors of what is burnt."""
    fallen = _fallbacks(workspace, used, use, f" {outputs.FACTOR_FALLBACKS.file_name} lists every fallback.")
    return [*fallen, *_sulphur(used), *_condensables(workspace, used)]


def of_missing_factors(lacking: pd.DataFrame, use: FactorUse) -> RunWarning:
    """Each pollutant's own share is in the text, since the mean over all pollutants hides a large gap."""
    alike: dict[tuple[float, str], list[str]] = {}
    for pollutant, own in lacking.groupby("pollutant", sort=False):
        share = FactorUse(use.energy_tj, [str(pollutant)]).share(own)
        alike.setdefault((round(share, 3), listing(sorted(set(own["fuel"])))), []).append(str(pollutant))
    gaps = [
        f"{f'{share:.1%}' if share else 'Under 0.1%'} of the energy has no factor for "
        f"{listing(pollutants, 30)} (from {fuels})."
        for (share, fuels), pollutants in sorted(alike.items(), reverse=True)
    ]
    text = f"{' '.join(gaps)} Those rows are NE, and are left out of these totals."
    return warnings.FACTORS_MISSING(text, share=use.share(lacking))


def of_scenarios(workspace: Workspace, used: pd.DataFrame, use: FactorUse) -> list[RunWarning]:
    """Only what the inventory's own warnings have not said."""
    inventory = workspace.load(outputs.FACTORS_USED)
    keys = [*PAIR, "pollutant", "fallback", "condensables"]
    known = pd.MultiIndex.from_frame(used[keys]).isin(pd.MultiIndex.from_frame(inventory[keys]))
    new = used[~known]
    found = [*_fallbacks(workspace, new, use), *_sulphur(new)]
    if new["pollutant"].isin(PARTICLES).any():
        found += _condensables(workspace, used)
    return [reworded(each, f"In the scenarios: {each}") for each in found]


def of_local_factors(workspace: Workspace, used: pd.DataFrame) -> list[RunWarning]:
    """With no share, since the layers overlap and have no common total."""
    fallen = _fallbacks(workspace, used, None, f" {outputs.LOCAL_FACTORS.file_name} marks every fallback.")
    found = [*fallen, *_sulphur(used), *_condensables(workspace, used)]
    return [reworded(each, f"In the local figures: {each}") for each in found]


def _fallbacks(
    workspace: Workspace, used: pd.DataFrame, use: FactorUse | None, ending: str = ""
) -> Iterator[RunWarning]:
    """Tier 1 and sulphur have warnings of their own. What the national set never has is no news."""
    layers, sentences, named = workspace.once(Layers), [], []
    national = {fuel: layers.pollutants_of("overlay", fuel) for fuel in used["fuel"].unique()}
    for code, reason in fallbacks.REASONS.items():
        rows = used[fallbacks.marked(used, code)]
        if code == fallbacks.MAIN_SET:
            gaps = [
                name in national[fuel] for fuel, name in zip(rows["fuel"], rows["pollutant"], strict=True)
            ]
            rows = rows[np.array(gaps, dtype=bool)]
        if len(rows) and code not in (fallbacks.TIER_1, fallbacks.SULPHUR):
            sentences.append(f"{reason}: {listing(pairs_of(rows))}.")
            named.append(rows)
    if sentences:
        share = use.share(pd.concat(named)) if use else None
        yield warnings.FACTORS_FALL_BACK(" ".join(sentences) + ending, share=share)


def _sulphur(used: pd.DataFrame) -> Iterator[RunWarning]:
    fuels = used["fuel"][fallbacks.marked(used, fallbacks.SULPHUR)].unique()
    if len(fuels):
        yield so2_lowered(sorted(fuels))


def so2_lowered(fuels: Iterable[str], beginning: str = "") -> RunWarning:
    fuels = list(fuels)
    key = f"fuels.{fuels[0]}.sulphur_percent"
    return warnings.SO2_ABOVE_SULPHUR(
        f"{beginning}The factor of SO2 is more than the sulphur in {listing(fuels)} can give, so it was "
        f"lowered to all that sulphur. If yours has another content, set it, as in {key}.",
        setting=key,
    )


def _condensables(workspace: Workspace, used: pd.DataFrame) -> Iterator[RunWarning]:
    rows = used[used["condensables"] != ""]
    kinds, wanted = set(rows["condensables"]), workspace.settings.emissions.wanted_condensables

    def described(chosen: Iterable[str]) -> str:
        sentences = []
        for kind in [kind for kind in IN_WORDS if kind in chosen]:
            own = rows[rows["condensables"] == kind]
            sizes = [size for size in PARTICLES if size in set(own["pollutant"])]
            sets = sorted(set(own["factor_set"]))
            factors = f"{listing(sizes)} of {listing(sets)}"
            sentences.append(f"{IN_WORDS[kind].capitalize()}: {listing(pairs_of(own))} ({factors}).")
        return " ".join(sentences)

    if MIXED in kinds or {INCLUDED, EXCLUDED} <= kinds:
        text = f"The totals of particles mix factors with and without condensables. {described(kinds)}"
        if wanted:
            text += f" No factor {IN_WORDS[wanted]} could take the place of the others."
        yield warnings.CONDENSABLES_MIXED(
            text if wanted else f"{text} emissions.particles asks for one kind."
        )
    elif wanted and kinds - {wanted}:
        yield warnings.CONDENSABLES_NOT_AS_ASKED(
            f"The study asks for particles {IN_WORDS[wanted]}, and these factors are not known to be so. "
            f"{described(kinds - {wanted})}"
        )
    elif UNKNOWN in kinds and rows["factor_set"].nunique() > 1:
        yield warnings.CONDENSABLES_MIXED(
            f"Particle factors come from two sets, which may not both count condensables. {described(kinds)}",
            setting="emissions.overlay_condensables",
        )


def of_vintages(workspace: Workspace, vintages: pd.DataFrame) -> list[str]:
    """Warns where the survey gives the years of installation, and gives the objections to publishing them.

    A vintage's share of the energy can be worked out from the mean factor, which every reader sees.
    """
    rows = vintages[vintages["share_from"] == SURVEY] if len(vintages) else vintages
    if rows.empty:
        return []
    installed, fewest = workspace.once(InstallationYears), workspace.settings.reporting.min_households
    surveyed = installed.surveyed.merge(rows[PAIR].drop_duplicates())
    undated = float(
        divide(surveyed["energy"][surveyed["installed_year"].isna()].sum(), surveyed["energy"].sum(), 0)
    )
    text = (
        f"These have no stock model, so their factors follow the survey's own years of installation, which "
        f"are held after the last survey: {listing(pairs_of(rows))}."
    )
    if undated:
        text += f" The {undated:.0%} of their energy that has no such year is divided like the rest."
    workspace.warn(warnings.INSTALLATION_YEARS_FROM_SURVEY(text))

    spans = rows[[*PAIR, "installed_from", "installed_to"]].drop_duplicates()
    spans = spans.fillna({"installed_from": ALWAYS[0], "installed_to": ALWAYS[1]})
    thin = [
        any(
            0 < dated["household"][dated["installed_year"].between(first, last)].nunique() < fewest
            for dated in installed.dated(appliance, fuel).values()
        )
        for appliance, fuel, first, last in spans.to_numpy()
    ]
    if not any(thin):
        return []
    text = (
        f"A factor's years of installation hold fewer than {fewest} households, whose share of the energy "
        f"can be worked out from the factors: {listing(pairs_of(spans[thin]))}."
    )
    workspace.warn(
        warnings.INSTALLATION_YEARS_THIN(
            f"{text} Join those years to others, or accept it before you publish."
        )
    )
    return [text]

"""The purposes stage: each survey's wood under every split that its data allow, side by side."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import divide, group_frame, summing
from core.catalogues import ALL
from core.intervals import share_bounds, t_values
from core.outputs import ResultTable
from core.problems import InputError
from core.replicates import Replicates
from core.studyfile.schema import Settings
from core.workspace import Workspace
from stock.methods.burnt import Burnt, Split
from stock.methods.class_shares import ClassSplit
from stock.methods.regional_freedom import RegionalFreedom
from stock.methods.split import METHODS, chosen_split, reason
from stock.methods.survey_year import read_burnt, split_cells
from stock.methods.unknown import division
from surveys.methods.waves import surveys_of
from surveys.methods.weighting import weighted_design

COLUMNS = {each.name: each.column_names for each in outputs.downloads_of(outputs.purposes)}
FIGURES = outputs.PURPOSES.column_names[4:]
BLOCK_ROWS = 500  # of groups at a time, each with all its replicates
Cells = tuple[pd.DataFrame, Replicates]  # with each replicate's deviation


def is_compared(settings: Settings) -> bool:
    return settings.compares_splits


def compare_splits(workspace: Workspace) -> None:
    parts = defaultdict(list)
    for survey in surveys_of(workspace):
        with survey.named() as own:
            for table, frame in _compared(read_burnt(own, weighted_design(own))):
                parts[table].append(frame.assign(year=survey.year))
    for table, frames in parts.items():
        if filled := [frame for frame in frames if len(frame)]:
            workspace.save(table, pd.concat(filled, ignore_index=True).reindex(columns=table.column_names))


def _compared(burnt: Burnt) -> list[tuple[ResultTable, pd.DataFrame]]:
    if not burnt.weighted_gj[burnt.wood].any():
        return []
    chosen, frames, methods = chosen_split(burnt)[0], [], []
    for name, method in METHODS.items():
        about = {"method": name, "chosen": name == chosen, "assumes": method.assumes}
        about |= {"can_tell": method.can_tell, "cannot_tell": method.cannot_tell, "cosiness_asked_of": ""}
        try:
            split = method.split(burnt)
        except InputError as error:
            methods.append(about | {"available": False, "notes": reason(error)})
            continue
        if name == "stated":
            answered = burnt.rows["appliance"][burnt.wood & burnt.rows["cosiness_share"].notna()]
            about["cosiness_asked_of"] = "|".join(sorted(answered.unique()))
        methods.append(about | {"available": True, "notes": "\n".join(split.notes)})
        cells, deviations = split_cells(burnt, split)
        above = _above_need(burnt, split)
        made = [
            (outputs.PURPOSES, _figures(burnt, cells, deviations, above, ["region", "appliance"])),
            *(
                (outputs.PURPOSE_TOTALS, _totals(burnt, cells, deviations, above, by))
                for by in (ALL, "appliance", "region")
            ),
            *([(outputs.PURPOSE_CLASSES, split.classes)] if isinstance(split, ClassSplit) else []),
        ]
        frames += [(table, frame.assign(method=name)) for table, frame in made]
    return [*frames, (outputs.PURPOSE_METHODS, pd.DataFrame(methods))]


def _above_need(burnt: Burnt, split: Split) -> Cells | None:
    """The wood split in two, with the heating above the need in the place of cosiness."""
    if isinstance(split, ClassSplit) and split.above_need:
        return split_cells(burnt, split.above_need)
    return None


def _totals(
    burnt: Burnt, cells: pd.DataFrame, deviations: Replicates, above: Cells | None, by: str
) -> pd.DataFrame:
    return _figures(burnt, cells, deviations, above, [by]).rename(columns={by: "level"}).assign(by=by)


def _figures(
    burnt: Burnt, cells: pd.DataFrame, deviations: Replicates, above: Cells | None, by: list[str]
) -> pd.DataFrame:
    """The groups' purposes, whose rows of heating also say how much of it lies above the need."""
    figures = _shares(burnt, cells, deviations, by)
    if above is None:
        return figures
    parts = _shares(burnt, *above, by)
    excess = parts.loc[parts["purpose"] == "cosiness", [*by, "energy_tj", "se"]].assign(purpose="heating")
    excess = excess.rename(columns={"energy_tj": "above_need_tj", "se": "above_need_se"})
    return figures.merge(excess, on=[*by, "purpose"], how="left")


def _shares(burnt: Burnt, cells: pd.DataFrame, deviations: Replicates, by: list[str]) -> pd.DataFrame:
    """Those of the wood, with the respondents who burn it in each group."""
    wood = cells["fuel"].isin(burnt.workspace.catalogue.wood_fuels).to_numpy()
    freedom = None
    if "region" in by:
        regional, year = burnt.workspace.once(RegionalFreedom.of_surveys), burnt.workspace.settings.study.year
        freedom = regional.in_wave(year, cells["region"].unique())
    figures = purpose_shares(cells[wood], replace(deviations, values=deviations.values[wood]), by, freedom)
    # An appliance of unknown type counts in each of the named types that it was divided among.
    divided = division(burnt.rows, burnt.workspace.settings)
    burning = divided.of(burnt.rows)[(burnt.wood & (burnt.weighted_gj != 0))[divided.row]].assign(
        **{ALL: ALL}
    )
    return figures.merge(burning.groupby(by)["household"].nunique().reset_index(name="households"), on=by)


def purpose_shares(
    cells: pd.DataFrame,
    deviations: Replicates,
    by: list[str],
    regional_freedom: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Each purpose's energy within these groups of cells, and its share of the group's, with their errors.

    `regional_freedom` has each region's degrees of freedom, for groups that lie within regions.
    """
    cells = cells.assign(**{ALL: ALL})
    part, keys = group_frame(cells, [*by, "purpose"])
    by_part, (whole, wholes) = summing(part, len(keys)), group_frame(keys, by)
    by_whole = summing(whole, len(wholes))
    energy_tj, moved = by_part @ cells["energy_tj"].to_numpy(), by_part @ deviations.values
    all_tj, all_moved = by_whole @ energy_tj, by_whole @ moved
    share, share_variance = divide(energy_tj, all_tj[whole]), np.zeros(len(keys))
    for rows in (slice(start, start + BLOCK_ROWS) for start in range(0, len(keys), BLOCK_ROWS)):
        own, full_tj = share[rows, None], all_tj[whole[rows], None]
        copies, all_copies = energy_tj[rows, None] + moved[rows], full_tj + all_moved[whole[rows]]
        # A replicate that drops a whole group, of which only rounding is left, keeps the full sample's share.
        all_copies *= np.abs(all_copies) > 1e-9 * np.abs(full_tj)
        share_variance[rows] = deviations.variance(divide(copies, all_copies, own) - own)
    share_se = np.sqrt(share_variance)
    freedom = np.full(len(keys), float(deviations.degrees_of_freedom))
    if regional_freedom and "region" in by:
        freedom = np.minimum(freedom, [regional_freedom[region] for region in keys["region"]])
    lower, upper = share_bounds(share, t_values(freedom) * share_se)
    return keys.assign(
        energy_tj=energy_tj,
        se=np.sqrt(deviations.variance(moved)),
        share=share,
        share_se=share_se,
        share_lower=lower,
        share_upper=upper,
    )

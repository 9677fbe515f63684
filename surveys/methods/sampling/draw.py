"""The sample stage: from the frame to allocation.csv and sample.csv."""

import re

import numpy as np
import pandas as pd

from core import outputs, warnings
from core.arrays import Ints
from core.problems import InputError, Problem, listing
from core.studyfile.sections import Sampling
from core.tables.cells import with_points
from core.tables.large import read_rows
from core.tables.names import code
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.sampling.allocation import Strata, allocate, size_for
from surveys.methods.sampling.clusters import ClusteredStrata, Clusters, draw_clusters
from surveys.methods.sampling.frame import (
    CLUSTER_COUNTS,
    DESIGNED,
    Frame,
    check_frame,
    needed_columns,
    read_frame,
    sort_ranks,
)
from surveys.methods.sampling.regions import Regions
from surveys.methods.sampling.reserve import CLUSTERED, with_reserve
from surveys.methods.sampling.selection import random_numbers, select
from surveys.methods.sampling.spread import describe_strata, read_variances

LARGEST_SAMPLE = 1_000_000
NOTABLE_DIFFERENCE = 0.02  # between the size asked for and that of whole clusters


def check_sampling(workspace: Workspace) -> None:
    if settings := workspace.settings.sampling:
        check_frame(workspace, settings)
        if settings.variances:
            read_variances(workspace, settings)


def check_ready(settings: Sampling) -> None:
    """What a draw needs, and a section that is being filled in may still lack."""
    if not (settings.size or settings.has_target):
        raise InputError(
            Problem("The sample has no size.", "Give a size or a precision.", key="sampling.size")
        )
    if (settings.has_target or settings.allocation == "neyman") and not (
        settings.variable or settings.variances
    ):
        message = "Neyman allocation and a target precision need variances."
        remedy = "Name a frame column, add a table of variances, or take them from an earlier run."
        raise InputError(Problem(message, remedy, key="sampling.variable"))
    if (
        settings.cluster
        and settings.has_target
        and settings.variances
        and settings.cluster_correlation is None
    ):
        message = "A table of variances does not say how alike the households of a cluster are."
        remedy = "Give the correlation within clusters, from an earlier survey or as an assumption."
        raise InputError(Problem(message, remedy, key="sampling.cluster_correlation"))


def draw_sample(workspace: Workspace) -> None:
    settings = workspace.settings.sampling
    assert settings is not None
    seed = seed_of(workspace, settings)
    workspace.progress(0, "Reading the frame")
    frame = read_frame(workspace, settings)
    workspace.progress(0.35, "Allocating the sample")
    strata = describe_strata(workspace, settings, frame)
    clusters = Clusters.of(frame, settings.cluster, workspace.warn) if settings.cluster else None
    if clusters:
        strata = ClusteredStrata.of(strata, clusters, frame, settings)
    allocated = _sample_sizes(workspace, settings, frame, strata)
    workspace.progress(0.45, "Drawing")
    if clusters:
        rows, drawn = _in_two_stages(settings, frame, clusters, allocated, seed)
    else:
        everyone = np.arange(len(frame.stratum))
        rows, places = _dwellings(settings, frame, everyone, frame.stratum, allocated, seed)
        drawn = pd.DataFrame({"reserve_order": places})

    workspace.progress(0.8, "Fetching the sampled rows")
    numbered = frame.strata.assign(stratum_number=np.arange(len(allocated)) + 1, stratum_size=strata.size)
    sample = numbered.iloc[frame.stratum[rows]].reset_index(drop=True)
    sample.insert(0, "household_id", frame.ids.take(rows).to_pylist())
    sample = with_reserve(pd.concat([sample, drawn], axis=1), np.zeros(len(rows), np.intp))
    ours = sample[["household_id", *frame.strata, *DESIGNED, *(CLUSTERED if clusters else ())]]
    workspace.save(outputs.SAMPLE, pd.concat([ours, _carried(workspace, settings, frame, rows)], axis=1))
    allocation = _allocation(numbered, strata, sample, clusters)
    workspace.save(outputs.ALLOCATION, allocation)
    counts = {"frame": frame.rows, "eligible": len(frame.stratum), "strata": len(allocated), "seed": seed}
    summed = ["sample_size", "reserve_size", "expected_respondents", *(CLUSTER_COUNTS if clusters else ())]
    sums = {name: allocation[name].sum() for name in summed}
    workspace.save(outputs.DRAW, pd.DataFrame([{**counts, **sums, "precision": strata.precision(allocated)}]))
    if settings.size and abs(sums["sample_size"] / settings.size - 1) > NOTABLE_DIFFERENCE:
        workspace.warn(
            warnings.SIZE_IN_WHOLE_CLUSTERS(
                f"The sample has {sums['sample_size']:,} households, not {settings.size:,}. Each stratum "
                "gets a whole number of clusters, at least two, and a small cluster gives all that it has."
            )
        )


def _dwellings(
    settings: Sampling, frame: Frame, rows: Ints, group: Ints, sampled: Ints, seed: int
) -> tuple[Ints, Ints]:
    """Draw `sampled` from each `group` of these frame rows. Returns the rows and their reserve order."""
    wanted = np.ceil(np.round(sampled * settings.reserve, 9)).astype(np.intp)
    reserved = np.minimum(wanted, np.bincount(group) - sampled)
    order = [sort_ranks(frame.table, name)[rows] for name in settings.sort_by]
    frame.table.check()
    if settings.method == "systematic":
        order = order or [frame.positions[rows]]
    ids = frame.ids if len(rows) == len(frame.ids) else frame.ids.take(rows)
    chosen, places = select(group, random_numbers(seed, ids), sampled, reserved, order, seed)
    return rows[chosen], places


def _in_two_stages(
    settings: Sampling, frame: Frame, clusters: Clusters, allocated: Ints, seed: int
) -> tuple[Ints, pd.DataFrame]:
    """The rows drawn, and the sample's columns about their clusters and their reserve order."""
    assert settings.per_cluster is not None
    drawn, chance, take = draw_clusters(clusters, allocated, settings.per_cluster, seed)
    inside = np.flatnonzero(np.isin(clusters.of_dwelling, drawn))
    group = np.searchsorted(drawn, clusters.of_dwelling[inside])
    rows, places = _dwellings(settings, frame, inside, group, take, seed)
    own = np.searchsorted(drawn, clusters.of_dwelling[rows])
    columns = {
        "reserve_order": places,
        "cluster_number": own + 1,
        "cluster_size": clusters.size[drawn][own],
        "cluster_probability": chance[own],
        "cluster_certain": np.where(chance[own] == 1, "yes", "no"),
    }
    return rows, pd.DataFrame(columns)


def _allocation(
    numbered: pd.DataFrame, strata: Strata, sample: pd.DataFrame, clusters: Clusters | None
) -> pd.DataFrame:
    def count(rows: pd.DataFrame) -> Ints:
        return np.bincount(rows["stratum_number"] - 1, minlength=len(numbered))

    sampled = count(sample[sample["reserve_order"] == 0])
    allocation = numbered.assign(
        sample_size=sampled,
        reserve_size=count(sample) - sampled,
        inclusion_probability=sampled / strata.size,
        design_weight=strata.size / sampled,
        expected_respondents=sampled * strata.response,
        mean=strata.mean,
        sd=strata.sd,
    )
    if clusters is None:
        return allocation
    drawn = sample.drop_duplicates("cluster_number")
    return allocation.assign(
        clusters=np.bincount(clusters.stratum),
        clusters_drawn=count(drawn),
        clusters_certain=count(drawn[drawn["cluster_certain"] == "yes"]),
    )


def seed_of(workspace: Workspace, settings: Sampling) -> int:
    if settings.seed is not None:
        return settings.seed
    if "seed" not in workspace.settings.study.model_fields_set:
        workspace.warn(
            warnings.DEFAULT_SEED(
                "The draw has the default seed, so other surveys of this frame get largely the same "
                "dwellings. Set sampling.seed."
            )
        )
    return workspace.settings.study.seed


def _sample_sizes(workspace: Workspace, settings: Sampling, frame: Frame, strata: Strata) -> Ints:
    check_ready(settings)
    if settings.region_precision:
        regions = Regions.of(frame, strata, settings)
        sampled = regions.allocate()
        workspace.save(outputs.REGION_PRECISION, regions.described(sampled))
    else:
        size = settings.size or size_for(
            settings.precision or 0, strata, settings.allocation, settings.minimum
        )
        sampled = allocate(size, strata.shares(settings.allocation), strata.size, settings.minimum)
    if sampled.sum() > LARGEST_SAMPLE:
        message = f"This takes {sampled.sum():,} households, and a sample can have {LARGEST_SAMPLE:,}."
        key = "sampling.region_precision" if settings.region_precision else "sampling.precision"
        raise InputError(Problem(message, "Raise the figure.", key=key))
    if (thin := (sampled * strata.response < 2 - 1e-9) & (sampled < strata.size)).any():
        workspace.warn(
            warnings.THIN_STRATA(
                f"{thin.sum():,} strata can expect under two respondents, too few for a variance of their "
                f"own: {listing(frame.names(thin))}. Raise sampling.minimum, or use fewer strata."
            )
        )
    relied_on = settings.variances and (settings.has_target or settings.allocation == "neyman")
    if relied_on and (flat := (strata.sd == 0) & (sampled < strata.size)).any():
        workspace.warn(
            warnings.STRATA_WITHOUT_SPREAD(
                f"The variances show no spread in these strata, so the plan counts on no error there: "
                f"{listing(frame.names(flat))}. An earlier sample can miss rare burners. Guard against that "
                "with sampling.minimum."
            )
        )
    return sampled


def _carried(workspace: Workspace, settings: Sampling, frame: Frame, rows: Ints) -> pd.DataFrame:
    """The frame's other columns, for the sampled rows."""
    file, ascending = workspace.file("frame"), np.sort(rows)
    table = read_rows(file, needed_columns(settings), frame.positions[ascending])
    table = table.take(np.searchsorted(ascending, rows))
    table.require(*settings.keep)
    written = set(map(table.find, [settings.id, *(n for n in settings.strata if n not in settings.classes)]))
    kept = [*filter(None, [settings.cluster]), *settings.keep] if settings.keep else table.columns
    headers = [h for h in dict.fromkeys(table.find(name) or name for name in kept) if h not in written]
    ours = {"household_id", *DESIGNED, *map(code, frame.strata.columns)}
    if settings.cluster or all(map(table.has, CLUSTERED)):  # those of an earlier sample would pass for ours
        ours |= set(CLUSTERED)
    if replaced := [header for header in headers if code(header) in ours]:
        workspace.warn(
            warnings.FRAME_COLUMNS_REPLACED(
                f"The sample's own columns replace these of the frame: {listing(replaced)}."
            )
        )
    columns = {header: _plain(table, header) for header in headers if header not in replaced}
    table.check()
    return pd.DataFrame(columns, index=range(len(rows)))


def _plain(table: Table, header: str) -> list[str]:
    """Numbers get a decimal point: beside the weights, the frame's 84,125 would be read as thousands."""
    texts: list[str] = table.text(header).tolist()
    numeric = all(re.fullmatch(r"[-\d.,\s]*", text) for text in texts)
    marked = any("," in text or "." in text for text in texts)
    return with_points(table, header, texts) if numeric and marked else texts

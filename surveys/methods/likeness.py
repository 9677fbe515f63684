"""Who may be a donor to whom: the classes of each method, from the narrowest to the widest.

A class with too few donors drops its last household column, then the one before it. If there is still no
donor, `like_households` drops the role and then the appliance, so a lone cooking range borrows from stoves
with the same fuel. The other two methods drop the role of a class that is too small, and never the appliance.
A fuel with no amount at all cannot be filled. Without a region, the strata stand in for it.
"""

import zlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints, Texts
from core.studyfile import sections
from core.tables.table import Table
from core.workspace import Workspace
from surveys.methods.donors import Donors
from surveys.methods.sample import household_table

SIMILAR = (["appliance", "fuel", "role"], ["appliance", "fuel"])
OF_HOUSEHOLD = "household:"  # keeps a class column apart from the appliance table's own
EVERYONE = ""  # the column without a name is the class of all
# What the appliance rules read of a household, beside the column that is being filled.
AMOUNTS_GIVEN, OTHER_ANSWERS, SIZE_OF_AMOUNTS = "fuels burnt", "other answers", "size of amount"

Step = tuple[list[str], int]  # the columns that donors share, and how many donors a class needs


def imputation_of(workspace: Workspace) -> sections.Imputation:
    return workspace.settings.imputation or sections.Imputation()


def class_columns(workspace: Workspace, respondents: Table) -> list[str]:
    """The household columns that donors share, the most important first."""
    settings = imputation_of(workspace)
    if settings.method != "like_households":
        return list(settings.classes)
    place = ["region"] if respondents.has("region") else workspace.settings.design.strata
    by_header: dict[str | None, str] = {}
    for name in [*settings.classes, *filter(respondents.has, [*place, "dwelling_type"])]:
        by_header.setdefault(respondents.find(name), name)
    return list(by_header.values())


def household_classes(workspace: Workspace, respondents: Table, without: str = "") -> pd.DataFrame:
    names = [name for name in class_columns(workspace, respondents) if respondents.find(name) != without]
    columns = {OF_HOUSEHOLD + name: respondents.labels(name) for name in names}
    return pd.DataFrame(columns, index=range(len(respondents)))


def amount_donors(workspace: Workspace, respondents: Table, rows: pd.DataFrame, weight: Floats) -> Donors:
    """For the empty `energy_gj` of appliance rows. `weight` is by respondent.

    Only the rows whose `gives` is true are donors, if the frame has that column.
    """
    settings, household = imputation_of(workspace), rows["household"].to_numpy()
    classes = household_classes(workspace, respondents).iloc[household].set_axis(rows.index)
    least, columns = settings.least_donors, list(classes.columns)
    steps = _narrowing(SIMILAR[0], columns, least)
    if settings.method == "like_households":
        # A main boiler and a spare stove differ too much to be pooled for the sake of more donors.
        steps += [(SIMILAR[0], 1), (SIMILAR[1], 1)]
        steps += [*_narrowing(["fuel", "role"], columns, least), (["fuel", "role"], 1), (["fuel"], 1)]
    else:
        steps += [(SIMILAR[0], least), (SIMILAR[1], 1)]
    donors = _find(pd.concat([rows, classes], axis=1), "energy_gj", steps)
    keys = [rows[name].to_numpy() for name in (*SIMILAR[0], "appliance_id", "energy_gj")]
    return _drawn(workspace, donors, weight[household], "", respondents, household, keys)


def answer_donors(
    workspace: Workspace,
    respondents: Table,
    header: str,
    values: Floats,
    weight: Floats,
    for_rules: pd.DataFrame | None = None,
) -> Donors:
    """For a household column, whose `values` are NaN where it is empty.

    `for_rules` has the columns AMOUNTS_GIVEN, OTHER_ANSWERS and SIZE_OF_AMOUNTS. They keep a home that burns
    wood from being told that it has no stove.
    """
    classes = household_classes(workspace, respondents, without=header)
    least, columns = imputation_of(workspace).least_donors, list(classes.columns)
    steps: list[Step] = []
    if for_rules is not None:
        with_size = [*columns[:1], SIZE_OF_AMOUNTS, *columns[1:]]
        for shared, further, fewest in (
            ([AMOUNTS_GIVEN, OTHER_ANSWERS], with_size, least),
            ([AMOUNTS_GIVEN], with_size, 1),
            ([OTHER_ANSWERS], columns, 1),
        ):
            steps += [*_narrowing(shared, further, least), (shared, fewest)]
        classes = pd.concat([classes, for_rules], axis=1)
    steps += [*_narrowing([EVERYONE], columns, least), ([EVERYONE], 1)]
    donors = _find(classes.assign(value=values, gives=weight != 0).assign(**{EVERYONE: 0}), "value", steps)
    return _drawn(workspace, donors, weight, header, respondents, np.arange(len(values)), [])


def _narrowing(shared: list[str], further: list[str], least: int) -> list[Step]:
    """With all the further columns, then without the last, and so on down to the first alone."""
    return [([*shared, *further[:count]], least) for count in range(len(further), 0, -1)]


def _find(rows: pd.DataFrame, column: str, steps: list[Step]) -> Donors:
    able = rows["gives"].to_numpy() if "gives" in rows else np.ones(len(rows), dtype=bool)
    return Donors.find(rows, column, [columns for columns, _ in steps], able, [least for _, least in steps])


def _drawn(
    workspace: Workspace,
    donors: Donors,
    weight: Floats,
    name: str,
    respondents: Table,
    household: Ints,
    keys: Sequence[Texts],
) -> Donors:
    """`keys` tell the rows of one household apart."""
    method = imputation_of(workspace).method
    if method == "mean":
        return donors
    # Each variable has a stream of its own, so that listing another changes none of its donors.
    random = np.random.default_rng([workspace.settings.study.seed, zlib.crc32(name.encode())])
    if method == "hot_deck" or not donors.filled.any():
        return donors.drawn(weight, random)
    # The draw goes through the rows by id, so a file that is sorted anew gets the same donors.
    table, ids = household_table(workspace)
    own_ids = ids[pd.Index(table.rows).get_indexer(pd.Index(respondents.rows))]
    ranks = [pd.factorize(key, sort=True)[0] for key in [own_ids[household], *keys]]
    return donors.drawn(weight, random, np.lexsort(ranks[::-1]))

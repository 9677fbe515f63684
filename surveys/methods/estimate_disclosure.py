"""What only the households can tell of an estimate's rows: whether compilers may see them.

`stock.methods.unpooled` adds what follows from the pools. docs/small-cells.md describes both.

A row is withheld if it rests on too few households, or if its conditions leave out too few contributors. If
the conditions choose regions, appliances or fuels under any name, so is a variable that reaches a pool.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from core import outputs
from core.arrays import Ints, Mask, group_frame, sum_by
from core.catalogues import ALL
from core.studyfile.schema import Settings
from core.studyfile.sections import Rule
from core.tables.names import code, label_key
from core.withholding import with_complements
from core.workspace import Workspace
from surveys.methods.design import Design
from surveys.methods.households import made_from
from surveys.methods.subjects import Subject
from surveys.methods.variables import Variables

QUANTILE_FIGURES = ["estimate", "lower", "upper"]


def rules_on(settings: Settings, variable: str) -> list[Rule]:
    """The rules whose amount is this column, or shares a source with it, as cords do with cubic metres."""
    rules, sources = (
        settings.appliances.rules if settings.appliances else [],
        made_from(settings.households, variable),
    )
    return [rule for rule in rules if set(sources) & set(made_from(settings.households, rule.amount))]


class Disclosure:
    def __init__(self, workspace: Workspace, design: Design, variables: Variables) -> None:
        self._workspace, self._table, self._variables = workspace, design.table, variables
        self._fewest = workspace.settings.reporting.min_households

    def marks(self, subject: Subject, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows of estimates_withheld. The index of `rows` is the number of their domain."""
        wanted = subject.wanted
        bars = "|".join(wanted.by).count("|")  # a level may hold a bar of its own
        keys = pd.DataFrame([level.split("|", bars) for level in rows["level"]])
        if subject.categories:
            keys["category"] = rows["category"].to_numpy()
        excluded = self._excluded_contributors(subject, rows)
        # The same estimate without `where`, less this one, is that of the households that it excludes.
        exposed = (excluded > 0) & (excluded < self._fewest)
        hidden = with_complements(keys, rows["contributors"].to_numpy(), self._fewest, exposed)
        if subject.is_quantile and self._fewest > 1:
            hidden |= self._is_an_answer(subject, rows)
        return pd.DataFrame(
            {
                "withheld": hidden,
                "regional": self._is_regional(wanted.by),
                "selective": self._picks_cells(subject, bool(excluded.any())),
                "chosen_by": "|".join([*wanted.by, *wanted.where]),
            }
        )

    def _excluded_contributors(self, subject: Subject, rows: pd.DataFrame) -> Ints:
        found, domain = np.zeros(len(rows), dtype=np.intp), rows.index.to_numpy()
        for category in rows["category"].unique() if subject.verdicts else ():
            own = (rows["category"] == category).to_numpy()
            counted = subject.contributing(category).astype(float)
            found[own] = sum_by(subject.excluded, len(subject.levels), counted)[domain[own]]
        return found

    def _is_an_answer(self, subject: Subject, rows: pd.DataFrame) -> Mask:
        """A quantile and its bounds are households' own values.

        One that too few households share may not be among the outermost, or come from a pooled cell.
        """
        values, found = subject.top.values, np.zeros(len(rows), dtype=bool)
        pooled = self._in_pools(subject.wanted.variable)
        for name in QUANTILE_FIGURES:
            figure = rows[name].to_numpy()
            own = figure[subject.domain]
            below, above, equal, equal_in_pools = (
                sum_by(subject.domain, len(rows), chosen.astype(float))
                for chosen in (values <= own, values >= own, values == own, (values == own) & pooled)
            )
            is_telling = (np.minimum(below, above) < self._fewest) | (equal_in_pools > 0)
            found |= ~np.isnan(figure) & (figure != 0) & (equal < self._fewest) & is_telling
        return found

    def _in_pools(self, variable: str) -> Mask:
        """The households of pooled cells, if the variable comes from the amounts that they burn."""
        workspace, found = self._workspace, np.zeros(len(self._table), dtype=bool)
        if not (workspace.has(outputs.SURVEY_POOLS) and workspace.settings.appliances):
            return found
        if self._table.has(variable) and not rules_on(workspace.settings, variable):
            return found
        cells = workspace.load(outputs.SURVEY_CELLS).iloc[workspace.load(outputs.SURVEY_POOLS)["source"]]
        cells = cells[cells["wave"] == workspace.settings.study.year]
        pooled = set(zip(cells["region"].map(label_key), cells["appliance"], cells["fuel"], strict=True))
        # An appliance of unknown type may have been divided into any of them.
        pooled |= {(region, "unknown", fuel) for region, _, fuel in pooled}
        rows = self._burning
        if self._table.has("region"):
            regions = [label_key(each) for each in self._table.labels("region")[rows["household"]]]
        else:
            regions = [ALL] * len(rows)
        is_pooled = [cell in pooled for cell in zip(regions, rows["appliance"], rows["fuel"], strict=True)]
        found[rows["household"][is_pooled]] = True
        return found

    @cached_property
    def _burning(self) -> pd.DataFrame:
        rows = self._variables.amounts.rows
        return rows[rows["energy_gj"] != 0]

    def _is_regional(self, by: list[str]) -> bool:
        """Whether each domain lies within a region, or a column's domains are made of whole regions."""
        if not (by and self._table.has("region")):
            return False
        region, regions = self._variables.domains(["region"])
        for columns in [by, *([name] for name in by if len(by) > 1)]:
            domain, levels = self._variables.domains(columns)
            known = (domain >= 0) & (region >= 0)
            pairs = len(pd.unique(domain[known] * len(regions) + region[known]))
            if min(len(levels), len(regions)) > 1 and pairs <= max(len(levels), len(regions)):
                return True
        return False

    def _picks_cells(self, subject: Subject, is_narrowed: bool) -> bool:
        """Whether `where` chooses by region, or a column stands for appliances or fuels under any name."""
        if not self._workspace.has(outputs.SURVEY_POOLS):
            return False
        chosen = [each.holds.astype(np.intp) for each in subject.verdicts.values() if is_narrowed]
        if self._table.has("region"):
            weighs = self._variables.weighs
            region = self._variables.domains(["region"])[0][weighs]
            for holds in (each[weighs] for each in chosen):
                in_one = min(len(np.unique(region[holds == side])) for side in (0, 1)) == 1
                if (in_one and len(np.unique(region)) > 1) or _follows(holds, region):
                    return True
        chosen += [self._variables.domains([name])[0] for name in subject.wanted.by if code(name) != "region"]
        kind, household = group_frame(self._burning, ["appliance", "fuel"])[0], self._burning["household"]
        return any(_follows(domain[household], kind) for domain in chosen)


def _follows(domain: Ints, kind: Ints) -> bool:
    """Whether there are several domains, and all of each kind are in the same one."""
    pairs = pd.DataFrame({"domain": domain, "kind": kind}).drop_duplicates()
    return bool(pairs["domain"].nunique() > 1 and pairs["kind"].is_unique)

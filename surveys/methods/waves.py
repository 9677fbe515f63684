"""A study's surveys: its own, and its other waves. Each wave is weighted as a study by itself would be."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from core import warnings
from core.problems import InputError, Problem
from core.studyfile import sections
from core.studyfile.bundle import Bundle
from core.studyfile.schema import Settings
from core.studyfile.sections.waves import Wave, wave_table
from core.tables.source import TableFile
from core.tables.table import Table
from core.workspace import Named, Workspace
from surveys.methods.appliances import read_appliances
from surveys.methods.pairing import check_panel, paired
from surveys.methods.weighting import calibrated, weigh


class WaveWorkspace(Workspace):
    """The study as it would be with this wave's files in place of its own."""

    def __init__(self, study: Workspace, wave: Wave) -> None:
        super().__init__(Bundle({"study": {"name": "wave"}}, {}))
        self.settings, self._study, self._year = _settings(study.settings, wave), study, wave.year

    def file(self, name: str) -> TableFile:
        return self._study.file(wave_table(name, self._year))

    def table(self, name: str, expected: Sequence[str] = ()) -> Table:
        return self._study.table(wave_table(name, self._year), expected)

    def save(self, name: Named, frame: pd.DataFrame) -> None:
        self._study.save(self._own(name), frame)

    def has(self, name: Named) -> bool:
        return self._study.has(self._own(name))

    def load(self, name: Named) -> pd.DataFrame:
        return self._study.load(self._own(name))

    def warn(self, text: str) -> None:
        self._study.warn(warnings.reworded(text, f"Wave {self._year}: {text}"))

    def progress(self, fraction: float, doing: str) -> None:
        self._study.progress(fraction, f"Wave {self._year}: {doing}")

    def _own(self, name: Named) -> str:
        return f"wave_{self._year}_{name}"


@dataclass(frozen=True)
class Survey:
    year: int
    workspace: Workspace
    paired_with: int | None = None  # for a panel wave, the year of the study's own survey

    @property
    def draw(self) -> int:
        """Surveys with the same number share their replicates. Others have columns of their own."""
        return self.paired_with or self.year

    @contextmanager
    def named(self) -> Iterator[Workspace]:
        """Problems that arise inside say which wave they are about."""
        try:
            yield self.workspace
        except InputError as error:
            if not isinstance(self.workspace, WaveWorkspace):
                raise
            problems = (replace(each, message=f"Wave {self.year}: {each.message}") for each in error.problems)
            raise InputError(*problems) from None


def surveys_of(workspace: Workspace) -> list[Survey]:
    """By year. Wherever the replicates of several surveys stand side by side, it is in this order."""
    year = workspace.settings.study.year
    if not (year and workspace.settings.has_survey_activity):
        return []
    return sorted([Survey(year, workspace), *workspace.once(_waves)], key=lambda survey: survey.year)


def check_waves(workspace: Workspace) -> None:
    for number, (wave, survey) in enumerate(
        zip(workspace.settings.waves, workspace.once(_waves), strict=True)
    ):
        with survey.named() as own:
            if own.settings.appliances is None:
                key = f"waves.{number + 1}.appliances"
                raise InputError(Problem("It needs an appliance table.", "Add it.", key=key))
            if workspace.settings.calibration and not wave.totals:
                own.warn(
                    warnings.WAVE_NOT_CALIBRATED(
                        "It has no known totals, so unlike the study's own survey it is not calibrated."
                    )
                )
            scale_to = own.settings.design.scale_to
            if scale_to and scale_to == workspace.settings.design.scale_to and not wave.totals:
                own.warn(
                    warnings.WAVE_SCALED_ALIKE(
                        f"Its weights were scaled to {scale_to:,.0f} households, as the study's own were, so "
                        "the trend leaves out any change in their number. To give that year's, set scale_to "
                        "in a design of the wave's own."
                    )
                )
            calibrated(own)
            read_appliances(own)
            if wave.panel and workspace.settings.households:
                check_panel(workspace, own, f"waves.{number + 1}.panel")


def weigh_waves(workspace: Workspace) -> None:
    for survey in workspace.once(_waves):
        with survey.named() as own:
            weigh(own, partial(paired, workspace, own) if survey.paired_with else None)


def _waves(workspace: Workspace) -> list[Survey]:
    year = workspace.settings.study.year
    return [
        Survey(wave.year, WaveWorkspace(workspace, wave), year if wave.panel else None)
        for wave in workspace.settings.waves
    ]


def _settings(settings: Settings, wave: Wave) -> Settings:
    households, appliances = sections.Households(file=wave.households), None
    own, alike = settings.appliances, wave.columns == "study"
    if alike and settings.households:
        households = settings.households.model_copy(
            update={"file": wave.households, "join": [], "join_ids": None}
        )
    if alike and own and (wave.appliances or own.rules):
        appliances = own.model_copy(update={"file": wave.appliances})
    elif wave.appliances:
        appliances = sections.Appliances(file=wave.appliances, gas_basis=own.gas_basis if own else "net")
    calibration = None
    if wave.totals:
        given = settings.calibration or sections.Calibration(totals=wave.totals)
        calibration = given.model_copy(update={"totals": wave.totals})
    seed = (settings.study.seed + wave.year) % 2**63
    return settings.model_copy(
        update={
            "study": settings.study.model_copy(update={"year": wave.year, "seed": seed}),
            "households": households,
            "appliances": appliances,
            "design": settings.design_of(wave),
            "calibration": calibration,
            **{"waves": [], "estimates": [], "export": None, "sampling": None},
        }
    )

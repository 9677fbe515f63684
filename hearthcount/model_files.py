"""The part of a run's results that is for air-quality models. docs/hours.md describes the files."""

import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from core.own_classes import using
from core.result_files import check_folder
from core.run_record import RunRecord
from core.workspace import Workspace

if TYPE_CHECKING:
    from emissions.methods.hours.orders import Order


class ModelFiles:
    _workspace: Workspace
    _record: RunRecord
    _input_paths: Collection[Path]

    def hours(
        self,
        year: int | None = None,
        *,
        scenario: str | None = None,
        pollutants: Sequence[str] | str | None = None,
        start: str | date | None = None,
        hours: int | None = None,
        weather_year: int | None = None,
    ) -> pd.DataFrame:
        """The whole country's emission in each hour of a year. The study needs `local.temperatures`.

        Args:
            year: The default is the survey's year, or a scenario's last.
            scenario: A scenario's name, or `baseline`. The default is the inventory.
            pollutants: Their names, or `all`. The default is `local.pollutants`.
            start: The first hour, in UTC unless it has an offset. The default is the year's first.
            hours: How many. The default is the rest of the year.
            weather_year: The year whose temperatures are followed. The default is the same year.

        Returns:
            A row for each pollutant and hour, with `time_utc`, `emission_kg` and its parts by purpose.
        """
        from emissions.methods.hours.files import national_hours
        from emissions.methods.hours.orders import Order

        order = Order(year, scenario, pollutants, start=start, hours=hours, weather_year=weather_year)
        with using(self._workspace.catalogue):
            return national_hours(self._workspace, order)

    def save_netcdf(
        self,
        path: str | os.PathLike[str],
        year: int | None = None,
        *,
        scenario: str | None = None,
        pollutants: Sequence[str] | str | None = None,
        grid: str | None = None,
        layout: str | None = None,
        start: str | date | None = None,
        hours: int | None = None,
        weather_year: int | None = None,
    ) -> Path:
        """Write the national grid as NetCDF, with its small cells protected.

        It holds the year's sums. If `start`, `hours` or `weather_year` is given, it holds hours.

        Args:
            path: The file.
            year: The default is the survey's year, or a scenario's last.
            scenario: A scenario's name, or `baseline`. The default is the inventory.
            pollutants: Their names, or `all`. A year has all by default, and hours `local.pollutants`.
            grid: `study` (the default) or `emep`.
            layout: `raster` (the default), or `cells` for a list of the cells that have dwellings.
            start: The first hour, in UTC unless it has an offset. The default is the year's first.
            hours: How many. The default is a week.
            weather_year: The year whose temperatures are followed. The default is the same year.

        Returns:
            The path.
        """
        from emissions.methods.hours import files
        from emissions.methods.hours.orders import Order

        order = Order(year, scenario, pollutants, grid, layout, start, hours, weather_year)
        is_hourly = any(each is not None for each in (start, hours, weather_year))
        return self._save_file(Path(path), files.write_hours if is_hourly else files.write_year, order)

    def save_ceip(
        self,
        path: str | os.PathLike[str],
        year: int | None = None,
        *,
        scenario: str | None = None,
        pollutants: Sequence[str] | str | None = None,
        country: str | None = None,
    ) -> Path:
        """Write a year on the EMEP grid in CEIP's text layout, with its small cells protected.

        Args:
            path: The file.
            year: The default is the survey's year, or a scenario's last.
            scenario: A scenario's name, or `baseline`. The default is the inventory.
            pollutants: Their names. The default is all the air pollutants.
            country: Its two capital letters. The default is `reporting.country`.

        Returns:
            The path.
        """
        from emissions.methods.hours.files import write_ceip
        from emissions.methods.hours.orders import Order

        return self._save_file(Path(path), write_ceip, Order(year, scenario, pollutants, country=country))

    def _save_file(
        self, path: Path, write: Callable[[Path, RunRecord, Workspace, "Order"], str], order: "Order"
    ) -> Path:
        """It is written aside first, so that an interruption leaves no file that lacks its last hours."""
        check_folder(path.parent, [path.name], self._input_paths)
        with tempfile.TemporaryDirectory() as folder, using(self._workspace.catalogue):
            write(Path(folder) / "file", self._record, self._workspace, order)
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(Path(folder) / "file", path)
        return path

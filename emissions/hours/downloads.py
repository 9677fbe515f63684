"""The files for models as downloads, for the page and the API alike."""

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from django.http import FileResponse, HttpResponseBase, QueryDict

from core.access import Access
from core.actions import audit
from core.api.runs import mark_if_withdrawn
from core.formats import write_csv
from core.models import Run
from core.results import record_of
from core.run_record import RunRecord
from core.workspace import Workspace
from emissions.hours.forms import asked_order
from emissions.methods.hours import files
from emissions.methods.hours.orders import Order, year_and_scenario

NETCDF = "application/x-netcdf"
_ALWAYS = ["year", "scenario", "pollutant"]
_OF_HOURS = ["start", "hours", "weather_year"]


@dataclass(frozen=True)
class Kind:
    write: Callable[[Path, RunRecord, Workspace, Order], str]
    media_type: str
    parameters: list[str]


def _write_national(path: Path, record: RunRecord, results: Workspace, order: Order) -> str:
    rows = files.national_hours(results, order)
    with path.open("wb") as file:
        write_csv([rows], file)
    year, scenario = year_and_scenario(results, order)
    return f"{files.stem('hours', year, scenario)}.csv"


KINDS = {
    "grid.nc": Kind(files.write_year, NETCDF, [*_ALWAYS, "grid", "layout"]),
    "hours.nc": Kind(files.write_hours, NETCDF, [*_ALWAYS, *_OF_HOURS, "grid", "layout"]),
    "ceip.txt": Kind(files.write_ceip, "text/plain; charset=utf-8", [*_ALWAYS, "country"]),
    "hours.csv": Kind(_write_national, "text/csv; charset=utf-8", [*_ALWAYS, *_OF_HOURS]),
}


def download(run: Run, access: Access, results: Workspace, kind: str, query: QueryDict) -> HttpResponseBase:
    order = asked_order(query)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / kind
        name = KINDS[kind].write(path, record_of(run, households=False), results, order)
        audit.record("result downloaded", user=access.user, study=run.study, run=run.pk, file=name)
        # NetCDF needs a path, and Windows cannot delete an open file. This copy goes when the response ends.
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        with path.open("rb") as written:
            shutil.copyfileobj(written, copy)
    copy.seek(0)
    response = FileResponse(copy, as_attachment=True, filename=name, content_type=KINDS[kind].media_type)
    return mark_if_withdrawn(response, run)

"""NetCDF by the CF conventions: kilograms in each cell, in a year or in each of some hours."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Floats
from core.catalogues import SUBSTANCES
from core.problems import InputError, Problem
from emissions.methods.hours.gridded import Gridded
from emissions.methods.local.grids import DEGREES, system, transform

CATEGORY = "1A4bi"
MOST_RASTER_CELLS = 12_000_000  # one step of one pollutant is then 100 MB
MOST_VALUES = 400_000_000  # in a file: 3.2 GB before compression, and a minute or two to write
VALUES_AT_ONCE = 4_000_000
LEAST_CHUNK_VALUES = 50_000  # each chunk is compressed alone, so tiny ones are slow
PACKED = {"zlib": True, "complevel": 1, "shuffle": False, "_FillValue": None}
# The HDF5 library below NetCDF may not be entered by two threads, and the web server has several.
_WRITING = threading.Lock()

# For a pollutant, a function that gives the kg of these steps, as steps by cells.
Steps = Callable[[str], Callable[[slice], Floats]]
Variables = dict[str, tuple[Any, ...]]


def variable_name(pollutant: str) -> str:
    return re.sub(r"\W", "_", pollutant)


@dataclass(frozen=True)
class Layout:
    """How the grid's cells lie in the file: on a full raster, or in a list of those that have dwellings."""

    grid: Gridded
    is_raster: bool

    @property
    def dimensions(self) -> tuple[str, ...]:
        if not self.is_raster:
            return ("cell",)
        return ("lat", "lon") if self.grid.epsg == DEGREES else ("y", "x")

    @property
    def shape(self) -> tuple[int, ...]:
        """A raster has two rows and columns at least, since readers take the cell size from its axes."""
        if not self.is_raster:
            return (len(self.grid.row),)
        return max(int(np.ptp(self.grid.row)) + 1, 2), max(int(np.ptp(self.grid.column)) + 1, 2)

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def placed(self, values: Any) -> Any:
        """An array whose last axis is the grid's cells, in the file's shape. Empty land is zero."""
        if not self.is_raster:
            return values
        raster = np.zeros((*values.shape[:-1], *self.shape), values.dtype)
        raster[..., self.grid.row - self.grid.row.min(), self.grid.column - self.grid.column.min()] = values
        return raster

    def centres(self) -> tuple[Floats, Floats]:
        """x and y: the raster's two axes, or each listed cell's own."""
        column, row = self.grid.column, self.grid.row
        if self.is_raster:
            column, row = column.min() + np.arange(self.shape[1]), row.min() + np.arange(self.shape[0])
        x, y = (np.round((each.astype(float) + 0.5) * self.grid.side, 7) for each in (column, row))
        return x, y


def check_size(layout: Layout, steps: int) -> None:
    cells, pollutants = len(layout.grid.row), len(layout.grid.pollutants)
    remedies = ["the EMEP grid"] * (layout.grid.epsg != DEGREES)
    if layout.size > 2 * cells and cells * steps * pollutants <= MOST_VALUES:
        remedies.insert(0, f"the layout of cells, which lists only the {cells:,} that have dwellings")
    if layout.is_raster and layout.size > MOST_RASTER_CELLS:
        message = f"The raster would have {layout.size:,} cells, and the most is {MOST_RASTER_CELLS:,}."
        remedy = f"Ask for {', or for '.join(remedies or ['the layout of cells'])}."
        raise InputError(Problem(message, remedy, key="layout"))
    if layout.size * steps * pollutants > MOST_VALUES:
        fitting = MOST_VALUES // (layout.size * pollutants)
        remedies += [f"at most {fitting:,} hours at a time"] * (fitting > 0)
        remedies += ["fewer pollutants"] * (pollutants > 1)
        values = layout.size * steps * pollutants
        message = f"The file would hold {values:,} values, and the most is {MOST_VALUES:,}."
        raise InputError(Problem(message, f"Ask for {', or for '.join(remedies)}."))


def write_netcdf(
    path: Path, layout: Layout, edges: pd.DatetimeIndex, steps_of: Steps, about: dict[str, Any]
) -> None:
    """`edges` has the beginning of each step in UTC, and the end of the last. `about` is global attributes.

    xarray writes the file with its first step, one pollutant at a time. It cannot add to a dimension, so
    its own engine adds the other steps, a few at a time. The memory needed does not grow with the hours.
    """
    check_size(layout, len(edges) - 1)
    with warnings.catch_warnings():
        # NumPy itself ignores this notice of a compiled module, unless all warnings are made errors.
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        import netCDF4
    import xarray as xr

    grid, count = layout.grid, len(edges) - 1
    origin = pd.Timestamp(grid.year, 1, 1, tz="UTC")
    hours = np.asarray((edges - origin) / pd.Timedelta(hours=1), dtype=float)
    bounds = np.column_stack([hours[:-1], hours[1:]])
    places, pointers = _places(layout)
    frame = _time(grid.year, bounds[:1]) | places | _protection(layout, pointers)
    steps_in_chunk = min(max(LEAST_CHUNK_VALUES // layout.size, 1), count)
    chunks = (steps_in_chunk, *(min(size, 1000 if layout.is_raster else 1_000_000) for size in layout.shape))

    with _WRITING:
        xr.Dataset(frame, attrs={"Conventions": "CF-1.8", **about}).to_netcdf(
            path, engine="netcdf4", unlimited_dims=["time"], encoding=_encoding(frame)
        )
        del frame, places
        for pollutant in grid.pollutants:
            name, first = variable_name(pollutant), layout.placed(steps_of(pollutant)(slice(0, 1)))
            variable = (("time", *layout.dimensions), first, _attributes(grid, pollutant) | pointers)
            encoding = {name: PACKED | {"chunksizes": chunks}}
            xr.Dataset({name: variable}).to_netcdf(path, mode="a", engine="netcdf4", encoding=encoding)
        if count == 1:
            return
        for pollutant in grid.pollutants:
            kg_of = steps_of(pollutant)
            with netCDF4.Dataset(path, "a") as file:  # closing it frees the variable's cache
                file["time"][:count], file["time_bounds"][:count] = bounds[:, 0], bounds
                for steps in _slices(count, layout.size):
                    file[variable_name(pollutant)][steps] = layout.placed(kg_of(steps))


def _slices(count: int, size: int) -> Iterator[slice]:
    step = max(VALUES_AT_ONCE // size, 1)
    return (slice(start, min(start + step, count)) for start in range(1, count, step))


def _encoding(variables: Variables) -> dict[str, dict[str, Any]]:
    """CF allows a coordinate no fill value, and xarray would give it one."""
    return {name: dict(PACKED) if each[0] else {"_FillValue": None} for name, each in variables.items()}


def _time(year: int, bounds: Floats) -> Variables:
    attributes = {
        "standard_name": "time",
        "long_name": "beginning of the period, in UTC",
        "units": f"hours since {year}-01-01 00:00:00",
        "calendar": "standard",
        "axis": "T",
        "bounds": "time_bounds",
    }
    return {"time": (("time",), bounds[:, 0], attributes), "time_bounds": (("time", "bounds"), bounds)}


def _places(layout: Layout) -> tuple[Variables, dict[str, str]]:
    """The variables that say where the cells are, and the attributes by which data point at them."""
    grid, (x, y) = layout.grid, layout.centres()
    in_degrees = grid.epsg == DEGREES
    longitude = {
        "standard_name": "longitude",
        "long_name": "longitude of the centre",
        "units": "degrees_east",
    }
    latitude = {"standard_name": "latitude", "long_name": "latitude of the centre", "units": "degrees_north"}
    axes = {"lon": (x, longitude), "lat": (y, latitude)}
    if not in_degrees:
        axes = {
            name: (values, {"standard_name": f"projection_{name}_coordinate", "units": "m"})
            for name, values in (("x", x), ("y", y))
        }
    variables: Variables = {}
    for (name, (values, attributes)), axis in zip(axes.items(), "XY", strict=True):
        if layout.is_raster:
            edges = np.round(values[:, None] + np.array([-0.5, 0.5]) * grid.side, 7)
            variables[name] = ((name,), values, attributes | {"axis": axis, "bounds": f"{name}_bounds"})
            variables[f"{name}_bounds"] = ((name, "bounds"), edges)
        else:
            variables[name] = (("cell",), values, attributes)
    pointers = {}
    if not in_degrees:
        lon, lat = _in_degrees(layout, x, y)
        variables |= {"lon": (layout.dimensions, lon, longitude), "lat": (layout.dimensions, lat, latitude)}
    if not (in_degrees and layout.is_raster):
        pointers["coordinates"] = "lat lon" if in_degrees or layout.is_raster else "lat lon y x"
    mapping = _grid_mapping(grid.epsg)
    if mapping:
        variables["crs"] = ((), np.int32(0), mapping)
        pointers["grid_mapping"] = "crs"
    return variables, pointers


def _in_degrees(layout: Layout, x: Floats, y: Floats) -> tuple[Any, Any]:
    """Single precision is within a metre. x and y are the exact ones."""
    if layout.is_raster:
        x, y = (each.ravel() for each in np.meshgrid(x, y))
    moved = transform(layout.grid.epsg, DEGREES, x, y)
    return moved[0].astype(np.float32).reshape(layout.shape), moved[1].astype(np.float32).reshape(
        layout.shape
    )


def _grid_mapping(epsg: int) -> dict[str, Any]:
    """Empty for a projection that CF has no name for. The file then rests on its latitudes and longitudes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a parameter that only crs_wkt can hold
        mapping = dict(system(epsg).to_cf())
    return mapping if "grid_mapping_name" in mapping else {}


def _protection(layout: Layout, pointers: dict[str, str]) -> Variables:
    attributes = {
        "long_name": "protection of cells with few dwellings",
        "flag_values": np.array([0, 1], np.int8),
        "flag_meanings": "none mean_of_pool",
    }
    flags = layout.grid.pooled.astype(np.int8)
    return {"protection": (layout.dimensions, layout.placed(flags), attributes | pointers)}


def _attributes(grid: Gridded, pollutant: str) -> dict[str, Any]:
    return {
        "long_name": f"{SUBSTANCES[pollutant]}: mass emitted in the cell during the period",
        "units": "kg",
        "cell_methods": "time: sum area: sum",
        "ancillary_variables": "protection",
        "substance": pollutant,
        "category": CATEGORY,
        **{f"year_{name}": kg for name, kg in asdict(grid.account(pollutant)).items()},
    }

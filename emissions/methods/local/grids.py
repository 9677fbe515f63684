"""Points in any EPSG system, added up in grid cells."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from core import warnings
from core.arrays import Floats, Ints, Mask, numbered
from core.formats import THREADS
from core.problems import InputError, Problem, listing
from core.studyfile.sections import Local
from core.studyfile.sections.local import EMEP, side_m
from core.tables.table import Table
from core.withholding import with_complements
from core.workspace import Workspace

if TYPE_CHECKING:
    from pyproj import CRS

DEGREES, EUROPE = 4326, 3035
SIZES = {"500m": 500.0, "1km": 1000.0, "emep": 0.1}
SQUARES_M = {"squares": SIZES["500m"], "fuel_squares": SIZES["1km"]}
MARGIN_DEGREES = 1  # national systems are used a little beyond their stated area
FAR_DEGREES, NEARER = (
    1,
    10,
)  # so far from the rest, and so many times nearer if swapped, a point looks swapped
# Written as text, since nested lists for 100,000 cells took longer than the model.
MANY_POINTS = 100_000
RING = ",".join(["[%.6f,%.6f]"] * 5)
FEATURE = '{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[' + RING + ']]},"properties":%s}\n'
FAULTS = {
    "swapped": "look swapped",
    "outside": "lie outside the area",
    "no_coordinates": "have no coordinates",
}


@dataclass(frozen=True)
class Points:
    """`figures` has the energy in TJ and each pollutant in kg. Without `dwellings`, cells are public."""

    layer: str
    table: Table
    figures: dict[str, Floats]
    dwellings: Floats | None
    modelled: bool = False


def system(epsg: int, key: str = "epsg") -> "CRS":
    from pyproj import CRS, exceptions

    try:
        found = CRS.from_epsg(epsg)
    except exceptions.CRSError:
        found = None
    if found is None or not (found.is_projected or found.is_geographic):
        remedy = "Give that of a map projection, such as 3301, or 4326 for degrees."
        raise InputError(
            Problem("This is no EPSG code of a map.", remedy, key=f"local.{key}", value=str(epsg))
        )
    return found


def transform(source: int, target: int, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    from pyproj import Transformer

    if source == target:
        return x, y
    move = Transformer.from_crs(source, target, always_xy=True).transform
    if x.size < MANY_POINTS:
        east, north = move(x.tolist() if x.size == 1 else x, y.tolist() if y.size == 1 else y)
        return np.asarray(east), np.asarray(north)
    with ThreadPoolExecutor(THREADS) as threads:  # PROJ leaves the interpreter free
        parts = list(threads.map(move, np.array_split(x, THREADS), np.array_split(y, THREADS)))
    return np.concatenate([east for east, _ in parts]), np.concatenate([north for _, north in parts])


def grid_of(settings: Local, layer: str) -> tuple[int, float]:
    """The grid's EPSG code, and the side of a cell. A square of the UK method is never split."""
    assert settings.epsg
    size = settings.grid or ("500m" if layer == "squares" else "1km")
    if size == EMEP:
        return DEGREES, SIZES[size]
    epsg = settings.grid_epsg or settings.epsg
    if system(epsg, "grid_epsg").axis_info[0].unit_name != "metre":
        if settings.grid_epsg:
            raise InputError(
                Problem("This system is not in metres.", "Choose one that is.", key="local.grid_epsg")
            )
        epsg = EUROPE
    side = side_m(size)
    assert side
    square = SQUARES_M.get(layer, side)
    return epsg, square if side % square else side


def coordinates(table: Table) -> tuple[Floats, Floats]:
    table.require("x", "y")
    x, y = (table.numbers(name, minimum=-1e9, maximum=1e9) for name in "xy")
    table.check()
    return x, y


def faults_of(settings: Local, x: Floats, y: Floats) -> dict[str, Mask]:
    return located(settings, x, y)[0]


def located(settings: Local, x: Floats, y: Floats) -> tuple[dict[str, Mask], Floats, Floats]:
    """The points that have each of `FAULTS`, and every point's longitude and latitude."""
    assert settings.epsg
    epsg, use = settings.epsg, system(settings.epsg).area_of_use

    def inside(east: Floats, north: Floats) -> tuple[Mask, Floats, Floats]:
        lon, lat = transform(epsg, DEGREES, east, north)
        if settings.area:
            a = settings.area
            return (east >= a[0]) & (north >= a[1]) & (east <= a[2]) & (north <= a[3]), lon, lat
        west, south, far_east, far_north = use.bounds if use else (-180, -90, 180, 90)
        span = (far_east - west) % 360 or 360
        with np.errstate(invalid="ignore"):
            within = (lon - west + MARGIN_DEGREES) % 360 <= span + 2 * MARGIN_DEGREES
        within &= (lat >= max(south - MARGIN_DEGREES, -90)) & (lat <= min(far_north + MARGIN_DEGREES, 90))
        return within & (np.abs(lon) <= 180) & ((east != 0) | (north != 0)), lon, lat

    missing, (placed, lon, lat) = np.isnan(x + y), inside(x, y)
    centre = (np.median(lon[placed]), np.median(lat[placed])) if placed.any() else (np.nan, np.nan)
    far = np.hypot(lon - centre[0], lat - centre[1])
    doubtful, swapped = ~missing & (~placed | (far > FAR_DEGREES)), np.zeros(len(x), dtype=bool)
    if doubtful.any():
        fits, other_lon, other_lat = inside(y[doubtful], x[doubtful])
        nearer = NEARER * np.hypot(other_lon - centre[0], other_lat - centre[1]) < far[doubtful]
        swapped[doubtful] = fits & (nearer | ~placed[doubtful])
    outside = ~missing & ~placed & ~swapped
    return {"swapped": swapped, "outside": outside, "no_coordinates": missing}, lon, lat


def placed_points(table: Table, faults: dict[str, Mask]) -> Mask:
    """The points with no fault. A table that has none is refused."""
    placed = ~np.logical_or.reduce(list(faults.values()))
    if not placed.any():
        swapped = faults["swapped"].mean() > 0.5
        remedy = "Swap the headings x and y: x runs east." if swapped else "Check local.epsg and local.area."
        raise InputError(Problem("No point lies within the area.", remedy, table.name, column="x"))
    return np.asarray(placed)


def cells_of(epsg: int, side: float, x: Floats, y: Floats) -> tuple[Ints, pd.DataFrame]:
    """The cell of each point, and the cells that have any. The points are in the grid's own system."""
    # A point on an edge belongs to the cell north-east of it, even where 0.1 has no exact float.
    column, row = (np.floor(np.round(each / side, 7)) for each in (x, y))
    cell, example = numbered(
        ((row - row.min()) * (np.ptp(column) + 1) + column - column.min()).astype(np.intp)
    )
    east, north = (np.round(each[example] * side, 7) for each in (column, row))
    lon, lat = transform(epsg, DEGREES, east + side / 2, north + side / 2)
    centres = {"longitude": np.round(lon, 6), "latitude": np.round(lat, 6)}
    return cell, pd.DataFrame({"epsg": epsg, "side": side, "x": east, "y": north, **centres})


def to_grid(workspace: Workspace, points: Points) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cells, and the totals: on the grid, and off it for each reason."""
    settings, table = workspace.settings.local, points.table
    assert settings and settings.epsg
    x, y = coordinates(table)
    parts = faults_of(settings, x, y)
    placed = placed_points(table, parts)
    name, values = next(pair for pair in points.figures.items() if pair[0] != "energy")
    for part, rows in parts.items():
        warn_off_grid(workspace, table, part, rows, name, np.nansum(values[rows]) / (np.nansum(values) or 1))
    epsg, side = grid_of(settings, points.layer)
    cell, cells = cells_of(epsg, side, *transform(settings.epsg, epsg, x[placed], y[placed]))
    dwellings = (
        np.full(len(cells), np.nan)
        if points.dwellings is None
        else np.bincount(cell, points.dwellings[placed])
    )
    fewest = workspace.settings.reporting.min_households
    cells.insert(0, "layer", points.layer)
    cells["dwellings"] = dwellings
    cells["protected"] = with_complements(
        pd.DataFrame({"cell": range(len(cells))}), np.nan_to_num(dwellings), fewest
    )
    cells["modelled"] = points.modelled
    long = [
        cells.assign(quantity=name, value=_sums(cell, values[placed]), unit=unit_of(name))
        for name, values in points.figures.items()
    ]
    totals = [
        {
            "layer": points.layer,
            "part": part,
            "quantity": name,
            "value": _sums(np.zeros(rows.sum(), dtype=np.intp), values[rows])[0],
        }
        | {
            "unit": unit_of(name),
            "dwellings": np.nan if points.dwellings is None else points.dwellings[rows].sum(),
        }
        for part, rows in {"total": np.ones(len(x), dtype=bool), "on_the_grid": placed, **parts}.items()
        for name, values in points.figures.items()
        if rows.any()
    ]
    return pd.concat(long, ignore_index=True), pd.DataFrame(totals)


def unit_of(quantity: str) -> str:
    return "TJ" if quantity == "energy" else "kg"


def _sums(cell: Ints, values: Floats) -> Floats:
    """Empty where no point has a factor."""
    return np.where(
        np.bincount(cell, ~np.isnan(values)) > 0, np.bincount(cell, np.nan_to_num(values)), np.nan
    )


def warn_off_grid(
    workspace: Workspace, table: Table, fault: str, rows: Mask, quantity: str, share: float
) -> None:
    if rows.any():
        workspace.warn(
            warnings.POINTS_OFF_GRID(
                f"{table.name}: {rows.sum():,} rows {FAULTS[fault]}, and are off the grid with "
                f"{share:.1%} of the {quantity}: rows {listing(table.rows[rows])}.",
                share=share,
            )
        )


def geojson(cells: pd.DataFrame, synthetic: bool = False) -> str:
    """A polygon in degrees for each cell of each layer, as RFC 7946 has it."""
    features = []
    for _, own in cells.groupby("layer", sort=False):
        first = own.drop_duplicates(["x", "y"])
        side, epsg = float(first["side"].iloc[0]), int(first["epsg"].iloc[0])
        x = first["x"].to_numpy()[:, None] + side * np.array([0, 1, 1, 0])
        y = first["y"].to_numpy()[:, None] + side * np.array([0, 0, 1, 1])
        corners = np.stack(transform(epsg, DEGREES, x, y), axis=-1)
        rings = corners[:, [0, 1, 2, 3, 0]].reshape(-1, 10).tolist()
        properties = first[["layer", "x", "y", "dwellings", "protected", "modelled"]].reset_index(drop=True)
        for (quantity, unit), rows in own.groupby(["quantity", "unit"], sort=False):
            properties[f"{quantity}_{str(unit).lower()}"] = rows["value"].to_numpy()
        features += [
            FEATURE % (*ring, each) for ring, each in zip(rings, _json_objects(properties), strict=True)
        ]
    head = f'"type":"FeatureCollection","synthetic":{json.dumps(synthetic)}'
    return f'{{{head},"features":[{",".join(features)}]}}'


def _json_objects(rows: pd.DataFrame) -> list[str]:
    """One for each row. Encoding whole columns takes a fraction of the time of encoding row by row."""
    columns = []
    for _, column in rows.items():
        values = column.astype(object).where(column.notna(), None).tolist()
        columns.append(json.dumps(values, separators=("\n", ":"))[1:-1].split("\n"))
    template = "{" + ", ".join(f"{json.dumps(name)}: %s" for name in rows.columns) + "}"
    return [template % row for row in zip(*columns, strict=True)]

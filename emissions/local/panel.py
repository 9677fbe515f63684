"""Towns and maps among a run's results: the map and the files."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core import outputs
from core.catalogues import SUBSTANCES
from core.charts import COLOURS, Chart, drawing
from core.panels import Headline, Panel
from core.run_record import RunRecord
from core.workspace import Workspace
from emissions.inventory.charts import slug
from emissions.methods.local.grids import DEGREES, geojson
from emissions.methods.local.stage import LAYERS
from emissions.units import in_handy_unit

MOST_AS_SHAPES = 5000  # more cells are drawn as a picture inside the SVG


def draw_map(layer: str, quantity: str, results: Workspace, year: int) -> Chart:
    cells = results.load(outputs.GRID)
    cells = cells[(cells["layer"] == layer) & (cells["quantity"] == quantity)]
    if cells.empty:
        raise KeyError(layer)
    return draw_cells(cells)


def draw_cells(cells: pd.DataFrame) -> Chart:
    """Rows of grid.csv, of one layer and quantity."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import PowerNorm
    from matplotlib.patches import Patch

    quantity = cells["quantity"].iloc[0]
    cells = cells if quantity == "energy" else in_handy_unit(cells, ["value"])
    epsg, side = int(cells["epsg"].iloc[0]), float(cells["side"].iloc[0])
    degrees, shown = epsg == DEGREES, cells["value"].notna().to_numpy()
    corners = cells[["x", "y"]].to_numpy()[:, None] + side * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    corners = corners / (1 if degrees else 1000)
    style: dict[str, Any] = {
        "rasterized": len(cells) > MOST_AS_SHAPES,
        "linewidths": 0.3,
        "edgecolors": "face",
    }
    with drawing(6.2) as (chart, axes):
        scale = PowerNorm(0.5, 0, float(np.nan_to_num(cells["value"].max())) or 1)
        drawn = PolyCollection(
            list(corners[shown]), array=cells["value"][shown], cmap="YlOrBr", norm=scale, **style
        )
        axes.add_collection(drawn)
        if not shown.all():
            axes.add_collection(PolyCollection(list(corners[~shown]), facecolors=COLOURS["unsplit"], **style))
            axes.figure.legend(
                handles=[Patch(color=COLOURS["unsplit"], label="Withheld, or no factor")],
                loc="outside lower center",
            )
        axes.autoscale()
        axes.set_aspect(1 / np.cos(np.radians(cells["latitude"].mean())) if degrees else 1)
        axes.ticklabel_format(useOffset=False)
        axes.set(
            xlabel="Degrees east" if degrees else f"km east, EPSG:{epsg}",
            ylabel="Degrees north" if degrees else "km north",
        )
        size = f"{side:g}°" if degrees else f"{side:,.0f} m"
        about = f"{cells['unit'].iloc[0]} of {quantity} a year in a {size} cell" + ", modelled" * bool(
            cells["modelled"].any()
        )
        axes.figure.colorbar(drawn, label=about, shrink=0.8, format=lambda value, _: f"{value:,.6g}")
    return chart


def headlines(results: Workspace, year: int) -> list[Headline]:
    """Only where the run has no national figures."""
    if results.has(outputs.SUMMARY) or not results.has(outputs.GRID_TOTALS):
        return []
    rows = results.load(outputs.GRID_TOTALS)
    rows = rows[(rows["part"] == "total") & (rows["unit"] == "kg")].drop_duplicates("layer")
    return [
        Headline(r["quantity"], r["value"], r["unit"], note=LAYERS[r["layer"]])
        for r in in_handy_unit(rows, ["value"]).to_dict("records")
    ]


def context(results: Workspace, year: int) -> dict[str, Any]:
    return {table.name: results.has(table) for table in (outputs.GRID, outputs.MUNICIPALITIES)}


def _geojson(record: RunRecord, results: Workspace) -> bytes:
    return geojson(results.load(outputs.GRID), results.settings.study.synthetic).encode()


FILES = {outputs.GRID_GEOJSON: _geojson}
CHARTS = {
    f"map-{layer}-{slug(name)}": partial(draw_map, layer, name)
    for layer in LAYERS
    for name in ("energy", *SUBSTANCES)
}
PANEL = Panel("emissions/local/panel.html", headlines, context, CHARTS, FILES)

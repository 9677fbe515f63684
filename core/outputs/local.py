"""The tables of towns and maps."""

from core.outputs.columns import APPLIANCE, ENERGY_TJ, FUEL, PURPOSE, REGION, ROW_UNIT, UNIT, YEAR
from core.outputs.declarations import Column, Readers, ResultFile, ResultTable, boolean, integer, number, text
from core.outputs.inventory import applied_factor, objections

_LAYER = text("layer", "The method that made the figure, such as buildings or chimneys.")
_QUANTITY = text("quantity", "energy, a fuel or a pollutant.")
_VALUE = number("value", "The amount in a year.", ROW_UNIT)
_DWELLINGS = number("dwellings", "The dwellings behind the figure.", "dwellings")
_BASIS = text("basis", "residents, heated_area_m2, heated_volume_m3 or register.")
_SE = number("se", "Its sampling error.", ROW_UNIT)
_TECHNOLOGY = text("technology", "The technology, where the method tells more than the appliance.")
_GRID_UNIT = "m or degrees"
_YEAR = Column("year", "integer", "The year that the figure is for, where it has one.", optional=True)

GRID = ResultTable(
    "grid",
    "Energy and emissions in each cell of the grid",
    (
        _LAYER,
        integer("epsg", "The grid's coordinate system.", filled=True),
        number("side", "The side of a cell.", _GRID_UNIT),
        number("x", "The cell's western edge.", _GRID_UNIT),
        number("y", "The cell's southern edge.", _GRID_UNIT),
        number("longitude", "That of its centre.", "degrees"),
        number("latitude", "That of its centre.", "degrees"),
        _DWELLINGS,
        boolean("protected", "For compilers, the cell is pooled in the layer buildings, and else withheld."),
        boolean("modelled", "The figure comes from a model, and not from a register of chimneys."),
        _QUANTITY,
        _VALUE,
        UNIT,
        _YEAR,
    ),
    Readers.EVERYONE,
    listed=True,
)
GRID_TOTALS = ResultTable(
    "grid_totals",
    "Each layer's total, on the grid and off it",
    (
        _LAYER,
        text("part", "total, on_the_grid, or why some of it is off the grid."),
        _QUANTITY,
        _VALUE,
        UNIT,
        _DWELLINGS,
        _YEAR,
    ),
    Readers.EVERYONE,
)
MUNICIPALITIES = ResultTable(
    "municipalities",
    "Modelled fuel and emissions by municipality",
    (
        text("municipality", "Its name."),
        _LAYER,
        _BASIS,
        _QUANTITY,
        UNIT,
        _VALUE,
        _SE,
        boolean("modelled", "Always true: no municipality is surveyed by itself."),
    ),
    Readers.EVERYONE,
    listed=True,
)
LOCAL_RATES = ResultTable(
    "local_rates",
    "Fuel and emissions per resident, m2 and m3",
    (
        text("class", "The class of households."),
        _BASIS,
        _QUANTITY,
        UNIT,
        number("rate", "The amount in a year for one unit of the basis.", ROW_UNIT),
        _SE,
        integer("households", "The respondents who have any of it."),
    ),
    Readers.EVERYONE,
)
LOCAL_FACTORS = ResultTable(
    "local_factors",
    "The factors of the local methods",
    applied_factor(text("technology", _TECHNOLOGY.about, optional=True)),
    Readers.EVERYONE,
)
LOCAL_MODEL = ResultTable(
    "local_model",
    "The coefficients of the models of fuel use",
    (
        text(
            "term",
            "A predictor, or one of its levels. Terms of other fuels than wood begin with their group.",
        ),
        number("coefficient", "Its effect on the logarithm."),
    ),
    Readers.STATISTICIANS,
)
LOCAL_SCALING = ResultTable(
    "local_scaling",
    "How the model was scaled to each region",
    (
        REGION,
        number("survey_tj", "The survey's wood.", "TJ"),
        number("modelled_tj", "The model's wood before scaling.", "TJ"),
        number("scale", "The first over the second."),
    ),
    Readers.STATISTICIANS,
)
CHIMNEYS = ResultTable(
    "chimneys",
    "Each chimney's class, height and emissions",
    (
        text("id", "The chimney's id, or its row."),
        number("x", "As the register gives it.", _GRID_UNIT),
        number("y", "As the register gives it.", _GRID_UNIT),
        _TECHNOLOGY,
        APPLIANCE,
        FUEL,
        ENERGY_TJ,
        boolean("estimated", "The register gave no energy, so it was estimated."),
        number("height_m", "The chimney's height.", "m"),
    ),
    Readers.STATISTICIANS,
    further_columns="Each pollutant follows in kg, as in PM2.5_kg.",
)
CHIMNEY_COUNTS = ResultTable(
    "chimney_counts",
    "The register's appliances, as a table of observed stocks",
    (
        YEAR,
        APPLIANCE,
        integer("units", "Their number.", "appliances"),
        text("source", "The kind of register."),
    ),
    Readers.STATISTICIANS,
)
KEY_PLACES = ResultTable(
    "key_places",
    "The places of the national grid's key: cells, municipalities, and what is off the grid",
    (
        text("kind", "grid for the study's cells, emep, municipality or off."),
        text("name", "The municipality, or why the rows are off the grid."),
        integer("epsg", "The cell's coordinate system."),
        *(column for column in GRID.columns if column.name in ("side", "x", "y", "longitude", "latitude")),
        _DWELLINGS,
        integer("pool", "Protected cells with the same number are pooled for compilers. Others have -1."),
    ),
)
KEY_WEIGHTS = ResultTable(
    "key_weights",
    "The key itself, as a sparse matrix of places by regions and patterns",
    (
        integer("place", "The row of key_places."),
        integer("column", "The row of key_columns."),
        number("weight", "Dwellings, the table's own weight, or modelled TJ."),
    ),
)
KEY_COLUMNS = ResultTable(
    "key_columns",
    "The key's patterns in each region",
    (
        REGION,
        integer("pattern", "One measure of the places with one main heating."),
        number("total", "The weight that stands for all of the region's emissions."),
    ),
)
KEY_MIXES = ResultTable(
    "key_mixes",
    "The patterns that each appliance, fuel and purpose follows",
    (
        integer("mix", "Of the mixes that fit, a region takes the first for which it has places."),
        APPLIANCE,
        FUEL,
        PURPOSE,
        integer("pattern", "As in key_columns."),
        number("share", "What the pattern is multiplied by."),
    ),
)
POOLED_LOCAL = {
    table: ResultTable(
        f"pooled_{table}",
        f"The rows of {table} that come from the survey, as compilers get them",
        table.columns,
    )
    for table in (GRID, GRID_TOTALS, MUNICIPALITIES, LOCAL_RATES, KEY_WEIGHTS, KEY_COLUMNS, KEY_MIXES)
}
OBJECTIONS_TO_LOCAL_FACTORS = objections("objections_to_local_factors")
GRID_GEOJSON = ResultFile("grid.geojson", "The grid's cells as polygons, for a GIS", (GRID,))

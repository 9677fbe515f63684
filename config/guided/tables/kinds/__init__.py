"""The description of each kind of table, by its name in the study file."""

from config.guided.tables.description import Kind
from config.guided.tables.kinds.balance import Balance
from config.guided.tables.kinds.degree_days import DegreeDays
from config.guided.tables.kinds.factors import MainFactors, NationalFactors
from config.guided.tables.kinds.sales import Sales
from config.guided.tables.kinds.shares import Shares
from config.guided.tables.kinds.totals import Totals

KINDS: dict[str, type[Kind]] = {
    kind.table: kind for kind in (Balance, Shares, Sales, Totals, DegreeDays, NationalFactors, MainFactors)
}

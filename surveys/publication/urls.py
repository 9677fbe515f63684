from django.urls import path

from core import outputs
from core.api.results import table_view
from surveys.publication import pages as views

CellsView = table_view(outputs.PUBLICATION_TABLES, ["title", "variable", "row", "column"], "PublicationCell")

pages = [path("runs/<int:run_id>/tables/", views.tables, name="publication-tables")]
api = [path("estimates/tables/", CellsView.as_view(), name="publication-tables")]

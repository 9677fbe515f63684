from django.urls import path, register_converter
from django.urls.converters import StringConverter

from config.guided.tables import pages
from config.guided.tables.kinds import KINDS


class GuidedTable(StringConverter):
    """Only these tables have an address, so a template can ask `url` whether a table has a guided page."""

    regex = f"(?:{'|'.join(KINDS)})"


register_converter(GuidedTable, "guided")

urlpatterns = [
    path("studies/<slug:slug>/add/<guided:name>/", pages.page, name="guided-table"),
    path("studies/<slug:slug>/add/<guided:name>/template/", pages.template, name="table-template"),
]

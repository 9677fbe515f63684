"""What a page or the API asks of the files for models."""

from typing import Any

from django import forms
from django.http import QueryDict

from core.problems import InputError, Problem
from emissions.methods.hours.orders import Order

# The parameters of an address, as the API's schema describes them.
ABOUT = {
    "year": "Default: the survey's year, or a scenario's last.",
    "scenario": "A scenario's name, or baseline. Default: the inventory.",
    "pollutant": "One or more, separated by commas, or all. Default: all for a year, and local.pollutants "
    "for hours.",
    "grid": "study (the default) or emep.",
    "layout": "raster (the default), or cells for a list of the cells that have dwellings.",
    "start": "The first hour, in UTC: 2024-01-31 or 2024-01-31T18:00. Default: the year's first.",
    "hours": "How many. Default: a week on the grid, and the rest of the year for the whole country.",
    "weather_year": "The year whose temperatures are followed. Default: the same year.",
    "country": "Its two capital letters. Default: reporting.country.",
}


class OrderForm(forms.Form):
    """It reads the types. Whether the run has such a year or scenario is for the methods to say."""

    year = forms.IntegerField(required=False)
    scenario = forms.CharField(required=False)
    grid = forms.CharField(required=False)
    layout = forms.CharField(required=False)
    start = forms.CharField(required=False)
    hours = forms.IntegerField(required=False)
    weather_year = forms.IntegerField(required=False)
    country = forms.CharField(required=False)


def asked_order(query: QueryDict) -> Order:
    form = OrderForm(query)
    problems = [
        Problem(str(errors[0]), ABOUT[name], key=name, value=query.get(name, "").replace("\0", ""))
        for name, errors in form.errors.items()
    ]
    problems += [
        Problem(f"This takes one {name}.", "Ask for each in turn.", key=name)
        for name in form.fields
        if len(query.getlist(name)) > 1
    ]
    if problems:
        raise InputError(*problems)
    given: dict[str, Any] = {name: value for name, value in form.cleaned_data.items() if value != ""}
    return Order(pollutants=list(filter(None, query.getlist("pollutant"))), **given)


class FileForm(forms.Form):
    """The page's choices for one kind of file. Only the fields that the file takes are kept."""

    year = forms.ChoiceField(label="Year", required=False)
    start = forms.DateField(
        label="First day",
        help_text="From 0:00 in UTC.",
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )
    hours = forms.IntegerField(label="Hours", min_value=1, max_value=8784, help_text="A week has 168.")
    scenario = forms.ChoiceField(label="Scenario", required=False)
    weather_year = forms.ChoiceField(label="Weather", required=False)
    pollutant = forms.ChoiceField(label="Pollutant", required=False)
    grid = forms.ChoiceField(
        label="Grid", required=False, choices=[("study", "The study's own"), ("emep", "EMEP, 0.1 degree")]
    )
    layout = forms.ChoiceField(
        label="Layout",
        required=False,
        choices=[("raster", "Full raster"), ("cells", "Only cells with dwellings")],
    )
    country = forms.CharField(label="Country", min_length=2, max_length=3, help_text="Such as EE.")

    def __init__(
        self, kind: str, names: list[str], choices: dict[str, list[tuple[Any, str]]], initial: dict[str, Any]
    ) -> None:
        super().__init__(auto_id=f"{kind}-%s", initial=initial, label_suffix="")
        self.fields = {name: field for name, field in self.fields.items() if name in names}
        for name, field in list(self.fields.items()):
            if name in choices and isinstance(field, forms.ChoiceField):
                field.choices = choices[name]
                if not choices[name]:
                    del self.fields[name]

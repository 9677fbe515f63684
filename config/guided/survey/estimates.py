"""The totals, means and shares that a run should estimate, picked from the survey's own columns."""

import json
from contextlib import suppress
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict

from config.guided.survey.columns import Columns
from config.guided.survey.design import columns_of, without_columns
from config.guided.survey.picking import NO_GUESS, Guess, PickForm, named_after, with_keys
from config.guided.survey.steps import following, form_page, store, to_files
from core.access import study_access
from core.catalogues import PURPOSES
from core.own_classes import in_use, label_of
from core.problems import InputError
from core.studyfile.sections import Estimate
from surveys.methods.quantities import EMITTED, UNIT_LABELS

STATISTICS = {
    "total": "Total",
    "mean": "Mean, or share of yes",
    "proportion": "Share of each value",
    "median": "Median",
    "ratio": "Ratio to another variable",
    "quantile": "Quantile",
}
PROPOSED = [("total", "wood_t"), ("mean", "has_wood")]
SPARE_ROWS, MOST_VALUES = 3, 200
AS_STORED = "stored:"  # and then the conditions, since a stale page's rows may no longer be the study's


def derived_variables() -> dict[str, str]:
    """What a run works out from the appliances, with labels."""
    found = {"has_wood": "Burns wood", "wood_t": "Wood, tonnes", "wood_gj": "Wood, GJ"}
    found |= {f"firewood_{unit}": f"Firewood, {UNIT_LABELS[unit]}" for unit in ("stacked_m3", "solid_m3")}
    for fuel in in_use().fuels:
        found |= {f"has_{fuel}": f"Burns: {label_of(fuel)}", f"{fuel}_gj": f"{label_of(fuel)}, GJ"}
    for name in in_use().appliances:
        found |= {f"has_{name}": f"Has: {label_of(name)}", f"{name}_gj": f"{label_of(name)}, GJ"}
    found |= {f"{purpose}_gj": f"Purpose: {label}, GJ" for purpose, label in PURPOSES.items()}
    return found | {name: f"{pollutant}, kg" for name, pollutant in EMITTED.items()}


def _conditions_in(option: str) -> Any:
    return json.loads(option.removeprefix(AS_STORED))


class EstimatesForm(PickForm):
    def __init__(
        self, data: QueryDict | None, columns: Columns, stored: list[Any] | None, has_appliances: bool
    ) -> None:
        super().__init__(data)
        self._columns = columns
        derived = derived_variables() if has_appliances else {}
        derived = {name: label for name, label in derived.items() if not columns.header(name)}
        own = ("Columns of the survey", columns.choices())
        self._variables = [("From the appliances", list(derived.items())), own] if derived else [own]
        self._yes_or_no = {name: label for name, label in derived.items() if name.startswith("has_")}
        proposed = [each for each in PROPOSED if stored is None and each[1] in derived]
        self.section: list[dict[str, Any]] = []
        self.rows: list[dict[str, Any]] = []
        stored, last_used = stored or [], max(len(stored or []), len(proposed))
        self._tables = {each["table"]: each for each in stored if each.get("table")}
        while len(self.rows) < last_used + SPARE_ROWS or f"e{len(self.rows)}-variable" in self.data:
            number = len(self.rows)
            old = stored[number] if number < len(stored) else {}
            if estimate := self._ask(number, old, proposed[number] if number < len(proposed) else None):
                self.section.append(estimate)
                last_used = max(last_used, number + 1)

    def _ask(
        self, number: int, old: dict[str, Any], proposed: tuple[str, str] | None
    ) -> dict[str, Any] | None:
        prefix, variables = f"e{number}-", [("", "None"), *self._variables]
        guess = Guess(proposed[1], "most studies of wood ask for it") if proposed else NO_GUESS
        variable = self.pick(f"{prefix}variable", "Variable", variables, old.get("variable", ""), guess)
        usual = old.get("statistic") or (proposed[0] if proposed else "total")
        statistic = self.pick(f"{prefix}statistic", "Statistic", list(STATISTICS.items()), usual)
        by, by_names = self.pick_several(
            f"{prefix}by", "For each value of", variables, old.get("by") or [], []
        )
        denominator = self.pick(
            f"{prefix}denominator",
            "Denominator of a ratio",
            variables,
            old.get("denominator") or "",
            needed=bool(variable) and statistic == "ratio",
        )
        field = forms.FloatField(label="Probability of a quantile", help_text="0.9 for the 90th percentile.")
        probability = self.ask(f"{prefix}probability", field, old.get("probability"))
        where, where_names = self._ask_where(prefix, old)
        about = "A title makes a publication table."
        title = self.ask(f"{prefix}table", forms.CharField(label="Title", help_text=about), old.get("table"))
        more = [*by_names[1:], f"{prefix}denominator", f"{prefix}probability", *where_names, f"{prefix}table"]
        self.rows.append(
            {
                "fields": self.shown(f"{prefix}variable", f"{prefix}statistic", by_names[0]),
                "more": self.shown(*more),
                "is_open": len(where_names) > 1
                or any(self.data.get(name) for name in more)
                or statistic in ("ratio", "quantile"),
            }
        )
        if not variable:
            return None
        labelled = old if title == old.get("table") else self._tables.get(title, old)
        return with_keys(
            old,
            statistic=statistic,
            variable=variable,
            by=by,
            denominator=denominator,
            probability=probability,
            where=where,
            table=title,
            labels=labelled.get("labels") if title else None,
        )

    def _ask_where(self, prefix: str, old: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
        name, choices = f"{prefix}where", list[tuple[str, Any]]([("", "All households")])
        stored = AS_STORED + json.dumps(old["where"]) if old.get("where") else ""
        shown = self.data.get(name, "")
        for option in dict.fromkeys([stored, shown]):
            if option.startswith(AS_STORED):
                with suppress(ValueError):  # the field then refuses it
                    estimate = {"statistic": "total", "variable": "any", "where": _conditions_in(option)}
                    choices.append((option, Estimate.model_validate(estimate).conditions))
        choices += [*self._yes_or_no.items(), ("Those with a value of", self._columns.choices())]
        column = self.pick(name, "Only among", choices, stored)
        if not column or column.startswith(AS_STORED):
            return _conditions_in(column) if column else {}, [name]
        if column in self._yes_or_no:
            return {column: [1]}, [name]
        values = sorted(self._columns.values(column), key=lambda value: -value.count)[:MOST_VALUES]
        offered = [("", "Choose"), ("> 0", "Any number above zero")]
        offered += [(value.text, f"{value.shown}: {value.count:,} rows") for value in values]
        chosen, names = self.pick_several(
            f"{name}-{named_after(column)}-",
            f"Value of {column}",
            offered,
            [],
            [],
            needed=True,
            must_be_seen=True,
        )
        for place, each in enumerate(names[1:], 2):
            self.fields[each].label = f"Or value {place} of {column}"
        return {column: chosen}, [name, *names]


def estimates(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    settings = access.study.settings
    try:
        columns = columns_of(access)
    except InputError as error:
        return to_files(request, access, error)
    if columns is None:
        return without_columns(request, access)
    has_appliances = bool(settings.get("appliances")) or access.study.cases.exists()
    form = EstimatesForm(request.POST or None, columns, settings.get("estimates"), has_appliances)

    def save() -> str:
        store(request, access, "The estimates are saved", {"estimates": form.section})
        return following(access, "estimates")

    return form_page(request, access, "estimates", "estimates", form, save, "estimates")

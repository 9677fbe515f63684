"""Give a column's values other values, by picking: merge them, rename them, or declare them no answer."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict

from config.guided.survey.columns import Columns, Value, as_texts, household_columns
from config.guided.survey.picking import PickForm, named_after, with_keys
from config.guided.survey.steps import address, form_page, store, to_files
from core.access import study_access
from core.problems import InputError
from core.tables.coding import is_span, same_value
from core.tables.conditions import EMPTY
from core.tables.suspects import suspects
from core.workspace import Workspace

MOST_LISTED = 60
USUAL = {EMPTY: "No answer", "yes": "Yes", "no": "No", "0": "0", "1": "1"}


class RecodeForm(PickForm):
    def __init__(self, data: QueryDict | None, columns: Columns, stored: dict[str, Any], asked: str) -> None:
        super().__init__(data)
        self.recodes = {name: as_texts(recode) for name, recode in stored.items()}
        self.section, self.rows, self.unlisted = dict(stored), list[Any](), 0
        choices = [("", "Choose"), *columns.choices()]
        self.column = self.pick("column", "Column", choices, columns.header(asked))
        self.removals = []
        for name, recode in self.recodes.items():
            words = "; ".join(f"{', '.join(olds)} → {new}" for new, olds in recode.items())
            field_name = f"keep-{named_after(name)}"
            if (
                self.pick(
                    field_name, name, [("keep", "Keep it"), ("remove", "Remove it")], "keep", about=words
                )
                != "keep"
            ):
                del self.section[name]
            self.removals.append(self[field_name])
        if self.column:
            self._ask_values(columns)

    def _ask_values(self, columns: Columns) -> None:
        key = next((name for name in self.recodes if columns.header(name) == self.column), self.column)
        old, values = self.recodes.get(key, {}), self._listed(columns)
        targets = {value.text: value.shown for value in values if value.text != EMPTY}
        targets |= {new: new for new in old if new not in targets and new not in USUAL}
        choices = [("", "As it is"), *((new, label) for new, label in USUAL.items() if new not in targets)]
        answers, renamed, is_changed = {}, {}, False
        for value in values:
            name, before = f"value-{named_after(self.column, value.text)}", value.recoded(old)
            offered = [*choices, ("The same as", list(targets.items()))]
            picked = self.pick(name, f"{self.column} = {value.shown}", offered, before, must_be_seen=True)
            label = forms.CharField(label=f"New label for {value.shown}", max_length=200)
            if typed := self.ask(f"{name}-label", label):
                renamed[value.text] = typed
            answers[value] = typed or picked
            is_changed |= answers[value] != before
            self.rows.append((value, self[name], self[f"{name}-label"]))
        if not is_changed:
            return
        listed = {same_value(text) for value in values for text in (value.text, value.stored)}
        # A range such as "2 to 5" gives way to the values that it covered, unless some are not listed.
        recode = {
            new: [
                each
                for each in olds
                if same_value(each) not in listed and (self.unlisted or not is_span(each))
            ]
            for new, olds in old.items()
        }
        for value, new in answers.items():
            if new:
                is_typed = value.text in renamed
                recode.setdefault(new if is_typed else renamed.get(new, new), []).append(value.text)
        self.section = with_keys(self.section, **{key: {new: olds for new, olds in recode.items() if olds}})

    def _listed(self, columns: Columns) -> list[Value]:
        """Of a column with many values, those that look like codes, and then the commonest."""
        values = columns.values(self.column)
        if len(values) <= MOST_LISTED:
            return values
        numbers = columns.numbers(self.column)
        doubted = dict(zip(values, columns.counts_among(self.column, suspects(numbers)), strict=True))
        ranked = sorted(values, key=lambda value: (not (doubted[value] or value.is_labelled), -value.count))
        self.unlisted, kept = len(values) - MOST_LISTED, set(ranked[:MOST_LISTED])
        return [value for value in values if value in kept]


def recodes(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    stored = access.study.settings.get("households")
    if not stored:
        return to_files(request, access)
    try:
        columns = household_columns(Workspace(access.study.bundle()), as_given=True)
    except InputError as error:
        return to_files(request, access, error)
    form = RecodeForm(
        request.POST or None, columns, stored.get("recode") or {}, request.GET.get("column", "")
    )

    def save() -> str:
        store(
            request, access, "The recodes are saved", {"households": with_keys(stored, recode=form.section)}
        )
        return address(access.study, "recodes")

    return form_page(request, access, "recodes", "recodes", form, save, "households")

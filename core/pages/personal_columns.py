"""The tick list in which a person says which columns of a file are personal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.tables.personal import Declaration

MOST_UNFOLDED = 24


class PersonalColumnsForm(forms.Form):
    """Show it as `{{ form }}` inside any form, and read it back with `sent`, which needs no file.

    Args:
        prefix: Tells it from other tick lists of the page.
        guesses: The columns that seem personal, with the reason. They begin ticked.
        declared: What was said before, which overrules a guess.
    """

    personal = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)
    guessed = forms.Field(required=False, widget=forms.MultipleHiddenInput)
    shown = forms.BooleanField(initial=True, widget=forms.HiddenInput)  # no box is sent if none is ticked

    def __init__(
        self, prefix: str, columns: Sequence[str], guesses: Mapping[str, str], declared: Declaration
    ) -> None:
        said = {header: declared.says(header) for header in [*columns, *guesses]}
        ticked = [header for header, says in said.items() if says or (says is None and header in guesses)]
        doubted = [header for header, says in said.items() if header in guesses or says is not None]
        super().__init__(prefix=prefix, initial={"personal": ticked, "guessed": doubted})
        labels = {header: f"{header} (our guess: {why})" for header, why in guesses.items()}
        self._first = list(dict.fromkeys([*ticked, *doubted]))
        boxes: Any = self.fields["personal"]
        boxes.choices = [
            (header, labels.get(header, header)) for header in dict.fromkeys([*self._first, *said])
        ]

    def __str__(self) -> SafeString:
        boxes = list(self["personal"])
        shown = len(boxes) if len(boxes) <= MOST_UNFOLDED else len(self._first)
        context = {"form": self, "boxes": boxes[:shown], "folded": boxes[shown:]}
        return render_to_string("core/personal_columns.html", context)

    __html__ = __str__

    @staticmethod
    def sent(data: QueryDict, prefix: str) -> Declaration | None:
        """None if the page had no such list. The action that takes it checks the names against the file."""
        if f"{prefix}-shown" not in data:
            return None
        ticked, guessed = data.getlist(f"{prefix}-personal"), data.getlist(f"{prefix}-guessed")
        return Declaration(tuple(ticked), tuple(header for header in guessed if header not in ticked))


@dataclass(frozen=True)
class Ticks:
    """The place of a tick list on a page, for core/ticks.html. Choosing a file in `field` fills it anew."""

    field: str
    title: str
    table: str
    reading_prefix: str  # of the page's fields that say how to read the file
    form: PersonalColumnsForm | None

"""A form whose later questions follow from its earlier answers, and which saves nothing that was not seen."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.http import QueryDict
from django.utils.safestring import SafeString, mark_safe

Choices = Sequence[tuple[str, Any]]  # a value and its label, or a group's title and its choices


@dataclass(frozen=True)
class Guess:
    value: str = ""
    reason: str = ""


NO_GUESS = Guess()


class PlainSelect(forms.Select):
    """Django draws each option from a template, which takes seconds for a file of 1,000 columns."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        attributes = flatatt({"name": name, **self.build_attrs(self.attrs, attrs)})
        return mark_safe(f"<select{attributes}>{_options(list(self.choices), value or '')}</select>")


def _options(choices: Any, chosen: str) -> str:
    return "".join(
        f'<option value="{escape(value)}"{" selected" * (value == chosen)}>{escape(label)}</option>'
        if isinstance(label, str)
        else f'<optgroup label="{escape(value)}">{_options(label, chosen)}</optgroup>'
        for value, label in choices
    )


def _values(choices: Choices) -> set[str]:
    return {
        each for value, label in choices for each in ([value] if isinstance(label, str) else _values(label))
    }


def named_after(*about: str) -> str:
    """Part of a field's name, so that an answer about one column or value is never taken for another's."""
    return hashlib.sha256("\n".join(about).encode()).hexdigest()[:10]


class PickForm(forms.Form):
    """`pick` adds a field and gives its present answer, so that the next fields can depend on it.

    A browser sends every select. One that was not sent was not on the page: if it lists a value or holds
    a guess, `has_news` is set, and the page is shown again before anything is saved.
    """

    def __init__(self, data: QueryDict | None) -> None:
        self._answers: dict[str, Any] = data.dict() if data is not None else {}
        super().__init__(self._answers if data is not None else None, label_suffix="")
        self.data = self._answers
        self.has_news = False
        self._needed: list[str] = []

    def pick(
        self,
        name: str,
        label: str,
        choices: Choices,
        stored: str = "",
        guess: Guess = NO_GUESS,
        *,
        about: str = "",
        needed: bool = False,
        must_be_seen: bool = False,
    ) -> str:
        allowed = _values(choices)
        if stored and stored not in allowed:  # as a study file may spell it
            choices, allowed = [*choices, (stored, stored)], allowed | {stored}
        guess = guess if guess.value in allowed and not stored else NO_GUESS
        answer = self._answer(name, stored or guess.value, must_be_seen or bool(guess.value))
        if guess.value and answer == guess.value:
            about = f"Our guess: {guess.reason}. {about}".strip()
        self.fields[name] = forms.ChoiceField(
            label=label, choices=choices, initial=answer, required=False, help_text=about, widget=PlainSelect
        )
        self._needed += [name] * needed
        return answer if answer in allowed else ""

    def pick_several(
        self,
        name: str,
        label: str,
        choices: Choices,
        stored: Sequence[str],
        guesses: Sequence[Guess],
        **more: Any,
    ) -> tuple[list[str], list[str]]:
        """A select for each answer, and a spare one. Gives the answers, and the names of the fields."""
        answers: list[str] = []
        names: list[str] = []
        while (
            len(names) < max(2, len(stored), len(guesses))
            or answers[-1]
            or f"{name}{len(names)}" in self.data
        ):
            place = len(names)
            names.append(f"{name}{place}")
            answers.append(
                self.pick(
                    names[-1],
                    f"{label}, column {place + 1}" if place else label,
                    choices,
                    stored[place] if place < len(stored) else "",
                    guesses[place] if place < len(guesses) else NO_GUESS,
                    **({} if place else more),
                )
            )
        return list(dict.fromkeys(filter(None, answers))), names

    def ask(self, name: str, field: forms.Field, stored: Any = None) -> Any:
        """For a number or a title, which cannot be picked. None while the answer is empty or faulty."""
        field.required = False
        field.initial = self._answer(name, "" if stored is None else str(stored), False)
        self.fields[name] = field
        try:
            answer = field.clean(field.initial)
        except forms.ValidationError:
            return None
        return None if answer == "" else answer

    def shown(self, *names: str) -> list[forms.BoundField]:
        return [self[name] for name in names if name in self.fields]

    def is_complete(self) -> bool:
        """Marks the fields that still need an answer."""
        self.is_valid()
        for name in self._needed:
            if not self._answers.get(name):
                self.add_error(name, "Choose one.")
        return not self.errors

    def _answer(self, name: str, initial: str, must_be_seen: bool) -> str:
        if name not in self._answers:
            self._answers[name] = initial
            self.has_news |= self.is_bound and must_be_seen
        return str(self._answers[name])


def with_keys(section: Any, **keys: Any) -> dict[str, Any]:
    """A stored section with these keys replaced. An empty one is removed, and all others stay."""
    merged = {**(section or {}), **keys}
    return {key: value for key, value in merged.items() if key not in keys or value not in (None, "", [], {})}


def as_list(given: Any) -> list[Any]:
    """A study file may write one value without brackets."""
    return given if isinstance(given, list) else [] if given is None else [given]


def one_or_list(names: list[str], stored: Any) -> Any:
    if names == as_list(stored):
        return stored
    return names[0] if len(names) == 1 else names

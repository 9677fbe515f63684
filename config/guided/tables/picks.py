"""The page's form. It grows as the file is read, since each answer decides what is asked next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict

Answers = dict[str, list[str]]  # by field, as a browser sends them
Options = Mapping[str, str]  # labels by value
PREFIX = "pick"


@dataclass(frozen=True)
class Part:
    """Questions that stand together on the page. `heading` makes it a table of the file's words."""

    title: str
    about: str = ""
    heading: str = ""
    folded: bool = False


@dataclass(frozen=True)
class Question:
    field: forms.BoundField
    is_proposed: bool
    count: int | None

    @property
    def takes_several(self) -> bool:
        return isinstance(self.field.field, forms.MultipleChoiceField)


def posted_answers(posted: QueryDict) -> Answers:
    return {
        name.removeprefix(f"{PREFIX}-"): [value for value in values if value]
        for name, values in posted.lists()
        if name.startswith(f"{PREFIX}-")
    }


class Picks(forms.Form):
    """A question takes the person's answer, or else what is `known`, or else a `guess`.

    What is known is stored in the study, or is spelt as we spell it. A guess is marked as proposed, and
    nothing is saved while one is in use: sent back by the browser, it has become an answer. `may_guess` is
    false while the page only shows what is stored.
    """

    def __init__(self, answers: Answers, *, may_guess: bool) -> None:
        self._values: dict[str, Any] = {}
        super().__init__(self._values, prefix=PREFIX, label_suffix="", use_required_attribute=False)
        self.answers, self.may_guess = dict(answers), may_guess
        self.proposed: set[str] = set()
        self.is_complete = True
        self._settings: set[str] = set()  # the questions about keys of the study
        self._unchanged: set[str] = set()  # those of them that are answered as it has them
        self._parts: dict[Part, dict[str, int | None]] = {}

    def ask(
        self,
        part: Part,
        name: str,
        field: forms.Field,
        *,
        known: Any = None,
        guess: Any = None,
        is_setting: bool = False,
        count: int | None = None,
    ) -> Any:
        """The answer, or None while it is lacking or faulty."""
        stored, answer = _texts(known), self.answers.get(name)
        if is_setting and stored and not self.may_guess:
            answer = None  # the key may have been changed elsewhere since the file was saved
        if answer is None or not _is_offered(field, answer):
            answer = stored
            if not stored and _texts(guess) and (self.may_guess or field.required):
                answer = _texts(guess)
                if self.may_guess:
                    self.proposed.add(name)
        if is_setting:
            self._settings.add(name)
            # An empty answer is a pick where it turns a guess down.
            if answer == stored and (stored or not _texts(guess)):
                self._unchanged.add(name)
        value = answer if isinstance(field, forms.MultipleChoiceField) else "".join(answer[:1])
        self.fields[name], self._values[self.add_prefix(name)] = field, value
        self._parts.setdefault(part, {})[name] = count
        try:
            return field.clean(value)
        except forms.ValidationError:
            self.is_complete = False
            return None

    def choose(
        self,
        part: Part,
        name: str,
        label: str,
        options: Options | Sequence[tuple[str, Options]],
        *,
        blank: str = "",
        help_text: str = "",
        known: str | None = None,
        guess: str | None = None,
        **more: Any,
    ) -> str:
        """One of the options, which may come in named groups. With a label for `blank` it is optional."""
        groups = [("", options)] if isinstance(options, Mapping) else options
        choices: list[Any] = [("", blank or "Choose…")]
        for title, group in groups:
            pairs = [(_on_one_line(value), text) for value, text in group.items()]
            choices += [(title, pairs)] if title and pairs else pairs
        field = forms.ChoiceField(
            label=label,
            choices=choices,
            required=not blank,
            help_text=help_text,
            error_messages={"required": "Choose one."},
        )
        values = {_on_one_line(value): value for _, group in groups for value in group}
        known, guess = (_on_one_line(each or "") for each in (known, guess))
        known, guess = (each if each in values else "" for each in (known, guess))
        return values.get(self.ask(part, name, field, known=known, guess=guess, **more), "")

    def number(
        self,
        part: Part,
        name: str,
        label: str,
        limits: tuple[float, float],
        *,
        required: bool = True,
        help_text: str = "",
        **more: Any,
    ) -> float | None:
        field = _Number(
            label=label,
            min_value=limits[0],
            max_value=limits[1],
            required=required,
            help_text=help_text,
            widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off"}),
            error_messages={"required": "Give a number."},
        )
        answer: float | None = self.ask(part, name, field, **more)
        return answer

    def for_draft(self) -> Answers:
        """A setting that was left alone is not kept, so it cannot undo what someone changes later."""
        return {name: given for name, given in self.answers.items() if name not in self._unchanged}

    def about_the_file(self) -> Answers:
        """What to remember once all is saved. The study file has the rest."""
        return {name: given for name, given in self.answers.items() if name not in self._settings}

    def parts(self) -> list[tuple[Part, list[Question], bool]]:
        """Each with its questions, and whether any of them needs a look."""
        return [
            (
                part,
                [Question(self[name], name in self.proposed, count) for name, count in counts.items()],
                any(name in self.proposed or name in self.errors for name in counts),
            )
            for part, counts in self._parts.items()
        ]


class _Number(forms.FloatField):
    def to_python(self, value: Any) -> Any:
        """A comma is a decimal mark. No figure that is asked for here reaches a thousand."""
        return super().to_python(str(value).replace(",", ".").removesuffix("%").strip())


def _texts(value: Any) -> list[str]:
    values = value if isinstance(value, list) else [value]
    return [
        f"{each:.10g}" if isinstance(each, float) else str(each) for each in values if each not in (None, "")
    ]


def _is_offered(field: forms.Field, answer: list[str]) -> bool:
    """An answer about an earlier file may name a column that this one lacks."""
    return not isinstance(field, forms.ChoiceField) or all(map(field.valid_value, answer))


def _on_one_line(value: str) -> str:
    """A browser changes the line ends in an option's value."""
    return " ".join(value.split())

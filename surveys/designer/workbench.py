"""What the designer's pages share: the questionnaire, saving, and links to the place of a problem."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from core.access import Access, study_access
from core.problems import SHOWN, InputError, Problem
from core.studyfile.schema import catalogue_of
from core.studyfile.validation import parse
from surveys.actions.questionnaires import StaleDraft, edit_draft
from surveys.designer.checking import check_draft
from surveys.designer.misread import to_mend
from surveys.designer.typed import typed_texts
from surveys.forms.design.auditing import Audit
from surveys.forms.design.draft import Draft, sheet_of
from surveys.forms.design.editing import Edit
from surveys.forms.design.files import PICTURES
from surveys.forms.design.sheet import Sheet, meaning
from surveys.forms.design.stale import StaleTranslation, stale_translations
from surveys.models import Questionnaire

TABS = {
    "questionnaire": "Questions",
    "design-lists": "Choices",
    "design-languages": "Languages",
    "design-mapping": "Mapping",
    "design-personal": "Personal data",
    "design-files": "Files",
    "design-check": "Check and publish",
}
CHOICES_ON_A_PAGE = 40


def find(request: Any, slug: str, questionnaire_id: int) -> tuple[Access, Questionnaire]:
    access = study_access(request, slug, "fieldwork")
    return access, get_object_or_404(access.study.questionnaires, pk=questionnaire_id)


@dataclass
class Workbench:
    request: HttpRequest
    access: Access
    questionnaire: Questionnaire
    problems: Sequence[Problem] = field(default_factory=list)

    @cached_property
    def draft(self) -> Draft:
        return Draft(self.questionnaire.draft, catalogue_of(parse(self.access.study.settings)))

    @cached_property
    def findings(self) -> Audit:
        return check_draft(self.questionnaire, quick=True)

    @cached_property
    def media(self) -> list[str]:
        return list(self.questionnaire.media.filter(version=None).values_list("name", flat=True))

    @property
    def pictures(self) -> list[str]:
        return [name for name in self.media if name.lower().endswith(PICTURES)]

    @property
    def posting(self) -> bool:
        return self.request.method == "POST"

    def given(self, name: str) -> str:
        return self.request.POST.get(name, "").replace("\r\n", "\n").strip()

    def number(self, name: str) -> int:
        return whole(self.given(name) or self.request.GET.get(name, ""))

    def url(self, name: str, *more: object, **query: object) -> str:
        path = reverse(name, args=[self.access.study.slug, self.questionnaire.pk, *more])
        return f"{path}?{urlencode(query)}" if query else path

    def to_outline(self, row: int) -> HttpResponse:
        return redirect(f"{self.url('questionnaire', at=row)}#row-{row}")

    def fingerprint(self, shown: object) -> str:
        """Of what a page shows, and of the rows that it counts on."""
        outline = [(item.row, item.last, item.name, item.kind, item.source) for item in self.draft.items]
        return hashlib.sha256(json.dumps([outline, shown]).encode()).hexdigest()

    def revision(self, seen: str = "") -> int:
        """An older page may still be saved if nothing on it has changed, as when two people translate."""
        current = self.questionnaire.revision
        if self.number("revision") != current and not (seen and seen == self.given("seen")):
            raise StaleDraft
        return current

    def save(self, edits: Sequence[Edit], seen: str = "", files: Mapping[str, bytes] | None = None) -> int:
        stale_before = len(stale_translations(self.draft))
        row = edit_draft(
            questionnaire=self.questionnaire,
            revision=self.revision(seen),
            edits=edits,
            files=files,
            user=self.access.user,
        )
        stale = len(stale_translations(Draft(self.questionnaire.draft)))
        if stale > stale_before:
            counted = "1 translation is" if stale == 1 else f"{stale} translations are"
            messages.warning(self.request, f"{counted} now stale. Translate or confirm under Languages.")
        return row

    def attempt(self, change: Callable[[], HttpResponse], seen: str = "") -> HttpResponse | None:
        """The response to a POST that worked. A refusal is kept for the page to show."""
        if self.posting:
            try:
                self.revision(seen)
                return change()
            except StaleDraft:
                raise
            except InputError as error:
                self.problems = error.problems
        return None

    def link(self, problem: Problem) -> str:
        sheet, row = sheet_of(problem), problem.row or 0
        if isinstance(problem, StaleTranslation):
            return self.url("design-translate", language=meaning(problem.column)[1], stale=1)
        if problem.key:
            return f"{self.url('design-mapping')}#{problem.key}"
        if problem.file != f"sheet {sheet}":
            return ""
        if sheet == "survey" and row in self._rows:
            list_name = self.draft.item(row).list_name
            # With no value, it is not the filter that is at fault but the choices that it reads.
            if problem.column == "choice_filter" and not problem.value and list_name in self.draft.lists:
                return self.url("design-choices", list=list_name)
            return self.url("design-question", row)
        if sheet == "choices" and row > 1 and (name := self.draft.choices.get(row, "list_name")):
            page = [choice.row for choice in self.draft.lists[name]].index(row) // CHOICES_ON_A_PAGE + 1
            language = meaning(problem.column)[1] or self.draft.language
            return f"{self.url('design-choices', list=name, page=page, language=language)}#row-{row}"
        return self.url("questionnaire" if sheet == "survey" and row > 1 else "design-files")

    @cached_property
    def _rows(self) -> dict[int, str]:
        return {item.row: item.name for item in self.draft.items}

    def linked(self, problems: Iterable[Problem]) -> list[dict[str, Any]]:
        return [
            {
                "problem": problem,
                "href": self.link(problem),
                "name": self._rows.get(problem.row or 0, "") if problem.file == "sheet survey" else "",
            }
            for problem in problems
        ]

    def page(self, template: str, tab: str, context: Mapping[str, Any], status: int = 200) -> HttpResponse:
        shared = {
            "access": self.access,
            "questionnaire": self.questionnaire,
            "draft": self.draft,
            "home": self.url("questionnaire"),
            "tabs": [(self.url(name), text, name == tab) for name, text in TABS.items()],
            "refusals": self.linked(self.problems[:SHOWN]),
            "overwritten": self.linked(to_mend(self.questionnaire)[:5]) if tab == "questionnaire" else [],
        }
        name = f"surveys/designer/{template}.html"
        return render(self.request, name, shared | dict(context), status=400 if self.problems else status)


def designer_page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def page(request: HttpRequest, slug: str, questionnaire_id: int, **more: Any) -> HttpResponse:
        bench = Workbench(request, *find(request, slug, questionnaire_id))
        try:
            return view(bench, **more)
        except StaleDraft:
            return bench.page("stale", "", {"typed": typed_texts(request.POST)}, status=409)

    return page


def whole(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def picture_cells(draft: Draft, sheet: Sheet, row: int, name: str) -> dict[str, str]:
    """pyxform shows a picture only in the language of its column, so each language gets it."""
    present = sheet.texts(row, "image") if row else {}
    same = name == (draft.words(sheet, row, "image") if row else "")
    if len(draft.languages) == 1:
        return {} if same else {sheet.header("image", next(iter(present), draft.language)): name}
    cells = {sheet.header("image", each): name for each in draft.languages if not (same and each in present)}
    return cells | {sheet.header("image"): ""}

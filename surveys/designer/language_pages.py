"""A form's languages, and translation side by side."""

from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from surveys.actions.questionnaires import StaleDraft
from surveys.designer.workbench import Workbench, designer_page
from surveys.forms.design.editing import Edit
from surveys.forms.design.languages import Phrase, phrases
from surveys.forms.design.stale import Marks

SUGGESTED = ("English (en)", "Eesti (et)", "Svenska (sv)", "Suomi (fi)", "Latviešu (lv)", "Русский (ru)")
FIELDS = {
    "label": "",
    "hint": "hint",
    "guidance_hint": "guidance",
    "constraint_message": "message for an answer out of limits",
    "required_message": "message for a missing answer",
}
ON_A_PAGE = 40


@designer_page
def languages(bench: Workbench) -> HttpResponse:
    def change() -> HttpResponse:
        edits: dict[str, Edit] = {
            "add": {"op": "add_language", "language": bench.given("add")},
            "name": {"op": "rename_language", "language": bench.given("old"), "name": bench.given("name")},
            "remove": {"op": "remove_language", "language": bench.given("remove")},
            "default": {"op": "change_settings", "cells": {"default_language": bench.given("default")}},
            "checked": {"op": "change_settings", "cells": {"translation": ""}},
        }
        bench.save([edit for name, edit in edits.items() if name in bench.request.POST])
        return redirect(bench.url("design-languages"))

    draft, texts = bench.draft, phrases(bench.draft)
    marks = Marks(draft.sheets)
    stale = Counter(language for phrase in texts for language in marks.of(phrase))
    context = {
        "languages": [
            (each, sum(phrase.lacks(each) for phrase in texts), stale[each])
            for each in draft.languages
            if each
        ],
        "suggested": [language for language in SUGGESTED if language not in draft.languages],
        "machine": draft.setting("translation") == "machine-translated",
    }
    return bench.attempt(change) or bench.page("languages", "design-languages", context)


@designer_page
def translate(bench: Workbench) -> HttpResponse:
    draft, query = bench.draft, bench.request.GET
    if (language := query.get("language", "")) not in draft.languages:
        raise StaleDraft if bench.posting else Http404("The form lacks this language.")
    others = [each for each in dict.fromkeys([draft.language, *draft.languages]) if each != language]
    source = str(query["source"]) if query.get("source") in others else next(iter(others), language)
    marks, filtered = Marks(draft.sheets), bool(query.get("missing") or query.get("stale"))

    def is_wanted(phrase: Phrase) -> bool:
        if query.get("stale") and language in marks.of(phrase):
            return True
        return phrase.lacks(language) if query.get("missing") else not filtered

    listed = list(filter(is_wanted, phrases(draft)))
    page = Paginator(listed, ON_A_PAGE).get_page(query.get("page"))
    named = {f"{p.sheet.name}|{p.field}|{p.sheet.get(p.row, 'name')}, row {p.row}": p for p in page}
    initial = {name: phrase.texts.get(language, "").replace("\r\n", "\n") for name, phrase in named.items()}
    originals = {name: p.texts.get(source) or next(iter(p.texts.values())) for name, p in named.items()}
    values = initial | {name: bench.given(name) for name in initial if name in bench.request.POST}
    stale = {name: marks.of(p)[language] for name, p in named.items() if language in marks.of(p)}
    # A translation is confirmed against the text that changed, whichever language it is shown beside.
    changed = {name: named[name].texts.get(mark.original_language, "") for name, mark in stale.items()}
    fitting = [name for name in stale if name in bench.request.POST.getlist("fits")]
    seen = bench.fingerprint([initial, originals, changed])

    def change() -> HttpResponse:
        edits: list[Edit] = [
            {
                "op": "change_question" if phrase.sheet is draft.survey else "change_choice",
                "row": phrase.row,
                "cells": {phrase.sheet.header(phrase.field, language): values[name]},
            }
            for name, phrase in named.items()
            if values[name] != initial[name]
        ]
        edits += [
            {
                "op": "confirm_translation",
                "sheet": named[name].sheet.name,
                "row": named[name].row,
                "column": named[name].sheet.header(named[name].field, language),
            }
            for name in fitting
            if values[name] == initial[name]
        ]
        bench.save(edits, seen)
        messages.success(bench.request, f"Saved {len(edits)} {'text' if len(edits) == 1 else 'texts'}.")
        following = query.copy()
        # What was translated leaves the list of missing or stale texts, so the same page holds the next ones.
        following["page"] = str(page.number + (page.has_next() and not filtered))
        return redirect(f"{bench.request.path}?{following.urlencode()}")

    rows = [
        {
            "name": name,
            "place": " › ".join(filter(None, [p.sheet.get(p.row, "list_name"), p.sheet.get(p.row, "name")])),
            "field": FIELDS[p.field],
            "original": originals[name],
            "value": values[name],
            "lacking": p.lacks(language),
            "stale": stale.get(name),
            "changed_to": changed.get(name),
            "fits": name in fitting,
        }
        for name, p in named.items()
    ]
    context = {
        "language": language,
        "source": source,
        "others": others,
        "rows": rows,
        "page": page,
        "seen": seen,
    }
    return bench.attempt(change, seen) or bench.page("translate", "design-languages", context)

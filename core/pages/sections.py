"""Edit one section of a study and upload its tables."""

from collections.abc import Collection, Iterable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core import downloads
from core.access import Access, study_access
from core.actions.checking import Unusable
from core.actions.personal_columns import declared_in, guesses_of, personal_in, with_declared
from core.actions.studies import revise_study
from core.models import Study
from core.pages.fields import NEW_ENTRY, Field, nested, table_at
from core.pages.layouts import SECTIONS, Group, layout
from core.pages.personal_columns import PersonalColumnsForm, Ticks
from core.pages.picked_keys import GUIDED_PAGES, mark_picked, refuse_typed, without_picked
from core.pages.refusals import kept_state, report_saved, status_of
from core.pages.typed_text import in_page_words
from core.problems import InputError, listing
from core.stale import StaleWrite
from core.study_state import state_of, table_digests
from core.studyfile.bundle import base_name
from core.studyfile.sections.reshaping import is_joined
from core.tables.personal import is_about_homes


def section(request: HttpRequest, slug: str, name: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    if name not in SECTIONS:
        raise Http404
    if name in GUIDED_PAGES and request.method != "POST" and "more" not in request.GET:
        return redirect(GUIDED_PAGES[name], slug)
    settings = access.study.settings
    groups = _groups(request, name, settings)
    fields = [entry for group in groups for entry in group.fields]
    for entry in fields:
        entry.show(settings)
    mark_picked(access.study, name, fields)
    refusal = None
    if request.method == "POST":
        try:
            return _save(request, access, name, fields)
        except InputError as error:
            refusal = error
            _mark(fields, error)
            _show_stored_files(request, fields, settings)
    tables = {entry.table: entry for entry in access.study.tables.all()}
    own = {"appliances": "appliances", "sampling": "frame"}.get(name, "")
    offered = tables.get(own) or tables.get("households")
    context = {
        "access": access,
        "title": SECTIONS[name][0],
        "about": SECTIONS[name][1],
        "guided_page": GUIDED_PAGES.get(name),
        "groups": without_picked(groups),
        "ticks": _ticks(request, access.study, name, fields),
        "problems": in_page_words(refusal, _labels(groups)) if refusal else [],
        "seen": kept_state(request, state_of(access.study, name), refusal),
        "stale": isinstance(refusal, StaleWrite),
        "unusable": isinstance(refusal, Unusable),
        "dropped": request.POST.getlist("drop"),
        "unwanted": [entry.name for entry in fields if f"{entry.name}.remove" in request.POST],
        "columns": offered.columns if offered and name != "study" else [],
        "growing": name != "estimates"
        and any(isinstance(part, int) or part == NEW_ENTRY for entry in fields for part in entry.path),
        "removable": name != "study" and name in settings,
    }
    return render(request, "core/section.html", context, status=status_of(refusal))


def _ticks(request: HttpRequest, study: Study, name: str, fields: list[Field]) -> list[Ticks]:
    """A tick list for each table of homes. One that has no file yet gets its list when a file is chosen."""
    stored = {entry.table: entry for entry in study.tables.select_related("upload")}
    tables = {
        entry.name: (entry.table, entry.label)
        for entry in fields
        if _takes_homes(entry) and not entry.is_picked
    }
    found = []
    for field_name, (table, label) in tables.items():
        form = None
        if entry := stored.get(table):
            typed = (
                None if field_name in request.FILES else PersonalColumnsForm.sent(request.POST, field_name)
            )
            declared = typed or declared_in(study.settings, table)
            form = PersonalColumnsForm(field_name, entry.columns, guesses_of(study, entry), declared)
        year = table.rpartition("_")[2]
        title = f"{label} {year}" if year.isdecimal() else label
        is_new_wave = name == "waves" and not year.isdecimal()
        found.append(
            Ticks(field_name, title, table, f"reading.{field_name if is_new_wave else table}.", form)
        )
    return found


def _takes_homes(entry: Field) -> bool:
    return bool(entry.table) and is_about_homes(entry.table.removesuffix("_None"))  # a new wave has no year


def _with_ticks(request: HttpRequest, study: Study, reading: Any, tables: dict[str, str]) -> Any:
    """`tables` has the table of each file's field. One whose tick list was not sent keeps its declaration."""
    for field_name, table in tables.items():
        declared = PersonalColumnsForm.sent(request.POST, field_name) or declared_in(study.settings, table)
        reading = with_declared(reading, table, declared)
    return reading


def _labels(groups: Iterable[Group]) -> dict[str, str]:
    """Each field's label by its key, after the titles of its group and its row."""
    labels: dict[str, str] = {}
    for group in groups:
        for title, row in group.rows:
            labels |= {
                entry.name: ", ".join(filter(None, [group.title, title, entry.label])) for entry in row
            }
        labels |= _labels(group.inner)
    return labels


def _groups(request: HttpRequest, name: str, settings: dict[str, Any]) -> list[Group]:
    """A stale page may have rows that have since been removed. What was typed in them needs a place too."""
    groups = layout(name, settings.get(name))
    shown = {entry.name for group in groups for entry in group.fields}
    typed = [key for key, value in request.POST.items() if value and key.startswith(f"{name}.")]
    data = settings.get(name)
    for key in (key for key in typed if key not in shown):
        data = _with_rows(data, key.split(".", 10)[1:])
    return groups if data == settings.get(name) else layout(name, data)


def _with_rows(data: Any, parts: list[str]) -> Any:
    """A copy in which each list along a field's name has at least as many rows as that name counts."""
    if len(parts) < 2:
        return data
    part, *rest = parts
    if part.isdecimal() and len(part) < 4 and int(part) > 0 and isinstance(data or [], list):
        rows: list[Any] = [*(data or []), *[{}] * (int(part) - len(data or []))]
        rows[int(part) - 1] = _with_rows(rows[int(part) - 1], rest)
        return rows
    if isinstance(data or {}, dict) and (inner := _with_rows((data or {}).get(part), rest)):
        return {**(data or {}), part: inner}
    return data


def _show_stored_files(request: HttpRequest, fields: list[Field], settings: dict[str, Any]) -> None:
    """A browser cannot be given a chosen file back. The choice of something built in is kept."""
    for entry in fields:
        if entry.table:
            entry.show(settings)
            chosen = request.POST.get(f"{entry.name}.chosen")
            if chosen is not None and chosen in ("", *entry.choices):
                entry.value = chosen


def _mark(fields: list[Field], error: InputError) -> None:
    """A problem with one line of a field has that line's name at the end of its key."""
    for problem in error.problems:
        for entry in fields:
            if f"{problem.key}.".startswith(f"{entry.name}."):
                entry.errors.append(problem.message)


def _save(request: HttpRequest, access: Access, name: str, fields: list[Field]) -> HttpResponse:
    uploads = {}
    for entry in fields:
        if entry.is_picked:
            continue
        if not entry.table:
            entry.value = request.POST.get(entry.name, "").strip()
        elif file := request.FILES.get(entry.name):
            entry.value, uploads[entry.name] = base_name(file.name or entry.table), file.read()
        elif entry.choices:  # built in, or the file that it has
            entry.value = request.POST.get(f"{entry.name}.chosen", entry.value)
        elif f"{entry.name}.remove" in request.POST:
            entry.value = ""
    refuse_typed(request, fields)
    dropped = request.POST.getlist("drop")
    kept = [entry for entry in fields if not any(entry.name.startswith(f"{part}.") for part in dropped)]
    # What was picked for reading a file goes with that file.
    gone = {("reading", e.table) for e in fields if e.table and e.value in ("", *e.choices)}
    kept = [
        entry
        for entry in kept
        if not (entry.is_picked and (f"{entry.name}.remove" in request.POST or entry.path[:2] in gone))
    ]
    given: dict[str, Any] = {} if "remove" in request.POST else nested(kept)
    if name == "study":
        given.setdefault("study", {})
    elif (
        name in GUIDED_PAGES and access.study.settings.get(name) in ({}, []) and "remove" not in request.POST
    ):
        given.setdefault(name, access.study.settings[name])  # empty, it says that the step is done
    # A wave's tables are named by the year that was typed beside them.
    typed = {name: {entry.path[1]: {"year": entry.parsed()} for entry in kept if entry.path[2:] == ("year",)}}
    contents = {table_at(entry.path, typed): uploads[entry.name] for entry in kept if entry.name in uploads}
    own = {entry.path[1] for entry in fields if entry.path[0] == "reading"}
    others = {
        table: keys for table, keys in access.study.settings.get("reading", {}).items() if table not in own
    }
    renamed = {entry.name: table_at(entry.path, typed) for entry in kept if entry.name in uploads}
    reading = {renamed.get(table, table): keys for table, keys in given.get("reading", {}).items()}
    section = given.get(name)
    homes = {e.name: table_at(e.path, typed) for e in kept if given and e.value and _takes_homes(e)}
    if name == "households" and section:
        homes |= {table: table for table in table_digests(access.study) if is_joined(table)}
    sections = {name: section, "reading": _with_ticks(request, access.study, others | reading or None, homes)}
    title, files = SECTIONS[name][0], [entry for entry in kept if entry.table]
    if files and not given.get(name) and name not in access.study.settings and "remove" not in request.POST:
        messages.warning(
            request, f"{title}: nothing was saved, since no file was chosen and no setting given."
        )
        return redirect(request.path)
    warnings = revise_study(
        study=access.study,
        sections=sections,
        contents=contents if given else {},
        user=access.user,
        seen=request.POST.get("seen"),
        accept_faults="accept_faults" in request.POST,
    )
    done = f"{title}: {'removed' if 'remove' in request.POST else 'saved'}"
    files = [entry for entry in files if not entry.is_picked]
    note = _without_upload(files) if given and not uploads else _taken_as_personal(access.study, contents)
    report_saved(request, done, warnings, note)
    return redirect(request.get_full_path() if "stay" in request.POST else access.study)


def _taken_as_personal(study: Study, tables: Collection[str]) -> str:
    entries = study.tables.filter(table__in=filter(is_about_homes, tables))
    columns = dict.fromkeys(header for entry in entries for header in personal_in(study, entry))
    return f"These columns count as personal: {listing(columns, 20)}." if columns else ""


def _without_upload(files: list[Field]) -> str:
    """For someone who meant to choose a file, and did not."""
    if not files:
        return ""
    names = [base_name(entry.value) for entry in files if entry.value]
    return f"No new file was chosen, so the study keeps {listing(names)}." if names else "No file was chosen."


def table(request: HttpRequest, slug: str, name: str) -> HttpResponse:
    return downloads.study_table(study_access(request, slug, "analyse"), name)

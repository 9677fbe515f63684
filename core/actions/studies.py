"""Create and change studies. Each checks its input first, so a refusal stores nothing."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.module_loading import import_string
from django.utils.text import slugify

from core import pipeline
from core.actions import audit, erasure_date, personal_columns, uploads
from core.actions.checking import check_change, check_sections
from core.models import Approach, LedgerEntry, Role, Study
from core.problems import InputError, Problem, suggestion
from core.study_state import refuse_changed, table_digests
from core.studyfile.bundle import Bundle, base_name, moved_joins
from core.studyfile.schema import table_paths, with_value
from core.tables.personal import Declaration, is_about_homes
from core.workspace import Workspace

# It lies above this app, and so is named.
WITHOUT_ERASED = "surveys.actions.erasing_again.without_erased"


def find_study(name: str) -> Study:
    if found := Study.objects.filter(name=name).first() or Study.objects.filter(slug=name).first():
        return found
    names = Study.objects.values_list("name", flat=True)
    remedy = suggestion(name, names) if names else "Create one first."
    raise InputError(Problem("There is no such study.", remedy, value=name))


def create_study(
    *, bundle: Bundle, user: User | None, checked: Workspace | None = None, approach: str = ""
) -> Study:
    """A caller that has already checked the whole study gives its workspace as `checked`, here and below."""
    workspace = checked.for_bundle(bundle) if checked else Workspace(bundle)
    check_sections(workspace, bundle.data)
    personal_columns.check_declared(workspace, None)
    name = workspace.settings.study.name
    with transaction.atomic():
        _refuse_taken(name, None)
        stem = slugify(name)[:70] or "study"
        slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        slug = next(slug for slug in slugs if slug != "new" and not Study.objects.filter(slug=slug).exists())
        study = Study.objects.create(slug=slug, name=name, settings=bundle.data, approach=approach)
        _store_tables(study, workspace, bundle.contents, user)
        if user:
            study.memberships.create(user=user, role=Role.ADMIN)
        audit.record("study created", user=user, study=study)
    return study


def choose_approach(*, study: Study, approach: Approach) -> None:
    """It changes the checklist and the tabs, and no setting."""
    study.approach = approach
    study.save(update_fields=["approach"])


def revise_study(
    *,
    study: Study,
    sections: Mapping[str, Any],
    contents: Mapping[str, bytes],
    user: User | None,
    checked: Workspace | None = None,
    seen: str | None = None,
    accept_faults: bool = False,
    from_file: bool = False,
) -> list[str]:
    """Replace whole sections (None removes one) and the content of tables. Returns the warnings.

    Args:
        seen: The `state_of` the study that the change started from. If it has passed, StaleWrite is raised.
        accept_faults: Store a change that would be refused as Unusable, so that the rest can follow it.
        from_file: It comes from a study file, whose date of erasure nobody may have looked at.
    """
    refuse_changed(study, seen)  # first, since a stale page may seem faulty only because it is stale
    digests = table_digests(study)
    if moved := moved_joins(study.settings, sections):  # a joined file follows its name in the list
        stored = study.bundle().contents
        contents = {table: stored[old] for table, old in moved.items()} | dict(contents)
    workspace = _checked(study, sections, contents, checked, accept_faults)
    with transaction.atomic():
        # The check takes long, so it ran without the lock. Someone may have saved meanwhile.
        locked = Study.objects.select_for_update().get(pk=study.pk)
        refuse_changed(locked, seen)
        before = locked.settings
        if before != study.settings or table_digests(locked) != digests:
            sections = _with_later_reading(sections, study.settings, before)
            workspace = _checked(locked, sections, contents, checked, accept_faults)
        _refuse_taken(workspace.settings.study.name, study)
        has_new_date = workspace.settings.study.erase_on != (locked.erase_on and str(locked.erase_on))
        if has_new_date:
            erasure_date.require_admin(study, user)
        study.settings, study.name = workspace.bundle.data, workspace.settings.study.name
        study.save(update_fields=["settings", "name"])
        if has_new_date:
            erasure_date.plan_anew(study, user, from_file)
            workspace.warnings += [study.erasure_notice] if study.erasure_notice else []
        _store_tables(study, workspace, contents, user)
        replaced = {name: before.get(name) for name in sections if before.get(name) != sections[name]}
        audit.record("study changed", user=user, study=study, before=replaced, tables=sorted(contents))
    if user:
        personal_columns.keep_guesses(study)
    if any(map(is_about_homes, contents)) and LedgerEntry.objects.exists():
        workspace.warnings += import_string(WITHOUT_ERASED)(study)
    return workspace.warnings


def replace_study(
    *,
    study: Study,
    bundle: Bundle,
    user: User | None,
    checked: Workspace | None = None,
    seen: str | None = None,
    accept_faults: bool = False,
) -> list[str]:
    bundle = replacement(study, bundle)
    return revise_study(
        study=study,
        sections=dict.fromkeys(study.settings) | bundle.data,
        contents=bundle.contents,
        user=user,
        checked=checked,
        seen=seen,
        accept_faults=accept_faults,
        from_file=True,
    )


def replacement(study: Study, bundle: Bundle) -> Bundle:
    """What the study would hold if this study file replaced it."""
    from_a_run = bundle.data == bundle.settings.with_defaults()
    bundle = pipeline.fieldwork().without_collected(study, bundle)
    if study.erase_on and not bundle.settings.study.erase_on:  # an older file must not call the erasure off
        bundle = Bundle(with_value(bundle.data, erasure_date.KEY, str(study.erase_on)), bundle.contents)
    if from_a_run and bundle.settings.with_defaults() == Bundle(study.settings, {}).settings.with_defaults():
        # Nobody chose these defaults. Stored, they would stop a wave from following the study's design.
        return Bundle(study.settings, bundle.contents)
    return bundle


def put_table(
    *,
    study: Study,
    table: str,
    name: str,
    content: bytes,
    user: User | None,
    seen: str | None = None,
    accept_faults: bool = False,
    declared: Declaration | None = None,
) -> list[str]:
    """With no `declared`, what was said of the earlier file's personal columns holds for this one."""
    paths = table_paths(study.settings)
    if table not in paths:
        raise InputError(Problem("There is no such table.", suggestion(table, paths), value=table))
    section = str(paths[table][0])
    sections = {section: with_value(study.settings, paths[table], base_name(name))[section]}
    if declared is not None:
        sections["reading"] = personal_columns.with_declared(study.settings.get("reading"), table, declared)
    return revise_study(
        study=study,
        sections=sections,
        contents={table: content},
        user=user,
        seen=seen,
        accept_faults=accept_faults,
    )


@transaction.atomic
def discard_study(*, study: Study) -> None:
    """Undo the creation of a study that has no runs."""
    used = list(study.tables.values_list("upload", flat=True))
    study.delete()
    uploads.forget_unused(used)


def _merged(settings: dict[str, Any], sections: Mapping[str, Any]) -> dict[str, Any]:
    return {name: data for name, data in {**settings, **sections}.items() if data is not None}


def _with_later_reading(
    sections: Mapping[str, Any], earlier: dict[str, Any], later: dict[str, Any]
) -> Mapping[str, Any]:
    """All pages share the section `reading`. A table that this change leaves alone keeps its later keys."""
    if "reading" not in sections:
        return sections
    old, given = earlier.get("reading") or {}, sections["reading"] or {}
    changed = {table: given.get(table) for table in old | given if old.get(table) != given.get(table)}
    return {**sections, "reading": _merged(later.get("reading") or {}, changed) or None}


def _checked(
    study: Study,
    sections: Mapping[str, Any],
    contents: Mapping[str, bytes],
    checked: Workspace | None,
    accept_faults: bool,
) -> Workspace:
    """The study as it would be after the change."""
    stored = study.bundle()
    bundle = Bundle(_merged(study.settings, sections), {**stored.contents, **contents})
    paths = table_paths(bundle.settings)
    if unnamed := sorted(contents.keys() - bundle.settings.files.keys()):
        remedy = "Name its file in the settings." if unnamed[0] in paths else suggestion(unnamed[0], paths)
        raise InputError(Problem("The study has no such table.", remedy, value=unnamed[0]))
    saved = sorted({*sections, *(str(paths[table][0]) for table in contents)})
    if checked:
        workspace = checked.for_bundle(bundle)
        check_sections(workspace, saved, study)
    else:
        workspace = Workspace(bundle)
        check_change(workspace, study, stored, saved, accept_faults)
    personal_columns.check_declared(workspace, study)
    return workspace


def _refuse_taken(name: str, study: Study | None) -> None:
    if Study.objects.filter(name=name).exclude(pk=study.pk if study else 0).exists():
        raise InputError(
            Problem("Another study has this name.", "Choose another.", key="study.name", value=name)
        )


def _store_tables(
    study: Study, workspace: Workspace, contents: Mapping[str, bytes], user: User | None
) -> None:
    before = list(study.tables.values_list("upload", flat=True))
    study.tables.exclude(table__in=Bundle(study.settings, {}).settings.files).delete()
    for name, content in contents.items():
        table = workspace.tables.get(name)
        shape = {"rows": len(table or []), "columns": [] if table is None else table.columns}
        # A command shows no guesses, so it leaves them to the next person who saves the study.
        guesses = personal_columns.guesses_in(workspace, name) if user else None
        details = {"upload": uploads.store(content), "guesses": guesses, **shape}
        study.tables.update_or_create(table=name, defaults=details)
    uploads.forget_unused(before)

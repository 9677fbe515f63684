"""The check of a draft, which takes a while and so is worth keeping."""

from dataclasses import replace

from django.core.cache import caches
from django.template.defaultfilters import pluralize

from core.stale import fingerprint
from core.studyfile.schema import catalogue_of
from core.studyfile.validation import parse
from surveys.actions.questionnaires import draft_lists
from surveys.designer.misread import in_versions
from surveys.forms.design.auditing import Audit, audit, calculates_media, needed_files
from surveys.forms.design.draft import Draft
from surveys.forms.design.stale import stale_translations, without_marks
from surveys.forms.fallback import with_fallback
from surveys.forms.misread import overwritten_cells, stray_cells
from surveys.forms.sheets import with_settings
from surveys.models import FormVersion, Questionnaire


def check_draft(questionnaire: Questionnaire, quick: bool = False) -> Audit:
    """The quick check, which the pages show as one works, neither compiles the draft nor reads its files."""
    settings = parse(questionnaire.study.settings)
    catalogue = catalogue_of(settings)
    media = dict(questionnaire.media.filter(version=None).values_list("name", "md5"))
    key = f"audit-{fingerprint(questionnaire.draft, media, catalogue, settings.fuels, quick)}"
    found: Audit | None = caches["process"].get(key)
    if found is None:
        lists = {} if quick else draft_lists(questionnaire)
        draft = Draft(questionnaire.draft, catalogue)
        found = audit(draft, media, not quick, lists, settings.fuels)
        found = replace(found, stale_translations=stale_translations(draft))
        caches["process"].set(key, found, 3600)
    misread = overwritten_cells(questionnaire.draft) + in_versions(questionnaire)
    return replace(found, doubts=[*misread, *stray_cells(questionnaire.draft), *found.doubts])


def published_message(version: FormVersion) -> str:
    stale = len(stale_translations(Draft(version.sheets)))
    if not stale:
        return f"Version {version.version} is published."
    counted = f"{stale} stale translation{pluralize(stale)}"
    return f"Version {version.version} is published with {counted}, listed below."


def has_unpublished_changes(questionnaire: Questionnaire) -> bool:
    if (version := questionnaire.latest()) is None:
        return True
    # Confirming a translation changes nothing that an interviewer gets.
    if without_marks(with_settings(questionnaire.draft, version=version.version)) != without_marks(
        version.sheets
    ):
        return True
    if with_fallback(version.xml) != version.xml:  # as 0.1 published it: ODK Collect shows its gaps as dashes
        return True
    draft = Draft(questionnaire.draft)
    needed, any_may_be = needed_files(draft), calculates_media(draft)
    files = questionnaire.media.filter(version=None).values_list("name", "md5")
    used = {(name, md5) for name, md5 in files if name in needed or any_may_be}
    return not used <= set(version.media.values_list("name", "md5"))

"""A form with its media as one document, so that a tablet has all of it or none."""

import base64
import hashlib
import mimetypes
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from surveys.forms.compiling import compile_form
from surveys.forms.fallback import with_fallback
from surveys.forms.lists import SUFFIXES, tidied
from surveys.forms.mapping import LINK, read_mapping
from surveys.forms.schema import read_schema
from surveys.forms.sheets import Sheets, setting, with_settings
from surveys.models import FormMedia, FormVersion, Questionnaire
from surveys.tablet.xform import for_browser


def form_key(version: FormVersion) -> str:
    """What a browser files it under. The row's number alone recurs when a database is made anew."""
    return f"{version.pk}-{hashlib.sha256(version.xml.encode()).hexdigest()[:16]}"


def published_package(version: FormVersion) -> dict[str, Any]:
    media = version.media.select_related("upload")
    return _package(version.xml, version.sheets, media) | {"key": form_key(version), "id": version.pk}


def draft_package(questionnaire: Questionnaire) -> dict[str, Any]:
    sheets = with_settings(questionnaire.draft, form_id=questionnaire.form_id)
    media = questionnaire.media.filter(version=None).select_related("upload")
    return _package(compile_form(sheets).xml, sheets, media) | {"key": "draft", "id": 0}


def _package(xml: str, sheets: Sheets, files: Iterable[FormMedia]) -> dict[str, Any]:
    schema = read_schema(xml)
    media = {file.name: _data_url(file) for file in files if file.name in schema.media}
    lists = {file.name: file.upload.read() for file in files if file.name.endswith(SUFFIXES)}
    return asdict(for_browser(with_fallback(xml), sheets, lists)) | {
        "title": schema.title,
        "links": [source.path for source in read_mapping(sheets) if source.target == LINK],
        "media": media,
        "missing": [name for name in schema.media if name not in media],
        "machine_translated": setting(sheets, "translation") == "machine-translated",
    }


def _data_url(file: FormMedia) -> str:
    kind = mimetypes.guess_type(file.name)[0] or "application/octet-stream"
    return f"data:{kind};base64,{base64.b64encode(tidied(file.name, file.upload.read())).decode()}"

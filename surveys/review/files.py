"""What a device sent, served so that a browser never runs it. Its name says nothing of its content."""

import re

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header

from core.access import Access
from core.actions import audit
from surveys.models import Attachment

PICTURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"(?s)RIFF.{4}WEBP",
}


def attachment(access: Access, interview_id: int, attachment_id: int, via: str) -> HttpResponse:
    held = Attachment.objects.filter(submission__study=access.study, submission__interview=interview_id)
    file = get_object_or_404(held, pk=attachment_id)
    content = file.upload.read()
    audit.record_reading("attachment opened", access, via, interview=interview_id, file=file.pk)
    picture = next((kind for kind, start in PICTURES.items() if re.match(start, content)), "")
    return _inert(file.name, content, picture)


def raw_xml(access: Access, interview_id: int, submission_id: int, via: str) -> HttpResponse:
    submission = get_object_or_404(access.study.submissions, interview=interview_id, pk=submission_id)
    audit.record_reading(
        "submission downloaded", access, via, interview=interview_id, submission=submission.pk
    )
    return _inert(f"submission-{submission.pk}.xml", bytes(submission.xml), "text/plain; charset=utf-8")


def _inert(name: str, content: bytes, shown_as: str) -> HttpResponse:
    name = re.sub(r"[\x00-\x1f\x7f/\\]", "_", name)
    headers = {
        "Content-Disposition": content_disposition_header(not shown_as, name) or "attachment",
        "Content-Security-Policy": "default-src 'none'; sandbox",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(content, content_type=shown_as or "application/octet-stream", headers=headers)

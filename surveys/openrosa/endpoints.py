"""The form list, forms with their media, and submissions, as ODK Collect expects them.

The replies to a submission:

- 201: it is new, even if it breaks the form's rules or names no known household. An unknown version of a
  known form is read as the newest, and flagged. A well-formed back-check always gets 201.
- 201: it has the same id and bytes as before. Any further attachments are added.
- 201: it is an edit (`deprecatedID`), and becomes a new revision or waits for a supervisor's choice.
- 409: it has a known id with other bytes, or is another edit of a revision that was already replaced. It is
  stored as a second, flagged interview.
- 404: the form is unknown, or it edits an unknown revision or another interviewer's. Nothing is stored.
- 400: the XML is malformed, or has a document type declaration. Nothing is stored.
- 403: the token is revoked. Nothing is stored.

A closed questionnaire is no longer listed, but its submissions are still received.
"""

import hashlib
from collections.abc import Mapping

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from core.access import studies_for
from core.addresses import public_url
from core.downloads import attachment
from core.guards.middleware import stated_length
from surveys.actions.receiving import Refused, receive_submission
from surveys.models import Channel, FormVersion, Purpose, Questionnaire
from surveys.openrosa.protocol import ACCEPTED_BYTES, Device, document, endpoint, reply, xml_response

XML_PART = "xml_submission_file"


@endpoint("GET", "HEAD")
def form_list(request: HttpRequest, device: Device) -> HttpResponse:
    offered = Questionnaire.objects.filter(study__in=device.studies, is_open=True)
    # Interviewers are not to learn which questions are asked again, unless they ask them.
    checking = Q(back_checks__checker=device.user) | Q(study__in=studies_for(device.user, "fieldwork"))
    offered = offered.filter(~Q(purpose=Purpose.BACK_CHECK) | Q(pk__in=offered.filter(checking).values("pk")))
    if "formID" in request.GET:
        offered = offered.filter(form_id=request.GET["formID"].replace("\0", ""))
    entries: list[Mapping[str, str]] = []
    for version in filter(None, (questionnaire.latest() for questionnaire in offered)):
        entry = {
            "formID": version.schema.form_id,
            "name": version.schema.title,
            "version": version.version,
            "hash": f"md5:{hashlib.md5(version.xml.encode(), usedforsecurity=False).hexdigest()}",
            "downloadUrl": _address(request, "odk-form", device.key, version.pk),
        }
        if version.media.exists():
            entry["manifestUrl"] = _address(request, "odk-manifest", device.key, version.pk)
        entries.append(entry)
    return document("http://openrosa.org/xforms/xformsList", "xforms", "xform", entries)


@endpoint("GET", "HEAD")
def form(request: HttpRequest, device: Device, version_id: int) -> HttpResponse:
    return xml_response(_version(device, version_id).xml.encode())


@endpoint("GET", "HEAD")
def manifest(request: HttpRequest, device: Device, version_id: int) -> HttpResponse:
    entries: list[Mapping[str, str]] = [
        {
            "filename": file.name,
            "hash": f"md5:{file.md5}",
            "downloadUrl": _address(request, "odk-media", device.key, version_id, file.name),
        }
        for file in _version(device, version_id).media.all()
    ]
    return document("http://openrosa.org/xforms/xformsManifest", "manifest", "mediaFile", entries)


@endpoint("GET", "HEAD")
def media(request: HttpRequest, device: Device, version_id: int, name: str) -> HttpResponse:
    return attachment(name, get_object_or_404(_version(device, version_id).media, name=name).upload.read())


@endpoint("HEAD", "GET", "POST")
def submission(request: HttpRequest, device: Device) -> HttpResponse:
    if request.method != "POST":
        return HttpResponse(status=204)
    if not device.studies:
        raise Refused(
            403, "You have no role that collects interviews. Keep your forms, and tell your supervisor."
        )
    # Clients count the files alone against the size that we state, so there is room for the rest.
    if stated_length(request) > 1.1 * ACCEPTED_BYTES:
        raise Refused(
            413, f"One request may have {ACCEPTED_BYTES // 2**20} MB. Send smaller photos or videos."
        )
    parts = [file.read() for file in request.FILES.getlist(XML_PART)]
    parts += [text.encode() for text in request.POST.getlist(XML_PART)]
    if len(parts) != 1:
        raise Refused(400, f"Send a multipart request with exactly one part named {XML_PART}.")
    files = {
        name if len(group) == 1 else file.name or name: file.read()
        for name, group in request.FILES.lists()
        for file in group
        if name != XML_PART
    }
    receipt = receive_submission(
        xml=parts[0], files=files, studies=device.studies, user=device.user, channel=Channel.COLLECT
    )
    return reply(request, receipt.status, receipt.message, receipt.code)


@endpoint("GET", "HEAD", "POST")
def elsewhere(request: HttpRequest, device: Device) -> HttpResponse:
    raise Http404


def _version(device: Device, version_id: int) -> FormVersion:
    return get_object_or_404(FormVersion, pk=version_id, questionnaire__study__in=device.studies)


def _address(request: HttpRequest, name: str, *parts: str | int) -> str:
    return public_url(request, reverse(name, args=parts))

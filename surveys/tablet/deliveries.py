"""Take in one request of an interview, and answer with a receipt that names what was stored."""

from datetime import datetime

from django.contrib.auth.models import User
from rest_framework.request import Request
from rest_framework.response import Response

from core.models import Study
from surveys.actions.erasing import erase_if_overtaken
from surveys.actions.receiving import Refused, receive_submission
from surveys.actions.responses import Draft
from surveys.models import Case, Channel, Standing

XML_PART = "xml_submission_file"
LARGEST_REQUEST = 60 * 2**20  # the page takes files of up to 50 MB, and sends a large one alone


def deliver(
    request: Request,
    study: Study,
    user: User | None,
    channel: Channel,
    case: Case | None,
    seen: str | None = None,
    draft: Draft | None = None,
    paradata: str = "",
    finished_at: datetime | None = None,
) -> Response:
    sent = {name: group[-1] for name, group in request.FILES.lists()}
    if sum(file.size or 0 for file in sent.values()) > LARGEST_REQUEST:
        return Response({"detail": "The files are too large. Send at most 60 MB at a time."}, status=413)
    files = {name: file.read() for name, file in sent.items()}
    xml = files.pop(XML_PART)
    try:
        receipt = receive_submission(
            xml=xml,
            files=files,
            studies=[study],
            user=user,
            channel=channel,
            case=case,
            seen=seen,
            draft=draft,
            paradata=paradata,
        )
    except Refused as refusal:
        code = {"code": refusal.code} if refusal.code else {}
        return Response({"detail": str(refusal), **code}, status=refusal.status)
    if finished_at and not receipt.back_check:  # a back-check is erased as it arrives
        erase_if_overtaken(interview=receipt.submission.interview, finished_at=finished_at)
    sizes = {name: len(content) for name, content in files.items()}
    body = {"received": receipt.submission.instance_id, "files": sizes, "detail": receipt.message}
    if receipt.submission.standing == Standing.SURPLUS:
        body["code"] = "already_answered"
    return Response(body, status=receipt.status)

"""What all OpenRosa endpoints share: the token in the address, the headers and the XML of replies."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from django.utils.http import http_date
from django.views.decorators.csrf import csrf_exempt
from lxml import etree

from core.access import studies_for
from core.actions.tokens import use_token
from core.guards.outages import OUTAGES, UNAVAILABLE
from core.models import Study
from core.wording import words_in
from surveys.actions.receiving import Refused
from surveys.openrosa.language import token_of, told

ACCEPTED_BYTES = 100 * 2**20  # clients split a larger submission over several requests
log = logging.getLogger(__name__)
View = Callable[..., HttpResponse]


@dataclass(frozen=True)
class Device:
    key: str
    user: User
    studies: QuerySet[Study]


def document(namespace: str, root: str, tag: str, entries: list[Mapping[str, str]]) -> HttpResponse:
    """A list of `tag` elements, each with its entry's keys as children."""
    tree = etree.Element(f"{{{namespace}}}{root}", nsmap={None: namespace})
    for entry in entries:
        item = etree.SubElement(tree, f"{{{namespace}}}{tag}")
        for name, text in entry.items():
            child = etree.SubElement(item, f"{{{namespace}}}{name}") if name else item
            child.text = "".join(letter for letter in text if letter.isprintable())
    return xml_response(etree.tostring(tree, encoding="UTF-8", xml_declaration=True))


def xml_response(content: bytes) -> HttpResponse:
    return HttpResponse(content, content_type="text/xml; charset=utf-8")


def reply(request: HttpRequest, status: int, english: str, code: str = "") -> HttpResponse:
    """Collect shows the message to the interviewer."""
    message = told(request, status, code, english)
    response = document("http://openrosa.org/http/response", "OpenRosaResponse", "message", [{"": message}])
    response.status_code = status
    return response


def endpoint(*methods: str) -> Callable[[View], View]:
    """The view gets the request, a Device, and the rest of the address."""

    def decorate(view: View) -> View:
        @login_not_required
        @csrf_exempt
        @wraps(view)
        def answer(request: HttpRequest, key: str, **rest: Any) -> HttpResponse:
            try:
                if request.method not in methods:
                    raise Refused(405, f"This address takes {' and '.join(methods)}.")
                response = view(request, _device(request, key), **rest)
            except Refused as refusal:
                response = reply(request, refusal.status, str(refusal), refusal.code)
            except Http404:
                response = reply(request, 404, words_in("en")["no_such_form"], "no_such_form")
            except (MultiPartParserError, SuspiciousOperation) as error:
                response = reply(request, 400, f"The request cannot be read: {error}")
            except OUTAGES:
                log.exception("A device's request could not be served.")
                response = reply(request, 503, UNAVAILABLE)
            response["X-OpenRosa-Version"] = "1.0"
            response["X-OpenRosa-Accept-Content-Length"] = ACCEPTED_BYTES
            response["Date"] = http_date()
            return response

        return answer

    return decorate


def _device(request: HttpRequest, key: str) -> Device:
    token = use_token(token_of(key))
    if token is None:
        raise Refused(403, words_in("en")["unknown_device"], "unknown_device")
    if token.read_only and request.method not in ("GET", "HEAD"):
        raise Refused(403, "This token is read-only. Keep your forms, and ask for a new code.")
    studies = studies_for(token.user, "collect")
    return Device(key, token.user, studies.filter(pk=token.study_id) if token.study_id else studies)

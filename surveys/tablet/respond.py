"""Self-response. The code in the letter is the only credential, and opens nothing but its own form.

A photo stays on the phone that took it until the answers are sent. After that the code shows only a
thank-you, unless the interview is set aside. Unfinished answers that are refused get a 409, whose `code` is
`out_of_date` or `already_answered`.
"""

import hashlib
import re
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import Throttled
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.guards import attempts
from core.stale import StaleWrite
from surveys.actions.letter_codes import offered_to
from surveys.actions.responses import AlreadyAnswered, Draft, has_answered, keep_unfinished, unfinished_stamp
from surveys.models import Attachment, Case, Channel, FormVersion, Purpose, Submission, UnfinishedResponse
from surveys.tablet import serializers
from surveys.tablet.deliveries import XML_PART, deliver
from surveys.tablet.packages import form_key, published_package
from surveys.tablet.shell import form_page
from surveys.tablet.wording import language_of, wording

TAGS = ["self-response"]
MOST_SUBMISSIONS, MOST_FILES = 5, 200  # for one code, so that a stray letter cannot fill the disk


def invited(request: HttpRequest, code: str) -> Case | None:
    """A code may be typed in small letters, and with the gaps that the letter prints."""
    if attempts.reached(limits := attempts.of_code(request)):
        raise Throttled(attempts.WINDOW.seconds, attempts.WAIT)
    case = Case.objects.select_related("study").filter(code=re.sub(r"[\W_]", "", code).upper()).first()
    if case and case.study.settings.get("collection", {}).get("self_response"):
        return case
    attempts.note_failure(limits)
    return None


def _code_page(request: HttpRequest, problem: str = "", code: str = "") -> HttpResponse:
    language = language_of(request)
    words, names = wording()[language], {key: words["language_name"] for key, words in wording().items()}
    context = {"words": words, "language": language, "languages": names, "code": code}
    context["problem"] = words.get(problem, "")
    status = {"": 200, "code_unknown": 404, "code_wait": 429}[problem]
    return render(request, "surveys/tablet/code.html", context, status=status)


def _case_or_page(request: HttpRequest, code: str) -> Case | HttpResponse:
    try:
        return invited(request, code) or _code_page(request, "code_unknown", code)
    except Throttled:
        return _code_page(request, "code_wait", code)


@login_not_required
@never_cache
def enter_code(request: HttpRequest) -> HttpResponse:
    if not (code := request.GET.get("code", "")):
        return _code_page(request)
    if isinstance(case := _case_or_page(request, code), HttpResponse):
        return case
    return redirect(f"{reverse('respond-code', args=[case.code])}?language={language_of(request)}")


@login_not_required
@never_cache
@gzip_page
def respond(request: HttpRequest, code: str) -> HttpResponse:
    if isinstance(case := _case_or_page(request, code), HttpResponse):
        return case
    version = offered_to(case)
    begun = UnfinishedResponse.objects.exclude(version__questionnaire__purpose=Purpose.BACK_CHECK)
    unfinished = begun.filter(case=case).select_related("version").first()
    setup: dict[str, Any] = {
        "scope": f"letter:{hashlib.sha256(case.code.encode()).hexdigest()[:24]}",
        "urls": {"api": reverse("api:response", args=[case.code])},
        "household": case.household_id,
        "answered": has_answered(case),
        "form": version and {"id": version.pk, "key": form_key(version)},
        "unfinished": None,
    }
    if unfinished and not setup["answered"]:
        form = {"id": unfinished.version_id, "key": form_key(unfinished.version)}
        kept = serializers.UnfinishedSerializer(unfinished).data
        setup["unfinished"] = {**kept, "form": form, "seen": unfinished_stamp(unfinished)}
    title = version.questionnaire.title if version else wording()[language_of(request)]["code_title"]
    return form_page(request, "respond", title, setup)


class InvitedView(APIView):
    authentication_classes = []
    permission_classes = []

    def case(self) -> Case:
        if case := invited(self.request, self.kwargs["code"]):
            return case
        raise Http404("This code is unknown, or its survey is closed.")

    def handle_exception(self, exc: Exception) -> Response:
        """The phone says it in the household's language, so it needs a code."""
        if isinstance(exc, StaleWrite):
            code = "already_answered" if isinstance(exc, AlreadyAnswered) else "out_of_date"
            return Response({"detail": str(exc), "code": code}, status=409)
        return super().handle_exception(exc)

    def form_version(self, case: Case, version_id: int) -> FormVersion:
        versions = FormVersion.objects.exclude(questionnaire__purpose=Purpose.BACK_CHECK)
        return get_object_or_404(versions, pk=version_id, questionnaire__study=case.study)


@method_decorator(gzip_page, name="dispatch")
class ResponseFormView(InvitedView):
    @extend_schema(tags=TAGS, summary="A form with its media", responses=serializers.FormPackageSerializer)
    def get(self, request: Request, code: str, version_id: int) -> Response:
        return Response(published_package(self.form_version(self.case(), version_id)))


class UnfinishedView(InvitedView):
    @extend_schema(
        tags=TAGS,
        summary="Keep the answers so far",
        request=serializers.UnfinishedSerializer,
        responses={204: None, 409: serializers.ResponseConflictSerializer},
    )
    def put(self, request: Request, code: str) -> Response:
        case, sent = self.case(), serializers.UnfinishedSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        given = dict(sent.validated_data)
        version = self.form_version(case, given.pop("version_id"))
        draft = Draft(given.pop("writer"), given.pop("seen"), given.pop("count"))
        keep_unfinished(case=case, version=version, draft=draft if draft.writer else None, **given)
        return Response(status=204)


class ResponseView(InvitedView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        tags=TAGS,
        summary="Send a household's own answers",
        description="A 409 with the code out_of_date has no `received`, and nothing was stored.",
        request=serializers.SentResponseSerializer,
        responses={201: serializers.DeliveryReceiptSerializer, 409: serializers.ResponseConflictSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        case = self.case()
        sent = serializers.SentResponseSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        draft = Draft(*(sent.validated_data[name] for name in ("writer", "seen", "count")))
        xml = request.FILES.getlist(XML_PART)[-1]
        digest = hashlib.sha256(xml.read()).hexdigest()
        xml.seek(0)
        earlier = Submission.objects.filter(interview__case=case, channel=Channel.WEB)
        files = Attachment.objects.filter(submission__in=earlier)
        if earlier.exclude(sha256=digest).count() >= MOST_SUBMISSIONS or files.count() >= MOST_FILES:
            raise Throttled(detail="This code has been used too often. Contact the sender of the letter.")
        return deliver(request, case.study, None, Channel.WEB, case, draft=draft if draft.writer else None)

"""Interviews: list, read, decide, correct and link."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Access, study_access
from core.actions import audit
from core.api.errors import RefusalSerializer
from core.problems import InputError, Problem, suggestion
from surveys.actions import reviewing
from surveys.actions.correcting import correct
from surveys.models import Interview
from surveys.models.states import MOVES
from surveys.review import files, shapes
from surveys.review.interviewers import compare
from surveys.review.queue import FILTERS, chosen, queue

PARAMETERS = [OpenApiParameter(name, str, description=about) for name, about in FILTERS.items()]
ANSWERED = {200: shapes.InterviewDetailSerializer, 400: RefusalSerializer, 409: RefusalSerializer}


def _filters(request: Request) -> dict[str, str]:
    """A misspelt filter must not widen a bulk approval."""
    for name in request.query_params.keys() - {*FILTERS, "page", "format"}:
        raise InputError(Problem("There is no such parameter.", suggestion(name, FILTERS), value=name))
    return chosen(request.query_params)


def _found(request: Request, slug: str, interview_id: int, right: str) -> tuple[Interview, Access]:
    access = study_access(request, slug, right)
    return get_object_or_404(access.study.interviews, pk=interview_id), access


def _shown(interview: Interview, access: Access) -> Response:
    audit.record_reading("interview opened", access, "API", interview=interview.pk)
    return Response(shapes.InterviewDetailSerializer(interview).data)


def _given(shape: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    given = shape(data=request.data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


class InterviewPages(PageNumberPagination):
    page_size = 200


class InterviewsView(GenericAPIView[Interview]):
    pagination_class, serializer_class = InterviewPages, shapes.InterviewSerializer

    @extend_schema(parameters=PARAMETERS, responses=shapes.InterviewSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The review queue, oldest first."""
        access = study_access(request, slug, "fieldwork")
        found = queue(access.study, _filters(request))
        page = self.paginate_queryset(found.select_related("case", "interviewer").defer("answers"))
        shown = audit.listed("interview", [each.pk for each in page or []])
        audit.record_reading("interviews listed", access, "API", **shown)
        return self.get_paginated_response(shapes.InterviewSerializer(page, many=True).data)


class InterviewView(APIView):
    @extend_schema(responses=shapes.InterviewDetailSerializer)
    def get(self, request: Request, slug: str, interview_id: int) -> Response:
        """Answers, flags and history. A decision must quote its `seen`."""
        return _shown(*_found(request, slug, interview_id, "fieldwork"))


def _action_view(
    move: str, act: Callable[..., object], shape: type[serializers.Serializer[Any]], about: str
) -> Any:
    class ActionView(APIView):
        @extend_schema(request=shape, responses=ANSWERED, description=about)
        def post(self, request: Request, slug: str, interview_id: int) -> Response:
            interview, access = _found(request, slug, interview_id, MOVES[move].by)
            act(interview=interview, user=access.user, **_given(shape, request))
            return _shown(interview, access)

    return ActionView.as_view()


_ACTIONS: list[tuple[str, Callable[..., object], type[serializers.Serializer[Any]], str]] = [
    ("approve", reviewing.approve, shapes.DecisionSerializer, "Let the interview be weighted."),
    ("return", reviewing.return_interview, shapes.DecisionSerializer, "Needs a comment."),
    ("set-aside", reviewing.set_aside, shapes.DecisionSerializer, "Needs a comment."),
    ("reopen", reviewing.reopen, shapes.DecisionSerializer, "Put it back in the queue."),
    ("link", reviewing.link, shapes.CaseLinkSerializer, "Link it to a case."),
    ("correct", correct, shapes.NewCorrectionSerializer, "Change one answer, with a reason."),
    ("take-revision", reviewing.take_revision, shapes.RevisionChoiceSerializer, "Use a late revision."),
    ("keep-answers", reviewing.keep_answers, shapes.DecisionSerializer, "Decline the late revisions."),
]
ACTIONS = {row[0]: _action_view(*row) for row in _ACTIONS}
BATCHED = {200: shapes.BatchSerializer, 400: RefusalSerializer}


class RecheckView(APIView):
    @extend_schema(parameters=PARAMETERS, request=shapes.BatchStartSerializer, responses=BATCHED)
    def post(self, request: Request, slug: str) -> Response:
        """Works through one batch of the filtered queue. Repeat with `next` as `after` until it is null."""
        access = study_access(request, slug, "review")
        given = _given(shapes.BatchStartSerializer, request)
        return Response(asdict(reviewing.recheck(interviews=queue(access.study, _filters(request)), **given)))


class ApproveUnflaggedView(APIView):
    @extend_schema(parameters=PARAMETERS, request=shapes.BulkApprovalSerializer, responses=BATCHED)
    def post(self, request: Request, slug: str) -> Response:
        """Works through one batch of the filtered queue. Repeat with `next` as `after` until it is null."""
        access = study_access(request, slug, MOVES["approve-unflagged"].by)
        given = _given(shapes.BulkApprovalSerializer, request)
        found = queue(access.study, _filters(request))
        return Response(asdict(reviewing.approve_unflagged(interviews=found, user=access.user, **given)))


class InterviewersView(APIView):
    @extend_schema(responses=shapes.InterviewerComparisonSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """Each interviewer against the team, with chance allowed for. Those who differ most come first."""
        return Response(asdict(compare(study_access(request, slug, "fieldwork").study)))


class AttachmentView(APIView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, slug: str, interview_id: int, attachment_id: int) -> HttpResponse:
        return files.attachment(study_access(request, slug, "fieldwork"), interview_id, attachment_id, "API")


class RawXmlView(APIView):
    @extend_schema(responses={(200, "text/plain"): OpenApiTypes.STR})
    def get(self, request: Request, slug: str, interview_id: int, submission_id: int) -> HttpResponse:
        """A revision's XML, exactly as it arrived."""
        return files.raw_xml(study_access(request, slug, "fieldwork"), interview_id, submission_id, "API")

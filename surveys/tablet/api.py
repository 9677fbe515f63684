"""The tablet page's endpoints."""

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Access, study_access
from core.actions import audit
from surveys.actions.backchecks import record_attempt
from surveys.actions.readings import record_assignments, record_look_up
from surveys.actions.receiving import find_case, records_position
from surveys.actions.visits import record_visit
from surveys.models import Channel, FormVersion
from surveys.models.states import MOVES
from surveys.tablet import notices, serializers
from surveys.tablet.assignments import assignments, described
from surveys.tablet.deliveries import deliver
from surveys.tablet.packages import published_package

TAGS = ["collecting"]
RECEIPT = serializers.DeliveryReceiptSerializer


def _author(access: Access, name: str) -> User:
    """Work is credited to whoever did it. Only a supervisor sends another person's."""
    if name in ("", access.user.username):
        return access.user
    if "review" not in access.rights:
        raise PermissionDenied(f"This is {name}'s work. It is sent when {name} or a supervisor signs in.")
    audit.record("fieldwork sent for another person", user=access.user, study=access.study, author=name)
    membership = access.study.memberships.filter(user__username=name).first()
    return membership.user if membership else access.user


@method_decorator(never_cache, name="dispatch")
class CollectorView(APIView):
    @extend_schema(tags=TAGS, summary="Who is signed in", responses=serializers.CollectorSerializer)
    def get(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, "collect")
        others, token = "review" in access.rights, get_token(request._request)
        return Response({"user": access.user.username, "csrf": token, "sends_for_others": others})


@method_decorator([never_cache, gzip_page], name="dispatch")
class AssignmentsView(APIView):
    @extend_schema(
        tags=TAGS,
        summary="Your forms, addresses and returned interviews",
        responses=serializers.AssignmentsSerializer,
    )
    def get(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, "collect")
        work = assignments(access) | {"record_position": records_position(access.study)}
        record_assignments(access, work)
        return Response(serializers.AssignmentsSerializer(work).data)


class NoticesView(APIView):
    authentication_classes = []
    permission_classes = []

    @extend_schema(
        tags=TAGS,
        summary="Ask what a tablet must forget",
        description="It needs no login: the receipt that came with the assignments stands in for one.",
        request=serializers.HeldSerializer,
        responses=serializers.NoticesSerializer,
    )
    def post(self, request: Request, slug: str) -> Response:
        sent = serializers.HeldSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        found = notices.holder_of(sent.validated_data["receipt"], slug)
        if found is None:
            raise NotFound("This receipt is not from this study. Sign in, and fetch the assignments again.")
        study, holder = found
        answer = notices.notices(study, holder, sent.validated_data["households"])
        return Response(serializers.NoticesSerializer(answer).data)


@method_decorator(never_cache, name="dispatch")
class HouseholdView(APIView):
    @extend_schema(
        tags=TAGS,
        summary="Look up the household on a paper form",
        parameters=[OpenApiParameter("id", required=True)],
        responses=serializers.AssignedCaseSerializer(many=True),
    )
    def get(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, "collect")
        cases = access.study.cases.filter(household_id=request.GET.get("id", "").replace("\0", ""))
        if "fieldwork" not in access.rights:
            cases = cases.filter(interviewer=access.user)
        found = described(cases)
        record_look_up(access, found)
        return Response(serializers.AssignedCaseSerializer(found, many=True).data)


@method_decorator(gzip_page, name="dispatch")
class FormPackageView(APIView):
    @extend_schema(tags=TAGS, summary="A form with its media", responses=serializers.FormPackageSerializer)
    def get(self, request: Request, slug: str, version_id: int) -> Response:
        study = study_access(request, slug, "collect").study
        version = get_object_or_404(FormVersion, pk=version_id, questionnaire__study=study)
        return Response(published_package(version))


class InterviewDeliveryView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        tags=TAGS,
        summary="Send an interview",
        description="Safe to repeat, also with further files. With 409 it is stored beside its namesake.",
        request=serializers.SentInterviewSerializer,
        responses={201: RECEIPT, 409: RECEIPT},
    )
    def post(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, MOVES["interview"].by)
        sent = serializers.SentInterviewSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        given = sent.validated_data
        # Any case of the study: it may have been reassigned while the tablet was offline.
        case = find_case(access.study, given["household_id"])
        author, channel = _author(access, given["author"]), Channel(given["channel"])
        about = {name: given[name] for name in ("seen", "paradata", "finished_at")}
        return deliver(request, access.study, author, channel, case, **about)


class VisitDeliveryView(APIView):
    @extend_schema(
        tags=TAGS,
        summary="Send a visit that gave no interview",
        request=serializers.SentVisitSerializer,
        responses={201: RECEIPT},
    )
    def post(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, MOVES["visit"].by)
        sent = serializers.SentVisitSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        given = dict(sent.validated_data)
        case = access.study.cases.filter(household_id=given.pop("household_id")).first()
        if case is None:
            raise NotFound("This household is not in the sample. Tell your supervisor.")
        author = _author(access, given.pop("author"))
        record = record_attempt if given.pop("back_check") else record_visit
        record(case=case, user=author, **given)
        receipt = {"received": given["client_id"], "files": {}, "detail": "The visit was received."}
        return Response(receipt, 201)

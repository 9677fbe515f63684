"""Back-checks: their form, their draw, and what they found."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import Access, study_access
from core.api.errors import RefusalSerializer
from surveys.actions.backchecks import stamp
from surveys.actions.questionnaires import questionnaires_seen
from surveys.backchecks import inputs
from surveys.backchecks.comparing import Comparison, Verdict, compare_all
from surveys.backchecks.rates import rates
from surveys.backchecks.readings import record_listed, record_opened
from surveys.models.backcheck import BackCheckState

Serializer = s.Serializer[Any]
TAGS = ["back-checks"]
REFUSALS = {400: RefusalSerializer, 409: RefusalSerializer}


class BackCheckSerializer(Serializer):
    id = s.IntegerField(source="back_check.pk")
    household_id = s.CharField(source="back_check.household_id")
    state = s.CharField(source="back_check.state", help_text=f"One of: {', '.join(BackCheckState.values)}.")
    interview = s.IntegerField(source="interview.pk", allow_null=True)
    interviewer = s.CharField(allow_null=True)
    checker = s.CharField(source="back_check.checker.username", allow_null=True)
    answered_by = s.CharField(source="submission.user.username", allow_null=True)
    drawn_at = s.DateTimeField(source="back_check.drawn_at", allow_null=True)
    outcome = s.CharField(source="back_check.outcome", help_text="Of the checker's latest visit.")
    compared = s.IntegerField()
    different = s.IntegerField()
    left_out = s.CharField(help_text="Why its answers are not in the rates, if they are not.")
    seen = s.SerializerMethodField(help_text="Send it with a change.")

    def get_seen(self, comparison: Comparison) -> str:
        return stamp(comparison.back_check)


class LabelledSerializer(Serializer):
    def get_fields(self) -> dict[str, s.Field[Any, Any, Any, Any]]:
        """A serializer has a `label` of its own, so the field cannot be declared as the others are."""
        return {**super().get_fields(), "label": s.CharField()}


class AnswerPairSerializer(LabelledSerializer):
    question = s.CharField(source="name")
    interview = s.ListField(child=s.CharField(), help_text="One answer for each entry of a repeat.")
    back_check = s.ListField(child=s.CharField())
    verdict = s.CharField(help_text=f"One of: {', '.join(Verdict)}.")


class BackCheckDetailSerializer(BackCheckSerializer):
    answers = AnswerPairSerializer(source="pairs", many=True)


class BackCheckPageSerializer(Serializer):
    count = s.IntegerField()
    next = s.URLField(allow_null=True)
    previous = s.URLField(allow_null=True)
    results = BackCheckSerializer(many=True)


class DisagreementSerializer(LabelledSerializer):
    interviewer = s.CharField(allow_null=True)
    question = s.CharField(allow_null=True)
    back_checks = s.IntegerField()
    compared = s.IntegerField()
    different = s.IntegerField()
    rate = s.FloatField(allow_null=True, help_text="different / compared.")
    lower = s.FloatField(allow_null=True, help_text="Of Wilson's 95 % interval, with n = back_checks.")
    upper = s.FloatField(allow_null=True)


class OwnAnswerSerializer(LabelledSerializer):
    interviewer = s.CharField()
    question = s.CharField()
    answer = s.CharField()
    count = s.IntegerField()


class DisagreementsSerializer(Serializer):
    overall = DisagreementSerializer()
    by_interviewer = DisagreementSerializer(many=True)
    by_question = DisagreementSerializer(many=True)
    by_interviewer_and_question = DisagreementSerializer(many=True)
    own_answers = OwnAnswerSerializer(many=True, help_text="To questions that only the back-check asks.")


class BackChecksDrawnSerializer(Serializer):
    drawn = s.IntegerField()


class PurposedFormSerializer(Serializer):
    id = s.IntegerField()
    form_id = s.CharField()
    title = s.CharField()
    is_for_back_checks = s.BooleanField()


class PurposedFormsSerializer(Serializer):
    forms = PurposedFormSerializer(many=True)
    seen = s.CharField(help_text="Send it with a new short form, so that a repeat makes no second one.")


class ShortFormMadeSerializer(Serializer):
    form = PurposedFormSerializer()
    added = s.ListField(child=s.CharField(), help_text="Questions that the chosen ones need.")


class FormMarkedSerializer(Serializer):
    form = PurposedFormSerializer()
    moved = s.IntegerField(help_text="Interviews that became back-checks, or the other way.")


class Pages(PageNumberPagination):
    page_size = 500


def _shown(access: Access, comparison: Comparison) -> Response:
    record_opened(access, "API", comparison)
    return Response(BackCheckDetailSerializer(comparison).data)


class BackChecksView(APIView):
    @extend_schema(
        tags=TAGS,
        operation_id="studies_back_checks_list",
        parameters=[inputs.BackCheckFilterSerializer],
        responses={200: BackCheckPageSerializer, 400: RefusalSerializer},
    )
    def get(self, request: Request, slug: str) -> Response:
        access = study_access(request, slug, "fieldwork")
        study, pages = access.study, Pages()
        given = inputs.BackCheckFilterSerializer.read(request.query_params)
        found: Any = inputs.filtered(compare_all(study, study.back_checks.all(), given["tolerance"]), given)
        shown: Any = pages.paginate_queryset(found, request)
        record_listed(access, "API", shown)
        return pages.get_paginated_response(BackCheckSerializer(shown, many=True).data)


class BackCheckView(APIView):
    @extend_schema(
        tags=TAGS,
        parameters=[inputs.ToleranceSerializer],
        responses={200: BackCheckDetailSerializer, 400: RefusalSerializer},
    )
    def get(self, request: Request, slug: str, back_check_id: int) -> Response:
        """Its answers beside those of the interview."""
        access = study_access(request, slug, "fieldwork")
        given = inputs.ToleranceSerializer.read(request.query_params)
        return _shown(access, inputs.one(access, back_check_id, **given))


class ChangeView(APIView):
    @extend_schema(
        tags=TAGS,
        request=inputs.BackCheckChangeSerializer,
        responses={200: BackCheckDetailSerializer, **REFUSALS},
    )
    def post(self, request: Request, slug: str, back_check_id: int) -> Response:
        """Give it to another checker, withdraw it, or link its answers to a case."""
        access = study_access(request, slug, "review")
        changed = inputs.change(access, back_check_id, request.data)
        return _shown(access, inputs.one(access, changed.pk))


class DrawView(APIView):
    @extend_schema(
        tags=TAGS,
        request=inputs.BackCheckDrawSerializer,
        responses={200: BackChecksDrawnSerializer, **REFUSALS},
    )
    def post(self, request: Request, slug: str) -> Response:
        """Draw until each interviewer has the share. A repeat adds none."""
        return Response({"drawn": inputs.draw(study_access(request, slug, "review"), request.data)})


class RatesView(APIView):
    @extend_schema(
        tags=TAGS,
        parameters=[inputs.ToleranceSerializer],
        responses={200: DisagreementsSerializer, 400: RefusalSerializer},
    )
    def get(self, request: Request, slug: str) -> Response:
        """The rates of disagreement, the highest first."""
        study = study_access(request, slug, "fieldwork").study
        tolerance = inputs.ToleranceSerializer.read(request.query_params)["tolerance"]
        found = rates(compare_all(study, study.back_checks.all(), tolerance))
        return Response(DisagreementsSerializer(found).data)


class FormsView(APIView):
    @extend_schema(tags=TAGS, responses=PurposedFormsSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """The study's questionnaires, and which of them are for back-checks."""
        study = study_access(request, slug, "fieldwork").study
        listed = {"forms": study.questionnaires.defer("draft"), "seen": questionnaires_seen(study)}
        return Response(PurposedFormsSerializer(listed).data)

    @extend_schema(
        tags=TAGS, request=inputs.ShortFormSerializer, responses={201: ShortFormMadeSerializer, **REFUSALS}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Make and publish a short form, from questions of the main one."""
        form, added = inputs.make_form(study_access(request, slug, "fieldwork"), request.data)
        return Response(ShortFormMadeSerializer({"form": form, "added": added}).data, status=201)


class PurposeView(APIView):
    @extend_schema(
        tags=TAGS, request=inputs.FormPurposeSerializer, responses={200: FormMarkedSerializer, **REFUSALS}
    )
    def post(self, request: Request, slug: str) -> Response:
        """Say whether a questionnaire takes interviews or back-checks. What has arrived changes over too."""
        form, moved = inputs.mark_form(study_access(request, slug, "review"), request.data)
        return Response(FormMarkedSerializer({"form": form, "moved": moved}).data)

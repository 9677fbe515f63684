"""The page and the endpoint that show what the default export withholds, and change it."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from surveys.actions.marking import mark_questions
from surveys.designer import shapes
from surveys.designer.api import REFUSALS, DesignerView, validated
from surveys.designer.workbench import Workbench, designer_page, find
from surveys.exchange.verdicts import verdicts_of
from surveys.models import Questionnaire
from surveys.privacy.withholding import REASONS

ON_A_PAGE = 200


@designer_page
def personal(bench: Workbench) -> HttpResponse:
    questionnaire = bench.questionnaire

    def change() -> HttpResponse:
        sent = bench.request.POST
        marks = dict.fromkeys(sent.getlist("personal"), True) | dict.fromkeys(sent.getlist("harmless"), False)
        mark_questions(
            questionnaire=questionnaire, revision=bench.revision(), personal=marks, user=bench.access.user
        )
        if marks:
            messages.success(bench.request, "Saved. The next export follows it, for every version.")
        return redirect(bench.url("design-personal"))

    if response := bench.attempt(change):
        return response
    verdicts = sorted(verdicts_of(questionnaire, with_draft=True).values(), key=lambda each: not each.reason)
    page = Paginator(verdicts, ON_A_PAGE).get_page(bench.request.GET.get("page"))
    context = {
        "page": page,
        "withheld": [each for each in page if each.reason],
        "exported": [each for each in page if not each.reason],
    }
    return bench.page("personal", "design-personal", context)


class VerdictSerializer(serializers.Serializer[Any]):
    question = serializers.CharField(source="path", help_text="Its path, such as home/remarks.")
    wording = serializers.CharField(source="label")
    personal = serializers.BooleanField(source="mark", allow_null=True, help_text="Its mark, if it has one.")
    reason = serializers.CharField(help_text=f"Empty if it is exported, else one of: {', '.join(REASONS)}.")
    why = serializers.CharField()


class VerdictsSerializer(shapes.RevisionSerializer):
    questions = VerdictSerializer(many=True)


class MarksSerializer(shapes.RevisionSerializer):
    personal = serializers.DictField(child=serializers.BooleanField(), help_text="True or false, by path.")


def _listed(questionnaire: Questionnaire) -> Response:
    verdicts = verdicts_of(questionnaire, with_draft=True).values()
    return Response(VerdictsSerializer({"revision": questionnaire.revision, "questions": verdicts}).data)


class PersonalView(DesignerView):
    @extend_schema(responses=VerdictsSerializer)
    def get(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Each question of the draft and of every version, and why the default export leaves it out."""
        return _listed(find(request, slug, questionnaire_id)[1])

    @extend_schema(
        request={"application/json": MarksSerializer}, responses={200: VerdictsSerializer, **REFUSALS}
    )
    def post(self, request: Request, slug: str, questionnaire_id: int) -> Response:
        """Mark questions as personal or not. It holds at once, for every version."""
        access, questionnaire = find(request, slug, questionnaire_id)
        given = validated(MarksSerializer, request.data)
        mark_questions(questionnaire=questionnaire, user=access.user, **given)
        return _listed(questionnaire)

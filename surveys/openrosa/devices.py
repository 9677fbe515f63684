"""Set up ODK Collect by QR code, and revoke devices. Page and API."""

import base64
import json
import zlib
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import RIGHTS, Access, study_access
from core.actions import audit
from core.actions.tokens import issue_token, revoke_token
from core.addresses import public_url
from core.api.errors import RefusalSerializer
from core.models import Token
from core.pages.refusals import refusal_as_message
from core.problems import InputError, Problem, listing
from core.qr import qr_svg
from core.wording import LANGUAGES
from surveys.actions.backchecks import given_to
from surveys.openrosa.language import key_in


def setup_code(server_url: str, name: str) -> str:
    """What Collect reads from its QR code."""
    general = {"server_url": server_url, "form_update_mode": "match_exactly", "autosend": "wifi_and_cellular"}
    settings = {"general": general, "admin": {}, "project": {"name": name}}
    return base64.b64encode(zlib.compress(json.dumps(settings).encode())).decode()


def _people(access: Access) -> dict[str, Any]:
    """Whose devices this person looks after: their own, and for a supervisor those of all who collect."""
    members = access.study.memberships.filter(role__in=RIGHTS["collect"]).select_related("user")
    others = (
        [member.user for member in members.order_by("user__username")] if "review" in access.rights else []
    )
    return {person.username: person for person in [*others, access.user]}


def _devices(access: Access) -> QuerySet[Token]:
    tokens = Token.objects.filter(study=access.study, revoked_at=None).select_related("user")
    return tokens if "review" in access.rights else tokens.filter(user=access.user)


def _set_up(request: HttpRequest, access: Access, username: str, label: str, language: str) -> dict[str, str]:
    people = _people(access)
    if username not in people:
        remedy = f"Choose from: {listing(people)}."
        raise InputError(Problem("You cannot set up a device for this person.", remedy, value=username))
    key = issue_token(person=people[username], label=label.strip(), user=access.user, study=access.study)
    url = public_url(request, f"/odk/{key_in(language, key)}")
    return {"username": username, "server_url": url, "setup_code": setup_code(url, access.study.name)}


@never_cache
def devices(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "collect")
    context: dict[str, Any] = {"access": access, "people": list(_people(access)), "devices": _devices(access)}
    if request.method == "POST":
        with refusal_as_message(request):
            entered = [request.POST.get(name, "") for name in ("username", "label", "language")]
            made = _set_up(request, access, *entered)
            context |= {"made": made, "qr": qr_svg(made["setup_code"])}
    context["back_checks"] = [each for each in given_to(access.study, access.user) if each.state == "waiting"]
    if context["back_checks"]:  # with their names and addresses
        shown = audit.listed("case", [each.case_id for each in context["back_checks"] if each.case_id])
        audit.record_reading("cases listed", access, "page", **shown)
    context["reachable"] = public_url(request, "/").startswith("https://")
    return render(request, "surveys/openrosa/devices.html", context)


@require_POST
def revoke(request: HttpRequest, slug: str, token_id: int) -> HttpResponse:
    access = study_access(request, slug, "collect")
    revoke_token(token=get_object_or_404(_devices(access), pk=token_id), user=access.user)
    return redirect("devices", slug)


class DeviceSerializer(serializers.ModelSerializer[Token]):
    username = serializers.CharField(source="user.username")
    language = serializers.ChoiceField(LANGUAGES, default="en", write_only=True, help_text="Of the replies.")

    class Meta:
        model = Token
        fields = ["id", "username", "label", "language", "created_at", "last_used_at"]
        read_only_fields = ["last_used_at"]


class SetupSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    server_url = serializers.URLField()
    setup_code = serializers.CharField(help_text="The text of Collect's QR code. It is a credential.")


class DevicesView(APIView):
    @extend_schema(responses=DeviceSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        return Response(DeviceSerializer(_devices(study_access(request, slug, "collect")), many=True).data)

    @extend_schema(request=DeviceSerializer, responses={201: SetupSerializer, 400: RefusalSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Make a token that serves OpenRosa in this study, and nothing else."""
        access, given = study_access(request, slug, "collect"), DeviceSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        username, label = given.validated_data["user"]["username"], given.validated_data.get("label", "")
        language = given.validated_data["language"]
        return Response(_set_up(request, access, username, label, language), status=201)


class DeviceView(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, slug: str, token_id: int) -> Response:
        access = study_access(request, slug, "collect")
        revoke_token(token=get_object_or_404(_devices(access), pk=token_id), user=access.user)
        return Response(status=204)

"""Bad input as a 400 response that lists the problems, and a stale write as a 409."""

from dataclasses import asdict
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from core.problems import InputError
from core.stale import StaleWrite
from core.unavailable import Unavailable

MOST_LISTED = 1000


class ProblemSerializer(serializers.Serializer[Any]):
    message = serializers.CharField()
    remedy = serializers.CharField()
    file = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_blank=True)
    value = serializers.CharField(allow_blank=True)
    key = serializers.CharField(allow_blank=True)


class RefusalSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    problems = ProblemSerializer(many=True, required=False)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        problems = [asdict(problem) for problem in error.problems[:MOST_LISTED]]
        status = 409 if isinstance(error, StaleWrite) else 503 if isinstance(error, Unavailable) else 400
        return Response({"detail": str(error), "problems": problems}, status=status)
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        limits = "A request may have 1,000 files, and besides them 20 MB in 20,000 fields."
        return Response({"detail": f"{limits} Send tables as files."}, status=413)
    return exception_handler(error, context)

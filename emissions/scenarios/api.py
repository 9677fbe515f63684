from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core import outputs
from core.access import run_access
from core.api.errors import RefusalSerializer
from core.api.results import table_view
from core.own_classes import APPLIANCE_CODES, FUEL_CODES
from core.studyfile.sections.scenarios import SUCCESSOR_CODES
from emissions.inventory.queries import opened
from emissions.methods.annex1_projections import Marks
from emissions.methods.submission import scenarios_of
from emissions.scenarios.marks import mark_scenarios, marks_of, state_of
from emissions.scenarios.panel import QUANTITIES

KEYS = {"scenario": None, "year": None}
TOTAL_FILTERS = {**KEYS, "quantity": QUANTITIES}
STOCK_FILTERS = {**KEYS, "appliance": SUCCESSOR_CODES}
ACTIVITY_FILTERS = {**KEYS, "appliance": APPLIANCE_CODES, "fuel": FUEL_CODES}


ScenariosView = table_view(outputs.SCENARIOS, TOTAL_FILTERS, "Scenario")
ScenarioStockView = table_view(outputs.SCENARIO_STOCK, STOCK_FILTERS, "ScenarioStock")
ScenarioActivityView = table_view(outputs.SCENARIO_ACTIVITY, ACTIVITY_FILTERS, "ScenarioActivity")
ScenarioFuelsView = table_view(outputs.SCENARIO_FUELS, {"scenario": None, "fuel": FUEL_CODES}, "ScenarioFuel")


class ScenarioMarksSerializer(serializers.Serializer[Any]):
    with_measures = serializers.CharField(allow_blank=True, allow_null=True, help_text="Empty for none.")
    with_additional_measures = serializers.CharField(allow_blank=True, allow_null=True, help_text="Likewise.")
    seen = serializers.CharField(required=False, help_text="The state of the marks that you saw.")
    scenarios = serializers.ListField(child=serializers.CharField(), read_only=True, help_text="The run's.")


class MarksView(APIView):
    @extend_schema(responses=ScenarioMarksSerializer)
    def get(self, request: Request, run_id: int) -> Response:
        """Which of the run's scenarios are reported as with measures and with additional measures."""
        run, _, results = opened(request, run_id, outputs.SCENARIO_ACTIVITY)
        marks = marks_of(run)
        return Response(asdict(marks) | {"seen": state_of(marks), "scenarios": scenarios_of(results)})

    @extend_schema(
        request=ScenarioMarksSerializer, responses={200: ScenarioMarksSerializer, 400: RefusalSerializer}
    )
    def put(self, request: Request, run_id: int) -> Response:
        """Set both marks. They hold for the workbooks that are filled from now on, and change no result."""
        run_access(request, run_id, "report")
        run, access, _ = opened(request, run_id, outputs.SCENARIO_ACTIVITY)
        given = ScenarioMarksSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        fields = given.validated_data
        marks = Marks(fields["with_measures"] or "", fields["with_additional_measures"] or "")
        mark_scenarios(run=run, marks=marks, user=access.user, seen=fields.get("seen"))
        return self.get(request, run_id)

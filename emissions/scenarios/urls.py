from django.urls import path

from emissions.scenarios import api as endpoints
from emissions.scenarios import pages as views

pages = [
    path("runs/<int:run_id>/scenarios/", views.scenarios, name="scenarios"),
    path("runs/<int:run_id>/scenarios/marks/", views.mark, name="scenario-marks"),
]
api = [
    path("scenarios/", endpoints.ScenariosView.as_view(), name="scenarios"),
    path("scenarios/stock/", endpoints.ScenarioStockView.as_view(), name="scenario-stock"),
    path("scenarios/activity/", endpoints.ScenarioActivityView.as_view(), name="scenario-activity"),
    path("scenarios/fuels/", endpoints.ScenarioFuelsView.as_view(), name="scenario-fuels"),
    path("runs/<int:run_id>/scenarios/marks/", endpoints.MarksView.as_view(), name="scenario-marks"),
]

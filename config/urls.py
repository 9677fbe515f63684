from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from config.guided.survey import urls as guided_survey
from core.api import urls as core_api
from core.guards import outages
from emissions import urls as emissions
from stock.api import ActivityView, StockView
from stock.cohorts import urls as cohorts
from stock.purposes import urls as purposes
from stock.series import urls as series
from surveys import urls as surveys
from surveys.api import EstimatesView

api = [
    *core_api.urlpatterns,
    *surveys.api,
    *purposes.api,
    *cohorts.api,
    *series.api,
    *emissions.api,
    path("activity/", ActivityView.as_view(), name="activity"),
    path("stock/", StockView.as_view(), name="stock"),
    path("estimates/", EstimatesView.as_view(), name="estimates"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api:schema", template_name="core/api_docs.html"),
        name="docs",
    ),
]

urlpatterns = [
    path("api/v1/", include((api, "api"))),
    path("", include("core.pages.urls")),
    path("", include("config.guided.tables.urls")),
    path("health/", outages.health, name="health"),
    *guided_survey.pages,
    *surveys.pages,
    *purposes.pages,
    *cohorts.pages,
    *series.pages,
    *emissions.pages,
]
handler500 = outages.server_error

from django.urls import URLPattern, path

from surveys.tablet import api as endpoints
from surveys.tablet import pages as views
from surveys.tablet import respond, shell

COLLECT, RESPOND = "studies/<slug:slug>/collect/", "respond/<str:code>/"
FORM = "forms/<int:version_id>/"

pages: list[URLPattern] = [
    path(COLLECT, views.collect, name="collect"),
    path(f"{COLLECT}worker.js", views.worker, name="collect-worker"),
    path(f"{COLLECT}manifest.json", views.manifest, name="collect-manifest"),
    path("studies/<slug:slug>/questionnaires/<int:questionnaire_id>/preview/", views.preview, name="preview"),
    path("s/", respond.enter_code, name="respond"),
    path("s/<str:code>/", respond.respond, name="respond-code"),
    path("engine/<slug:digest>.js", shell.engine, name="form-engine"),
]
api: list[URLPattern] = [
    path(COLLECT, endpoints.CollectorView.as_view(), name="collector"),
    path(f"{COLLECT}assignments/", endpoints.AssignmentsView.as_view(), name="collect-assignments"),
    path(f"{COLLECT}notices/", endpoints.NoticesView.as_view(), name="collect-notices"),
    path(f"{COLLECT}household/", endpoints.HouseholdView.as_view(), name="collect-household"),
    path(COLLECT + FORM, endpoints.FormPackageView.as_view(), name="collect-form"),
    path(f"{COLLECT}interviews/", endpoints.InterviewDeliveryView.as_view(), name="collect-interviews"),
    path(f"{COLLECT}visits/", endpoints.VisitDeliveryView.as_view(), name="collect-visits"),
    path(RESPOND, respond.ResponseView.as_view(), name="response"),
    path(RESPOND + FORM, respond.ResponseFormView.as_view(), name="response-form"),
    path(f"{RESPOND}unfinished/", respond.UnfinishedView.as_view(), name="response-unfinished"),
]

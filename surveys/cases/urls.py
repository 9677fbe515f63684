from django.urls import path

from surveys.cases import api as endpoints
from surveys.cases import letter_pages, map_page
from surveys.cases import pages as views

CASES = "studies/<slug:slug>/cases/"

pages = [
    path(CASES, views.cases, name="cases"),
    path(f"{CASES}load/", views.load, name="load-cases"),
    path(f"{CASES}change/", views.bulk, name="change-cases"),
    path(f"{CASES}map/", map_page.case_map, name="case-map"),
    path(f"{CASES}map/assign/", map_page.assign_selected, name="assign-on-map"),
    path(f"{CASES}<int:case_id>/", views.case, name="case"),
    path(f"{CASES}letters/", letter_pages.letters, {"kind": "invitation"}, name="invitation-letters"),
    path(f"{CASES}reminders/", letter_pages.reminders, name="reminders"),
    path(f"{CASES}reminders/letters/", letter_pages.letters, {"kind": "reminder"}, name="reminder-letters"),
    path("studies/<slug:slug>/progress/", views.dashboard, name="dashboard"),
    path("studies/<slug:slug>/progress/chart.svg", views.chart, name="dashboard-chart"),
]
api = [
    path(CASES, endpoints.CasesView.as_view(), name="cases"),
    path(f"{CASES}load/", endpoints.SampleListView.as_view(), name="load-cases"),
    path(f"{CASES}from-households/", endpoints.FromHouseholdsView.as_view(), name="cases-from-households"),
    path(f"{CASES}assign/", endpoints.AssignView.as_view(), name="assign-cases"),
    path(f"{CASES}invited/", endpoints.SentView.as_view(kind="invitation"), name="cases-invited"),
    path(f"{CASES}reminded/", endpoints.SentView.as_view(kind="reminder"), name="cases-reminded"),
    path(f"{CASES}remove/", endpoints.RemoveView.as_view(), name="remove-cases"),
    path(f"{CASES}<int:case_id>/", endpoints.CaseView.as_view(), name="case"),
    path(f"{CASES}<int:case_id>/outcomes/", endpoints.OutcomeView.as_view(), name="case-outcomes"),
    path("studies/<slug:slug>/progress/", endpoints.ProgressView.as_view(), name="progress"),
]

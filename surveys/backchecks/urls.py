from django.urls import path

from surveys.backchecks import api as endpoints
from surveys.backchecks import pages as views

ALL = "studies/<slug:slug>/back-checks/"
ONE = f"{ALL}<int:back_check_id>/"

pages = [
    path(ALL, views.back_checks, name="back-checks"),
    path(f"{ALL}draw/", views.draw, name="draw-back-checks"),
    path(f"{ALL}forms/", views.form, name="back-check-form"),
    path(f"{ALL}forms/purpose/", views.purpose, name="form-purpose"),
    path(f"{ALL}files/<int:file_id>/", views.file, name="back-check-file"),
    path(ONE, views.back_check, name="back-check"),
    path(f"{ONE}change/", views.change, name="change-back-check"),
]
api = [
    path(ALL, endpoints.BackChecksView.as_view(), name="back-checks"),
    path(f"{ALL}draw/", endpoints.DrawView.as_view(), name="draw-back-checks"),
    path(f"{ALL}rates/", endpoints.RatesView.as_view(), name="back-check-rates"),
    path(f"{ALL}forms/", endpoints.FormsView.as_view(), name="back-check-forms"),
    path(f"{ALL}forms/purpose/", endpoints.PurposeView.as_view(), name="form-purpose"),
    path(ONE, endpoints.BackCheckView.as_view(), name="back-check"),
    path(f"{ONE}change/", endpoints.ChangeView.as_view(), name="change-back-check"),
]

from django.urls import path

from emissions.hours import api as endpoints
from emissions.hours import pages as views

pages = [path("runs/<int:run_id>/hours/", views.hours, name="hours")]
api = [
    path("hours/", endpoints.HoursView.as_view(), name="hours"),
    path("hours/profiles/", endpoints.ProfilesView.as_view(), name="hour-profiles"),
    path("hours/days/", endpoints.DaysView.as_view(), name="heating-days"),
    path("runs/<int:run_id>/grid.nc", endpoints.YearFileView.as_view(), name="grid-netcdf"),
    path("runs/<int:run_id>/hours.nc", endpoints.HoursFileView.as_view(), name="hours-netcdf"),
    path("runs/<int:run_id>/ceip.txt", endpoints.CeipFileView.as_view(), name="ceip-text"),
]

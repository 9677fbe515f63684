from django.urls import path

from emissions import api as results
from emissions.factors import api as factor_endpoints
from emissions.factors import pages as factors
from emissions.factors import trial_api, trial_pages
from emissions.hours import urls as hours
from emissions.inventory import annex1_api, annex1_pages, recalculation_page, table_api, table_pages
from emissions.inventory import api as endpoints
from emissions.inventory import pages as views
from emissions.local import views as local
from emissions.plants import views as plants
from emissions.scenarios import urls as scenarios

ONE_SET = {
    "factor-set": "factors/<slug:name>/",
    "study-factor-set": "studies/<slug:slug>/factors/<slug:name>/",
    "run-factor-set": "runs/<int:run_id>/factors/<slug:name>/",
}
pages = [
    *hours.pages,
    *scenarios.pages,
    path("factors/", factors.sets, name="factor-sets"),
    path("studies/<slug:slug>/factors/", factors.sets, name="study-factor-sets"),
    path("studies/<slug:slug>/concentration/", factors.concentration, name="concentration"),
    path("runs/<int:run_id>/local/", local.page, name="local"),
    path("runs/<int:run_id>/local/map.svg", local.national_map, name="national-map"),
    path("runs/<int:run_id>/local/counts/", local.offer_counts, name="offer-counts"),
    path("runs/<int:run_id>/plants/", plants.page, name="plants"),
    *(path(route, factors.one_set, name=name) for name, route in ONE_SET.items()),
    path("runs/<int:run_id>/factors/", factors.of_run, name="run-factors"),
    path("runs/<int:run_id>/trials/", trial_pages.trials, name="factor-trials"),
    path("runs/<int:run_id>/trials/<int:trial_id>/", trial_pages.trial, name="factor-trial"),
    path("runs/<int:run_id>/trials/<int:trial_id>/adopt/", trial_pages.adopt, name="adopt-trial"),
    path("runs/<int:run_id>/explore/", views.explore, name="explore"),
    path("runs/<int:run_id>/trace/", views.trace, name="trace"),
    path("runs/<int:run_id>/uncertainty/", views.uncertainty, name="uncertainty"),
    path("runs/<int:run_id>/greenhouse/", table_pages.greenhouse_gases, name="greenhouse-table"),
    path("runs/<int:run_id>/methods/", table_pages.methods, name="methods-tables"),
    path("runs/<int:run_id>/submission/", annex1_pages.submit, name="submission"),
    path("runs/<int:run_id>/submission/previous/", annex1_pages.against_previous, name="previous-submission"),
    path("runs/<int:run_id>/recalculation/", recalculation_page.recalculation, name="recalculation"),
]
api = [
    *hours.api,
    *scenarios.api,
    path("emissions/", results.EmissionsView.as_view(), name="emissions"),
    path("emissions/factors/", results.AppliedView.as_view(), name="factors-used"),
    path("emissions/factors/fallbacks/", factor_endpoints.FallbacksView.as_view(), name="factor-fallbacks"),
    path(
        "emissions/factors/installation/",
        factor_endpoints.InstallationView.as_view(),
        name="factors-by-installation",
    ),
    path("emissions/implied/", results.ImpliedView.as_view(), name="implied-factors"),
    path("summary/", results.SummaryView.as_view(), name="summary"),
    path("summary/greenhouse/", results.GreenhouseView.as_view(), name="greenhouse-gases"),
    path("summary/crt/", table_api.CrtView.as_view(), name="crt"),
    path("summary/fuel/", table_api.FuelView.as_view(), name="fuel-by-appliance"),
    path("summary/factors/", table_api.FactorsView.as_view(), name="factors-by-year"),
    path("summary/trend/", results.TrendView.as_view(), name="trend"),
    path("summary/change/", results.ChangeView.as_view(), name="change"),
    path("summary/jumps/", results.JumpsView.as_view(), name="jumps"),
    path("summary/uncertainty/", results.UncertaintyView.as_view(), name="uncertainty"),
    *(
        path(f"{route}/", view.as_view(), name=view.table.name)
        for route, view in (local.API | plants.API).items()
    ),
    path("concentration/", factor_endpoints.ConcentrationView.as_view(), name="concentration"),
    path("factors/", factor_endpoints.SetsView.as_view(), name="factor-sets"),
    *(path(route, factor_endpoints.SetView.as_view(), name=name) for name, route in ONE_SET.items()),
    path("runs/<int:run_id>/trials/", trial_api.TrialsView.as_view(), name="factor-trials"),
    path("runs/<int:run_id>/trials/<int:trial_id>/", trial_api.TrialView.as_view(), name="factor-trial"),
    path(
        "runs/<int:run_id>/trials/<int:trial_id>/adopt/", trial_api.AdoptionView.as_view(), name="adopt-trial"
    ),
    path("runs/<int:run_id>/trace/", endpoints.TraceView.as_view(), name="trace"),
    path(
        "runs/<int:run_id>/recalculation/<int:earlier_id>/",
        endpoints.RecalculationView.as_view(),
        name="recalculation",
    ),
    path("runs/<int:run_id>/annex1/", annex1_api.AnnexView.as_view(), name="annex1"),
    path("runs/<int:run_id>/annex1/changes/", annex1_api.AnnexChangesView.as_view(), name="annex1-changes"),
    path(
        "runs/<int:run_id>/annex1/recalculation/",
        annex1_api.AnnexRecalculationView.as_view(),
        name="annex1-recalculation",
    ),
]

from django.contrib.auth import views as auth
from django.urls import path

from core.pages import audit, new_study, people, releases, replacing, runs, sections, signing_in, studies

urlpatterns = [
    path("", studies.studies, name="studies"),
    path("login/", signing_in.LoginView.as_view(), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("account/", people.account, name="account"),
    path("account/password/", signing_in.PasswordView.as_view(), name="password"),
    path("account/tokens/<int:token_id>/revoke/", people.revoke, name="revoke"),
    path("studies/new/", new_study.new_study, name="new-study"),
    path("studies/<slug:slug>/", studies.study, name="study"),
    path("studies/<slug:slug>/approach/", new_study.change_approach, name="change-approach"),
    path("studies/<slug:slug>/download/", studies.download, name="study-zip"),
    path("studies/<slug:slug>/replace/", replacing.replace, name="replace-study"),
    path("studies/<slug:slug>/settings/<slug:name>/", sections.section, name="section"),
    path("studies/<slug:slug>/tables/<slug:name>/", sections.table, name="table"),
    path("studies/<slug:slug>/people/", people.people, name="people"),
    path("studies/<slug:slug>/people/<int:membership_id>/withdraw/", people.withdraw, name="withdraw"),
    path("studies/<slug:slug>/people/<int:membership_id>/password/", people.reset, name="reset-password"),
    path("studies/<slug:slug>/audit/", audit.audit, name="audit"),
    path("studies/<slug:slug>/results/", studies.published, name="published"),
    path("studies/<slug:slug>/start/", runs.start, name="start"),
    path("runs/<int:run_id>/", runs.run, name="run"),
    path("runs/<int:run_id>/progress/", runs.progress, name="progress"),
    path("runs/<int:run_id>/cancel/", runs.cancel, name="cancel"),
    path("runs/<int:run_id>/publish/", releases.publish, name="publish"),
    path("runs/<int:run_id>/withdraw/", releases.withdraw, name="withdraw-release"),
    path("runs/<int:run_id>/make-current/", releases.make_current, name="make-current"),
    path("runs/<int:run_id>/accept/", runs.accept, name="accept"),
    path("runs/<int:run_id>/inputs/", runs.inputs, name="run-inputs"),
    path("runs/<int:run_id>/charts/<slug:name>.svg", runs.chart, name="chart"),
    path("runs/<int:run_id>/files/<str:name>", runs.file, name="run-file"),
]

from django.urls import path

from core.api import accounts, audit, runs, studies

urlpatterns = [
    path("studies/", studies.StudiesView.as_view(), name="studies"),
    path("studies/<slug:slug>/", studies.StudyView.as_view(), name="study"),
    path("studies/<slug:slug>/zip/", studies.StudyZipView.as_view(), name="study-zip"),
    path("studies/<slug:slug>/tables/<slug:table>/", studies.TableView.as_view(), name="table"),
    path("studies/<slug:slug>/accounts/", accounts.AccountsView.as_view(), name="accounts"),
    path("studies/<slug:slug>/accounts/<str:username>/", accounts.AccountView.as_view(), name="account"),
    path("studies/<slug:slug>/tokens/", accounts.TokensView.as_view(), name="tokens"),
    path("studies/<slug:slug>/tokens/<int:token_id>/", accounts.TokenView.as_view(), name="token"),
    path("studies/<slug:slug>/audit/", audit.AuditView.as_view(), name="audit"),
    path("studies/<slug:slug>/runs/", runs.RunsView.as_view(), name="runs"),
    path("runs/<int:run_id>/", runs.RunView.as_view(), name="run"),
    path("runs/<int:run_id>/cancel/", runs.CancelView.as_view(), name="cancel"),
    path("runs/<int:run_id>/publish/", runs.PublishView.as_view(), name="publish"),
    path("runs/<int:run_id>/withdraw/", runs.WithdrawView.as_view(), name="withdraw-release"),
    path("runs/<int:run_id>/make-current/", runs.MakeCurrentView.as_view(), name="make-current"),
    path("runs/<int:run_id>/accept/", runs.AcceptView.as_view(), name="accept"),
    path("runs/<int:run_id>/files/<str:name>", runs.RunFileView.as_view(), name="run-file"),
]

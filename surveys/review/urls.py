from django.urls import path

from surveys.review import api as endpoints
from surveys.review import pages as views
from surveys.review.interviewer_pages import interviewers

ALL = "studies/<slug:slug>/interviews/"
TEAM = "studies/<slug:slug>/interviewers/"
ONE = f"{ALL}<int:interview_id>/"
FILE, XML = f"{ONE}files/<int:attachment_id>/", f"{ONE}revisions/<int:submission_id>/"

pages = [
    path(ALL, views.interviews, name="interviews"),
    path(f"{ALL}approve-unflagged/", views.in_bulk, {"approving": True}, name="approve-unflagged"),
    path(f"{ALL}recheck/", views.in_bulk, {"approving": False}, name="recheck"),
    path(ONE, views.interview, name="interview"),
    path(f"{ONE}decide/", views.decide, name="decide"),
    path(FILE, views.attachment, name="interview-file"),
    path(XML, views.raw_xml, name="interview-xml"),
    path(TEAM, interviewers, name="interviewers"),
]
api = [
    path(ALL, endpoints.InterviewsView.as_view(), name="interviews"),
    path(f"{ALL}approve-unflagged/", endpoints.ApproveUnflaggedView.as_view(), name="approve-unflagged"),
    path(f"{ALL}recheck/", endpoints.RecheckView.as_view(), name="recheck"),
    path(ONE, endpoints.InterviewView.as_view(), name="interview"),
    *(path(f"{ONE}{name}/", view, name=f"interview-{name}") for name, view in endpoints.ACTIONS.items()),
    path(FILE, endpoints.AttachmentView.as_view(), name="interview-file"),
    path(XML, endpoints.RawXmlView.as_view(), name="interview-xml"),
    path(TEAM, endpoints.InterviewersView.as_view(), name="interviewers"),
]

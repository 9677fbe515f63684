from django.urls import URLPattern, path

from surveys.designer import api as endpoints
from surveys.designer import choice_pages, language_pages, personal, question_pages
from surveys.designer import pages as views

ALL = "studies/<slug:slug>/questionnaires/"
ONE = f"{ALL}<int:questionnaire_id>/"
DRAFT, VERSION = f"{ONE}draft.<slug:extension>", f"{ONE}versions/<int:version_id>/form.<slug:extension>"

pages: list[URLPattern] = [
    path(ALL, views.questionnaires, name="questionnaires"),
    path(ONE, question_pages.outline, name="questionnaire"),
    path(f"{ONE}questions/new/", question_pages.question, name="design-add"),
    path(f"{ONE}questions/<int:row>/", question_pages.question, name="design-question"),
    path(f"{ONE}lists/", choice_pages.lists, name="design-lists"),
    path(f"{ONE}choices/", choice_pages.choices, name="design-choices"),
    path(f"{ONE}languages/", language_pages.languages, name="design-languages"),
    path(f"{ONE}translate/", language_pages.translate, name="design-translate"),
    path(f"{ONE}mapping/", views.mapping, name="design-mapping"),
    path(f"{ONE}personal/", personal.personal, name="design-personal"),
    path(f"{ONE}files/", views.files, name="design-files"),
    path(f"{ONE}files/<str:name>", views.media, name="design-media"),
    path(f"{ONE}check/", views.check, name="design-check"),
    path(DRAFT, views.download, name="design-download"),
    path(VERSION, views.download, name="design-download"),
]
api: list[URLPattern] = [
    path(ALL, endpoints.QuestionnairesView.as_view(), name="questionnaires"),
    path(ONE, endpoints.QuestionnaireView.as_view(), name="questionnaire"),
    path(f"{ONE}edits/", endpoints.EditsView.as_view(), name="questionnaire-edits"),
    path(f"{ONE}personal/", personal.PersonalView.as_view(), name="questionnaire-personal"),
    path(f"{ONE}check/", endpoints.CheckView.as_view(), name="questionnaire-check"),
    path(f"{ONE}versions/", endpoints.VersionsView.as_view(), name="questionnaire-versions"),
    path(f"{ONE}files/", endpoints.MediaView.as_view(), name="questionnaire-files"),
    path(f"{ONE}files/<str:name>", endpoints.MediaFileView.as_view(), name="questionnaire-file"),
    path(DRAFT, endpoints.DraftFileView.as_view(), name="questionnaire-draft"),
    path(VERSION, endpoints.VersionFileView.as_view(), name="questionnaire-version"),
]

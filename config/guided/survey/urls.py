from django.urls import path

from config.guided.survey import design, estimates, files, fuels, recodes, summary

pages = [
    path("studies/<slug:slug>/survey/", files.files, name="survey-files"),
    path("studies/<slug:slug>/survey/upload/", files.upload, name="survey-upload"),
    path("studies/<slug:slug>/survey/design/", design.design, name="survey-design"),
    path("studies/<slug:slug>/survey/fuels/", fuels.fuels, name="survey-fuels"),
    path("studies/<slug:slug>/survey/recodes/", recodes.recodes, name="survey-recodes"),
    path("studies/<slug:slug>/survey/estimates/", estimates.estimates, name="survey-estimates"),
    path("studies/<slug:slug>/survey/summary/", summary.summary, name="survey-summary"),
]

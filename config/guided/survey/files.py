"""Upload a survey's files, and say what each of them holds."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from config.guided.survey.files_form import FilesForm, files_of
from config.guided.survey.steps import address, following, form_page, show, store
from core import downloads
from core.access import study_access
from core.actions.guided_uploads import forget_files, keep_appliance_file, keep_files
from core.problems import InputError, Problem
from core.studyfile.bundle import base_name

LONGEST_NAME = 200


def upload(request: HttpRequest, slug: str) -> HttpResponse:
    access, problems = study_access(request, slug, "analyse"), []
    if request.method == "POST":
        try:
            keep_files(study=access.study, files=_chosen_files(request), user=access.user)
            return redirect(address(access.study, "files"))
        except InputError as error:
            problems = error.lines()
    return show(request, access, "upload", "households", 400 if problems else 200, problems=problems)


def _chosen_files(request: HttpRequest) -> dict[str, bytes]:
    chosen = downloads.uploaded_files(request.FILES.getlist("files"))
    if not chosen:
        raise InputError(Problem("No file was chosen.", "Choose the survey's files."))
    return {base_name(name)[-LONGEST_NAME:]: content for name, content in chosen.items()}


def files(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "analyse")
    study = access.study
    # A file that arrives while this page is saved was not on it, and goes on waiting.
    waiting = list(study.guided_uploads.waiting().values_list("upload", flat=True))
    shown = files_of(study)
    if not shown:
        return redirect(address(study, "upload"))
    form = FilesForm(request.POST or None, study, shown)

    def save() -> str:
        sections, contents = form.change()
        if sections["households"] or "households" in study.settings:
            store(request, access, "The survey's files are saved", sections, contents)
        stored_name = (study.settings.get("appliances") or {}).get("file")
        new = [file for file in form.playing("appliances") if file.is_new or file.name != stored_name]
        names = [base_name(file.name) for file in new]
        for name, file in zip(names, new, strict=True):
            keep_appliance_file(study=study, name=name, content=file.content, reading=file.reading)
        forget_files(study.guided_uploads.waiting().filter(upload__in=waiting).exclude(name__in=names))
        if "households" not in study.settings:
            messages.warning(request, "The study has no household table now.")
            return address(study, "upload")
        return following(access, "households")

    return form_page(request, access, "files", "households", form, save)

"""A new study: its one question, a study file, or an example."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from core import downloads
from core.access import Access, require_creator, study_access, user_of
from core.actions.studies import choose_approach, create_study
from core.checklists import approach_of, checklist
from core.examples import EXAMPLES, example_files
from core.models import Approach, Study
from core.problems import InputError
from core.studyfile.bundle import Bundle, from_files
from core.studyfile.schema import with_value

ABOUT = {
    Approach.COLLECT: "Design a questionnaire, draw a sample, and interview on tablets or by letter.",
    Approach.ANALYSE: "Upload a file of answers, and get weighted totals, wood use and emissions.",
    Approach.BALANCE: "Divide the fuel of an energy balance among appliances. No survey is needed.",
}


class NewStudyForm(forms.Form):
    approach = forms.ChoiceField(choices=Approach, required=False)
    name = forms.CharField(label="Name", help_text="Such as Estonia 2024.", max_length=200)
    year = forms.IntegerField(
        label="Survey year",
        help_text="The year that the answers describe. A balance needs none.",
        required=False,
        error_messages={"invalid": "Write the year in four digits, such as 2024."},
    )
    years = forms.CharField(required=False, widget=forms.HiddenInput)

    def add_prefix(self, field_name: str) -> str:
        """The fields carry the names of their keys in the study file."""
        return field_name if field_name == "approach" else f"study.{field_name}"

    def bundle(self) -> Bundle:
        given = self.cleaned_data
        years = [int(year) if year.isdecimal() else year for year in given["years"].replace(",", " ").split()]
        keys = {"name": given["name"], "year": given["year"], "years": years or None}
        return Bundle({"study": {key: value for key, value in keys.items() if value is not None}}, {})


class BroughtStudyForm(forms.Form):
    new_name = forms.CharField(
        label="Another name",
        help_text="For a copy of a study that is here already. Else the file's own name is used.",
        required=False,
    )


def new_study(request: HttpRequest) -> HttpResponse:
    require_creator(user_of(request))
    is_brought = bool(request.FILES) or "example" in request.POST
    form = NewStudyForm(
        request.POST if request.method == "POST" and not is_brought else None, label_suffix=""
    )
    brought = BroughtStudyForm(request.POST, label_suffix="")
    problems = []
    try:
        if is_brought and brought.is_valid():
            return redirect(_brought(request, brought.cleaned_data["new_name"]))
        if form.is_valid():
            return redirect(_begun(request, form))
    except InputError as error:
        problems = error.lines()
    context: dict[str, Any] = {"form": form, "examples": EXAMPLES, "problems": problems}
    context |= {"approaches": ABOUT.items(), "brought": brought}
    is_refused = problems or form.errors or brought.errors
    return render(request, "core/new_study.html", context, status=400 if is_refused else 200)


def _brought(request: HttpRequest, new_name: str) -> Study:
    if "example" not in request.POST:
        bundle = from_files(downloads.uploaded_files(request.FILES.getlist("files")))
        if new_name:
            bundle = Bundle(with_value(bundle.data, ("study", "name"), new_name), bundle.contents)
        return create_study(bundle=bundle, user=user_of(request))
    study = create_study(bundle=from_files(example_files(request.POST["example"])), user=user_of(request))
    choose_approach(study=study, approach=approach_of(study))
    return study


def _begun(request: HttpRequest, form: NewStudyForm) -> str:
    """Gives the page to go on to. Fieldwork takes weeks and several people, so it begins at the overview."""
    user = user_of(request)
    study = create_study(bundle=form.bundle(), user=user, approach=form.cleaned_data["approach"])
    return study.get_absolute_url() if study.shows_fieldwork else checklist(Access.of(user, study))[0].url


@require_POST
def change_approach(request: HttpRequest, slug: str) -> HttpResponse:
    study = study_access(request, slug, "analyse").study
    if request.POST.get("approach") in Approach.values:
        choose_approach(study=study, approach=Approach(request.POST["approach"]))
    return redirect(study)

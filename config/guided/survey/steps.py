"""What the pages of the guided import share: the checklist above them, and how a form is saved."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from config.guided.survey.picking import PickForm
from core.access import Access
from core.actions import audit
from core.actions.checking import NotUsableYet, Unusable
from core.actions.studies import revise_study
from core.checklists import approach_of, checklist, step_after
from core.guards.repeats import note_refusal
from core.models import Approach, Study
from core.pages.refusals import kept_state, report_saved, status_of
from core.problems import InputError
from core.stale import StaleWrite
from core.study_state import WHOLE, refuse_changed, state_of


def address(study: Study, page: str) -> str:
    return reverse(f"survey-{page}", args=[study.slug])


def show(
    request: HttpRequest, access: Access, page: str, step: str, status: int = 200, **context: Any
) -> HttpResponse:
    """`step` is the key of the page's item in the checklist."""
    items = checklist(access)
    extras = [item for item in items if item.optional and not item.done]
    context |= {"access": access, "checklist": items, "extras": extras, "step": step}
    return render(request, f"guided/survey/{page}.html", context, status=status)


def form_page(
    request: HttpRequest,
    access: Access,
    page: str,
    step: str,
    form: PickForm,
    save: Callable[[], str],
    section: str = WHOLE,
) -> HttpResponse:
    """`save` gives the address to go on to. `section` is the part of the study that the form shows."""
    refusal, is_incomplete = None, False
    if request.method == "POST":
        try:
            refuse_changed(access.study, request.POST.get("seen"))
            if not (form.has_news or "show" in request.POST):
                is_incomplete = not form.is_complete()
                if not is_incomplete:
                    return redirect(save())
        except InputError as error:
            refusal = error
    note_refusal(request)  # nothing was saved, so the same form may be sent again
    if page != "design":  # the others show cells of the files
        audit.record_reading("survey values shown", access, "page", page=page)
    problems = refusal.lines() if refusal else []
    problems += [f"{form[name].label}: {' '.join(map(str, faults))}" for name, faults in form.errors.items()]
    return show(
        request,
        access,
        page,
        step,
        400 if is_incomplete else status_of(refusal),
        form=form,
        problems=problems,
        stale=isinstance(refusal, StaleWrite),
        unusable=isinstance(refusal, Unusable),
        seen=kept_state(request, state_of(access.study, section), refusal),
    )


def store(
    request: HttpRequest,
    access: Access,
    done: str,
    sections: dict[str, Any],
    contents: dict[str, bytes] | None = None,
) -> None:
    warnings = revise_study(
        study=access.study,
        sections=sections,
        contents=contents or {},
        user=access.user,
        seen=request.POST.get("seen"),
        accept_faults="accept_faults" in request.POST,
    )
    if approach_of(access.study) == Approach.ANALYSE:  # its last page lists the remarks, once they all hold
        warnings = [warning for warning in warnings if isinstance(warning, NotUsableYet)]
    report_saved(request, done, warnings)


def following(access: Access, step: str) -> str:
    """The next step that is needed. Once all are done, a change leads to what it adds up to."""
    url = step_after(access, step)
    is_last = url == access.study.get_absolute_url() and approach_of(access.study) == Approach.ANALYSE
    return address(access.study, "summary") if is_last else url


def to_files(request: HttpRequest, access: Access, error: InputError | None = None) -> HttpResponse:
    """For a page that has no columns to offer."""
    if error:
        messages.error(request, f"The survey's files cannot be read as they are set up.\n{error}")
    else:
        messages.warning(request, "That page offers the survey's own columns, so it needs the files first.")
    return redirect(address(access.study, "files"))

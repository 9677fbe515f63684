"""The map of cases, and assigning those that are selected on it."""

import math
import re

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access import study_access
from core.actions import audit
from core.actions.people import find_user
from core.guards.middleware import POLICY
from core.guards.repeats import note_refusal
from core.map_tiles import map_tiles
from core.pages.entered import keep_entered, take_entered
from core.pages.refusals import refusal_as_message
from core.problems import InputError, Problem, listing
from surveys.actions.cases import assign_as_shown, collectors
from surveys.cases.pages import counted
from surveys.cases.points import answers, points
from surveys.cases.selection import LETTERS, NO_POSITION, Selection
from surveys.cases.status import STATUSES
from surveys.models.states import MOVES

CHOSEN = re.compile(r"([0-9]{1,17}):([0-9]{1,17})")  # a case, and its interviewer as the map had it


@never_cache
def case_map(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    selection, tiles, entered = (
        Selection(access.study, request.GET.dict()),
        map_tiles(),
        take_entered(request),
    )
    with refusal_as_message(request):
        cases = selection.cases()
        drawn = points(cases)
        count = (drawn.count(",") + 1) // 5
        shown = {"cases": count}
        if 0 < count <= audit.MOST_IDS:  # a larger map is not taken apart, which would be most of its time
            shown = audit.listed("case", [int(pk) for pk in drawn.split(",")[::5]])
        audit.record_reading("map opened", access, "page", **shown)
        setup = {
            "points": drawn,
            "answers": answers(access.study),
            "statuses": STATUSES,
            "tiles": tiles.for_script(),
            "page": reverse("cases", args=[slug]),
            "api": reverse("api:cases", args=[slug]),
            "view": _view(entered.get("view", "")),
            "selected": [int(case) for case, _ in CHOSEN.findall(entered.get("chosen", ""))],
        }
        context = {
            "access": access,
            "selection": selection,
            "statuses": STATUSES,
            "letters": LETTERS,
            "people": collectors(access.study),
            "count": count,
            "unplaced": cases.count() - count,
            "no_position": NO_POSITION,
            "tiles": tiles,
            "setup": setup,
            "ticked": entered.getlist("to"),
        }
        response = render(request, "surveys/cases/map.html", context)
        response["Content-Security-Policy"] = tiles.allowed_in(POLICY)
        return response
    return redirect("case-map", slug)


def _view(text: str) -> dict[str, float] | None:
    try:
        x, y, scale = map(float, text.split())
    except ValueError:
        return None
    return {"x": x, "y": y, "scale": scale} if 0 <= x <= 1 and 0 <= y <= 1 and 1 <= scale < math.inf else None


@require_POST
def assign_selected(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, MOVES["assign"].by)
    address, query = reverse("case-map", args=[slug]), Selection(access.study, request.GET.dict()).query
    is_taking_back = request.POST.get("action") == "unassign"
    names = [] if is_taking_back else request.POST.getlist("to")
    try:
        pairs = [CHOSEN.fullmatch(word) for word in request.POST.get("chosen", "").split()]
        if not pairs or not all(pairs):
            raise InputError(Problem("No case is selected.", "Select some on the map."))
        if not (names or is_taking_back):
            raise InputError(Problem("No interviewer is chosen.", "Tick one, or several to share the cases."))
        shown = {int(pair[1]): int(pair[2]) or None for pair in pairs if pair}
        people = [find_user(name.replace("\0", "")) for name in names]
        count = assign_as_shown(study=access.study, shown=shown, interviewers=people, user=access.user)
    except InputError as error:
        note_refusal(request)
        messages.error(request, str(error))
        keep_entered(request, address, "view", "chosen", "to")
    else:
        messages.success(
            request, f"{counted(count)} went {f'to {listing(names)}' if names else 'back to nobody'}."
        )
        keep_entered(request, address, "view")
    return redirect(f"{address}?{query}" if query else address)

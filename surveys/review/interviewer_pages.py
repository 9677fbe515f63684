"""The page that compares interviewers."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from core.access import study_access
from surveys.checks.flags import CONDUCT_KINDS
from surveys.review.funnel import FEWEST_INTERVIEWERS
from surveys.review.interviewers import FEWEST_INTERVIEWS, TOPICS, Cell, Comparison, Row, compare


@never_cache
def interviewers(request: HttpRequest, slug: str) -> HttpResponse:
    access = study_access(request, slug, "fieldwork")
    comparison = compare(access.study)
    findings = [(row, _findings(row, comparison)) for row in comparison.interviewers]
    rows = [
        (
            row,
            [(cell, _figure(name, cell.value), _range(name, cell)) for name, cell in row.measures.items()],
            [(kind, CONDUCT_KINDS[kind], count) for kind, count in row.flags.items() if count],
        )
        for row in comparison.interviewers
    ]
    context = {
        "access": access,
        "comparison": comparison,
        "rows": rows,
        "topics": TOPICS.values(),
        "team": [_figure(name, value) for name, value in comparison.team.items()],
        "standing_out": [(row, found) for row, found in findings if found],
        "judged": any(value is not None for value in comparison.team.values()),
        "fewest_interviewers": FEWEST_INTERVIEWERS,
        "fewest_interviews": FEWEST_INTERVIEWS,
    }
    return render(request, "surveys/review/interviewers.html", context)


def _figure(topic: str, value: float | None, unit: bool = True) -> str:
    if value is None:
        return "–"
    if topic == "duration":
        return f"{value:,.{1 if value < 10 else 0}f}" + " s" * unit
    return f"{100 * value:.0f}" + " %" * unit


def _range(topic: str, cell: Cell) -> str:
    if cell.z is None:
        return "too few" if cell.count else ""
    return f"{_figure(topic, cell.low, unit=False)} to {_figure(topic, cell.high, unit=False)}"


def _findings(row: Row, comparison: Comparison) -> list[str]:
    usual = {name: _figure(name, value) for name, value in comparison.team.items()}
    return [
        f"{TOPICS[name].title.lower()} {_figure(name, cell.value)}, against {usual[name]}"
        for name, cell in row.measures.items()
        if cell.stands_out
    ]

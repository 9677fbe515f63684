"""The page of a run's publication tables."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from core import downloads, outputs
from core.access import finished_run_access
from core.actions import audit
from core.results import open_result, results_for
from surveys.publication.layout import layouts


def tables(request: HttpRequest, run_id: int) -> HttpResponseBase:
    """With `public`, a statistician gets them as a compiler does, ready to publish. `xlsx` downloads them."""
    run, access = finished_run_access(request, run_id)
    is_whole = access.sees_households and "public" not in request.GET
    found = layouts(results_for(run, is_whole))
    if found and "xlsx" in request.GET:
        name = outputs.PUBLICATION_WORKBOOK.file_name
        audit.record("result downloaded", user=access.user, study=access.study, run=run.pk, file=name)
        return downloads.opened(name, open_result(run, name, is_whole))
    context = {"access": access, "run": run, "tables": found, "is_whole": is_whole}
    return render(request, "surveys/publication/tables.html", context)

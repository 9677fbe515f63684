"""Answer a request for a chart: to show it, or with `?download=` as a picture or as its table."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.text import slugify

from core.charts import DOWNLOADS, Chart
from core.downloads import attachment
from core.models import Run, Study

NARROW_INCHES = (5.8, 4.0)  # with `?narrow`, so that its text stays legible in half of a page


def wants_download(request: HttpRequest) -> bool:
    """For a page that has its chart inside it, and so answers for the chart's downloads too."""
    return "download" in request.GET


def download_address(request: HttpRequest, **more: str) -> str:
    """Where such a page's chart is downloaded from."""
    query = request.GET.copy()
    for name, value in more.items():
        query[name] = value
    return f"{request.path}?{query.urlencode()}".removesuffix("?")


def chart_response(request: HttpRequest, chart: Chart, name: str, source: Run | Study) -> HttpResponse:
    if not wants_download(request):
        if "narrow" in request.GET:
            width, most_height = NARROW_INCHES
            chart.figure.set_size_inches(width, min(most_height, chart.figure.get_figheight()))
        return HttpResponse(chart.svg(), content_type="image/svg+xml")
    kind = request.GET["download"]
    if kind not in DOWNLOADS:
        raise Http404(f"A chart downloads as one of: {', '.join(DOWNLOADS)}.")
    about = source.settings.get("study", {})
    marks = [f"run {source.pk}"] if isinstance(source, Run) else []
    marks += ["synthetic data"] if about.get("synthetic") else []
    marks += ["withdrawn"] if isinstance(source, Run) and source.withdrawn_at else []
    caption = f"{', '.join([about.get('name', ''), *marks])}: {name}"
    return attachment(f"{slugify(' '.join([name, *marks]))}.{kind}", chart.file(kind, caption))

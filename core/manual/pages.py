"""The manual under /help/. It needs no account, since it also helps those who cannot sign in."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.manual import contents
from core.paths import MANUAL


@login_not_required
@require_safe
def page(request: HttpRequest, name: str = "index.html") -> HttpResponse:
    """The name is looked up among the manual's own files, so an address can reach no other file."""
    from core.manual.rendering import html_of  # the Markdown library would slow every start

    if name in contents.pictures():
        return HttpResponse((MANUAL / name).read_bytes(), content_type="image/png")
    shown = contents.pages().get(name.removesuffix(".html") + ".md")
    if shown is None:
        raise Http404("The manual has no such page.")
    context = {"shown": shown, "text": html_of(shown.file), "parts": contents.parts(), "in_language": "en"}
    return render(request, "core/manual.html", context)

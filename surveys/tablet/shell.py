"""The page that a form runs in, and the files that it needs."""

import gzip
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.http import require_safe

from core.map_tiles import Tiles, map_tiles
from core.paths import FIXTURES, PACKAGES, TEMPLATES
from core.store.home_copies import fetched
from surveys.tablet.engine import BUILT_IN, ENGINE
from surveys.tablet.wording import wording

OWN_FILES = PACKAGES / "surveys/static/surveys/tablet"
SHARED_FILES = ("core/site.css", "core/icon.svg", "core/map.js")
# The engine's XPath parser is WebAssembly, which it fetches from a data: address inside itself.
POLICY = (
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' data: blob:; "
    "media-src 'self' data: blob:; connect-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def added_engine() -> Path:
    """Where `hearthcount engine` puts it. The product's own folder may be read-only."""
    return Path(settings.HOME, "engine", f"{ENGINE.sha256[:12]}.js")


def engine_path() -> Path | None:
    return next((path for path in (added_engine(), BUILT_IN) if path.is_file()), None) or fetched(
        added_engine()
    )


def engine_url() -> str:
    return reverse("form-engine", args=[ENGINE.sha256[:12]])


@cache
def _compressed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), 6)


@login_not_required
@require_safe
def engine(request: HttpRequest, digest: str) -> HttpResponse:
    path = engine_path()
    if path is None or digest != ENGINE.sha256[:12]:
        raise Http404
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        headers["Content-Encoding"] = "gzip"
    content = _compressed(path) if "Content-Encoding" in headers else path.read_bytes()
    return HttpResponse(content, content_type="text/javascript; charset=utf-8", headers=headers)


def _own_files() -> list[Path]:
    return sorted(path for path in OWN_FILES.iterdir() if path.is_file())


def asset_urls() -> list[str]:
    names = [*SHARED_FILES, *(f"surveys/tablet/{path.name}" for path in _own_files())]
    return [*map(static, names), engine_url()]


def edition() -> str:
    """Changes with anything that a tablet keeps of the page, which makes the tablet fetch it again."""
    shared = [PACKAGES / "core/static" / name for name in SHARED_FILES]
    folders = (FIXTURES / "tablet", TEMPLATES / "surveys/tablet")
    files = [*_own_files(), *shared, *(path for folder in folders for path in sorted(folder.iterdir()))]
    content = b"".join(path.read_bytes() for path in files) + f"{ENGINE.sha256}{POLICY}{map_tiles()}".encode()
    return hashlib.sha256(content).hexdigest()[:16]


def form_page(
    request: HttpRequest, script: str, title: str, setup: dict[str, Any], **more: str
) -> HttpResponse:
    if engine_path() is None:
        return render(request, "surveys/tablet/no_engine.html", {"package": ENGINE.package}, status=503)
    setup = {**setup, "title": title, "engine": engine_url(), "wording": wording()}
    tiles = map_tiles() if script == "collect" else Tiles()  # the other pages have no map
    setup["tiles"] = tiles.for_script()
    context = {"script": f"surveys/tablet/{script}.js", "title": title, "setup": setup, **more}
    response = render(request, "surveys/tablet/shell.html", context)
    response["Content-Security-Policy"] = tiles.allowed_in(POLICY)
    return response

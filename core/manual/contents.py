"""The manual's parts and pages, as mkdocs.yml lists them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.urls import reverse

from core.paths import MANUAL, MANUAL_SETTINGS


@dataclass(frozen=True)
class Page:
    title: str
    file: str  # below docs/, such as tutorials/survey.md

    @property
    def address(self) -> str:
        return address_of(self.file)


def address_of(file: str) -> str:
    return reverse("help-page", args=[file.removesuffix(".md") + ".html"])


@cache
def site_settings() -> dict[str, Any]:
    import yaml

    return dict(yaml.safe_load(MANUAL_SETTINGS.read_text(encoding="utf-8")))


@cache
def parts() -> dict[str, list[Page]]:
    found = {}
    for part in site_settings()["nav"]:
        for name, entries in part.items():
            found[name] = [Page(title, file) for entry in entries for title, file in entry.items()]
    return found


def pages() -> dict[str, Page]:
    return {page.file: page for part in parts().values() for page in part}


@cache
def pictures() -> set[str]:
    return {path.relative_to(MANUAL).as_posix() for path in MANUAL.rglob("*.png")}

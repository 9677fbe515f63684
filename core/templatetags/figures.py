"""What every page's template can use: the filters of `core.figures`, and the parts of the reports."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe

from core import documents, figures
from core.access import Access
from core.pages.layouts import SECTIONS
from core.pages.picked_keys import GUIDED_PAGES, WRITTEN_BY_HAND
from core.studyfile.schema import TABLES

register = template.Library()
for name, function in figures.FILTERS.items():
    register.filter(name, function)


def _url(route: str, *arguments: object) -> str:
    return reverse(route, args=arguments)


def section_of(setting: str) -> str:
    """The page of settings that has a key, or nothing. How a table is read is set beside its file."""
    first, _, rest = setting.partition(".")
    if first == "reading":
        table = rest.partition(".")[0] or "households"
        first = (
            str(TABLES[table][0]) if table in TABLES else "waves" if table[-4:].isdigit() else "households"
        )
    return first if first in SECTIONS else ""


def _setting_link(access: Access | None, setting: str | None) -> dict[str, str]:
    """Only for those who may change it."""
    section = section_of(setting or "")
    if not (access and "analyse" in access.rights and section):
        return {}
    more = "?more" if section in GUIDED_PAGES and WRITTEN_BY_HAND.fullmatch(setting or "") else ""
    return {
        "url": f"{_url('section', access.study.slug, section)}{more}#{setting}",
        "title": SECTIONS[section][0],
    }


@register.simple_tag
def chart(src: str, alt: str, look: str = "", address: str = "", **query: object) -> SafeString:
    """A chart with its downloads. `query` is added to `src`. An embedded one needs an `address`."""
    given = {name: str(value) for name, value in query.items() if value}
    src += f"?{urlencode(given)}" if given else "?" if look == "leading" else ""
    return mark_safe(
        documents.render("chart.html", {"src": src, "alt": alt, "look": look, "address": address})
    )


@register.simple_tag(takes_context=True)
def report_part(context: template.Context, name: str, **values: Any) -> SafeString:
    """Like `include`, for a Jinja template in templates/reports/. Jinja has escaped what it filled in."""
    known = {str(key): value for key, value in context.flatten().items()}
    return mark_safe(documents.render(name, known | values | {"url": _url, "setting_link": _setting_link}))

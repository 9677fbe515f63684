"""Reports as single files that need no server and no other file.

Their templates are in templates/reports/. They are Jinja, since a notebook writes them without Django.
Pages show the same parts through the tag `report_part`.
"""

import base64
import re
from functools import cache
from typing import TYPE_CHECKING, Any

from core import figures
from core.paths import PACKAGES, TEMPLATES
from core.warnings.ranking import ranked

if TYPE_CHECKING:
    from jinja2 import Environment

    from core.charts import Chart

TEMPLATE_NAME = re.compile(r'{% (?:extends|include|import|from) "([^"]+)"')


@cache
def _environment() -> "Environment":
    from jinja2 import ChainableUndefined, Environment, FileSystemLoader

    environment = Environment(
        loader=FileSystemLoader(TEMPLATES / "reports"),
        autoescape=True,
        undefined=ChainableUndefined,
        auto_reload=False,
    )
    environment.filters |= figures.FILTERS | {"ranked": ranked}
    environment.filters["capfirst"] = lambda text: text[:1].upper() + text[1:]
    environment.filters["day"] = lambda moment: f"{moment.day} {moment:%b %Y}"
    return environment


def load_templates(name: str) -> None:
    """A template and those that it names, ahead of their use."""
    environment = _environment()
    for other in TEMPLATE_NAME.findall((TEMPLATES / "reports" / name).read_text(encoding="utf-8")):
        load_templates(other)
    environment.get_template(name)


def render(template: str, context: dict[str, Any]) -> str:
    return _environment().get_template(template).render(context)


def embedded(chart: "Chart") -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(chart.svg()).decode()}"


def standalone(template: str, context: dict[str, Any]) -> bytes:
    """The template extends document.html."""
    style = (PACKAGES / "core/static/core/site.css").read_text(encoding="utf-8")
    return render(template, context | {"style": style, "standalone": True}).encode()

"""A page of the manual as HTML, by the library and the extensions that MkDocs uses."""

import re
from functools import cache

import markdown

from core.manual.contents import site_settings
from core.paths import MANUAL

# A link to another page of the manual. One to another site has a colon.
LINK_TO_PAGE = re.compile(r'(<a href="[\w./-]+)\.md(?=[#"])')


@cache
def html_of(file: str) -> str:
    html = markdown.markdown(
        (MANUAL / file).read_text(encoding="utf-8"),
        extensions=site_settings()["markdown_extensions"],
        # Otherwise a column is aligned by an inline style, which the Content-Security-Policy forbids.
        extension_configs={"tables": {"use_align_attribute": True}},
    )
    html = LINK_TO_PAGE.sub(r"\1.html", html)
    # What may scroll sideways takes the focus, so that a keyboard can scroll it.
    html = html.replace("<pre>", '<pre tabindex="0">')
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    return html.replace("</table>", "</table></div>")

"""The words of fixtures/tablet in a template: {% say "sign_in" %}."""

import html
import re

from django import template
from django.core.exceptions import ValidationError
from django.forms.utils import ErrorList
from django.utils.safestring import SafeString, mark_safe

from core import wording

register = template.Library()


@register.simple_tag(takes_context=True)
def page_language(context: template.Context) -> str:
    """A page that is drawn without its request, as in an outage, is given `in_language`."""
    if given := context.get("in_language"):
        return str(given)
    request = context.get("request")
    return wording.page_language(request) if request else "en"


@register.simple_tag(takes_context=True)
def say(context: template.Context, key: str, **values: object) -> SafeString:
    """`values` fill the {placeholders}, and what stands in backticks is shown as code."""
    text = wording.words_in(page_language(context))[key]
    text = re.sub(r"`(.+?)`", r"<code>\1</code>", html.escape(text, quote=False).replace('"', "&quot;"))
    return mark_safe(text.format(**{name: html.escape(str(value)) for name, value in values.items()}))


@register.simple_tag
def language_names() -> dict[str, str]:
    return {code: wording.words_in(code)["language_name"] for code in wording.LANGUAGES}


@register.filter
def error_keys(errors: ErrorList) -> list[str]:
    """The keys of the words for a form's errors, by their codes."""

    def key(error: ValidationError) -> str:
        own = f"error_{error.code}"
        return own if own in wording.words_in("en") else "error_invalid"

    return [key(error) for error in errors.as_data()]

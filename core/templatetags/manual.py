"""The address of the help for the page that is being drawn: {% help_address as href %}."""

from django import template

from core.manual.contents import address_of
from core.manual.topics import page_for

register = template.Library()


@register.simple_tag(takes_context=True)
def help_address(context: template.Context) -> str:
    """Empty for the manual itself, and for an error page that has no route or no request."""
    match = getattr(context.get("request"), "resolver_match", None)
    if match is None:
        return ""
    file = page_for(match.view_name, match.func.__module__, match.kwargs)
    return address_of(file) if file else ""

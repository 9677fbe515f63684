"""Read a run's results page, tab by tab."""

import re
from html import unescape


def tab(client, run, name):
    page = client.get(run.get_absolute_url(), {"tab": name})
    assert page.context["tab"] == name
    return page.text


def every_tab(client, run):
    """The page of each tab that the first screen links to."""
    names = re.findall(r'<a id="\w+" href="\?tab=(\w+)', client.get(run.get_absolute_url()).text)
    assert {"glance", "warnings", "downloads"} <= set(names)
    return {name: tab(client, run, name) for name in names}


def chart_tables(page):
    """The address of each chart's table."""
    return [unescape(address) for address in re.findall(r'href="([^"]*download=csv)"', page)]

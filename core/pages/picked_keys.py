"""The guided import of a survey sets most keys by picking. A section's own page offers only the others."""

import re
from dataclasses import replace

from core.pages.fields import Field
from core.pages.layouts import Group

# The page that each of these sections leads to. With ?more, its address gives what cannot be picked.
GUIDED_PAGES = {
    "households": "survey-files",
    "appliances": "survey-fuels",
    "design": "survey-design",
    "estimates": "survey-estimates",
}
WRITTEN_BY_HAND = re.compile(
    r"reading\.\w+\.(missing|missing_in|value_labels|unlabelled)"
    r"|appliances\.(rules\..*|decimals)"
    r"|design\.replicates\.scales"
    r"|estimates\.\d+\.(where|labels)"
)


def without_picked(groups: list[Group]) -> tuple[list[Group], list[Field]]:
    """The groups to show, and the fields that the page only carries along."""
    fields = [entry for group in groups for entry in group.fields]
    carried = [entry for entry in fields if not (WRITTEN_BY_HAND.fullmatch(entry.name) or entry.table)]
    return _shown(groups), carried


def _shown(groups: list[Group] | tuple[Group, ...]) -> list[Group]:
    shown = []
    for group in groups:
        rows = [(name, [e for e in row if WRITTEN_BY_HAND.fullmatch(e.name)]) for name, row in group.rows]
        kept = replace(group, rows=rows, inner=tuple(_shown(group.inner)))
        if kept.fields and kept.fields[0].path[0] == "estimates":  # one is added by picking
            kept = replace(kept, gist=" of ".join(entry.value for entry in group.fields[:2]))
            shown += [kept] if group.fields[1].value else []
        elif kept.fields:
            shown.append(kept if kept.gist or "(new)" in kept.title else replace(kept, folded=False))
    return shown

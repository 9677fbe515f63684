"""Every kind of warning that a run can give, each declared once.

A method warns with `workspace.warn(warnings.NO_DEGREE_DAYS("There are no degree days, so ..."))`. The
sentence stands beside the code that knows its figures, and docs/warnings.md is made from the declarations.
"""

from collections.abc import Iterable

from core.warnings import (
    designs,
    downloads,
    emissions,
    estimates,
    grids,
    hours,
    published,
    stock,
    surveys,
    tables,
    usage,
)
from core.warnings.designs import *
from core.warnings.downloads import *
from core.warnings.emissions import *
from core.warnings.estimates import *
from core.warnings.grids import *
from core.warnings.hours import *
from core.warnings.kinds import RunWarning as RunWarning
from core.warnings.kinds import WarningKind as WarningKind
from core.warnings.kinds import coded as coded
from core.warnings.kinds import distinct as distinct
from core.warnings.kinds import reworded as reworded
from core.warnings.published import *
from core.warnings.stock import *
from core.warnings.surveys import *
from core.warnings.tables import *
from core.warnings.usage import *

_TOPICS = {
    "Table files": tables,
    "Surveys as published": published,
    "Statistical downloads": downloads,
    "Unused input": usage,
    "Surveys": surveys,
    "Stages and margins": designs,
    "Estimates and intervals": estimates,
    "Stock, activity and scenarios": stock,
    "Emissions": emissions,
    "The national grid": grids,
    "Hours": hours,
}
BY_TOPIC = {
    title: [each for each in vars(topic).values() if isinstance(each, WarningKind)]
    for title, topic in _TOPICS.items()
}
KINDS = [kind for kinds in BY_TOPIC.values() for kind in kinds]
_KIND_OF = {kind.code: kind for kind in KINDS}
_PUBLIC = {
    kind.code
    for title, kinds in BY_TOPIC.items()
    for kind in kinds
    if kind.public or (kind.public is None and _TOPICS[title] not in (surveys, designs))
}


def for_compilers(warnings: Iterable[RunWarning]) -> list[RunWarning]:
    """The warnings of public kinds, and one sentence for each other kind, with no id, row or share.

    A text with no declared kind, as version 0.1 stored them, may say anything, and so is not public.
    """
    return list(dict.fromkeys(map(_for_compiler, warnings)))


def _for_compiler(warning: RunWarning) -> RunWarning:
    if warning.code not in _PUBLIC:
        return _in_general(warning)
    if _KIND_OF[warning.code].private_share:
        return RunWarning(warning.text, warning.code, warning.setting)
    return warning


def _in_general(warning: RunWarning) -> RunWarning:
    kind = _KIND_OF.get(warning.code)
    if kind is None:
        return RunWarning("The run has warnings that only a statistician can read.")
    first_sentence = kind.about.split(". ")[0].removesuffix(".")
    return kind(f"{first_sentence}. A statistician can read the details.")

"""Every table that a stage saves and every file that a run gives, each declared once.

Stages and pages name them as `outputs.SUMMARY`. The downloads, the API's schema and docs/results.md are made
from the same declarations.
"""

from collections.abc import Iterator
from types import ModuleType

from core.outputs import (
    activity,
    exports,
    hours,
    inventory,
    local,
    plants,
    purposes,
    quality,
    sampling,
    scenarios,
    stock,
    submission,
    weighting,
)
from core.outputs.activity import *
from core.outputs.declarations import Column as Column
from core.outputs.declarations import Output as Output
from core.outputs.declarations import Readers as Readers
from core.outputs.declarations import ResultFile as ResultFile
from core.outputs.declarations import ResultTable as ResultTable
from core.outputs.exports import *
from core.outputs.hours import *
from core.outputs.inventory import *
from core.outputs.local import *
from core.outputs.plants import *
from core.outputs.purposes import *
from core.outputs.quality import *
from core.outputs.sampling import *
from core.outputs.scenarios import *
from core.outputs.stock import *
from core.outputs.submission import *
from core.outputs.weighting import *

TOPICS: tuple[ModuleType, ...] = (inventory, activity, purposes, stock, scenarios, local, plants, submission)
TOPICS += (hours, weighting, quality, exports, sampling)


def declared_in(topic: ModuleType) -> Iterator[Output]:
    for value in vars(topic).values():
        candidates = value.values() if isinstance(value, dict) else [value]
        yield from (each for each in candidates if isinstance(each, Output))


# In the order in which downloads are listed. A table that two topics name counts once.
ALL: tuple[Output, ...] = tuple(dict.fromkeys(each for topic in TOPICS for each in declared_in(topic)))
DOWNLOADS = {each.file_name: each for each in ALL if each.readers != Readers.STAGES}
OBJECTIONS = (
    inventory.OBJECTIONS_TO_FACTORS,
    local.OBJECTIONS_TO_LOCAL_FACTORS,
    plants.OBJECTIONS_TO_PLANT_FACTORS,
)


def downloads_of(topic: ModuleType) -> list[Output]:
    """The files of one topic, such as `outputs.stock`, for the page that shows them."""
    return [each for each in declared_in(topic) if each.readers != Readers.STAGES]

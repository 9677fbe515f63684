"""How far from its address an interview was held. Only a rounded distance leaves here, never a position."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import ValidationError

from core.studyfile.sections import Collection
from surveys.checks.paradata import Paradata, Position
from surveys.forms.answers import Answers
from surveys.forms.breaches import Flag, flag
from surveys.forms.schema import FormSchema
from surveys.models import Case

MEAN_EARTH_RADIUS_M = 6_371_000
# Android states the radius that holds two readings in three. Twice that holds nearly all.
ACCURACIES_ALLOWED = 2


@dataclass(frozen=True)
class Distance:
    metres: float
    accuracy_m: float

    @property
    def least_m(self) -> float:
        return self.metres - ACCURACIES_ALLOWED * self.accuracy_m

    def __str__(self) -> str:
        accuracy = f"an accuracy of {_rounded(self.accuracy_m)}" if self.accuracy_m else "no stated accuracy"
        return f"{_rounded(self.metres)} from the address, by a position with {accuracy}"


def address_of(case: Case | None) -> tuple[float, float] | None:
    """Its latitude and longitude, if the sample list gave them."""
    contact = getattr(case, "contact", None)
    if contact is None or contact.latitude is None or contact.longitude is None:
        return None
    return contact.latitude, contact.longitude


def positions_of(schema: FormSchema, answers: Answers, paradata: Paradata) -> list[Position]:
    """The tablet's own readings, and the form's outside its repeats.

    One with no accuracy was typed or picked from a map, so it counts only if none was measured.
    """
    paths = [path for path, node in schema.questions.items() if node.type == "geopoint" and not node.repeat]
    found = [*paradata.positions, *filter(None, (_geopoint(answers.get(path, "")) for path in paths))]
    found = [each for each in found if each.latitude or each.longitude]  # "0 0" is a device without a fix
    return [each for each in found if each.accuracy_m] or found


def _geopoint(answer: str) -> Position | None:
    """From latitude, longitude, altitude and accuracy. The check of types flags one that cannot be read."""
    parts = answer.split()
    if len(parts) < 2:
        return None
    given = {"latitude": parts[0], "longitude": parts[1], "accuracy_m": parts[3] if len(parts) > 3 else 0}
    try:
        return Position.model_validate(given)
    except ValidationError:
        return None


def nearest(positions: list[Position], case: Case | None) -> Distance | None:
    """The nearest counts, since a draft may be opened on the way or finished at home."""
    address = address_of(case) if positions else None
    if address is None:
        return None
    distances = [Distance(_haversine_m(each, *address), each.accuracy_m) for each in positions]
    # A vague reading must not excuse a sharp one, so each is ranked by the farthest that it can be.
    return min(distances, key=lambda each: each.metres + ACCURACIES_ALLOWED * each.accuracy_m)


def position_flags(distance: Distance | None, limits: Collection) -> Iterator[Flag]:
    if distance and distance.least_m > limits.position_max_m:
        yield flag("position", f"It was held {distance}. The assumed limit is {limits.position_max_m:,g} m.")


def _haversine_m(position: Position, latitude: float, longitude: float) -> float:
    north, other_north = math.radians(position.latitude), math.radians(latitude)
    east = math.radians(position.longitude - longitude)
    haversine = (
        math.sin((north - other_north) / 2) ** 2
        + math.cos(north) * math.cos(other_north) * math.sin(east / 2) ** 2
    )
    return 2 * MEAN_EARTH_RADIUS_M * math.asin(min(1, math.sqrt(haversine)))


def _rounded(metres: float) -> str:
    metres = float(f"{metres:.2g}")
    return f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:.0f} m"

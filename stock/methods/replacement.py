"""Heat follows the home: how a family's heat passes between its types as their numbers change.

Within one type, a new appliance simply takes the place of an old one. So only each year's net changes are
followed: the types that grow take over homes from those that shrink. docs/activity.md has an example.

Every array starts with an axis of cases that are computed side by side: regions, or replicates.

Going back from a survey, the buyers return to the old type with the new type's heat. Going forwards, they
bring the new type's heat and the old type gives that up, as far as its heaviest users had so much. Say that a
conventional stove gives 4.5 GJ and an ecolabelled one 31.5 GJ. Each of last year's buyers then needed 31.5 GJ
from the old stove too. Next year's buyers bring only 4.5 GJ, since no owner of an old stove needs more.

Appliances that retire with no successor, or are bought with no predecessor, have their own type's use.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Mask, divide

OWNER_SHARES = np.linspace(0, 1, 41)  # the points of a curve of lightest users


@dataclass(frozen=True)
class Family:
    """A family as a survey found it, and its numbers in all years.

    Heat has an origin. There are two for each type: first the heat of all that the survey saw of it, and then
    that of one appliance whose use is borrowed from elsewhere.
    """

    counts: Floats  # cases by types by years
    start: int  # the survey's place among the years
    origin_heat: Floats  # cases by purposes by origins
    seen: Mask  # by type
    lightest: Floats  # types by OWNER_SHARES: the energy's share among so many of the lightest users
    replacing: bool = True  # if not, each type keeps its own use
    selection: Floats | float = 1.0  # by case: above 1, those who change are heavier users than assumed
    arrival: Floats | float = 1.0  # by case: what their heat is multiplied by in the other type
    removed: Floats | None = None  # like `counts`: the share that a measure then takes out, picking nobody


def transfers(family: Family) -> Floats:
    """Cases by purposes by years by types by origins: how many times its origin's heat each type gives."""
    cases, types, years = family.counts.shape
    found = np.zeros((cases, family.origin_heat.shape[1], years, types, 2 * types))
    own = np.arange(types)
    found[:, :, family.start, own, own] = 1
    found[:, :, family.start, own, types + own] = (family.counts[:, :, family.start] * ~family.seen)[:, None]
    for year in range(family.start - 1, -1, -1):
        found[:, :, year] = _next_year(
            family, found[:, :, year + 1], family.counts[..., year + 1], year, None
        )
    owners = _Owners(family, found[:, :, family.start])
    for year in range(family.start + 1, years):
        kept = np.ones((cases, types)) if family.removed is None else 1 - family.removed[..., year - 1]
        held, count = found[:, :, year - 1] * kept[:, None, :, None], family.counts[..., year - 1] * kept
        owners.thin_out(kept)
        found[:, :, year] = _next_year(family, held, count, year, owners)
        owners.note_growth(found[:, :, year], count, year)
    return found


def _heat(family: Family, held: Floats) -> Floats:
    """Cases by purposes by types."""
    return np.asarray(np.einsum("cpto,cpo->cpt", held, family.origin_heat))


def _next_year(family: Family, held: Floats, count: Floats, new: int, owners: "_Owners | None") -> Floats:
    """One step, forwards or back. Going back, sales are the losses and retirements the gains."""
    before, after = count[:, None], family.counts[:, None, :, new]
    gain, loss = np.maximum(after - before, 0), np.maximum(before - after, 0)
    all_gains, all_losses = gain.sum(axis=2, keepdims=True), loss.sum(axis=2, keepdims=True)
    changing = np.minimum(all_gains, all_losses) * family.replacing
    arriving, leaving = gain * divide(changing, all_gains, 0), loss * divide(changing, all_losses, 0)

    # Losses that no other type takes over go with their own type's use.
    staying = np.maximum(before - (loss - leaving), 0)
    held = held * divide(staying, before, 1)[..., None]

    # Going back, the buyers take their type's use with them. Going forwards, they also say how much moves.
    part, claims = divide(leaving, staying, 0), arriving
    if owners:
        part, claims = owners.parts_and_claims(_heat(family, held), staying, leaving, arriving, after)
    part = 1 - (1 - np.clip(part, 0, 1)) ** np.reshape(family.selection, (-1, 1, 1))
    moving = (held * part[..., None]).sum(axis=2, keepdims=True) * np.reshape(family.arrival, (-1, 1, 1, 1))
    arrived = moving * divide(claims, claims.sum(axis=2, keepdims=True), 0)[..., None]
    held = held * (1 - part)[..., None]

    # Further gains have their type's use: that of those who had one, else of those who came, else a borrowed.
    further, first = gain - arriving, before <= 0
    held *= (1 + divide(further, before, 0))[..., None]
    held += arrived * np.where(first, divide(gain, arriving, 0), 1)[..., None]
    own = np.arange(before.shape[2])
    held[:, :, own, len(own) + own] += further * (first & (arriving <= 0))
    return np.asarray(held)


class _Owners:
    """What is known of the owners of each type, from when it was last surveyed or last grew."""

    def __init__(self, family: Family, held: Floats) -> None:
        self._family = family
        self._count, self._heat = family.counts[:, None, :, family.start], _heat(family, held)

    def thin_out(self, kept: Floats) -> None:
        self._count, self._heat = self._count * kept[:, None], self._heat * kept[:, None]

    def note_growth(self, held: Floats, before: Floats, year: int) -> None:
        counts = self._family.counts[:, None]
        grew = counts[..., year] > before[:, None]
        self._count = np.where(grew, counts[..., year], self._count)
        self._heat = np.where(grew, _heat(self._family, held), self._heat)

    def parts_and_claims(
        self, heat: Floats, count: Floats, leaving: Floats, arriving: Floats, remaining: Floats
    ) -> tuple[Floats, Floats]:
        """The part of its heat that each type gives up, and each type's claim on what is given up.

        Buyers have their new type's use, and the retirements give that up in proportion to their own. But
        those who remain use no less than the type's lightest users did, and no more than its heaviest.
        """
        use = divide(heat, count, 0)
        offered = leaving * use
        all_offered = offered.sum(axis=2, keepdims=True)
        mean_use = divide(all_offered, leaving.sum(axis=2, keepdims=True), 0)
        claims = arriving * np.where(self._family.seen & (count > 0), use, mean_use)
        all_claims = claims.sum(axis=2, keepdims=True)
        given = offered * divide(all_claims, all_offered, 0)
        share = np.clip(divide(remaining, self._count, 0), 0, 1)
        least, most = self._heat * self._lightest(share), self._heat * (1 - self._lightest(1 - share))
        given = np.where(leaving > 0, np.clip(given, heat - most, heat - least), 0)
        return divide(given, heat, divide(leaving, count, 0)), np.where(all_claims > 0, claims, arriving)

    def _lightest(self, shares: Floats) -> Floats:
        curves = self._family.lightest
        return np.stack([np.interp(shares[..., n], OWNER_SHARES, each) for n, each in enumerate(curves)], -1)

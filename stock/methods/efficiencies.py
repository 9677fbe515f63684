"""Useful heat as a share of the fuel's net energy, by appliance."""

from collections.abc import Iterable

from core.catalogues import CATALOGUE, Catalogue
from core.studyfile.schema import Settings


def efficiencies(settings: Settings, catalogue: Catalogue = CATALOGUE) -> dict[str, float]:
    """For every appliance: the study's own figure, or else the catalogue's."""
    return {code: figure.value for code, figure in catalogue.efficiencies.items()} | settings.efficiencies


def assumed_efficiencies(
    settings: Settings, appliances: Iterable[str], catalogue: Catalogue = CATALOGUE
) -> list[str]:
    """Those of these that come from neither the study nor a publication, as `key = value` for a warning."""
    assumed = with_assumed_efficiency(settings, appliances, catalogue)
    return [f"efficiencies.{name} = {catalogue.efficiencies[name].value:g}" for name in assumed]


def with_assumed_efficiency(settings: Settings, appliances: Iterable[str], catalogue: Catalogue) -> list[str]:
    defaults = sorted(set(appliances) - set(settings.efficiencies))
    return [name for name in defaults if catalogue.efficiencies[name].assumed]

"""The tile server behind the maps, if the installation names one. Browsers fetch its pictures themselves."""

import re
from dataclasses import dataclass

from django.conf import settings

# The origin goes into a Content-Security-Policy, so it may hold nothing but a host and a port.
ADDRESS = re.compile(r"(https?://[A-Za-z0-9.-]+(?::\d{1,5})?)/\S*")


@dataclass(frozen=True)
class Tiles:
    """All is empty where none is named. `fault` says why one that is named is not used."""

    address: str = ""
    origin: str = ""
    credit: str = ""
    fault: str = ""

    def allowed_in(self, policy: str) -> str:
        """A Content-Security-Policy that also lets pictures, and nothing else, come from the server."""
        return policy.replace("img-src ", f"img-src {self.origin} ") if self.origin else policy

    def for_script(self) -> dict[str, str] | None:
        return {"address": self.address, "credit": self.credit} if self.address else None


def map_tiles() -> Tiles:
    address = settings.HEARTHCOUNT_MAP_TILES
    if not address:
        return Tiles()
    match = ADDRESS.fullmatch(address)
    if not match or set(re.findall(r"\{[^}]*}", address)) != {"{z}", "{x}", "{y}"}:
        example = "https://tiles.example.org/{z}/{x}/{y}.png"
        return Tiles(fault=f"HEARTHCOUNT_MAP_TILES is not used. It must be an address such as {example}.")
    if address.startswith("http:") and settings.HEARTHCOUNT_URL.startswith("https:"):
        return Tiles(
            fault="HEARTHCOUNT_MAP_TILES is not used. It must begin with https, as this service does."
        )
    return Tiles(address, match[1], settings.HEARTHCOUNT_MAP_CREDIT)

"""Read settings from the environment. A mistyped one is refused, so that no safeguard is off in silence."""

import os
from typing import Any
from urllib.parse import urlsplit

from core.problems import InputError, Problem

ON, OFF = ("1", "true", "yes", "on"), ("", "0", "false", "no", "off")


def _given(name: str) -> str:
    return os.environ.get(name, "").strip()


def switch(name: str) -> bool:
    value = _given(name).lower()
    if value not in ON + OFF:
        raise InputError(Problem(f"{name} is neither on nor off.", "Set it to 1 or 0.", value=value))
    return value in ON


def choice(name: str, choices: list[str]) -> str:
    """The first is the default."""
    value = _given(name).lower() or choices[0]
    if value not in choices:
        remedy = f"Set it to one of: {', '.join(choices)}."
        raise InputError(Problem(f"{name} has an unknown value.", remedy, value=value))
    return value


def port(name: str, default: int) -> int:
    value = _given(name) or str(default)
    if not (value.isdecimal() and 0 < int(value) < 2**16):
        raise InputError(Problem(f"{name} is no port.", f"Give a number, such as {default}.", value=value))
    return int(value)


def openid_providers() -> dict[str, Any]:
    """allauth's SOCIALACCOUNT_PROVIDERS, with the agency's provider if one is set."""
    provider = {"provider_class": "core.accounts.provider.Provider", "OAUTH_PKCE_ENABLED": True}
    names = [f"HEARTHCOUNT_OIDC_{part}" for part in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")]
    missing = [name for name in names if not _given(name)]
    if missing == names and not switch("HEARTHCOUNT_OIDC_ONLY"):
        return {"openid_connect": provider}
    if missing:
        remedy = f"Set {' and '.join(missing)} too, or unset all that begin with HEARTHCOUNT_OIDC_."
        raise InputError(Problem("OpenID Connect is only partly set up.", remedy))
    issuer, client_id, secret = map(_given, names)
    address = urlsplit(issuer)
    on_this_machine = address.scheme == "http" and address.hostname in ("localhost", "127.0.0.1", "::1")
    if address.scheme != "https" and not on_this_machine:  # it is HTTPS that vouches for the provider's word
        remedy = "Give the provider's issuer, such as https://login.example.org/realms/office."
        raise InputError(Problem("HEARTHCOUNT_OIDC_ISSUER is no HTTPS address.", remedy))
    app = {
        "provider_id": "oidc",
        "name": _given("HEARTHCOUNT_OIDC_NAME") or address.hostname,
        "client_id": client_id,
        "secret": secret,
        "settings": {"server_url": issuer.removesuffix("/.well-known/openid-configuration").rstrip("/")},
    }
    return {"openid_connect": provider | {"APPS": [app]}}

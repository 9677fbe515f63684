"""The ways to sign in that this installation offers."""

from typing import Any

from django.conf import settings

from core.accounts import mail
from core.actions.links import HANDED_OVER_LASTS

PROVIDER_ID = "oidc"


def provider_name() -> str:
    """Empty if there is no OpenID provider."""
    providers: Any = settings.SOCIALACCOUNT_PROVIDERS
    apps = providers["openid_connect"].get("APPS")
    return str(apps[0]["name"]) if apps else ""


def takes_passwords() -> bool:
    return not settings.HEARTHCOUNT_OIDC_ONLY


def offered() -> dict[str, Any]:
    """For templates."""
    return {
        "passwords": takes_passwords(),
        "provider": provider_name(),
        "mail": mail.is_set_up(),
        "link_days": HANDED_OVER_LASTS.days,
    }

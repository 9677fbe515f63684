import hashlib
from typing import Any

from allauth.socialaccount.providers.base import ProviderException
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider


class Provider(OpenIDConnectProvider):  # type: ignore[misc]
    def extract_uid(self, data: dict[str, Any]) -> str:
        """The issuer and the subject together, since another provider may give a subject to someone else."""
        token = data.get("id_token", {})
        if not token.get("sub") or data.get("userinfo", token).get("sub") != token["sub"]:
            raise ProviderException("The ID token is missing, or is another person's.")
        return hashlib.sha256(f"{token['iss']} {token['sub']}".encode()).hexdigest()

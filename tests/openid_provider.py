"""A real OpenID provider on loopback: django-oauth-toolkit, in a process of its own.

Run as a program with a folder and a port, this file is that provider's whole site.
"""

import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

PASSWORD, CLIENT_ID, CLIENT_SECRET = "the provider's password", "hearthcount", "a secret for tests"
# Username: the address that the provider gives, and whether it says that it has verified it.
PEOPLE = {
    "anna": ("Anna@office.example", True),
    "successor": ("anna@office.example", True),
    "pretender": ("anna@office.example", False),
    "admin": ("other@office.example", True),
}
LOGIN_PAGE = '<form method="post">{{ form }}<input type="hidden" name="next" value="{{ next }}"><button>Go</button></form>'  # noqa: E501


@contextmanager
def running(folder):
    """Gives the issuer."""
    from tests.installation import eventually
    from tests.services import free_port

    port = free_port()

    def listens():
        assert process.poll() is None, (folder / "log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with (folder / "log").open("w") as log:
        process = subprocess.Popen([sys.executable, "-I", __file__, folder, str(port)], stderr=log)
    try:
        eventually(listens)
        yield f"http://127.0.0.1:{port}/o"
    finally:
        process.kill()
        process.wait()


def use(issuer, settings, monkeypatch):
    """Sets the product up as an agency does, by the environment."""
    from config.environment import openid_providers

    given = {"ISSUER": issuer, "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": CLIENT_SECRET, "NAME": "Office"}
    for name, value in given.items():
        monkeypatch.setenv(f"HEARTHCOUNT_OIDC_{name}", value)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings.SOCIALACCOUNT_PROVIDERS = openid_providers()


def _serve(folder, port):
    import django
    from django.conf import settings
    from jwcrypto.jwk import JWK

    loader = ("django.template.loaders.locmem.Loader", {"registration/login.html": LOGIN_PAGE})
    settings.configure(
        SECRET_KEY="for tests",
        ALLOWED_HOSTS=["127.0.0.1"],
        ROOT_URLCONF="__main__",
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "oauth2_provider"],
        MIDDLEWARE=[
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.contrib.auth.middleware.AuthenticationMiddleware",
        ],
        SESSION_ENGINE="django.contrib.sessions.backends.signed_cookies",
        SESSION_COOKIE_NAME="provider",  # cookies know no ports
        CSRF_COOKIE_NAME="provider_csrf",
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "provider.sqlite3"}},
        TEMPLATES=[
            {"BACKEND": "django.template.backends.django.DjangoTemplates", "OPTIONS": {"loaders": [loader]}}
        ],
        PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
        OAUTH2_PROVIDER={
            "OIDC_ENABLED": True,
            "OIDC_RSA_PRIVATE_KEY": JWK.generate(kty="RSA", size=2048).export_to_pem(True, None).decode(),
            "SCOPES": {"openid": "", "profile": "", "email": ""},
            "PKCE_REQUIRED": True,
            "OAUTH2_VALIDATOR_CLASS": "__main__.Claims",
        },
    )
    django.setup()
    import waitress
    from django.contrib.auth.models import User
    from django.contrib.auth.views import LoginView
    from django.core.management import call_command
    from django.core.wsgi import get_wsgi_application
    from django.urls import include, path
    from oauth2_provider.models import Application
    from oauth2_provider.oauth2_validators import OAuth2Validator

    global Claims, urlpatterns

    class Claims(OAuth2Validator):
        def get_additional_claims(self, request):
            address, verified = PEOPLE[request.user.username]
            return {"email": address, "email_verified": verified, "preferred_username": request.user.username}

    class Login(LoginView):
        def dispatch(self, request):
            request._dont_enforce_csrf_checks = True
            return super().dispatch(request)

    urlpatterns = [path("o/", include("oauth2_provider.urls")), path("accounts/login/", Login.as_view())]
    call_command("migrate", verbosity=0, skip_checks=True)
    for username in PEOPLE:
        User.objects.create_user(username, password=PASSWORD)
    Application.objects.create(
        client_id=CLIENT_ID,
        client_secret=CLIENT_SECRET,
        client_type="confidential",
        authorization_grant_type="authorization-code",
        algorithm="RS256",
        skip_authorization=True,
        redirect_uris="http://testserver/login/oidc/callback/ http://127.0.0.1/login/oidc/callback/",
    )
    waitress.serve(get_wsgi_application(), host="127.0.0.1", port=port)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]), int(sys.argv[2]))

"""Settings. All that differs between installations comes from the environment; see docs/operations.md."""

import os
import zlib
from typing import Any
from urllib.parse import urlsplit

import dj_database_url

from config import environment, home, store_settings
from config.serving.broker import celery_url
from core.paths import TEMPLATES as TEMPLATE_FOLDER

HOME = home.find()
SECRET_KEY = os.environ.get("HEARTHCOUNT_SECRET_KEY") or home.secret_key()
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
# The address of an HTTPS proxy in front, by which tablets and respondents reach the service.
HEARTHCOUNT_URL = os.environ.get("HEARTHCOUNT_URL", "").rstrip("/")
if HEARTHCOUNT_URL:
    ALLOWED_HOSTS.append(urlsplit(HEARTHCOUNT_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [HEARTHCOUNT_URL]
if HEARTHCOUNT_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = urlsplit(HEARTHCOUNT_URL).netloc
    SECURE_REDIRECT_EXEMPT = ["^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "config",
    "core",
    "surveys",
    "stock",
    "emissions",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "core.guards.middleware.GuardMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "core.accounts.gate.GateMiddleware",
    "core.pages.refusals.RefusalMiddleware",
    "core.guards.repeats.RepeatMiddleware",
]
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "core.templatetags.figures"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "hearthcount.sqlite3",
    }
}
IN_WEB_SERVER = os.environ.get("HEARTHCOUNT_PROCESS") == "web"
if os.environ.get("DATABASE_URL"):
    DATABASES["default"] = dj_database_url.config(conn_health_checks=True, conn_max_age=600 * IN_WEB_SERVER)
    if DATABASES["default"]["ENGINE"].endswith("postgresql"):  # compiling a query takes longer than it saves
        DATABASES["default"].setdefault("OPTIONS", {}).setdefault("options", "-c jit=off")
ON_SQLITE = DATABASES["default"]["ENGINE"].endswith("sqlite3")
if ON_SQLITE:
    # A transaction that takes the write lock at its start waits its turn; one that upgrades later fails.
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = store_settings.storages(os.environ)
MEDIA_ROOT = HOME / "files"
MEDIA_URL = "/no-public-files/"  # stored files are served by views that check the role
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20  # of JSON, or of a form without its files
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "studies"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]

# Signing in is django-allauth's; see docs/accounts.md. Django's own backend still checks the password,
# since allauth's would take two usernames that differ by case for one.
ACCOUNT_ADAPTER = "core.accounts.adapters.AccountAdapter"
ACCOUNT_AUTHENTICATED_LOGIN_REDIRECTS = False  # on a shared tablet, the next person signs in over the last
ACCOUNT_EMAIL_VERIFICATION = "none"  # an address is confirmed by the invitation that was mailed to it
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_RATE_LIMITS = {
    "login": None,  # it would count right passwords too, and a whole team may share one address
    "password_for_name_from_address": "10/15m/key",
    "password_from_address": "100/15m/ip",
    "password_for_name": "100/15m/key",
    "login_failed": "10/15m/key",  # what is left to it is the codes of one person's second factor
    "change_password": "20/15m/user",
    "reauthenticate": "20/15m/user",
    "reset_password": "20/15m/ip,3/15m/key",
}
MFA_ADAPTER = "core.accounts.adapters.SecondFactorAdapter"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Hearthcount"
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be 30 seconds out
HEARTHCOUNT_REQUIRE_SECOND_FACTOR = environment.switch("HEARTHCOUNT_REQUIRE_SECOND_FACTOR")
SOCIALACCOUNT_ADAPTER = "core.accounts.identities.IdentityAdapter"
SOCIALACCOUNT_PROVIDERS = environment.openid_providers()
HEARTHCOUNT_OIDC_ONLY = environment.switch("HEARTHCOUNT_OIDC_ONLY")
CACHES = {
    # allauth counts attempts and notes used codes here, so all web processes must share it.
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "core_signincounter",
        "KEY_FUNCTION": "core.models.sign_in_counter.hidden_key",
        "OPTIONS": {"MAX_ENTRIES": 10**9},  # else a flood of attempts would push the counts out
    },
    "process": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
}

EMAIL_HOST = os.environ.get("HEARTHCOUNT_MAIL_HOST", "").strip()
MAIL_SECURITY = environment.choice("HEARTHCOUNT_MAIL_SECURITY", ["starttls", "tls", "none"])
EMAIL_USE_TLS, EMAIL_USE_SSL = MAIL_SECURITY == "starttls", MAIL_SECURITY == "tls"
EMAIL_PORT = environment.port(
    "HEARTHCOUNT_MAIL_PORT", {"starttls": 587, "tls": 465, "none": 25}[MAIL_SECURITY]
)
EMAIL_HOST_USER = os.environ.get("HEARTHCOUNT_MAIL_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("HEARTHCOUNT_MAIL_PASSWORD", "")
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("HEARTHCOUNT_MAIL_FROM", "").strip()

LANGUAGE_CODE = "en-gb"
TIME_ZONE = os.environ.get("HEARTHCOUNT_TIME_ZONE", "UTC")

# `serve` overrides this with the embedded broker. With no broker at all, a queued job waits in
# the database until a worker's sweep finds it.
CELERY_BROKER_URL = celery_url(os.environ.get("REDIS_URL") or "memory://")
# A Redis that accepts connections and then says nothing must not hold up a request.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 2, "max_retries": 0}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# Installations that share a Redis must not take each other's messages.
CELERY_TASK_DEFAULT_QUEUE = f"hearthcount-{zlib.crc32(str(DATABASES['default']['NAME']).encode()):08x}"
HEARTHCOUNT_CELERY_MODULE = "config.celery"
HEARTHCOUNT_CHECKS_QUEUE = f"{CELERY_TASK_DEFAULT_QUEUE}-checks"
# SQLite has one writer at a time, so a check in another process would hold up submissions all the same.
HEARTHCOUNT_QUEUES_CHECKS = IN_WEB_SERVER and not ON_SQLITE
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 1_000_000  # kB; checked between jobs

HEARTHCOUNT_MAP_TILES = os.environ.get("HEARTHCOUNT_MAP_TILES", "").strip()
HEARTHCOUNT_MAP_CREDIT = os.environ.get("HEARTHCOUNT_MAP_CREDIT", "").strip()
HEARTHCOUNT_PIPELINE = "config.pipeline"
HEARTHCOUNT_STEPS = ["surveys.next_steps.steps", "emissions.next_steps.steps"]
HEARTHCOUNT_SILENT_SECONDS = float(os.environ.get("HEARTHCOUNT_SILENT_SECONDS", 30))

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "core.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["core.accounts.gate.IsAdmitted"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": [
        "core.api.parsers.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Hearthcount",
    "DESCRIPTION": "Household heating surveys, appliance stock and emissions.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {"State": "core.models.State"},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "core.guards.logs.Discreet"}},
    "handlers": {
        "file": {
            "class": "core.guards.logs.LogFile",
            "filename": HOME / "logs" / "hearthcount.log",
            "formatter": "plain",
        }
    },
    "loggers": {
        "hearthcount.requests": {"level": "INFO"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
    "root": {"handlers": ["file"], "level": "WARNING"},
}

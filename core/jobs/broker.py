"""The way to the broker. Celery is slow to load, and a command that runs its own jobs never needs it."""

from importlib import import_module
from typing import Any

from django.conf import settings


def celery_app() -> Any:
    import_module(settings.HEARTHCOUNT_CELERY_MODULE)  # which makes its app the current one
    from celery import current_app

    return current_app

from importlib import import_module

from django.apps import AppConfig


class Core(AppConfig):
    name = "core"

    def ready(self) -> None:
        import_module("core.account_signals")

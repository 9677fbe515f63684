"""What a backup holds."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.migrations.loader import MigrationLoader

FORMAT = 1
MANIFEST = "manifest.json"
# Sessions and counters end by themselves. Django makes its own content types and permissions.
PASSING = {"core.failedattempt", "core.sentform", "core.workersign", "core.signincounter"}
PASSING |= {"core.accountlink"}  # a restore must not bring a used link back
PASSING |= {"core.storemark", "core.pendingdeletion"}  # they are about one store, and it may fill another
ACCOUNTS = {"auth.user", "account.emailaddress", "mfa.authenticator", "socialaccount.socialaccount"}
OUR_APPS = ("core", "surveys", "stock", "emissions")
Node = tuple[str, str]


def newest(loader: MigrationLoader, applied: Iterable[Node]) -> list[Node]:
    """The last of each app's migrations."""
    known = {node for node in applied if node in loader.graph.nodes}
    return sorted(
        node
        for node in known
        if not any(
            child.key in known and child.key[0] == node[0] for child in loader.graph.node_map[node].children
        )
    )


def kept_models(loader: MigrationLoader, migrations: list[Node]) -> dict[str, Any]:
    everything = loader.project_state(migrations).apps.get_models(include_auto_created=True)
    return {
        label: model
        for model in everything
        if (label := model._meta.label_lower) in ACCOUNTS
        or (model._meta.app_label in OUR_APPS and label not in PASSING)
    }


def file_columns(model: Any) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields if isinstance(field, models.FileField)]


def files_named_by_rows(loader: MigrationLoader) -> set[str]:
    """In the database as it stands, which need not have the newest schema."""
    names: set[str] = set()
    for model in kept_models(loader, newest(loader, loader.applied_migrations)).values():
        for column in file_columns(model):
            names.update(model._base_manager.values_list(column, flat=True))
    return names - {""}

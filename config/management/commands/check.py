import os
from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import check
from django.db import connection
from django.db.models import Model

from core.guards import parts
from core.models import PendingDeletion, WorkerSign
from core.problems import Problem
from core.store import marks
from core.store.files import in_bucket
from surveys.actions.letter_codes import key_problem


class Command(check.Command):
    help = (
        "Run Django's checks, and say what is wrong with the database, disk, store, broker, mail and workers."
    )

    def handle(self, *app_labels: Any, **options: Any) -> None:
        super().handle(*app_labels, **options)
        if app_labels or options["tags"] or options["list_tags"]:  # these ask for some of Django's alone
            return
        database = parts.database()
        store = parts.store(with_database=database is None)
        needed = {"Database": database, "Store": store, "Broker": parts.broker()}
        # Without these the service still takes interviews, and a check before its first start must pass.
        wanted = {"Disk": parts.disk(), "Mail": parts.mail()}
        if in_bucket() and store is None:
            wanted["Erasure"] = parts.versioning()
        if database is None:
            wanted["Workers"] = _workers()
            if store is None:
                wanted["Letter codes"] = key_problem()
            if _has_table(PendingDeletion):
                wanted["Deletions"] = parts.deletions()
            if in_bucket() and connection.vendor == "postgresql":  # there may be several machines
                needed["Secret key"] = marks.secret_key_problem()
                wanted["Clock"] = parts.clock()
        for name, problem in (needed | wanted).items():
            self.stdout.write(f"{name}: {problem or _in_order(name)}")
        failed = [name.lower() for name, problem in needed.items() if problem]
        if failed:
            raise CommandError(f"The service cannot work like this. Mend: {', '.join(failed)}.")


def _has_table(model: type[Model]) -> bool:
    return model._meta.db_table in connection.introspection.table_names()


def _workers() -> Problem | None:
    if not _has_table(WorkerSign):
        return Problem("The service has not been started yet.", "Start `hearthcount serve`.")
    return parts.workers()


def _in_order(name: str) -> str:
    if name == "Broker" and not os.environ.get("REDIS_URL"):
        return "REDIS_URL is not set, so `hearthcount serve` starts one of its own."
    if name == "Mail" and not os.environ.get("HEARTHCOUNT_MAIL_HOST"):
        return "HEARTHCOUNT_MAIL_HOST is not set, so admins hand links over themselves."
    return "in order."

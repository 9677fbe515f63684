from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from config.serving.options import process_count
from config.serving.supervisor import require_shared_services, supervising


class Command(BaseCommand):
    help = "Compute runs and check interviews, for a deployment with REDIS_URL and `web`."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--processes", type=process_count, default=2, help="jobs at a time")

    def handle(self, *args: Any, processes: int, **options: Any) -> None:
        require_shared_services()
        with supervising() as supervisor, suppress(KeyboardInterrupt):
            supervisor.start_worker(processes)
            print("The worker is running (Ctrl-C stops it)", flush=True)
            supervisor.watch()

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from config.serving.options import note_empty_installation, process_count
from config.serving.supervisor import WEB_PROCESSES, listen, require_shared_services, serve, supervising


class Command(BaseCommand):
    help = "Serve the pages and the API alone, for a deployment with REDIS_URL and `worker`."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="one that only the HTTPS proxy can reach")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--processes", type=process_count, default=WEB_PROCESSES)

    def handle(self, *args: Any, host: str, port: int, processes: int, **options: Any) -> None:
        require_shared_services()
        note_empty_installation()
        with listen(port, host) as listener, supervising() as supervisor:
            serve(supervisor, listener, processes)

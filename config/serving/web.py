"""One process of the web server: `web.py SOCKET` on the supervisor's socket, or `web.py HOST:PORT`.

Waitress takes in a whole request before a thread sees it, so a slow or stalled upload holds up no other.

It hangs up on a connection that has been silent for HEARTHCOUNT_SILENT_SECONDS. Uploads over 512 kB wait in
the system's temporary folder.
"""

import gc
import math
import os
import socket
import sys

import waitress

from config.serving.shared_listener import SharedListener
from core.operating_system import WINDOWS

THREADS = 16
MOST_CONNECTIONS = 250 if WINDOWS else 450  # each may spool to a file, and the system allows 512 or 1,024


def main() -> None:
    os.environ["HEARTHCOUNT_PROCESS"] = "web"  # before the settings are read
    gc.set_threshold(50_000)  # else loading the libraries sets off hundreds of collections
    from django.conf import settings
    from django.urls import get_resolver

    from config.serving.priority import announce_when_busy
    from config.wsgi import application
    from core.guards.middleware import LARGEST_REQUEST
    from core.jobs.broker import celery_app

    get_resolver().url_patterns  # noqa: B018 (it imports the views, which a first request would wait for)
    celery_app()
    gc.freeze()  # the libraries' million objects need not be searched for garbage again and again
    gc.set_threshold(10_000)
    announce_when_busy()
    host, _, number = sys.argv[1].rpartition(":")
    listener = socket.create_server((host, int(number))) if host else SharedListener(int(number))
    waitress.serve(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=MOST_CONNECTIONS,
        asyncore_use_poll=True,
        channel_timeout=math.ceil(settings.HEARTHCOUNT_SILENT_SECONDS),
        cleanup_interval=1,
        max_request_body_size=LARGEST_REQUEST,
        recv_bytes=2**16,
        clear_untrusted_proxy_headers=False,  # Django reads them, and only where a proxy is configured
        log_socket_errors=False,
        ident="",
    )


if __name__ == "__main__":
    main()

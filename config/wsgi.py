"""The WSGI application. It lines up submissions."""

import os
import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
SUBMISSION = re.compile(r"/odk/[^/]+/submission|/api/v1/studies/[^/]+/collect/interviews/")
SMALL_BYTES = 2**20
# Threads that work at once fight for the interpreter, and all finish later.
_clerk = ThreadPoolExecutor(1)
_django = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    stated = environ.get("CONTENT_LENGTH") or ""
    small = len(stated) < 9 and stated.isdecimal() and int(stated) <= SMALL_BYTES
    if small and SUBMISSION.fullmatch(environ.get("PATH_INFO", "")):
        return _clerk.submit(_django, environ, start_response).result()
    return _django(environ, start_response)

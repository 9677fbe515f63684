"""A network between a browser and the product that can fail."""

import contextlib
import io
import socket
import threading

from django.core.handlers.wsgi import WSGIHandler
from django.core.servers.basehttp import ThreadedWSGIServer
from django.test.testcases import QuietWSGIRequestHandler

PAGE = [("Content-Type", "text/html")]
REPLIES = {
    "error": ("500 Internal Server Error", PAGE, b"<h1>Fault</h1>"),
    "portal": ("200 OK", PAGE, b"<h1>Welcome to the hotel</h1>"),
    "empty json": ("200 OK", [("Content-Type", "application/json")], b"{}"),
    "login": ("302 Found", [("Location", "/login/")], b""),
}


class Network:
    """The product on a port of its own. `fault(path, body)` may name what happens to a POST.

    That is one of REPLIES, "lost" (the server acts, and its reply never comes), or "hang".
    """

    def __init__(self):
        self.down, self.fault, self.posts = False, lambda path, body: None, []
        self.dropped_once = set()  # paths whose first fetch by a service worker gets an error
        self._product, self._ended, self._sockets = WSGIHandler(), threading.Event(), []
        sockets = self._sockets

        class Handler(QuietWSGIRequestHandler):
            def get_environ(self):
                return super().get_environ() | {"socket": self.connection}

            def setup(self):
                sockets.append(self.request)
                super().setup()

        self._server = ThreadedWSGIServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = False
        self._server.set_app(self)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.05]).start()

    def __call__(self, environ, start_response):
        fault = None
        if environ["REQUEST_METHOD"] == "POST" and "/api/" in environ["PATH_INFO"] and not self.down:
            body = environ["wsgi.input"].read()
            environ["wsgi.input"] = io.BytesIO(body)
            fault = self.fault(environ["PATH_INFO"], body)
            self.posts.append((fault, body))
        if environ["PATH_INFO"] in self.dropped_once and environ.get("HTTP_REFERER", "").endswith(
            "worker.js"
        ):
            self.dropped_once.remove(environ["PATH_INFO"])
            fault = "error"
        if not (fault or self.down):
            return self._product(environ, start_response)
        if fault in REPLIES:
            status, headers, content = REPLIES[fault]
            start_response(status, list(headers))
            return [content]
        if fault == "lost":
            self._product(environ, lambda *_: None).close()
            # Half a status line, since Chromium would itself repeat a request that got no byte at all.
            environ["socket"].sendall(b"HTTP/1.1 201 Created\r\nContent-Length: 99\r\n\r\n{")
        if fault == "hang":
            self._ended.wait()
        with contextlib.suppress(OSError):
            environ["socket"].shutdown(socket.SHUT_RDWR)
        raise ConnectionAbortedError

    def fail_with(self, *faults):
        """The next POSTs meet these, one each."""
        waiting = list(faults)
        self.fault = lambda path, body: waiting.pop(0) if waiting else None

    def close(self):
        self._ended.set()
        self._server.shutdown()
        for each in self._sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        self._server.server_close()

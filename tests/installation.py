"""A fresh installation, driven from outside through its command and its port."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import psycopg

COMMAND = str(Path(sys.executable).with_name("hearthcount"))
PASSWORD = "a long test password"


def eventually(condition, seconds=90):
    """Wait for something that must happen. The limit only ends a test that would hang.

    A question that takes long is asked less often, or the web server would leave its worker no core.
    """
    deadline = time.monotonic() + seconds
    while True:
        asked_at = time.monotonic()
        if result := condition():
            return result
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(min(max(0.05, 5 * (time.monotonic() - asked_at)), 0.4))


class Installation:
    """On PostgreSQL, in a database of its own, if DATABASE_URL or `postgres` names a server."""

    def __init__(self, folder, postgres=None):
        self.folder, self.home = folder, folder / "home"
        dropped = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "CELERY_BROKER_URL")
        self.env = {name: value for name, value in os.environ.items() if name not in dropped}
        self.env = {name: value for name, value in self.env.items() if "HEARTHCOUNT_STORE_" not in name}
        self.env["HEARTHCOUNT_HOME"] = str(self.home)
        self.server = self.url = self.token = None
        self._postgres = os.environ.get("DATABASE_URL") if postgres is None else postgres
        self._database = f"hearthcount_{uuid.uuid4().hex}"

    def __enter__(self):
        if self._postgres:
            self._sql(f"CREATE DATABASE {self._database}")
            self.env["DATABASE_URL"] = urlsplit(self._postgres)._replace(path=f"/{self._database}").geturl()
        return self

    def __exit__(self, *_):
        if self.server:
            self.stop()
        if self._postgres:
            self._sql(f"DROP DATABASE {self._database} WITH (FORCE)")

    def copy_from(self, template):
        """Take the home, database and token of an idle installation, which spares migrating and filling."""
        shutil.copytree(template.home, self.home)
        if self._postgres:
            self._sql(f"DROP DATABASE {self._database}")
            self._sql(f"CREATE DATABASE {self._database} TEMPLATE {template._database}")
        self.token = template.token
        return self

    def other_machine(self, name):
        """The same environment with an empty home. Stop what it starts before this installation ends."""
        (self.folder / name).mkdir()
        other = Installation(self.folder / name, postgres="")
        other.env, other.token = self.env | {"HEARTHCOUNT_HOME": str(other.home)}, self.token
        return other

    def work(self, processes=1):
        output = self.folder / "worker.txt"
        with output.open("w") as file:
            command = [COMMAND, "worker", "--processes", str(processes)]
            self.server = subprocess.Popen(command, env=self.env, cwd=self.folder, stdout=file, stderr=file)
        eventually(lambda: "is running" in output.read_text() or self.server.poll() is not None)
        assert self.server.poll() is None, output.read_text()
        return self

    def _sql(self, statement):
        with psycopg.connect(self._postgres, autocommit=True) as connection:
            connection.execute(statement)

    def command(self, *words, status=0, program=COMMAND):
        done = subprocess.run(
            [program, *map(str, words)],
            env=self.env,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == status, done.stderr
        return done

    def shell(self, script):
        """What the script prints. It has the models at hand, and can import the tests' helpers."""
        prelude = f"import sys; sys.path.append({str(Path(__file__).parents[1])!r})\n"
        return self.command("shell", "--verbosity", 0, "-c", prelude + script).stdout.strip()

    def add_superuser(self):
        self.env["DJANGO_SUPERUSER_PASSWORD"] = PASSWORD
        self.command("createsuperuser", "--noinput", "--username", "root", "--email", "root@example.invalid")
        self.token = self.command("token", "root").stdout.strip()

    def serve(self, word="serve", port=0, options=()):
        """Returns what the command printed before it began to serve."""
        output = self.folder / "server.txt"
        with output.open("w") as file:
            command = [COMMAND, word, "--port", str(port), *options]
            self.server = subprocess.Popen(command, env=self.env, cwd=self.folder, stdout=file, stderr=file)
        pattern = r"http://127\.0\.0\.1:\d+"
        # `demo` computes a whole study first, so this waits as long as a command may take.
        eventually(lambda: re.search(pattern, output.read_text()) or self.server.poll() is not None, 600)
        assert self.server.poll() is None, output.read_text()
        self.url = re.search(pattern, output.read_text())[0]
        return output.read_text()

    def processes(self, word=""):
        found = []
        for process in psutil.Process(self.server.pid).children(recursive=True):
            try:
                line = " ".join(process.cmdline())
            except psutil.Error:
                continue
            if word in line and not (word and "tether" in line):
                found.append(process)
        return found

    def stop(self, how=signal.SIGINT):
        server, self.server = self.server, None
        server.send_signal(how)
        return server.wait(60)

    def _open(self, path, method="GET", body=None):
        headers = {"Authorization": f"Token {self.token}", "Content-Type": "application/json"}
        request = Request(self.url + path, body and json.dumps(body).encode(), headers, method=method)
        return build_opener(ProxyHandler({})).open(request, timeout=120)

    def api(self, path, method="GET", body=None):
        with self._open(f"/api/v1/{path}", method, body) as response:
            return json.load(response)

    def download(self, path):
        with self._open(f"/api/v1/{path}") as response:
            return response.read()

    def health(self):
        with self._open("/health/") as response:
            return json.load(response)

    def status(self, path):
        try:
            response = self._open(path)
        except HTTPError as error:
            response = error
        with response:
            return response.status

    def finished(self, run_id):
        return eventually(lambda: (run := self.api(f"runs/{run_id}/"))["finished_at"] and run)

"""The server on machines unlike ours: a wrong registry, few open files, and parts that are down or late."""

import base64
import http.client
import json
import mimetypes
import re
import socketserver
import struct
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from socket import inet_aton
from urllib.error import HTTPError

import pytest
import redis

from lvdash.server.app import create_app
from lvdash.server.jobs.board import BRIEF_SECONDS
from lvdash.server.jobs.stores import STARTING_SECONDS
from lvdash.ui.job import Job, key_of
from tests.servers import fetch, free_port, gunicorn, kill, nginx, running
from tests.support import ask, classic


def until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


@pytest.mark.parametrize("encoding", ["gzip", "identity"])
def test_files_get_their_types_whatever_the_registry_says(monkeypatch, encoding):
    types = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    client = create_app().server.test_client()
    mimetypes.guess_type("loads the tables")
    for suffix in types:
        monkeypatch.setitem(mimetypes.types_map, f".{suffix}", "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    files = re.findall(r'(?:src|href)="([^"]*\.(js|css|svg)(?:\?[^"]*)?)"', client.get("/").text)
    files.append(("/_dash-component-suites/dash/dcc/async-graph.js", "js"))
    assert {suffix for _, suffix in files} == set(types)
    for address, suffix in files:
        with client.get(address, headers={"Accept-Encoding": encoding}) as response:
            assert (response.status_code, response.mimetype) == (200, types[suffix]), address


@pytest.mark.parametrize("path", ["none/a.js", "dash/none.js", "dash/dcc/dash_core_components.js.map"])
def test_a_file_that_dash_lacks_is_no_fault(path):
    client = create_app().server.test_client()
    client.get("/")
    assert client.get(f"/_dash-component-suites/{path}").status_code in (200, 404)


@pytest.mark.parametrize("limit", ["-Sn", "-n"], ids=["soft", "hard"])
def test_a_class_is_served_with_256_open_files(limit, tmp_path):
    port, log = free_port(), tmp_path / "log"
    script = f'ulimit {limit} 256 && exec "$0" -m lvdash serve --port {port} 2>"$1"'
    with running(["sh", "-c", script, sys.executable, log], port), ExitStack() as browsers:
        for _ in range(100 * 6):  # a browser keeps six connections
            connection = browsers.enter_context(
                closing(http.client.HTTPConnection("127.0.0.1", port, timeout=20))
            )
            connection.request("GET", "/healthz")
            assert connection.getresponse().read() == b"ok\n"
        assert post(port, "api/update", {})[1]["figures"]
    assert len(log.read_text().splitlines()) <= 2


def post(port, route, body):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=20)) as connection:
        connection.request("POST", f"/{route}", json.dumps(body), {"Content-Type": "application/json"})
        response = connection.getresponse()
        return response.status, json.loads(response.read())


def test_observations_wait_for_a_worker_only_briefly(tmp_path):
    port, redis_port = free_port(), free_port()
    url = f"redis://127.0.0.1:{redis_port}/0"
    data = {"name": "secret", "times": [0, 1, 2], "series": [{"name": "N", "values": [1, 2, 3]}]}
    job = ask(classic(), view={"tab": "analyse", "tool": "fate"})["job"]["job"]
    job["scenario"]["data"] = data
    poll = {"key": key_of(Job.model_validate(job)), "watcher": "ann"}
    command = ["redis-server", "--port", redis_port, "--bind", "127.0.0.1", "--save", ""]
    with (
        running(command, redis_port, tmp_path) as store,
        gunicorn(port, LVDASH_REDIS_URL=url, WEB_CONCURRENCY=1),
    ):
        order = {"job": job, "ticket": post(port, "api/job", poll)[1]["ticket"]}
        call = {
            "output": "job-done.data",
            "outputs": {"id": "job-done", "property": "data"},
            "inputs": [{"id": "job-request", "property": "data", "value": order}],
            "changedPropIds": ["job-request.data"],
        }
        assert post(port, "_dash-update-component", call)[1]["cacheKey"]

        kept = redis.Redis.from_url(url)
        (message,) = kept.lrange("celery", 0, -1)
        assert b"secret" not in message + base64.b64decode(json.loads(message)["body"])
        (waiting,) = kept.keys("lvdash:order:*")
        assert b"secret" in kept.get(waiting)
        assert 0 < kept.ttl(waiting) <= STARTING_SECONDS
        assert 0 < kept.ttl("celery") <= STARTING_SECONDS

        worker = [
            sys.executable,
            "-m",
            "celery",
            "-A",
            "lvdash.worker",
            "worker",
            "--pool=solo",
            "--without-mingle",
        ]
        with running(worker, LVDASH_REDIS_URL=url):
            assert until(lambda: post(port, "api/job", poll)[1].get("result"))["csv"]
        assert not kept.exists(waiting)
        assert kept.ttl(f"lvdash:result:{poll['key']}") <= BRIEF_SECONDS

        kill(store)
        status, reply = post(port, "api/job", poll)
        assert (status, "out of reach" in reply["refusal"]) == (503, True)
        assert b"lvdash" in fetch(f"http://127.0.0.1:{port}/")
        assert post(port, "api/update", {})[1]["figures"]


@contextmanager
def serving(server):
    with server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class NameServer(socketserver.BaseRequestHandler):
    """Gives `server.addresses` for any name, as Compose's does for a service."""

    def handle(self):
        query, line = self.request
        addresses = list(self.server.addresses)
        header = query[:2] + struct.pack("!5H", 0x8180, 1, len(addresses), 0, 0)
        records = (struct.pack("!3HIH", 0xC00C, 1, 1, 600, 4) + inet_aton(address) for address in addresses)
        line.sendto(header + query[12:] + b"".join(records), self.client_address)


class Replica(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(f"{self.server.server_address[0]} {self.path}".encode())


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has several loopback addresses by default.")
def test_nginx_finds_replicas_that_start_late(tmp_path):
    front, port = free_port(), free_port()

    def answer():
        try:
            return fetch(f"http://127.0.0.1:{front}/a?b=1").decode()
        except HTTPError as error:
            return error.code

    with serving(socketserver.UDPServer(("127.0.0.1", 0), NameServer)) as names:
        names.addresses = []
        with nginx(front, [port], tmp_path, names.server_address[1]):
            assert answer() == 502
            with serving(HTTPServer(("127.0.0.1", port), Replica)):
                names.addresses.append("127.0.0.1")
                until(lambda: answer() == "127.0.0.1 /a?b=1")
                with serving(HTTPServer(("127.0.0.2", port), Replica)):
                    names.addresses.append("127.0.0.2")
                    until(lambda: answer() == "127.0.0.2 /a?b=1")
                # The second is gone, though its address is still given out.
                assert {answer() for _ in range(20)} == {"127.0.0.1 /a?b=1"}

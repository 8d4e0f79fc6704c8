"""Real server processes on loopback. The benchmarks use them too."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def fetch(url):
    with urllib.request.urlopen(url, timeout=20) as response:
        return response.read()


def kill(process):
    """The process with all its children, without warning."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextmanager
def running(command, port=None, cwd=ROOT, **environment):
    process = subprocess.Popen(
        list(map(str, command)),
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        start_new_session=True,
        stdout=subprocess.DEVNULL,
    )
    try:
        deadline = time.monotonic() + 60
        while port:
            assert process.poll() is None, f"{command} ended at once"
            assert time.monotonic() < deadline, f"{command} never listened"
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                break
            time.sleep(0.1)
        yield process
    finally:
        kill(process)


@contextmanager
def gunicorn(port, **environment):
    with running(
        [sys.executable, "-m", "gunicorn", "--log-level=warning", "app:server"], port, PORT=port, **environment
    ) as process:
        fetch(f"http://127.0.0.1:{port}/healthz")
        yield process


@contextmanager
def nginx(port, upstream_ports, folder, name_server=None):
    """Real nginx with deploy/nginx.conf; only the addresses are changed.

    The replicas are listed, as for several machines, unless the port of a name server is given.
    """
    site = (ROOT / "deploy/nginx.conf").read_text().replace("listen 80", f"listen 127.0.0.1:{port}")
    site = site.replace("127.0.0.11", f"127.0.0.1:{name_server or free_port()}")
    if name_server:
        site = site.replace("app:8050", f"app:{upstream_ports[0]}")
    else:
        listed = "".join(f"server 127.0.0.1:{p};" for p in upstream_ports)
        site = f"upstream machines {{ {listed} }}\n" + site.replace("app:8050", "machines")
    temporary = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    user = "user root;" if os.geteuid() == 0 else ""
    (folder / "nginx.conf").write_text(
        f"{user} daemon off; pid {folder}/pid; events {{}} http {{ {temporary}\n{site} }}"
    )
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    assert program, "This test needs nginx (Debian: nginx-light)."
    with running([program, "-e", folder / "errors.log", "-c", folder / "nginx.conf"], port) as process:
        yield process

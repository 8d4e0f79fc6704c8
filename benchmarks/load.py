"""A class against real gunicorn on loopback. The students share the machine's cores with the server."""

import http.client
import random
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import psutil

from benchmarks.dragging import SECONDS_BETWEEN_RELEASES, requests_of_one_drag
from benchmarks.report import Row
from benchmarks.requests import HEADERS, costliest_request, like, student_request
from tests.servers import free_port, gunicorn

_CLASS = 300


def _post(connection: http.client.HTTPConnection, body: bytes) -> int:
    try:
        connection.request("POST", "/api/update", body, HEADERS)
        response = connection.getresponse()
        response.read()
        return response.status
    except (OSError, http.client.HTTPException):
        connection.close()
        return 0


def _connect(port: int) -> http.client.HTTPConnection:
    return http.client.HTTPConnection("127.0.0.1", port, timeout=10)


def _lecture(
    port: int, students: int, seconds: float, hogs: int = 0, dismissed: threading.Event | None = None
) -> tuple[float, int, list[int]]:
    """(95th percentile in ms, errors, the hogs' statuses). A wait counts from when the thumb was let go."""
    drag, dismissed = requests_of_one_drag(), dismissed or threading.Event()
    start = time.monotonic() + 0.5
    waits: list[float] = []
    statuses: list[int] = []
    hog_statuses: list[int] = []

    def student() -> None:
        connection = _connect(port)
        for due in start + np.arange(
            random.uniform(0, SECONDS_BETWEEN_RELEASES), seconds, SECONDS_BETWEEN_RELEASES
        ):
            if dismissed.wait(max(0, due - time.monotonic())):
                return
            statuses.extend(
                _post(connection, like(sent)) if time.monotonic() < due + 10 else 0 for sent in drag
            )
            waits.append(time.monotonic() - due)

    def hog() -> None:
        connection = _connect(port)
        for _ in range(2000):
            if time.monotonic() < start + seconds:
                hog_statuses.append(_post(connection, costliest_request()))

    roles: list[Callable[[], None]] = [student] * students + [hog] * hogs
    threads = [threading.Thread(target=role) for role in roles]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return 1e3 * float(np.percentile(waits, 95)), sum(status != 200 for status in statuses), hog_statuses


@contextmanager
def others_dragging(port: int, students: int) -> Iterator[None]:
    """For a minute at most."""
    requests_of_one_drag()
    dismissed = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        lecture = pool.submit(_lecture, port, students, 60, dismissed=dismissed)
        time.sleep(1)
        try:
            yield
        finally:
            dismissed.set()
        lecture.result()


def _memory(server: psutil.Process) -> float:
    return max(worker.memory_info().rss for worker in server.children()) / 1e6


def lecture() -> Iterator[Row]:
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=2) as server:
        _lecture(port, 10, 2)
        wait, errors, _ = _lecture(port, _CLASS, 60)
        holds = wait <= 250 and not errors
        result = f"95% within {wait:.0f} ms, {errors} errors; requests a drag: {len(requests_of_one_drag())}"
        yield Row(f"{_CLASS} students dragging for 60 s", result, "250 ms, none", holds)

        wait, errors, hogs = _lecture(port, 150, 60, hogs=5)
        result = (
            f"95% within {wait:.0f} ms, {errors} errors; {hogs.count(429)} of the five's {len(hogs)} requests "
            f"were told to wait; worker at {_memory(psutil.Process(server.pid)):.0f} MB"
        )
        yield Row(
            "150 students beside five costliest clients", result, "1 s, none", wait <= 1000 and not errors
        )


def capacity() -> Iterator[Row]:
    port, largest = free_port(), 0
    with gunicorn(port, WEB_CONCURRENCY=2):
        _lecture(port, 10, 2)
        for students in range(150, 1001, 25):
            wait, errors, _ = _lecture(port, students, 16)
            if wait > 250 or errors:
                break
            largest = students
    yield Row("largest class on two cores (16 s a size, in steps of 25)", f"{largest or 'under 150'} students")


def memory() -> Iterator[Row]:
    port, sizes = free_port(), []
    with gunicorn(port, WEB_CONCURRENCY=1) as server, ThreadPoolExecutor(2) as pool:
        for _ in range(10):
            assert set(pool.map(lambda _: _post(_connect(port), student_request()), range(1000))) == {200}
            sizes.append(_memory(psutil.Process(server.pid)))
    result = f"{sizes[0]:.0f} MB after 1,000 scenarios, {sizes[-1]:.0f} MB after 10,000"
    yield Row("worker memory", result, "250 MB, flat", max(sizes) < 250 and sizes[-1] < 1.05 * sizes[0])

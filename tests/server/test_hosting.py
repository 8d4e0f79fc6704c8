import gzip
import re
import threading

import pytest

from lvdash.server import static
from lvdash.server.app import create_app
from lvdash.server.pacing import BusyError, Pacer
from lvdash.solvers.budget import Budget
from tests.support import ask, classic, points_of, trace_named

GZIP = {"Accept-Encoding": "gzip"}


@pytest.fixture
def client():
    return create_app().server.test_client()


def test_the_page_is_strict_embeddable_and_keeps_to_itself(client):
    response = client.get("/")
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert not re.search("script-src[^;]*unsafe|frame-ancestors", policy)
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert not {"Set-Cookie", "X-Frame-Options"} & set(response.headers.keys())
    assert not re.findall(r'(?:src|href)="(?:https?:)?//', response.text)
    assert not client.application.debug


def test_static_files_are_compressed_once_and_kept_by_browsers(client, monkeypatch):
    calls, compress = [], gzip.compress
    monkeypatch.setattr(static.gzip, "compress", lambda *args, **kw: calls.append(1) or compress(*args, **kw))
    script = re.search(r'src="([^"]*dash_renderer[^"]*)"', client.get("/").text)[1]
    first, second = client.get(script, headers=GZIP), client.get(script + "?again", headers=GZIP)
    assert gzip.decompress(second.data) == client.get(script).data
    assert (len(calls), "immutable" in first.headers["Cache-Control"]) == (1, True)
    assert client.get(script, headers=GZIP | {"If-None-Match": first.headers["ETag"]}).status_code == 304
    assert client.get("/assets/none.js", headers=GZIP).status_code == 404


@pytest.mark.parametrize(
    ("body", "status"),
    [(b"{", 400), (b'{"stage": "x"}', 400), (b'{"scenario": {"model": 1}}', 400), (b" " * 11_000_000, 413)],
    ids=range(4),
)
def test_bad_requests_are_refused_in_words(client, body, status):
    response = client.post("/api/update", data=body)
    assert (response.status_code, bool(response.json["refusal"])) == (status, True)


def test_a_prefix_works_whether_or_not_the_proxy_removes_it(monkeypatch):
    monkeypatch.setenv("LVDASH_PREFIX", "bio/201")
    client = create_app().server.test_client()
    for base in ("/bio/201/", "/"):
        assert 'src="/bio/201/assets/' in client.get(base).text
        assert client.post(f"{base}api/update", json={}).json["figures"]
        assert client.get(f"{base}healthz").status_code == 200


def test_a_third_costly_request_is_turned_away_but_a_cheap_one_is_not():
    pacer, ready, done = Pacer(), threading.Barrier(3), threading.Event()

    def hog():
        with pacer.turn():
            Budget(1e9).spend(1e6)
            ready.wait()
            done.wait()

    threads = [threading.Thread(target=hog) for _ in range(2)]
    for thread in threads:
        thread.start()
    ready.wait()
    try:
        with pacer.turn():
            Budget(1e9).spend(1e4)
            with pytest.raises(BusyError):
                Budget(1e9).spend(1e6)
    finally:
        done.set()


def test_a_pin_is_drawn_from_its_own_values_and_dropped_with_its_model():
    pinned = ask(classic(initial=[4, 5]), action={"name": "pin"})["view"]["pinned"]
    figure = ask(classic((2, 1, 1, 1)), view={"pinned": pinned})["figures"]["phase-plane"]
    assert points_of(trace_named(figure, "pinned"))[:, 1].max() == pytest.approx(5, rel=1e-3)
    reply = ask(classic(), view={"pinned": pinned}, action={"name": "choose_model", "value": "logistic-prey"})
    assert reply["view"]["pinned"] == []


def test_a_fresh_worker_lets_the_browser_keep_its_copy():
    path, headers = "/_dash-component-suites/plotly/package_data/plotly.min.js", {"Accept-Encoding": "gzip"}

    def get(**more):
        client = create_app().server.test_client()
        client.get("/")
        return client.get(path, headers=headers | more)

    assert get(**{"If-None-Match": get().headers["ETag"]}).status_code == 304


def test_requests_that_end_within_their_time_alone_do_not_overlap(monkeypatch):
    monkeypatch.setattr("lvdash.server.pacing._ALONE", 60)
    pacer, events = Pacer(), []

    def request():
        with pacer.turn():
            events.append("begins")
            threading.Event().wait(0.01)
            events.append("ends")

    threads = [threading.Thread(target=request) for _ in range(5)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert events == ["begins", "ends"] * 5

"""What the HTML holds, what it costs, and how the files travel."""

import gzip
import html
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlencode

import brotli
import pytest

from lvdash.lessons.library import library
from lvdash.server import app, index, pictures
from lvdash.server.app import create_app
from lvdash.server.pacing import Pacer
from lvdash.solvers.budget import RUN_WORK, on_work
from lvdash.ui.first_picture import first_picture
from tests.servers import ROOT

BROWSER = {"Accept-Encoding": "gzip, deflate, br, zstd"}


@pytest.fixture(autouse=True)
def _however_slow_the_machine(monkeypatch):
    monkeypatch.setattr(pictures, "_PATIENCE", 60)


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def sentence_in(page):
    found = re.search(r'id="sentence"[^>]*>(.*?)</div>', page)
    return found and html.unescape(found[1])


def test_the_html_holds_the_links_own_sentence_and_three_figures(client):
    # Small swings have the period 2π / √(αγ).
    page = client.get("/?model=lotka-volterra&alpha=4&beta=1&gamma=1&delta=1&initial=1.01,4").text
    assert "period 3.14" in sentence_in(page)
    assert page.count('class="traces"') == 3


@pytest.mark.parametrize(
    "query",
    [f"view.preset={name}" for name in ("delayed-gamma", "noise", "pesticide", "random-community", "epidemic")]
    + [f"view.tab=analyse&view.tool={tool}" for tool in ("linear", "fate", "bifurcation", "regimes")]
    + ["view.tab=data&view.preset=hare-lynx&view.data=hare-lynx", "view.tab=lessons"],
)
def test_every_kind_of_control_has_a_stand_in(query):
    assert first_picture(query).markup.count('class="traces"') == 3


def test_a_visitors_text_stays_text(client):
    query = urlencode({"model": "lotka-volterra", "species": '["<script>x</script>", "{%config%}\\""]'})
    page = client.get(f"/?{query}&view.scheme=%22%3E%3Cscript%3Ex").text
    assert "<script>x" not in page
    assert "<script>x</script>" in sentence_in(page)
    assert '{%config%}"' in sentence_in(page)


@pytest.mark.parametrize("query", ["model=none", "alpha=x", "initial=-1,1", "species=%FF%00"])
def test_a_damaged_link_has_no_picture(client, query, caplog):
    response = client.get(f"/?{query}")
    assert (response.status_code, sentence_in(response.text), caplog.text) == (200, None, "")


def test_a_step_that_asks_for_a_sketch_is_not_given_away(client):
    key, number, step = next(
        (key, k + 1, step)
        for key, lesson in library().lessons.items()
        for k, step in enumerate(lesson.steps)
        if step.sketch
    )
    page = client.get(f"/?view.lesson={key}&view.step={number}").text
    assert html.escape(step.title) in page
    assert (sentence_in(page), 'class="traces"' in page, "<table" in page) == ("", False, False)


class Counting:
    """In place of the pacer: notes the work that it is told of."""

    def __init__(self):
        self.work = []

    @contextmanager
    def turn(self):
        token = on_work.set(self.work.append)
        try:
            yield
        finally:
            on_work.reset(token)


def test_a_costly_link_gets_little_work_all_of_it_paced_and_only_once():
    pacer = Counting()
    kept, query = pictures.Pictures(pacer), "view.preset=seasonal-chaos"
    assert kept.of(query, False) is None
    spent = sum(pacer.work)
    assert 0 < spent < RUN_WORK / 10
    assert (kept.of(query, False), sum(pacer.work)) == (None, spent)


def test_a_class_that_opens_one_link_shares_one_picture(monkeypatch):
    calls = []
    monkeypatch.setattr(pictures, "first_picture", lambda *key: calls.append(key) or first_picture(*key))
    kept = pictures.Pictures(Pacer())
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda _: kept.of("view.preset=spiral", False), range(16)))
    assert (len(calls), all(picture and picture is found[0] for picture in found)) == (1, True)


def test_a_busy_moment_is_not_held_against_the_link(monkeypatch):
    kept = pictures.Pictures(Pacer())
    with monkeypatch.context() as patch:
        patch.setattr(pictures, "_PATIENCE", -1)
        assert kept.of("view.preset=spiral", False) is None
    assert kept.of("view.preset=spiral", False)


def test_html_and_scripts_come_in_brotli_or_gzip_as_offered(client):
    response = client.get("/", headers=BROWSER)
    page = brotli.decompress(response.data).decode()
    assert (response.content_encoding, "Accept-Encoding" in response.vary) == ("br", True)
    assert sentence_in(gzip.decompress(client.get("/", headers={"Accept-Encoding": "gzip"}).data).decode())
    script = re.search(r'src="([^"]*react-dom[^"]*)"', page)[1]
    plain, quick = client.get(script).data, client.get(script, headers=BROWSER)
    for thread in threading.enumerate():
        if thread.name == "brotli":
            thread.join()
    thorough = client.get(script, headers=BROWSER)
    assert brotli.decompress(quick.data) == brotli.decompress(thorough.data) == plain
    assert len(thorough.data) < len(quick.data)
    assert client.get(script, headers=BROWSER | {"If-None-Match": quick.headers["ETag"]}).status_code == 304
    assert gzip.decompress(client.get(script, headers={"Accept-Encoding": "br;q=0, gzip"}).data) == plain


def test_imported_modules_are_preloaded_under_the_prefix_and_never_stale(monkeypatch, tmp_path):
    (tmp_path / "preview").mkdir()
    (tmp_path / "preview.mjs").write_text('import "./preview/part.mjs";')
    for module in (index, app):
        monkeypatch.setattr(module, "assets_folder", lambda: tmp_path)
    monkeypatch.setenv("LVDASH_PREFIX", "bio")
    address, known = "/bio/assets/preview/part.mjs", {}
    for version in (b"export const old = 1;", b"export const new_ = 2;"):
        (tmp_path / "preview/part.mjs").write_bytes(version)
        client = create_app().server.test_client()
        page = client.get("/bio/").text
        assert re.findall(r"<[^<]*part\.mjs[^>]*>", page) == [f'<link rel="modulepreload" href="{address}">']
        assert 'id="plotly" src="/bio/_dash-component-suites/' in page
        response = client.get(address, headers=BROWSER | known)
        assert (brotli.decompress(response.data), response.headers["Cache-Control"]) == (version, "no-cache")
        known = {"If-None-Match": response.headers["ETag"]}


def test_no_component_needs_a_script_that_is_left_out():
    sources = (ROOT / "lvdash").rglob("*.py")
    using = re.compile(r"^(from|import) dash\b.*\b(dcc|dash_table)\b", re.MULTILINE)
    assert [path.name for path in sources if using.search(path.read_text("utf-8"))] == []

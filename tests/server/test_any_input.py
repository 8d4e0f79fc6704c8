"""Whatever a link, a file or a request holds, the answer is a result or a refusal in words."""

import base64
import copy
import json
import re
import zlib
from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from lvdash.scenario.links import to_link
from lvdash.scenario.validate import read_scenario
from lvdash.server.app import create_app
from lvdash.ui.actions import _ACTIONS
from lvdash.ui.registry import DOWNLOADS, TABS, WholeView
from tests.support import classic, community, typed

HALF = "a\ud800"
DATA = {
    "name": "mine",
    "time": "t",
    "times": [0, 1, 2],
    "series": [{"name": "N", "values": [1, 2, None]}, None],
}
SCENARIOS = [
    classic(t_end=3, initial=[3, 2], species=["a", "b"], data=DATA, more_initial=[[1, 1]], version=1),
    classic(t_end=3, harvest=[0, 0.1], seasons={"amplitude": [0.1, 0], "frequency": 1}, pulses=[{"time": 1, "fraction": [0.5, 0]}]),
    classic(t_end=1, noise={"sigma": [0.1, 0], "seed": 1, "runs": 2}, extinction_threshold=0.01),
    community([1, -1], [[-1, -1], [1, -1]], [1, 1], t_end=2, delays=[{"target": 0, "source": 0, "kernel": "gamma", "mean": 1, "shape": 2}]),
    typed(["x' = -k x # decay"], {"k": 1}, [1], t_end=2, signed=["x"]),
]  # fmt: skip
ODE = "# decay\npar k=1\nf(u)=k*u\nx'=-f(x)\ny[1..2]'=x-y[j]\ninit x=1\naux z=x^2\n@ total=2,dt=0.1\ndone\n"
RELEASED = [
    (case["route"], case["body"])
    for case in map(json.loads, (Path(__file__).parents[1] / "release/v1/requests.jsonl").read_text("utf-8").splitlines())
]  # fmt: skip
ROUTES = ["update", "report", "qr", "job", *(f"download/{kind}" for kind in DOWNLOADS)]

WORDS = ["", " ", HALF, "\0", "é²", "٣", "9" * 20, "-" + "9" * 20, "9" * 5000, "nan", "inf", "1e999", "-1", "0", "1", "[", "<b>", "%", "."]  # fmt: skip
NUMBERS = [
    0,
    1,
    -1,
    2,
    0.5,
    2**31,
    2**63,
    10**20,
    -(10**20),
    10**400,
    1e308,
    5e-324,
    float("nan"),
    float("inf"),
]
ATOMS = st.sampled_from([None, True, [], {}, json.loads("[" * 300 + "]" * 300), *WORDS, *NUMBERS])
KEYS = st.sampled_from(["name", "model", "initial", "data", "0", "", HALF])
ODD = ATOMS | st.lists(ATOMS, max_size=3) | st.dictionaries(KEYS, ATOMS, max_size=2)
quick = settings(max_examples=30, phases=[Phase.generate])


def places(value, place=()):
    items = (
        value.items() if isinstance(value, dict) else enumerate(value[:3]) if isinstance(value, list) else ()
    )
    for key, item in items:
        yield (*place, key)
        yield from places(item, (*place, key))


@st.composite
def spoilt(draw, original):
    """With one value replaced, or one added beside it."""
    holder = whole = copy.deepcopy(original)
    *parents, last = draw(st.sampled_from(list(places(whole))))
    for key in parents:
        holder = holder[key]
    holder[draw(st.just(last) | st.just(last).map(str) | KEYS) if isinstance(holder, dict) else last] = draw(
        ODD
    )
    return whole


@st.composite
def spoilt_text(draw, text):
    pieces = re.split(r"([\w.]+)", text)
    pieces[draw(st.integers(0, len(pieces) - 1))] = draw(st.sampled_from(WORDS))
    return "".join(pieces)


SPOILT = st.sampled_from(SCENARIOS).flatmap(spoilt)


def packed(fields):
    return "?#scenario=" + base64.urlsafe_b64encode(zlib.compress(json.dumps(fields).encode())).decode()


def as_file(text, encoding="utf-8"):
    return base64.b64encode(text.encode(encoding, "surrogatepass")).decode()


@pytest.fixture(scope="module")
def client():
    server = create_app().server
    server.testing = True  # a fault is raised, with its traceback
    return server.test_client()


def post(client, route, body):
    response = client.post(f"/api/{route}", data=json.dumps(body))
    assert response.status_code in (200, 204, 400, 429)
    assert response.status_code < 400 or response.json["refusal"]
    return response


def act(client, name, value):
    return post(client, "update", {"scenario": SCENARIOS[0], "action": {"name": name, "value": value}}).json


@quick
@given(SPOILT.map(packed) | st.sampled_from(SCENARIOS).map(read_scenario).map(to_link).flatmap(spoilt_text))
def test_any_link(client, link):
    reply = act(client, "open_link", link)
    assert reply.get("scenario") or reply["refusal"]


@quick
@given(st.sampled_from(list(TABS)), st.sampled_from(list(WholeView.model_fields)), st.sampled_from(WORDS))
def test_any_setting_in_a_link(client, tab, name, text):
    link = f"?model=lotka-volterra&t_end=3&view.tab={tab}&view.{name}={quote(text, errors='surrogatepass')}"
    assert act(client, "open_link", link)["scenario"]["t_end"] == 3


@quick
@given(SPOILT.map(json.dumps) | spoilt_text(ODE), st.sampled_from(["utf-8", "utf-16"]))
def test_any_file(client, text, encoding):
    assert act(client, "open_file", as_file(text, encoding))["scenario"]


@quick
@given(st.sampled_from(ROUTES), SPOILT)
def test_any_scenario_on_any_route(client, route, scenario):
    post(client, route, {"scenario": scenario})


@quick
@given(st.sampled_from(SCENARIOS), st.sampled_from(list(_ACTIONS)), ODD)
def test_any_action(client, scenario, name, value):
    post(client, "update", {"scenario": scenario, "action": {"name": name, "value": value}})


@quick
@given(st.sampled_from(list(TABS)), st.sampled_from(list(WholeView.model_fields)), ODD)
def test_any_setting_in_a_request(client, tab, name, value):
    post(client, "update", {"scenario": SCENARIOS[0], "view": {"tab": tab, name: value}})


@quick
@given(st.sampled_from(SCENARIOS), st.data())
def test_any_edit(client, scenario, data):
    path = ".".join(map(str, data.draw(st.sampled_from(list(places(scenario))))))
    edits = {data.draw(st.just(path) | spoilt_text(path)): data.draw(st.sampled_from(WORDS + NUMBERS))}
    post(client, "update", {"scenario": scenario, "edits": edits})


@quick
@given(st.sampled_from(RELEASED), st.data())
def test_any_change_to_a_request_of_the_page(client, case, data):
    route, body = case
    post(client, route, data.draw(spoilt(body)))


@quick
@given(st.sampled_from(["", "?cacheKey=x&job=1"]), st.data())
def test_any_call_of_the_background_callback(client, query, data):
    order = {"job": {"kind": "fate", "scenario": classic()}, "ticket": "none"}
    body = {
        "output": "job-done.data",
        "outputs": {"id": "job-done", "property": "data"},
        "inputs": [{"id": "job-request", "property": "data", "value": order}],
        "changedPropIds": ["job-request.data"],
        "state": [],
    }
    text = json.dumps(data.draw(spoilt(body) | ODD))
    response = client.post(f"/_dash-update-component{query}", data=text, content_type="application/json")
    assert response.status_code in (200, 204, 400)


@quick
@given(st.sampled_from(WORDS), st.sampled_from(["gzip", ""]), st.data())
def test_any_address(client, word, encoding, data):
    rule = data.draw(st.sampled_from(sorted(rule.rule for rule in client.application.url_map.iter_rules())))
    path = re.sub("<.*?>", quote(word, errors="surrogatepass"), rule)
    method = data.draw(st.sampled_from(["GET", "POST", "HEAD"]))
    assert client.open(path, method=method, headers={"Accept-Encoding": encoding}).status_code < 500


@pytest.mark.parametrize("name", ["point", "shown", "x", "step"])
def test_a_huge_setting_in_a_link_is_left_at_its_default(client, name):
    reply = act(client, "open_link", f"?model=lotka-volterra&view.{name}={'9' * 20}")
    assert f"view.{name}" not in reply["link"]


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        (classic(data=DATA | {"name": HALF}), "data.name"),
        (typed([f"x' = -x # {HALF}"], {}, [1]), "equations.0"),
        (classic(species=["a", HALF]), "species.1"),
        (classic(noise={HALF: 1}), "noise"),
    ],
    ids=range(4),
)
def test_half_a_character_is_named_by_its_place(client, fields, place):
    messages = [
        act(client, "open_file", as_file(json.dumps(fields)))["refusal"]["message"],
        act(client, "open_link", packed(fields))["note"],
        post(client, "download/scenario", {"scenario": fields}).json["refusal"],
    ]
    assert all(re.search(rf"{place}” has .* half of a character \(\\ud800\)", text) for text in messages)


def test_a_pin_keeps_a_large_number_that_javascript_writes_in_full(client):
    pin = classic(t_end=1, initial=[1, 0], extinction_threshold=10**20)
    body = {"scenario": SCENARIOS[0], "view": {"pinned": [pin]}, "action": {"name": "pin"}}
    assert post(client, "update", body).json["view"]["pinned"][0]["extinction_threshold"] == 1e20

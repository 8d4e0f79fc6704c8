import json
import subprocess
import sys

import pytest

from lvdash import InputError, load
from lvdash.server.app import create_app
from tests.server.capped import cases
from tests.servers import ROOT
from tests.support import classic, community


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on a process's memory.")
def test_each_limit_refuses_in_words_under_a_cap_on_memory_and_time():
    done = subprocess.run(
        [sys.executable, "-m", "tests.server.capped"], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr[-2000:]
    replies = list(map(json.loads, done.stdout.splitlines()))
    assert len(replies) == sum(1 for _ in cases())
    assert [(name, message) for name, words, message in replies if words not in message] == []


def test_the_largest_scenario_fits_a_request_with_its_pins_and_its_fit():
    size, rows = 200, 10_000
    data = {"times": list(range(rows)), "series": [{"name": "N", "values": [1] * rows}] * 5}
    pin = community([1] * size, [[-1] * size] * size, [1] * size)
    view = {"pinned": [pin] * 3, "fit": {"scenario": pin | {"data": data}, "fixed": [], "checksum": 0}}
    body = {"scenario": pin | {"data": data}, "view": view}
    response = create_app().server.test_client().post("/api/download/scenario", json=body)
    assert response.json["data"]["times"] == data["times"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"t_end": 10**5000}, "“t_end” is far too large"),
        ({"more_initial": [[1.0] * 1000] * 1000}, "400,000 values"),
        ({"version": "1"}, 'the text “1”. It must be a number without quotation marks: write "version": 1'),
        ({"version": 0}, "Write 1"),
    ],
    ids=range(4),
)
def test_the_python_interface_has_the_same_bounds_and_words(fields, words):
    with pytest.raises(InputError, match=words):
        load(classic() | fields)

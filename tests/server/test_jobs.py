import json

import plotly.graph_objects as go
import pytest

from lvdash.scenario.validate import preset_scenario
from lvdash.server.app import create_app
from lvdash.server.jobs.board import Board
from lvdash.server.jobs.stores import DiskStore
from lvdash.server.jobs.tasks import perform
from lvdash.ui.job import Job, key_of
from tests.support import ask, classic


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def board(tmp_path, clock):
    return Board(DiskStore(tmp_path), 1, clock)


def poll(board, key, watcher="ann"):
    return json.loads(board.poll(key, watcher))


def start(board, key):
    ticket = poll(board, key)["ticket"]
    assert board.redeem(ticket)
    assert board.beat(key, ticket, 0.5)
    return ticket


def test_a_class_shares_one_computation(board):
    ticket = start(board, "a")
    assert not board.redeem(ticket)
    assert [poll(board, "a", f"student {k}") for k in range(30)] == [{"state": "running", "progress": 0.5}] * 30
    board.finish("a", ticket, b'{"csv": "x"}')
    assert poll(board, "a", "latecomer") == {"state": "done", "result": {"csv": "x"}}


def test_others_wait_their_turn_and_are_told_so(board):
    ticket = start(board, "a")
    assert [poll(board, key) for key in "bc"] == [{"state": "waiting", "ahead": k} for k in (1, 2)]
    board.finish("a", ticket, b"{}")
    assert [poll(board, key)["state"] for key in "cb"] == ["waiting", "go"]


def test_a_job_stops_only_when_nobody_wants_it(board, clock):
    ticket = start(board, "a")
    poll(board, "a", "bob")
    board.leave("a", "ann")
    assert board.beat("a", ticket, 0.6)
    clock.now = 7
    assert not board.beat("a", ticket, 0.7)


def test_a_dead_worker_ends_in_a_message_and_frees_its_place(board, clock):
    start(board, "a")
    clock.now = 9
    assert poll(board, "b")["state"] == "go"
    assert "worker stopped" in poll(board, "a")["result"]["message"]


def test_results_expire(board):
    board.finish("a", start(board, "a"), b"{}", seconds=-1)
    assert poll(board, "a")["state"] == "go"


def test_no_job_starts_without_a_ticket():
    body = {
        "output": "job-done.data",
        "inputs": [{"id": "job-request", "property": "data", "value": {"ticket": "x"}}],
    }
    assert create_app().server.test_client().post("/_dash-update-component", json=body).status_code == 204


def test_a_diagram_does_not_depend_on_its_own_slider():
    def key(**edits):
        view = {"tab": "analyse", "tool": "bifurcation"}
        return ask(
            {"model": "rosenzweig-macarthur"}, view=view, edits={f"parameters.{k}": v for k, v in edits.items()}
        )["job"]["key"]

    assert key(K=3) == key(K=9) != key(K=9, m=0.4)


@pytest.mark.parametrize(
    ("preset", "tool", "header"),
    [("first-wins", "bifurcation", "item,kind,a12,Species 1,Species 2"), ("node", "regimes", "η,α,outcome"), ("logistic", "bifurcation", "item,kind"),
     ("host-curve", "fate", "item,value,Hosts,Parasitoids"), ("growing-swings", "bifurcation", "item,kind,R"), ("two-parties", "bifurcation", "item")],
)  # fmt: skip
def test_each_job_gives_valid_figures_text_and_csv(preset, tool, header):
    wanted = ask(preset_scenario(preset).to_dict(), view={"tab": "analyse", "tool": tool})["job"]
    job = Job.model_validate(json.loads(json.dumps(wanted["job"]).replace(".0,", ",")))
    assert key_of(job) == wanted["key"]
    result = perform(job, lambda share: None)
    assert go.Figure(result["figures"]["side-a"]).layout.xaxis.range
    assert result["markup"]
    assert result["csv"].startswith(header)


def test_a_bad_range_gets_a_message_and_no_job():
    reply = ask(classic(), view={"tab": "analyse", "tool": "bifurcation", "across_from": "9", "across_to": "1"})
    assert (reply["job"], "above its start" in reply["markup"]["side-text"]) == (None, True)

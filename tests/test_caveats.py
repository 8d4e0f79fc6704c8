"""Whatever is computed from a scenario inherits its caveats, and every front end shows them."""

import html

import pytest

import lvdash
from lvdash.scenario.caveats import Caveat, inherited
from lvdash.server.jobs.tasks import perform
from lvdash.ui.job import Job
from tests.release.surface import post
from tests.support import ask, typed

DOUBTFUL = typed(["x' = r x - 1/K x^2"], {"r": 1, "K": 5}, [1], t_end=5)
READING = "a/b c is read as (a/b)·c"


def test_the_python_interface_and_commands_inherit_a_reading(tmp_path):
    (tmp_path / "t.csv").write_text("t,x\n0,1\n1,2\n2,3.2\n3,4.2\n4,4.6\n5,4.9\n")
    lists = [
        lvdash.simulate(DOUBTFUL).messages,
        lvdash.analyze(DOUBTFUL)["notes"],
        lvdash.analyze(DOUBTFUL, fate=False)["notes"],
        lvdash.sweep(DOUBTFUL, "r", 0.5, 2)["notes"],
        lvdash.fit(DOUBTFUL, tmp_path / "t.csv")["warnings"],
    ]
    assert [sum(READING in text for text in notes) for notes in lists] == [1] * 5


def test_the_page_and_the_report_show_it_once():
    for stage in ("settled", "patient"):
        assert html.unescape("".join(ask(DOUBTFUL, stage=stage)["markup"].values())).count(READING) == 1
    assert html.unescape(post("report", {"scenario": DOUBTFUL}).json["html"]).count(READING) == 1


@pytest.mark.parametrize(("kind", "varied"), [("fate", ""), ("bifurcation", "r"), ("regimes", "rK")])
def test_a_job_shows_it(kind, varied):
    spans = [{"path": name, "low": 1, "high": 2} for name in varied]
    result = perform(Job(kind=kind, scenario=DOUBTFUL, spans=spans, species=[0]), lambda share: None)
    assert READING in html.unescape(result["markup"])


def test_the_same_fact_about_a_species_is_told_once_for_each_start():
    first, again = Caveat("held", "x reached zero at t = 1.", 0), Caveat("held", "x was held at zero.", 0)
    others = [Caveat("held", "y was held.", 1), Caveat("held", "Start 2: x was held.", 0, start=1)]
    assert inherited([first], [again, *others]) == (first, *others)

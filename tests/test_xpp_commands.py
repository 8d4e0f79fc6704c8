"""Every command takes an XPPAUT file, and passes on the notes of its import."""

import json
import math

import pytest

import lvdash
from lvdash.cli import DONE, REFUSED, main

NOTE = "aux “share”"


def logistic(time):
    return 100 / (1 + 49 * math.exp(-time / 2))


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.ode"
    path.write_text("par r=0.5, K=100\ninit N=2\nN'=r*n*(1-n/k)\naux share=n/k\n@ total=10\ndone\n")
    return str(path)


def test_simulate_prints_the_notes(model, capsys):
    assert main(["simulate", model]) == DONE
    out, err = capsys.readouterr()
    assert float(out.split(",")[-1]) == pytest.approx(logistic(10))
    assert err.count(NOTE) == 1


def test_script_prints_the_notes(model, capsys):
    assert main(["script", model]) == DONE
    assert NOTE in capsys.readouterr().err


@pytest.mark.parametrize("command", [["analyze"], ["sweep", "--parameter", "r", "--range", "0.1", "1"]])
def test_analyses_list_the_notes(model, capsys, command):
    assert main([*command, model]) == DONE
    assert sum(NOTE in note for note in json.loads(capsys.readouterr().out)["notes"]) == 1


def test_a_fit_lists_the_notes(model, tmp_path):
    table = tmp_path / "counts.csv"
    table.write_text("t,N\n" + "".join(f"{t},{logistic(t):.4f}\n" for t in range(12)))
    result = lvdash.fit(lvdash.load(model), table)
    assert result["parameters"] == pytest.approx({"r": 0.5, "K": 100}, rel=1e-3)
    assert any(NOTE in warning for warning in result["warnings"])


def test_the_suffix_decides_where_the_content_cannot(tmp_path, capsys):
    path = tmp_path / "EMPTY.ODE"
    path.write_text("# to do")
    assert main(["simulate", str(path)]) == REFUSED
    assert "XPPAUT file has no equation" in capsys.readouterr().err

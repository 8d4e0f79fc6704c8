import json
import subprocess
import sys

import pytest

from lvdash.cli import main
from tests.support import classic


@pytest.fixture
def run(tmp_path, capsysbinary):
    def run(command, scenario, *flags):
        (tmp_path / "S.json").write_text(json.dumps(scenario))
        code = main([command, str(tmp_path / "S.json"), *flags])
        out, err = capsysbinary.readouterr()
        return code, out.decode(), err.decode()

    return run


def test_simulate_prints_every_start(run):
    scenario = classic(t_end=1, more_initial=[[0, 0]], species=["=1+1", 'a,"b"'])
    code, out, err = run("simulate", scenario, "--points", "11")
    lines = out.split("\n")
    assert (code, err, len(lines)) == (0, "", 13)
    assert lines[0] == '''t,'=1+1,"a,""b""",'=1+1 (start 2),"a,""b"" (start 2)"'''
    assert lines[1] == "0,10,10,0,0"
    assert lines[4].startswith("0.3,")


def test_an_early_stop_prints_its_part_and_exits_3(run):
    code, out, err = run("simulate", classic(t_end=1000, more_initial=[[10, 0]]))
    assert code == 3
    assert "Start 2: The run stopped at t = 625.88" in err
    assert out.splitlines()[-1].startswith("1000,")
    assert out.splitlines()[-1].endswith(",,")


@pytest.mark.parametrize(
    ("fields", "flags"), [({"t_end": -1}, ()), ({}, ("--points", "1")), ({}, ("--points", "9999999"))]
)
def test_refusals_exit_2_and_print_no_result(run, fields, flags):
    code, out, err = run("simulate", classic(**fields), *flags)
    assert (code, out) == (2, "")
    assert err.startswith("lvdash: ")


def test_a_missing_file_is_named(capsys):
    assert main(["analyze", "nowhere.json"]) == 2
    assert "nowhere.json" in capsys.readouterr().err


def test_analyze_prints_the_public_fields(run):
    result = json.loads(run("analyze", classic())[1])
    assert {"equilibria", "orbit", "lyapunov"} <= set(result)
    assert {"kind", "period", "mean", "min", "max"} <= set(result["orbit"])


def test_simulate_loads_neither_dash_nor_plotly(tmp_path):
    (tmp_path / "S.json").write_text(json.dumps(classic()))
    script = "import sys; from lvdash.cli import main; main(['simulate', 'S.json']); sys.exit(bool({'dash', 'plotly'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode == 0

"""The exported scripts, run by the real programs."""

import io
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import lvdash
from lvdash.export.scripts import WRITERS
from lvdash.models.community import random_community
from tests.support import classic, community, delayed_logistic, typed

NAMES = ['"); system("x\\', "#include `y` é"]
CASES = {
    "classic": classic(t_end=40, more_initial=[[3, 1]], species=NAMES),
    "modifiers": {"model": "holling-iii", "t_end": 20, "harvest": [0.1, 0.05], "seasons": {"amplitude": [0.3, -0.1], "frequency": 2}},
    "awkward names": typed(
        ["lambda' = -λ lambda + exp(-t)^2 - -if", "Θ' = c Θ (1 - Θ/C) abs(sin(πt)) - 2^-1 ln(1 + Θ) + max(lambda, rates)/a_long_name"],
        {"λ": 0.5, "if": 0.1, "c": 2, "C": 3, "rates": 0.4, "a_long_name": 5}, [1, 2], t_end=5,
    ),
    "map": {"model": "host-parasitoid", "t_end": 30},
    "one map": typed(["next x = r x (1 - x)"], {"r": 3.2}, [0.3], t_end=20),
    "pulses": classic(initial=[5, 2], t_end=20, pulses=[{"time": 0, "fraction": [0.5, 0.2], "every": 6.013}, {"time": 7.77, "amount": [0.1, -0.5]}]),
    "threshold": classic(t_end=20, extinction_threshold=0.05),
    "gamma": delayed_logistic("gamma", 5, 2, t_end=30),
    "fixed": delayed_logistic("fixed", 1.8, t_end=20),
    "uniform": community([1, -0.5], [[-0.3, -1], [0.5, 0]], [1.5, 0.5], t_end=20, delays=[{"target": 1, "source": 0, "kernel": "uniform", "mean": 1}]),
    "large": {"model": "community", "t_end": 5, "harvest": [0.1] * 15, **random_community(15, 0.5, 0.2, 1)},
}  # fmt: skip
REFUSED = {
    ("python", "fixed"): "fixed or uniform delay",
    ("python", "uniform"): "fixed or uniform delay",
    ("xpp", "large"): "more than 12 species",
}


def run(language, script, folder):
    """Rows of (start, t, species...)."""
    (folder / "model.ode").write_text(script, "utf-8")
    command = {"python": [sys.executable], "r": ["Rscript"], "xpp": ["xppaut"]}[language]
    assert shutil.which(command[0]), (
        "These tests need R with deSolve, and XPPAUT (Debian: r-cran-desolve xppaut)."
    )
    done = subprocess.run(
        [*command, "model.ode", *["-silent"] * (language == "xpp")],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=60,
        env=os.environ | {"MPLBACKEND": "agg"},
    )
    if language == "xpp":
        assert (folder / "output.dat").exists(), done.stdout
        return np.insert(np.loadtxt(folder / "output.dat"), 0, 1, axis=1)
    assert (done.returncode, done.stderr) == (0, "")
    return np.loadtxt(io.StringIO(done.stdout), delimiter=",", skiprows=1)


@pytest.mark.parametrize("language", WRITERS)
@pytest.mark.parametrize("case", CASES)
def test_the_real_program_gets_our_numbers(case, language, tmp_path):
    scenario = lvdash.load(CASES[case])
    if words := REFUSED.get((language, case)):
        with pytest.raises(lvdash.InputError, match=words):
            WRITERS[language](scenario)
        return
    table, trajectory = run(language, WRITERS[language](scenario), tmp_path), lvdash.simulate(scenario)
    for k, ours in enumerate(trajectory.runs[: 1 if language == "xpp" else None], 1):
        theirs = table[table[:, 0] == k, 1 : 2 + len(scenario.initial)]
        first = int(language == "r" and case == "pulses")  # deSolve's row at a dose is the one before it
        expected = np.column_stack([trajectory.times, ours.rows])
        np.testing.assert_allclose(
            theirs[first:],
            expected[first:],
            rtol=1e-3 if language == "xpp" and scenario.lags else 2e-4 if language == "xpp" else 2e-6,
            atol=1e-9,
        )


@pytest.mark.parametrize("language", WRITERS)
@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (classic(noise={"sigma": [1, 1]}), "noise"),
        (classic(pulses=[{"time": 1, "amount": [1, 1], "duration": 1}]), "pulse with a duration"),
        (typed(["x' = -1"], {}, [1]), "held at zero"),
    ],
)
def test_what_cannot_be_expressed_is_refused_by_name(language, scenario, words):
    with pytest.raises(lvdash.InputError, match=words):
        WRITERS[language](lvdash.load(scenario))
